package ui

import (
	"path/filepath"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

func (l *runList) draw(m *model, screen cells.Region) {
	if m.search != nil {
		m.search.draw(m, l, screen)
		return
	}
	header, body := screen.CutTop(m.headerHeight())
	body, footer := cutFooter(body)
	m.bar(header).Paint(0, 0, m.brand()+m.styledPair("runs under", m.options.Root, m.Strong))
	hints := []hint{{"enter", "open", 1}, {"space", "mark to overlay", 2}, {"↑ ↓", "choose", 5}}
	empty := "There are no runs here. `rsc-tui attach PATH` opens one that is elsewhere."
	if m.canAct() {
		hints = append(hints, hint{"N", "new run", 2})
		empty += " `N` starts a new one."
	}
	if m.run != nil {
		hints = append(hints, hint{"esc", "back", 3})
	}
	m.drawFooter(footer, append(hints, hint{"t", "theme", 6}, hint{"q", "quit", 1}))

	b := m.newBox(body, true, chip(m.Accent, "Runs"))
	switch {
	case !l.scanned:
		b.say("reading the runs")
	case len(l.rows) == 0:
		b.say(empty)
	default:
		b.headline(m.remark("%d of %d", l.chosen+1, len(l.rows)))
		if reason := l.rows[l.chosen].Error; reason != "" {
			b.bottom.Paint(0, 0, m.Danger.Render(" "+reason+" "))
		}
		l.drawRows(m, b.body)
	}
}

// firstShown is the first of total rows to show in room lines, so that the chosen one is near the middle.
func firstShown(chosen, total, room int) int { return max(min(chosen-room/2, total-room), 0) }

func (l *runList) drawRows(m *model, area cells.Region) {
	first := firstShown(l.chosen, len(l.rows), area.H-1)
	area.Row(1 + l.chosen - first).Tint(m.theme.Surface)
	text := func(i int) lipgloss.Style { return m.Text.Bold(i == l.chosen) }
	root := filepath.Clean(m.options.Root) + string(filepath.Separator)
	m.drawTable(area, first, len(l.rows),
		column{width: 3, left: true, cell: func(i, _ int) string { return l.marks(m, i) }},
		column{title: "run", width: 24, grow: 40, cell: func(i, width int) string {
			return keepEnd(text(i).Render(strings.TrimPrefix(l.rows[i].Run, root)), width)
		}},
		column{title: "state", width: 8, left: true, cell: func(i, _ int) string {
			return m.stateColor(l.rows[i].State).Style().Render(string(l.rows[i].State))
		}},
		column{width: 8, grow: 12, drop: 6, cell: func(i, width int) string {
			row := &l.rows[i]
			share := float64(row.Epoch) / float64(max(row.Epochs, 1))
			return chart.Meter(width, share, m.stateColor(row.State), m.theme.Border)
		}},
		column{title: "epoch", width: 9, drop: 2, cell: func(i, width int) string {
			done, planned := l.rows[i].Epoch, l.rows[i].Epochs
			return fit(width,
				text(i).Render(plain.Count(done))+m.Muted.Render("/"+plain.Count(planned)),
				text(i).Render(thousands(done))+m.Muted.Render("/"+thousands(planned)))
		}},
		column{title: "model", width: 10, left: true, drop: 4, cell: func(i, _ int) string {
			return m.Muted.Render(modelTitle(l.rows[i].Model))
		}},
		column{title: "metric", width: 13, left: true, drop: 5, cell: func(i, _ int) string {
			return m.Muted.Render(when(l.rows[i].Metric != "", metric.Named(l.rows[i].Metric).Title))
		}},
		column{title: "val", width: 7, drop: 3, cell: func(i, _ int) string {
			return text(i).Render(overviewScore(l.rows[i].Val, l.rows[i].Metric))
		}},
		column{title: "test", width: 7, drop: 1, cell: func(i, _ int) string {
			return text(i).Render(overviewScore(l.rows[i].Test, l.rows[i].Metric))
		}},
		column{title: "speed", drop: 1, cell: func(i, _ int) string {
			return text(i).Render(speedupText(l.rows[i].Speedup.Float()))
		}},
	)
}

// marks is the pointer of the chosen row, and the letter of a marked one.
func (l *runList) marks(m *model, i int) string {
	marks := m.pointer(i == l.chosen)
	if at := slices.Index(l.marked, l.rows[i].Run); at >= 0 {
		marks += m.series(at + 1).Style().Bold(true).Render(runLetter(at))
	}
	return marks
}

// pointer is the margin of a row in a list.
func (l *look) pointer(chosen bool) string {
	if chosen {
		return l.Accent.Render("▶ ")
	}
	return "  "
}

func overviewScore(score runlog.Number, name string) string {
	by := metric.Named(name)
	return scoreText(by.Shown(score.Float()), by)
}
