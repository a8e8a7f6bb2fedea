package export

import (
	"strings"

	"rsc-tui/internal/runlog"
)

// column is one quantity of an epoch. It has either a number or a cell.
type column struct {
	name   string
	tag    string // in TensorBoard; empty leaves it out
	number func(record) runlog.Number
	cell   func(record) Cell
}

func count[T int | int64](n T) runlog.Number { return runlog.Num(float64(n)) }

var scalarColumns = []column{
	{name: "epoch", number: func(r record) runlog.Number { return count(r.Epoch.Epoch) }},
	{name: "mode", tag: "rsc/sampled", cell: func(r record) Cell { return Text(r.Mode) }},
	{name: "loss", tag: "loss/train", number: func(r record) runlog.Number { return r.Loss }},
	{name: "train", tag: "score/train", number: func(r record) runlog.Number { return r.Train }},
	{name: "val", tag: "score/val", number: func(r record) runlog.Number { return r.Val }},
	{name: "test", tag: "score/test", number: func(r record) runlog.Number { return r.Test }},
	{name: "budget", tag: "rsc/budget", number: func(r record) runlog.Number { return runlog.Num(r.Budget) }},
	{name: "switch", tag: "rsc/switch", number: func(r record) runlog.Number { return runlog.Num(r.Switch) }},
	{name: "sampler", cell: func(r record) Cell { return Text(r.Sampler) }},
	{name: "allocator", cell: func(r record) Cell { return Text(r.Allocator) }},
	{name: "lr", tag: "run/lr", number: func(r record) runlog.Number { return runlog.Num(r.LR) }},
	{name: "spent", tag: "rsc/spent", number: func(r record) runlog.Number { return r.Spent }},
	{name: "backward_share", tag: "rsc/backward_share", number: func(r record) runlog.Number { return r.BackwardShare }},
	{name: "allocated", tag: "rsc/allocated", cell: func(r record) Cell { return Bool(r.Allocated) }},
	{name: "refreshed", tag: "rsc/refreshed", cell: func(r record) Cell { return Bool(r.Refreshed) }},
	{name: "next_refresh", number: func(r record) runlog.Number { return count(r.NextRefresh) }},
	{name: "steps", number: func(r record) runlog.Number { return count(r.Steps) }},
	{name: "speedup", tag: "run/speedup", number: func(r record) runlog.Number { return r.Speedup }},
	{name: "clock_speedup", tag: "run/clock_speedup", number: clockSpeedup},
	{name: "auto_budget", tag: "rsc/auto_budget", cell: func(r record) Cell { return Bool(r.AutoBudget) }},
	{name: "noise_ratio", tag: "rsc/noise_ratio", number: noiseRatio},
	{name: "extra_loss", tag: "loss/extra", number: extraLoss},
	{name: "seconds", number: func(r record) runlog.Number { return runlog.Num(r.Seconds) }},
	{name: "memory", tag: "run/memory", number: func(r record) runlog.Number { return count(r.Memory) }},
}

var timeParts = []struct {
	name string
	ms   func(runlog.Times) float64
}{
	{"step", func(t runlog.Times) float64 { return t.Step }},
	{"forward", func(t runlog.Times) float64 { return t.Forward }},
	{"backward", func(t runlog.Times) float64 { return t.Backward }},
	{"forward_spmm", func(t runlog.Times) float64 { return t.ForwardSpMM }},
	{"backward_spmm", func(t runlog.Times) float64 { return t.BackwardSpMM }},
	{"rsc", func(t runlog.Times) float64 { return t.RSC }},
	{"allocate", func(t runlog.Times) float64 { return t.Allocate }},
	{"eval", func(t runlog.Times) float64 { return t.Eval }},
}

var comparisonColumns = []column{
	{name: "exact_step_ms", tag: "ms/exact_step", number: ofExact(func(t runlog.Times) float64 { return t.Step })},
	{name: "exact_backward_spmm_ms", tag: "ms/exact_backward_spmm", number: ofExact(func(t runlog.Times) float64 { return t.BackwardSpMM })},
	{name: "twin_loss", tag: "loss/twin", number: twinLoss},
	{name: "twin_val", tag: "score/twin_val", number: twinVal},
	{name: "twin_test", tag: "score/twin_test", number: ofTwin(func(t *runlog.Twin) runlog.Number { return t.Test })},
	{name: "twin_step_ms", tag: "ms/twin_step", number: ofTwin(func(t *runlog.Twin) runlog.Number { return runlog.Num(t.Ms.Step) })},
}

func clockSpeedup(r record) runlog.Number { return r.ClockSpeedup }

// work is missing for a site that has no part in the budget of sampler whole.
func work(site *runlog.Layer) runlog.Number {
	return runlog.Number{Value: site.Work, Known: site.Work > 0}
}

func noiseRatio(r record) runlog.Number {
	if r.check == nil {
		return runlog.Number{}
	}
	return r.check.NoiseRatio
}

func extraLoss(r record) runlog.Number {
	if r.check == nil {
		return runlog.Number{}
	}
	return r.check.ExtraLoss
}

var (
	twinLoss = ofTwin(func(t *runlog.Twin) runlog.Number { return t.Loss })
	twinVal  = ofTwin(func(t *runlog.Twin) runlog.Number { return t.Val })
)

func ofTwin(read func(*runlog.Twin) runlog.Number) func(record) runlog.Number {
	return func(r record) runlog.Number {
		if r.twin == nil {
			return runlog.Number{}
		}
		return read(r.twin)
	}
}

func ofExact(read func(runlog.Times) float64) func(record) runlog.Number {
	return func(r record) runlog.Number {
		if r.ExactMs.Step == 0 {
			return runlog.Number{}
		}
		return runlog.Num(read(r.ExactMs))
	}
}

var siteParts = []struct {
	name string
	read func(*runlog.Layer) runlog.Number
}{
	{"k", func(l *runlog.Layer) runlog.Number { return count(l.K) }},
	{"width", func(l *runlog.Layer) runlog.Number { return count(l.Width) }},
	{"entries", func(l *runlog.Layer) runlog.Number { return count(l.Entries) }},
	{"node_share", func(l *runlog.Layer) runlog.Number { return runlog.Num(l.NodeShare) }},
	{"entry_share", func(l *runlog.Layer) runlog.Number { return runlog.Num(l.EntryShare) }},
	{"mean_degree", func(l *runlog.Layer) runlog.Number { return l.MeanDegree }},
	{"work", work},
	{"stability", func(l *runlog.Layer) runlog.Number { return l.Stability }},
	{"backward_spmm_ms", func(l *runlog.Layer) runlog.Number { return runlog.Num(l.BackwardSpMMMs) }},
}

func ofSite(id siteID, read func(*runlog.Layer) runlog.Number) func(record) runlog.Number {
	return func(r record) runlog.Number {
		if site := r.site(id); site != nil {
			return read(site)
		}
		return runlog.Number{}
	}
}

// columnsOf gives the fixed columns, and then those of every layer that any of the runs has.
func columnsOf(runs ...run) []column {
	columns := append([]column{}, scalarColumns...)
	for _, part := range timeParts {
		columns = append(columns, column{
			name: part.name + "_ms", tag: "ms/" + part.name,
			number: func(r record) runlog.Number { return runlog.Num(part.ms(r.Ms)) },
		})
	}
	columns = append(columns, comparisonColumns...)
	add := func(name string, id siteID, number reading) {
		tag := name + "/" + strings.ReplaceAll(id.title(), " ", "_")
		columns = append(columns, column{name: name + "_" + strings.ReplaceAll(id.String(), " ", "_"), tag: tag, number: number})
	}
	all := sites(runs...)
	for _, part := range siteParts {
		for _, id := range all {
			add(part.name, id, ofSite(id, part.read))
		}
	}
	checked := checkedLayers(runs...)
	for _, id := range checked {
		add("cosine", id, func(r record) runlog.Number { return r.checked(id.layer).Cosine })
	}
	for _, id := range checked {
		add("relative_error", id, func(r record) runlog.Number { return r.checked(id.layer).RelativeError })
	}
	return columns
}

// epochTable has a row for each epoch of each run.
func epochTable(runs []run) Table {
	columns := columnsOf(runs...)
	table := Table{Columns: []string{"run"}}
	for _, c := range columns {
		table.Columns = append(table.Columns, c.name)
	}
	table.Rows = func(yield func([]Cell) bool) {
		var row []Cell
		for _, r := range runs {
			for _, epoch := range r.records() {
				row = append(row[:0], Text(r.name))
				for _, c := range columns {
					row = append(row, c.cellOf(epoch))
				}
				if !yield(row) {
					return
				}
			}
		}
	}
	return table
}

func (c column) cellOf(r record) Cell {
	if c.number != nil {
		return Number(c.number(r))
	}
	return c.cell(r)
}
