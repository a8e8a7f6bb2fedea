package ui

import (
	"math"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// timeline is the cache pane's axis, cut into columns.
type timeline struct {
	axis   chart.Axis
	edges  []int
	width  int
	merged bool // allocations share the row of the refreshes
}

// timeline spans the whole run if its refreshes then stay apart, and otherwise the epochs around the one on show.
func (v view) timeline(width int) timeline {
	const apart, spaced = 2.5, 4.0 // columns from one refresh to the next
	r := v.run
	total, cycle := float64(max(r.wanted().Epochs, r.history.LastEpoch())), float64(max(r.settings.Refresh, 1))
	from, span := 0.0, total
	switch columns := float64(width) * cycle / total; {
	case columns >= apart && math.Floor(columns) >= 0.8*columns: // evenly spaced is worth a little width
		width = int(math.Round(math.Floor(columns) * total / cycle))
	case columns < apart && !v.zoomed:
		span = min(float64(width)*cycle/spaced, total)
		now := float64(v.epoch(v.shownSampling()).Epoch)
		from = max(min(math.Ceil((now-0.75*span)/cycle)*cycle, total-span), 0)
	}
	t := timeline{axis: epochAxis(from, from+span), width: width}
	t.edges = t.axis.Edges(r.byEpoch, width)
	return t
}

func (t *timeline) column(epoch int) (int, bool) { return t.axis.Slot(float64(epoch), t.width) }

func (t *timeline) at(series *chart.Series, column int) chart.Summary {
	return series.Range(t.edges[column], t.edges[column+1])
}

// mark draws char in each column in which the series has a value.
func (t *timeline) mark(row cells.Region, series *chart.Series, char rune, color themes.Color) {
	for x := range t.width {
		if t.at(series, x).Known {
			row.Set(x, 0, char, color)
		}
	}
}

// levels draws the series' least value in each column, as a block from low to 1.
func (t *timeline) levels(row cells.Region, series *chart.Series, low float64, color themes.Color) {
	for x := range t.width {
		if found := t.at(series, x); found.Known {
			row.Set(x, 0, chart.Level(found.Min, low, 1), color)
		}
	}
}

func (v view) drawRefreshes(row cells.Region, t *timeline) {
	c, last := &v.run.curves, v.epoch(v.run.last())
	char, color := ' ', v.theme.Border
	for x := 0; x < t.width && t.edges[x] <= v.run.last(); x++ {
		if t.at(&c.sampled, x).Known {
			char, color = '·', v.theme.Muted
		} else if t.at(&c.exact, x).Known {
			char, color = '━', v.theme.Twin
		}
		row.Set(x, 0, char, color) // a column with no epoch of its own goes on as the last did
	}
	t.mark(row, &c.refresh, '●', v.theme.Accent)
	if t.merged {
		v.drawAllocations(row, t)
	}
	if x, ok := t.column(last.Epoch + last.NextRefresh); ok && last.NextRefresh > 0 && !v.run.ended() {
		row.Set(x, 0, '○', v.theme.Muted)
	}
}

func (v view) drawAllocations(row cells.Region, t *timeline) {
	t.mark(row, &v.run.curves.allocated, '◆', v.theme.Score)
}

func (v view) drawChecks(row cells.Region, t *timeline) {
	t.mark(row, &v.run.curves.checked, '▪', v.theme.Score)
}

// drawStability shows the layers' mean at each refresh, from chance (0.5) to 1.
func (v view) drawStability(row cells.Region, t *timeline) {
	t.levels(row, &v.run.curves.stability, 0.5, v.theme.Dense)
}

func (v view) drawBudget(row cells.Region, t *timeline) {
	t.levels(row, &v.run.curves.budget, 0, v.theme.Dense)
}

// changeMark is a change as the timeline shows it.
type changeMark struct {
	column        int
	symbol, words string
}

// changeMarks lists the changes in view from the right. Of several in a column, one by hand comes first.
func (v view) changeMarks(t *timeline) []changeMark {
	var marks []changeMark
	hand, auto := v.Accent.Render(string(handMark)), v.Warning.Render(string(autoMark))
	for _, change := range slices.Backward(v.run.changes) {
		if x, ok := t.column(change.Epoch); ok {
			marks = append(marks, changeMark{x, hand, changeLabel(change.Set)})
		}
	}
	for _, change := range slices.Backward(v.run.history.Autos) {
		if x, ok := t.column(change.Epoch); ok && (len(marks) == 0 || marks[len(marks)-1].column != x) {
			mark := changeMark{x, auto, change.Reason}
			if change.Set.Budget != nil {
				mark.words = figure("%.2f", *change.Set.Budget)
			}
			marks = append(marks, mark)
		}
	}
	slices.SortStableFunc(marks, func(a, b changeMark) int { return b.column - a.column })
	return slices.CompactFunc(marks, func(a, b changeMark) bool { return a.column == b.column })
}

// drawChanges names the budget at the left edge, each change, and the switch point.
func (v view) drawChanges(row cells.Region, t *timeline) {
	row.Fill('─', v.theme.Border)
	marks := v.changeMarks(t)
	end := v.drawSwitchPoint(row, t, marks)
	first := changeMark{words: "C " + budgetText(v.epoch(min(t.edges[0], v.run.last())).Budget)}
	next := row.W // where the label to the right begins
	for _, mark := range append(marks, first) {
		room := next - mark.column
		if mark.column < end {
			room = min(next, end) - mark.column
		}
		words := mark.words + " "
		if mark.symbol != "" {
			words = " " + words
		}
		row.Paint(mark.column, 0, fit(max(room, 1), mark.symbol+v.Text.Render(words), mark.symbol))
		next = mark.column
	}
}

// drawSwitchPoint returns the column at which its label begins. The label stops short of any later mark.
func (v view) drawSwitchPoint(row cells.Region, t *timeline, marks []changeMark) int {
	last, switches := v.run.switchPoint()
	x, inView := t.column(last)
	switch label := "exact after " + plain.Count(last); {
	case switches && inView:
		row.Sub(x, 0, row.W, 1).Fill('┈', v.theme.Border)
		room := row.W - x
		for _, mark := range marks {
			if mark.column >= x {
				room = min(room, mark.column-x)
			}
		}
		row.Paint(x, 0, v.Twin.Render(fit(room, "┊ "+label+" ", "┊ exact ", "┊")))
		return x
	case switches && float64(last) > t.axis.To:
		return row.PaintRight(0, v.Twin.Render(" "+label+" →"))
	}
	return row.W
}

var shortChange = strings.NewReplacer(
	"sampler=", "", "allocator=", "", "budget=", "C ", "=true", " on", "=false", " off", "=", " ")

func changeLabel(change config.Change) string {
	switch {
	case change.Budget != nil && change == (config.Change{Budget: change.Budget}):
		return "C " + budgetText(*change.Budget)
	case change.Switch != nil && change == (config.Change{Switch: change.Switch}):
		return "switch " + switchText(*change.Switch)
	}
	return shortChange.Replace(change.String())
}
