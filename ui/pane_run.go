package ui

import (
	"math"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/config"
)

// drawRun gives the run's facts, under a comparison of the runs if there are several.
func (v view) drawRun(b *box) {
	b.headline(v.Muted.Render(v.run.name))
	body := b.body
	if v.overlaid() {
		v.drawComparison(b)
		_, body = body.CutTop(len(v.runs) + 2)
		if body.H < 2 {
			return
		}
	}
	lines := strings.Split(v.factSheet(v.run.facts(), body.W), "\n")
	body.Paint(0, 0, strings.Join(lines[b.window(len(lines), body.H):], "\n"))
}

func (v view) drawComparison(b *box) {
	first := 0
	if len(v.runs)+4 > b.body.H {
		first = b.window(len(v.runs), b.body.H-1)
	}
	nameWidth := 0
	for _, r := range v.runs {
		nameWidth = max(nameWidth, lipgloss.Width(r.name))
	}
	textColumn := func(title string, width, drop int, text func(*run) string) column {
		return column{title: title, width: width, drop: drop, cell: func(i, _ int) string {
			return v.Text.Bold(v.runs[i] == v.run).Render(text(v.runs[i]))
		}}
	}
	atBest := func(r *run, score float64) string {
		if r.curves.best.epoch == 0 {
			return absent
		}
		return r.scoreText(score)
	}
	v.drawTable(b.body, first, len(v.runs),
		column{width: 2, left: true, cell: func(i, _ int) string {
			return v.series(i + 1).Style().Bold(true).Render(runLetter(i) + when(v.runs[i] == v.run, "▸"))
		}},
		column{title: "run", width: min(nameWidth, b.body.W/2), grow: 40, cell: func(i, width int) string {
			return keepEnd(v.Text.Bold(v.runs[i] == v.run).Render(v.runs[i].name), width)
		}},
		column{title: "state", width: 8, left: true, drop: 3, cell: func(i, _ int) string {
			state := v.runs[i].state()
			return v.stateColor(state).Style().Render(string(state))
		}},
		textColumn("C", 5, 2, (*run).budgetBrief),
		textColumn("val", 7, 1, func(r *run) string { return atBest(r, r.curves.best.val) }),
		textColumn("test", 7, 0, func(r *run) string { return atBest(r, r.curves.best.test) }),
		textColumn("speed", 5, 0, func(r *run) string { return speedupText(r.speedup()) }),
	)
}

func (r *run) budgetBrief() string {
	settings := r.inEffect
	if settings.AutoBudget {
		return config.Auto
	}
	return budgetText(settings.Budget)
}

// speedup is that of all the steps so far.
func (r *run) speedup() float64 {
	if r.last() < 0 {
		return math.NaN()
	}
	return r.history.Epochs[r.last()].Speedup.Float()
}
