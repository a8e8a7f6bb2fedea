package ui

import (
	"cmp"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
)

// drawBanner says what has gone wrong, or what to do next. It returns what is left of the body.
func (m *model) drawBanner(body cells.Region) cells.Region {
	r, width, mostLines := m.run, body.W-2, max(body.H/5, 1)
	text := ""
	switch reason := cmp.Or(r.failure(), r.trouble); {
	case !r.opened:
	case r.state() == stateDeleted:
		text = m.alarm("This run's folder has been deleted. The screen shows what was read of it.", width, mostLines)
	case reason != "":
		text = m.alarm(reason, width, mostLines)
		if r.failure() != "" {
			text += "\n" + hanging("", 2, m.remedy(), width)
		}
	case m.zoomed:
	case r.ended():
		text = m.ending(width)
	case r.demo:
		text = m.demoTip(width)
	}
	if text == "" {
		return body
	}
	banner, rest := body.CutTop(min(lipgloss.Height(text), body.H/2))
	banner.Inset(1, 0).Paint(0, 0, text)
	return rest
}

// alarm is a failure in at most mostLines lines, or with 0 in as many as it takes.
func (l *look) alarm(reason string, width, mostLines int) string {
	text := hanging(l.Danger.Render("✕"), 2, l.Danger.Bold(true).Render(reason), width)
	return lipgloss.NewStyle().MaxHeight(mostLines).Render(text)
}

func (m *model) remedy() string {
	if m.run.history.Start == nil && m.canAct() {
		return m.keyHint("N", "changes the settings, to try again")
	}
	text := m.Text.Render("Continue with: " + m.run.command("resume"))
	if m.canAct() {
		text += m.Muted.Render(", or ") + m.keyHint("c", "here")
	}
	return text
}

// ending offers what a user does with a run that has ended.
func (m *model) ending(width int) string {
	r := m.run
	verdicts, further := []string{m.Text.Render("Stopped.")}, "continue"
	if r.state() == runlog.Finished {
		verdicts, further = m.finishedVerdicts(), "train longer"
	}
	offers := func(again string) string {
		if !m.canAct() {
			return m.keyHint("e", "export")
		}
		return strings.Join([]string{
			m.keyHint("e", "export"), m.keyHint("p", "predict"), m.keyHint("c", further), m.keyHint("N", again),
		}, "  ")
	}
	var choices []string
	for _, verdict := range verdicts {
		choices = append(choices, verdict+"  "+offers("run again with a change"), verdict+"  "+offers("run again"))
	}
	return cmp.Or(fit(width, choices...), offers("again"))
}

// finishedVerdicts lists ways to say how the run finished, the fullest first.
func (m *model) finishedVerdicts() []string {
	switch summary := m.run.status.Summary; {
	case summary.StillImproving:
		return []string{
			m.Warning.Render("Finished while still improving, so more epochs may help."),
			m.Warning.Render("Still improving."),
		}
	case summary.EndedEarly:
		return []string{m.Good.Render("Finished early, as the score had stopped improving."), m.Good.Render("Finished early.")}
	}
	return []string{m.Good.Render("Finished.")}
}

// demoTip suggests the next thing to try on the demo.
func (m *model) demoTip(width int) string {
	const tiny = 0.02
	wanted := m.run.wanted()
	long, short := "While the score climbs, hold `-` until the budget is tiny: it falls behind.", "Hold `-` to hurt the score."
	switch {
	case m.run.pastSwitch(&wanted):
		long, short = "Training is exact now, which wins back what sampling lost.", "Training is exact now."
	case wanted.Budget <= tiny:
		long, short = "Once the score suffers, press `x`: exact training heals it.", "Then `x` heals it."
	}
	return fit(width,
		m.prose("A demo on a generated graph. "+long+" `N` trains on your own graph.", m.Text),
		m.prose("A generated graph. "+short+" `N` trains on your own graph.", m.Text),
		m.prose("A generated graph. `N` trains on your own graph.", m.Text))
}
