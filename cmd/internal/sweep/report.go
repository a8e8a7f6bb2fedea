package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// Report compares the finished runs of a sweep.
type Report struct {
	plan *Plan
	// groups has the rows for people, each group with its exact row first. They pool over the splits.
	groups [][]row
	// axes are those of the rows' labels: the plan's without the split, and the sampler if it varies by itself.
	axes   []Axis
	splits int     // how many are pooled
	apart  [][]row // the plan's own groups and labels
	// scored names the nodes whose score is compared: "test", or "val" when the data has no test nodes.
	scored string
}

// row is a variant over its seeds.
type row struct {
	Variant
	results []result // one a seed, and split

	metric, graph      string
	finished           int
	val, test, seconds sample
	gap, valGap        gaps
	// Two runs' times differ with the machine's load. So these come from each run's speed-up over its own exact steps:
	// as it is, and by the clock with the number of epochs that the exact run took.
	speedup              speedups
	clock, clockEstimate sample
	steered              int // pairs in which either run was changed by hand
}

// Report reads the runs as they stand.
func (p *Plan) Report() *Report {
	r := &Report{plan: p, scored: "val", axes: slices.Clone(p.Axes), splits: 1}
	for _, group := range p.Groups {
		rows := make([]row, len(group))
		for i, variant := range group {
			rows[i].Variant = variant
			for _, seed := range p.Seeds {
				read := readResult(p.run(variant, seed))
				rows[i].results = append(rows[i].results, read)
				if read.finished() && read.summary.Test.Known {
					r.scored = "test"
				}
			}
		}
		r.apart = append(r.apart, rows)
	}
	r.pool()
	r.labelSamplers()
	for _, rows := range slices.Concat(r.apart, r.groups) {
		for i := range rows {
			r.count(&rows[i], rows[0])
		}
	}
	return r
}

// pool joins the groups that differ only in their split.
func (r *Report) pool() {
	splitAxis := r.plan.axis(keySplit)
	if splitAxis >= 0 {
		r.splits = len(r.axes[splitAxis].Values)
		r.axes = slices.Delete(r.axes, splitAxis, splitAxis+1)
	}
	groupOf := map[config.Config]int{}
	for _, rows := range r.apart {
		key := rows[0].Settings
		key.Split = 0
		if at, met := groupOf[key]; met && len(r.groups[at]) == len(rows) {
			for i, row := range rows {
				r.groups[at][i].results = slices.Concat(r.groups[at][i].results, row.results)
			}
			continue
		}
		pooled := slices.Clone(rows)
		for i := range pooled {
			if pooled[i].Labels = slices.Clone(pooled[i].Labels); splitAxis >= 0 {
				pooled[i].Labels = slices.Delete(pooled[i].Labels, splitAxis, splitAxis+1)
				pooled[i].Name = withoutSplit(pooled[i].Name)
			}
		}
		groupOf[key] = len(r.groups)
		r.groups = append(r.groups, pooled)
	}
}

func withoutSplit(name string) string {
	parts := slices.DeleteFunc(strings.Split(name, ","), func(part string) bool { return strings.HasPrefix(part, keySplit+"=") })
	return cmp.Or(strings.Join(parts, ","), "rsc")
}

// labelSamplers shows the sampler where another setting changes it, as budget auto and model gat do.
func (r *Report) labelSamplers() {
	axis := Axis{Key: keySampler}
	for _, row := range r.rows() {
		if !row.Exact() && !slices.Contains(axis.Values, row.Settings.Sampler) {
			axis.Values = append(axis.Values, row.Settings.Sampler)
		}
	}
	if len(axis.Values) < 2 || r.plan.axis(keySampler) >= 0 {
		return
	}
	r.axes = append(r.axes, axis)
	for _, rows := range r.groups {
		rows[0].Labels = append(rows[0].Labels, "")
		for i := 1; i < len(rows); i++ {
			rows[i].Labels = append(rows[i].Labels, rows[i].Settings.Sampler)
		}
	}
}

// score picks the one that is compared.
func (r *Report) score(val, test runlog.Number) runlog.Number {
	if r.scored == "val" {
		return val
	}
	return test
}

func (r *Report) scores(of row) sample {
	if r.scored == "val" {
		return of.val
	}
	return of.test
}

// count sums up a row's results, and pairs each with the exact row's.
func (r *Report) count(to *row, exactRow row) {
	to.gap, to.valGap = gaps{}, gaps{}
	for i, own := range to.results {
		if !own.finished() {
			continue
		}
		to.finished++
		to.metric, to.graph = own.summary.Metric, own.graph.Name
		if own.graph.Synthetic {
			to.graph += " (synthetic)"
		}
		to.val.add(own.summary.Val)
		to.test.add(own.summary.Test)
		to.seconds.add(runlog.Num(own.summary.TrainSeconds))
		if own.steered || exactRow.results[i].steered {
			to.steered++
		}
		if !to.Exact() {
			r.compare(to, own, exactRow.results[i])
		}
	}
}

func (r *Report) compare(to *row, own, exact result) {
	to.speedup.add(own.summary)
	to.clockEstimate.add(own.summary.ClockSpeedup)
	if !exact.finished() || migrate.OtherGraphs(own.graph.Fingerprint, exact.graph.Fingerprint) {
		return
	}
	a, b := own.summary, exact.summary
	signed := func(score runlog.Number) runlog.Number { return runlog.Num(to.by().Gain(score.Float())) }
	to.gap.add(own.Settings.Split, signed(r.score(a.Val, a.Test)), signed(r.score(b.Val, b.Test)))
	to.valGap.add(own.Settings.Split, signed(a.Val), signed(b.Val))
	to.clock.add(runlog.Num(a.ClockSpeedup.Float() * float64(b.Epochs) / float64(a.Epochs)))
}

// idle reports whether a variant's runs never sampled, which shows in their own speed-up being just 1.
func (r row) idle() bool {
	return len(r.speedup.values) > 0 && slices.Max(r.speedup.values) == 1 && slices.Min(r.speedup.values) == 1
}

// clockSpeedup is missing when the speed-up in steps is.
func (r row) clockSpeedup() runlog.Number {
	if speedup, _ := r.speedup.pooled(); !speedup.Known {
		return speedup
	}
	return r.clock.geometricMean()
}

func (r *Report) rows() []row { return slices.Concat(r.groups...) }

func (r *Report) anyRow(holds func(row) bool) bool { return slices.ContainsFunc(r.rows(), holds) }

// Empty reports whether no run has finished.
func (r *Report) Empty() bool {
	return !r.anyRow(func(row row) bool { return row.finished > 0 })
}

// Incomplete says how many runs have not finished and what became of the first, or returns nil.
func (r *Report) Incomplete() error {
	var open []result
	for _, row := range r.rows() {
		open = append(open, slices.DeleteFunc(slices.Clone(row.results), result.finished)...)
	}
	if len(open) == 0 {
		return nil
	}
	example := open[max(0, slices.IndexFunc(open, func(r result) bool { return r.state == runlog.Failed }))]
	fate := fmt.Sprintf("%s is %s", example.Name, example.state)
	if example.state == runlog.Failed {
		fate = fmt.Sprintf("%s failed: %s", example.Name, example.summary.Error)
	}
	return fmt.Errorf("%d of %d runs did not finish (%s): the same command continues the sweep", len(open), len(r.plan.Runs()), fate)
}
