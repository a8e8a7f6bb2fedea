package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/ui"
)

// view gives a line to each trial that takes the lead or fails, and keeps one for how far the search has come.
func (s searchSession) view() *progressView {
	reader, told := search.Follow(s.plan.Dir), map[string]bool{}
	return newProgressView(s.env, s.Quiet, func() (news []string, standing string, done bool) {
		board, err := reader.Read()
		if err != nil {
			return nil, "", false // the workers meet the same fault, and say so
		}
		leading := true
		for _, t := range board.Trials {
			switch {
			case t.Outcome == "" || told[t.Name]:
			case t.Outcome == search.Failed:
				news = append(news, fmt.Sprintf("%s failed: %s", t.Name, t.Error))
			case leading && t.Val.Known:
				news = append(news, fmt.Sprintf("%s leads with validation %s: %s", t.Name, scoreText(t.Val, board.Metric), board.Describe(t)))
			}
			if t.Outcome != "" {
				told[t.Name], leading = true, leading && t.Outcome == search.Failed
			}
		}
		return news, board.Progress(), board.Finished()
	})
}

// conclude saves and prints where the search stands, once the work on it has ended with the given error.
func (s searchSession) conclude(ctx context.Context, cause error) error {
	board, err := search.Follow(s.plan.Dir).Read()
	if err != nil {
		return cmp.Or(cause, err)
	}
	if ctx.Err() != nil || errors.Is(cause, search.ErrStopped) {
		cause = nil
	}
	if len(board.Trials) == 0 && cause != nil && !s.background { // whoever started a process has yet to read its log
		s.plan.Discard()
		return cause
	}
	summary := withCommand(board, board.Summary())
	if cause != nil && summary.State != runlog.Finished {
		summary.State, summary.Error = runlog.Failed, cause.Error()
	}
	if err := s.plan.SaveSummary(summary); err != nil {
		return cmp.Or(cause, err)
	}
	if s.JSON {
		err = printJSON(s.env, summary)
	} else {
		err = printSearch(s.env, board, summary)
	}
	switch summary.State {
	case runlog.Failed:
		return errors.New(summary.Error)
	case runlog.Finished:
		return err
	}
	return cmp.Or(err, ctx.Err())
}

// withCommand adds to a summary the command that trains its winner.
func withCommand(board *search.Board, summary search.Summary) search.Summary {
	if winner := board.Winner(); winner != nil {
		winner.Settings.Seed = board.Base.Seed // its own was only for the search
		summary.Command = ui.DraftOf(winner.Settings).Command("train")
		if len(winner.Changes) > 0 {
			summary.Command += " --controls " + plain.ShellWord(winner.Folder.Dir)
		}
	}
	return summary
}

// printSearch writes the head of the leaderboard, and the result.
func printSearch(env *environment, board *search.Board, summary search.Summary) error {
	const shown = 5
	leaders := [][]string{{"TRIAL", "VAL", "EPOCHS", "SETTINGS"}}
	for _, t := range board.Trials[:min(len(board.Trials), shown)] {
		if t.Val.Known {
			leaders = append(leaders, []string{t.Name, scoreText(t.Val, board.Metric), fmt.Sprint(t.Epochs), board.Describe(t)})
		}
	}
	if len(leaders) > 1 {
		if err := env.printTable(append(leaders, nil)); err != nil {
			return err
		}
	}
	folder := runlog.Folder{Dir: board.Dir}
	rows := [][]string{{"state", fmt.Sprintf("%s, %s", summary.State, board.Progress())}}
	if summary.Trial != "" {
		rows = append(rows, []string{"best", summary.Trial}, []string{"command", summary.Command})
	}
	rows = append(rows, board.Findings(summary)...)
	switch {
	case summary.State == runlog.Running && board.Stopping():
		rows = append(rows, []string{"next", "it is stopping, and " + hint("resume", folder) + " continues it"})
	case summary.State == runlog.Running:
		rows = append(rows, []string{"next", hint("attach", folder) + " comes back to it"})
	case summary.State != runlog.Finished && !board.Finished():
		rows = append(rows, []string{"next", hint("resume", folder) + " continues it"})
	case summary.Trial != "":
		rows = append(rows, []string{"next", hint("predict", folder) + " applies the best model, and --ensemble the best few"})
	}
	return env.printTable(append(rows, []string{"search", board.Dir}))
}

// printSearchAsItStands is for a search that is in other hands.
func printSearchAsItStands(env *environment, dir string, asJSON bool) error {
	board, err := search.Follow(dir).Read()
	if err != nil {
		return err
	}
	summary := withCommand(board, board.Standing())
	if asJSON {
		return printJSON(env, summary)
	}
	return printSearch(env, board, summary)
}
