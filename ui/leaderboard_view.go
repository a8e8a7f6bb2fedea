package ui

import (
	"slices"
	"strconv"
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/ui/internal/cells"
)

func (s *leaderboard) draw(m *model, l *runList, screen cells.Region) {
	header, body := screen.CutTop(m.headerHeight())
	body, footer := cutFooter(body)
	bar := m.bar(header)
	bar.Paint(0, 0, m.brand()+joinFitting(bar.W-lipgloss.Width(m.brand()), "  ",
		s.stateChip(m), m.Text.Render(s.progress), m.styledPair("search", s.dir, m.Strong)))
	m.drawFooter(footer, s.hints(m))

	if lines := s.resultLines(m, body.W-4); lines != "" {
		var result cells.Region
		body, result = body.CutTop(body.H - min(lipgloss.Height(lines)+2, body.H/2))
		m.newBox(result, false, m.Strong.Render(" Result ")).body.Paint(0, 0, lines)
	}
	b := m.newBox(body, true, chip(m.Accent, "Leaderboard"))
	if len(l.rows) == 0 {
		b.say(when(s.fault == "", "waiting for the first trial"))
		return
	}
	b.headline(m.remark("by validation %s", s.board.Metric.Title), m.remark("%d of %d", l.chosen+1, len(l.rows)))
	if reason := s.rows[l.chosen].Error; reason != "" {
		b.bottom.Paint(0, 0, m.Danger.Render(" "+reason+" "))
	}
	s.drawRows(m, l, b.body)
}

func (s *leaderboard) stateChip(m *model) string {
	state := s.summary.State
	return when(state != "", chip(m.stateColor(state).Style(), strings.ToUpper(string(state))))
}

func (s *leaderboard) hints(m *model) []hint {
	hints := []hint{{"enter", "open", 1}, {"space", "mark to overlay", 4}}
	if s.live() {
		hints = append(hints, hint{"s", "stop trial", 2}, hint{"f", "finish now", 2})
	} else if s.canGoOn() && m.canAct() {
		hints = append(hints, hint{"c", "continue", 1})
	}
	if s.summary.BestRun != "" && m.canAct() {
		hints = append(hints, hint{"p", "predict", 3})
	}
	return append(hints, hint{"↑ ↓", "choose", 5}, hint{"t", "theme", 6}, hint{"q", "quit", 1})
}

// resultLines is empty until the search has finished or failed.
func (s *leaderboard) resultLines(m *model, width int) string {
	if s.fault != "" {
		return wrap(m.Danger.Render(s.fault), width)
	}
	if s.summary.State != runlog.Finished {
		return ""
	}
	const labelWidth = 18
	winner := s.board.Winner().Trial
	var lines []string
	for _, pair := range slices.Concat([][]string{{"best", winner.Name + ": " + s.board.Describe(winner)}}, s.board.Findings(s.summary)) {
		lines = append(lines, hanging(m.Muted.Render(pair[0]), min(labelWidth, width/7), m.Text.Render(pair[1]), width))
	}
	return strings.Join(lines, "\n")
}

func (s *leaderboard) drawRows(m *model, l *runList, area cells.Region) {
	first := firstShown(l.chosen, len(s.rows), area.H-1)
	area.Row(1 + l.chosen - first).Tint(m.theme.Surface)
	text := func(i int) lipgloss.Style {
		if outcome := s.rows[i].Outcome; outcome != "" && outcome != search.Finished {
			return m.Muted.Bold(i == l.chosen)
		}
		return m.Text.Bold(i == l.chosen)
	}
	by := s.board.Metric
	m.drawTable(area, first, len(s.rows),
		column{width: 3, left: true, cell: func(i, _ int) string { return l.marks(m, i) }},
		column{title: "rank", drop: 2, cell: func(i, _ int) string {
			rank := slices.IndexFunc(s.board.Trials, func(t search.Trial) bool { return t.Name == s.rows[i].Name })
			return m.Muted.Render(when(rank >= 0 && s.rows[i].Val.Known, strconv.Itoa(rank+1)))
		}},
		column{title: "trial", width: 10, left: true, cell: func(i, _ int) string {
			return text(i).Render(strings.TrimPrefix(s.rows[i].Name, "trial-"))
		}},
		column{title: "state", width: 9, left: true, cell: func(i, _ int) string {
			if t := s.rows[i]; t.Live() || t.Outcome == search.Failed {
				return m.stateColor(t.State).Style().Render(t.Standing())
			}
			return m.Muted.Render(s.rows[i].Standing())
		}},
		column{title: "val", width: 7, cell: func(i, _ int) string {
			return text(i).Render(scoreText(by.Shown(s.rows[i].Val.Float()), by))
		}},
		column{title: "epochs", drop: 3, cell: func(i, _ int) string { return text(i).Render(plain.Count(s.rows[i].Epochs)) }},
		column{title: "time", width: 5, drop: 4, cell: func(i, _ int) string { return text(i).Render(clock(s.rows[i].Seconds)) }},
		column{title: "model, and what differs from the start", width: 38, grow: 160, cell: func(i, width int) string {
			return ansi.Truncate(text(i).Render(s.board.Describe(s.rows[i])), width, "…")
		}},
	)
}
