package ui

import (
	"math"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// whatIfRows is the height of the what-if table.
const whatIfRows = 4

// drawWhatIf shows what each budget of the ladder would keep and take: a column a budget, under a curve.
func (v view) drawWhatIf(area cells.Region) {
	outlook := v.run.history.WhatIf
	if outlook == nil || len(outlook.Points) == 0 {
		v.sayIn(area, "The what-if curve comes with the first sampled epoch.")
		return
	}
	area = v.caption(area, "What if: the sampling score kept at each budget, as of epoch "+plain.Count(outlook.Epoch))
	curve, table := area.CutTop(area.H - whatIfRows)
	titles := []string{"budget C", "score kept", "step ms", "speed-up"}
	if area.W < 70 {
		titles = []string{"C", "kept", "ms", "speed"}
	}
	gutter, points := max(len(titles[1])+1, 6), outlook.Points
	width := max((area.W-gutter)/len(points), 1)
	columns := []string{forLines(v.Muted).Width(gutter).Render(strings.Join(titles, "\n"))}
	kept, chosen := make([]float64, len(points)), nearestBudget(points, v.run.wanted().Budget)
	for i, point := range points {
		kept[i] = point.ScoreKept
		label, style := v.Muted, v.Text
		if i == chosen {
			label, style = v.Key.Reverse(true), v.Key
		}
		speedup := speedupText(ratio(points[len(points)-1].StepMs.Float(), point.StepMs.Float()))
		if width < 6 {
			speedup = strings.TrimSuffix(speedup, "×")
		}
		figures := lipgloss.JoinVertical(lipgloss.Center, label.Render(budgetText(point.Budget)),
			style.Render(percent(point.ScoreKept)), style.Render(brief(point.StepMs.Float())), style.Render(speedup))
		columns = append(columns, lipgloss.PlaceHorizontal(width, lipgloss.Center, figures))
	}
	table.Paint(0, 0, lipgloss.JoinHorizontal(lipgloss.Top, columns...))
	if curve.H < 2 {
		return
	}
	scale, field := curve.CutLeft(gutter)
	scale.Sub(gutter-1, 0, 1, scale.H).Fill('│', v.theme.Border)
	scale.PaintRight(0, v.remark("100%% ")+v.Rule.Render("┤"))
	scale.PaintRight(scale.H-1, v.remark("0 ")+v.Rule.Render("┤"))
	field, _ = field.CutLeft(width * len(points))
	chart.Shares(field, kept, chosen, v.withGradientFill(chart.Line{Color: v.theme.Accent}), v.theme.Text)
}

// nearestBudget returns the index of the point whose budget is closest.
func nearestBudget(points []runlog.WhatIfPoint, budget float64) (nearest int) {
	for i, point := range points {
		if math.Abs(point.Budget-budget) < math.Abs(points[nearest].Budget-budget) {
			nearest = i
		}
	}
	return nearest
}
