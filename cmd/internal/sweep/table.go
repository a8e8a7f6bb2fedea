package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

const absent = "-"

func (r row) by() metric.Metric { return metric.Named(r.metric) }

// shown writes a score on its metric's scale.
func (r row) shown(n runlog.Number) string {
	if !n.Known {
		return absent
	}
	return r.by().Digits(r.by().Shown(n.Value))
}

// signed is shown for a gap.
func (r row) signed(n runlog.Number) string {
	if text := r.shown(n); strings.HasPrefix(text, "-") && text != "-0.00" {
		return text
	}
	return "+" + strings.TrimPrefix(r.shown(n), "-")
}

// points sizes up a gap in the validation score.
func (r row) points(gap float64) float64 {
	return r.by().Points(r.by().Shown(gap), r.by().Shown(r.val.mean().Value))
}

// labelColumns returns the headings of the columns that name a row, and a function that gives a row's cells in them.
// The axes that choose the exact run come first. That run is called exact in the first of the other columns.
func (r *Report) labelColumns(exact, sampled string) (keys []string, cellsOf func(row) []string) {
	var shared, own []int
	for i, axis := range r.axes {
		if axis.shapesExactRun() {
			shared = append(shared, i)
		} else {
			own = append(own, i)
		}
	}
	order := slices.Concat(shared, own)
	for _, i := range order {
		keys = append(keys, r.axes[i].Key)
	}
	if len(own) == 0 {
		keys = append(keys, "training")
	}
	return keys, func(of row) []string {
		cells := make([]string, len(keys))
		cells[len(shared)] = sampled
		for column, i := range order {
			cells[column] = plain.Text(of.Labels[i])
		}
		if of.Exact() {
			cells[len(shared)] = exact
		}
		return cells
	}
}

// Text is the table for people: a row a variant under its exact run, what the columns mean, and which to choose.
func (r *Report) Text() string {
	keys, labelsOf := r.labelColumns(exactName, "rsc")
	count := "seeds"
	if r.splits > 1 {
		count = "runs"
	}
	lines := [][]string{slices.Concat(keys, []string{
		count, r.scored + " ± sd", "gap", "95% interval", "speed-up", "95% interval", "by clock", "val", "val gap",
	})}
	for g, rows := range r.groups {
		if g > 0 && len(rows) > 1 {
			lines = append(lines, nil)
		}
		for _, row := range rows {
			lines = append(lines, append(labelsOf(row), r.cells(row)...))
		}
	}
	text := align(lines, len(keys)) + "\n" + strings.Join(r.notes(), "\n") + "\n"
	if advice := r.advice(); len(advice) > 0 {
		text += "\n"
		for _, sentence := range advice {
			text += ansi.Wordwrap(plain.Text(sentence), 110, "") + "\n"
		}
	}
	return text
}

func (r *Report) cells(of row) []string {
	count, score, val := of.count(), of.meanAndSD(r.scores(of)), of.shown(of.val.mean())
	if of.steered > 0 {
		count = "*" + count
	}
	if of.Exact() {
		return []string{count, score, "", "", "", "", "", val}
	}
	return []string{
		count, score, of.meanText(of.gap), of.intervalText(of.gap),
		of.speedupText(), of.speedupInterval(), times(of.clockSpeedup()), val, of.meanText(of.valGap),
	}
}

// count says how many runs have finished, and of how many if some have not.
func (r row) count() string {
	if r.finished < len(r.results) {
		return fmt.Sprintf("%d/%d", r.finished, len(r.results))
	}
	return fmt.Sprint(r.finished)
}

func (r row) meanAndSD(scores sample) string {
	text := r.shown(scores.mean())
	if sd := scores.sd(); sd.Known {
		text += " ± " + r.shown(sd)
	}
	return text
}

func (r row) meanText(g gaps) string { return r.signed(g.independent().mean()) }

func (r row) intervalText(g gaps) string {
	low, high := g.independent().interval()
	if !low.Known {
		return absent
	}
	return "[" + r.signed(low) + ", " + r.signed(high) + "]"
}

func times(ratio runlog.Number) string {
	if !ratio.Known {
		return absent
	}
	return fmt.Sprintf("%.2fx", ratio.Value)
}

func (r row) speedupText() string {
	speedup, _ := r.speedup.pooled()
	return times(speedup)
}

func (r row) speedupInterval() string {
	if speedup, interval := r.speedup.pooled(); speedup.Known {
		return fmt.Sprintf("[%.2f, %.2f]", interval[0].Value, interval[1].Value)
	}
	return absent
}

// distinct lists what describe says of the rows that have a result, each thing once.
func (r *Report) distinct(describe func(row) string) (said []string) {
	for _, row := range r.rows() {
		if text := describe(row); row.finished > 0 && text != "" && !slices.Contains(said, text) {
			said = append(said, text)
		}
	}
	return said
}

func (r *Report) metricTitle() string {
	titles := r.distinct(func(of row) string { return of.by().Title })
	return cmp.Or(strings.Join(titles, " or "), "Score")
}

func (r *Report) notes() []string {
	unit := " in percent"
	if r.anyRow(func(of row) bool { return of.by().LowerIsBetter }) {
		unit = " in the target's units, where a positive gap is a lower error and a point is 1% of it"
	}
	notes := []string{
		r.metricTitle() + unit + ", at each run's best validation epoch.",
		"The gap compares each run with the exact run of the same seed.",
		"The speed-up is over a run's own exact steps. The clock also counts evaluation, checks and further epochs.",
	}
	if r.splits > 1 {
		notes = append(notes, fmt.Sprintf("Each row pools %s. An interval counts each split once.", r.repeats()))
	}
	if r.anyRow(func(of row) bool { return of.steered > 0 }) {
		notes = append(notes, "* A run or its exact run was changed with `set`, so the row is not what its label says.")
	}
	for _, caveat := range r.caveats() {
		notes = append(notes, ansi.Wordwrap(plain.Text(caveat), 110, ""))
	}
	return notes
}

// repeats says what a mean is taken over.
func (r *Report) repeats() string {
	seeds := fmt.Sprint(len(r.plan.Seeds), " seeds")
	if len(r.plan.Seeds) == 1 {
		seeds = "one seed"
	}
	if r.splits > 1 {
		return fmt.Sprintf("%d splits with %s each", r.splits, seeds)
	}
	return seeds
}

// align sets the first `words` columns to the left and the rest to the right.
func align(lines [][]string, words int) string {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], ansi.StringWidth(cell))
		}
	}
	var out strings.Builder
	for _, line := range lines {
		var text string
		for i, cell := range line {
			if padding := strings.Repeat(" ", widths[i]-ansi.StringWidth(cell)); i < words {
				text += cell + padding + "  "
			} else {
				text += padding + cell + "  "
			}
		}
		out.WriteString(strings.TrimRight(text, " ") + "\n")
	}
	return out.String()
}
