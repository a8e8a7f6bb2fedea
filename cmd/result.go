package cmd

import (
	"fmt"

	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// printResult writes an ended run's summary to stdout.
func (f reportFlags) printResult(env *environment, folder runlog.Folder, summary runlog.Summary) error {
	if f.JSON {
		return printJSON(env, summary)
	}
	return env.printTable(resultRows(folder, summary, folder.Overview().Epochs))
}

// printFolder answers for a run that goes on in another process.
func (f reportFlags) printFolder(env *environment, folder runlog.Folder) error {
	if f.JSON {
		return printJSON(env, map[string]string{"run": folder.Dir})
	}
	return env.printf("%s", folder.Dir)
}

// resultRows says where a run of so many planned epochs stands, and what it has reached.
func resultRows(folder runlog.Folder, s runlog.Summary, planned int) [][]string {
	state := fmt.Sprintf("%s, %d of %d epochs", s.State, s.Epochs, planned)
	if s.EndedEarly {
		state = fmt.Sprintf("%s early, after %d epochs: the validation score had stopped improving", s.State, s.Epochs)
	}
	rows := [][]string{{"state", state}}
	if s.BestEpoch > 0 {
		rows = append(rows, []string{s.Metric, bestScore(s.Metric, s.Test, s.Val, s.BestEpoch)})
	} else if s.Epochs > 0 {
		rows = append(rows, []string{s.Metric, "test " + scoreText(s.Test, metric.Named(s.Metric)) + " at the last epoch, since none has a validation score"})
	}
	if s.PositiveClass != "" {
		rows = append(rows, []string{"positive", fmt.Sprintf("class %.40q", s.PositiveClass)})
	}
	if s.Baseline != nil && s.Epochs > 0 {
		by := metric.Named(s.Metric)
		rows = append(rows, []string{"baseline", fmt.Sprintf("test %s (validation %s) by %s",
			scoreText(s.Baseline.Test, by), scoreText(s.Baseline.Val, by), s.Baseline.Name)})
	}
	if s.WorstMistake != "" {
		rows = append(rows, []string{"mistakes", "in validation, " + s.WorstMistake})
	}
	for _, caveat := range s.Caveats {
		rows = append(rows, []string{"caveat", caveat})
	}
	rows = append(rows, twinRows(s)...)
	if s.Epochs > 0 {
		rows = append(rows, []string{"speed-up", speedupText(s)})
	}
	if s.StillImproving {
		extend := hint(fmt.Sprint("resume --epochs ", 2*s.Epochs), folder)
		rows = append(rows, []string{"note", "it was still improving at the end: " + extend + " extends it"})
	}
	return append(rows, []string{"run", folder.Dir})
}

func speedupText(s runlog.Summary) string {
	switch {
	case !s.Speedup.Known:
		return "cannot be told: too few steps were timed undisturbed"
	case s.Speedup.Value == 1:
		return "none: every step was exact"
	}
	text := fmt.Sprintf("%.2fx", s.Speedup.Value)
	if interval := s.SpeedupInterval.String(); interval != "" {
		text += " (" + interval + ")"
	}
	if text += " over exact steps"; s.ClockSpeedup.Known {
		text += fmt.Sprintf(", %.2fx by the clock", s.ClockSpeedup.Value)
	}
	return text
}

// twinRows gives the exact twin's score and the gap, with whatever makes them less than a fair comparison.
func twinRows(s runlog.Summary) [][]string {
	twin := s.Twin
	if twin == nil || twin.BestEpoch == 0 {
		return nil
	}
	score := bestScore(s.Metric, twin.Test, twin.Val, twin.BestEpoch)
	if twin.From > 1 {
		score += fmt.Sprintf("; it began at epoch %d, from the run's weights", twin.From)
	}
	if twin.Epochs < s.Epochs && !twin.EndedEarly {
		score += fmt.Sprintf("; it trained only to epoch %d", twin.Epochs)
	}
	rows := [][]string{{"exact twin", score}}
	if twin.Gap.Known {
		val, test := s.GapsInPoints(metric.Named(s.Metric))
		rows = append(rows, []string{"gap", fmt.Sprintf("%+.2f points of validation score against the twin (test %+.2f)", val, test)})
	}
	return rows
}

func bestScore(name string, test, val runlog.Number, epoch int) string {
	by := metric.Named(name)
	return fmt.Sprintf("test %s at the best validation score (%s, epoch %d)", scoreText(test, by), scoreText(val, by), epoch)
}

// scoreText shows a score as the console does.
func scoreText(score runlog.Number, by metric.Metric) string {
	if !score.Known {
		return absent
	}
	return by.Text(score.Value)
}
