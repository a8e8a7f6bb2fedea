package sweep

import (
	"cmp"
	"fmt"
	"slices"
)

// fewestToTell is the least number of seeds, or splits, whose interval is believed. Two can agree by luck.
const fewestToTell = 3

// choice is a group's recommended row. No test score has a say in it.
type choice struct {
	row    int   // 0 is the exact row, and -1 says that nothing could be compared
	faster []int // the rows that are faster than exact, fastest first
}

// choose picks the fastest variant whose mean validation gap is within the tolerance, or else exact training.
func (r *Report) choose(rows []row) choice {
	var compared []int
	for i, row := range rows {
		if row.valGap.pairs() > 0 && row.steered == 0 {
			compared = append(compared, i)
		}
	}
	if len(compared) == 0 {
		return choice{row: -1}
	}
	speedOf := func(i int) float64 { return rows[i].clockSpeedup().Value }
	c := choice{faster: slices.DeleteFunc(compared, func(i int) bool { return !rows[i].faster() })}
	slices.SortStableFunc(c.faster, func(a, b int) int { return cmp.Compare(speedOf(b), speedOf(a)) })
	within := func(i int) bool { return r.margin(rows[i], rows[i].valGap.independent().mean().Value) >= 0 }
	if at := slices.IndexFunc(c.faster, within); at >= 0 {
		c.row = c.faster[at]
	}
	return c
}

// faster reports whether a variant was shown to be faster than exact: in steps beyond doubt, and by the clock.
func (r row) faster() bool {
	_, interval := r.speedup.pooled()
	return interval[0].Float() > 1 && r.clockSpeedup().Float() > 1
}

// margin is how far a gap lies within the tolerance. It is negative outside it.
func (r *Report) margin(of row, gap float64) float64 {
	return of.points(gap) + r.plan.Tolerance + 1e-10
}

// settled reports whether the validation gap's interval lies wholly on one side of the tolerance.
func (r *Report) settled(of row) bool {
	values := of.valGap.independent()
	low, high := values.interval()
	return len(values) >= fewestToTell && (r.margin(of, low.Value) >= 0 || r.margin(of, high.Value) < 0)
}

// advice has a paragraph for each exact run, and names the best of those runs where their scores compare.
func (r *Report) advice() (paragraphs []string) {
	for _, rows := range r.groups {
		if chosen := r.choose(rows); chosen.row >= 0 {
			paragraphs = append(paragraphs, r.adviseOn(rows, chosen))
		}
	}
	if len(r.groups) < 2 || slices.ContainsFunc(r.axes, Axis.changesTask) {
		return paragraphs
	}
	best := slices.MaxFunc(r.groups, func(a, b []row) int {
		return cmp.Compare(a[0].by().Gain(a[0].val.mean().Value-b[0].val.mean().Value), 0)
	})[0]
	if len(best.val) == 0 {
		return paragraphs
	}
	verdict := fmt.Sprintf("Of the exact runs, %s has the best validation score (%s).", r.groupName(best), best.meanAndSD(best.val))
	return append(paragraphs, verdict)
}

func (r *Report) adviseOn(rows []row, chosen choice) string {
	name := func(i int) string { return r.variantName(rows[i]) }
	text := "Recommended"
	if group := r.groupName(rows[0]); group != "" {
		text += " for " + group
	}
	switch {
	case len(chosen.faster) == 0:
		return text + ": exact training, since no variant was shown to be faster."
	case chosen.row == 0:
		text += fmt.Sprintf(": exact training, since every faster variant lost over %g points of validation score.", r.plan.Tolerance)
	default:
		text += fmt.Sprintf(": %s, the fastest whose validation gap (%s) is within %g points.",
			name(chosen.row), rows[chosen.row].meanText(rows[chosen.row].valGap), r.plan.Tolerance)
	}
	// The choice is in doubt while it, or a faster row, could lie on the other side of the tolerance.
	contenders := chosen.faster
	if chosen.row > 0 {
		contenders = slices.Clone(contenders[:slices.Index(contenders, chosen.row)+1])
	}
	for _, i := range slices.Backward(contenders) {
		if !r.settled(rows[i]) {
			return text + " " + r.doubt(rows[i], name(i))
		}
	}
	return text
}

// doubt says that there are too few seeds to judge a row, and how many would do if its mean and spread held.
func (r *Report) doubt(of row, name string) string {
	const most = 100
	unit, values := "seeds", of.valGap.independent()
	if len(of.valGap) > 1 {
		unit = "splits"
	}
	text := fmt.Sprintf("But the %s are too few to tell", unit)
	if len(values) < fewestToTell {
		return fmt.Sprintf("%s: use %d or more.", text, fewestToTell)
	}
	text += fmt.Sprintf(": the 95%% interval of %s is %s.", name, of.intervalText(of.valGap))
	distance := r.margin(of, values.mean().Value)
	for n := len(values) + 1; n <= most; n++ {
		if of.points(reach(values.sd().Value, n)) < max(distance, -distance) {
			return fmt.Sprintf("%s About %d %s should settle it.", text, n, unit)
		}
	}
	return text + " It lies too near the tolerance to settle."
}
