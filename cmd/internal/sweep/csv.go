package sweep

import (
	"cmp"
	"slices"

	"rsc-tui/internal/export"
	"rsc-tui/internal/runlog"
)

// line is a line of CSV with its columns' names, which are the same for every line of a table.
type line struct {
	columns []string
	cells   []export.Cell
}

func (l *line) add(column string, cell export.Cell) {
	l.columns, l.cells = append(l.columns, column), append(l.cells, cell)
}

func (l *line) number(column string, n runlog.Number) { l.add(column, export.Number(n)) }

func (l *line) gap(column string, g gaps) {
	low, high := g.independent().interval()
	l.number(column, g.independent().mean())
	l.number(column+"_low", low)
	l.number(column+"_high", high)
}

func tableOf(lines []line) export.Table {
	rows := make([][]export.Cell, len(lines))
	for i, l := range lines {
		rows[i] = l.cells
	}
	return export.Table{Columns: lines[0].columns, Rows: slices.Values(rows)}
}

// identity gives the columns that say which variant a line is. The metric has a column even when it is not varied.
func identity(of row, axes []Axis) (l line) {
	l.add("variant", export.Text(of.Name))
	l.add("exact", export.Bool(of.Exact()))
	l.add("metric", export.Text(cmp.Or(of.metric, of.Settings.Metric)))
	for i, axis := range axes {
		value := of.Labels[i]
		if axis.Key == keyBudget {
			value = of.Settings.Get(axis.Key)
		}
		if axis.Key != "metric" {
			l.add(axis.Key, export.Text(value))
		}
	}
	return l
}

// variantTable has a line for each row of the groups, whose labels lie on the given axes.
func (r *Report) variantTable(groups [][]row, axes []Axis) export.Table {
	var lines []line
	for _, rows := range groups {
		chosen := r.choose(rows)
		for i, row := range rows {
			l := identity(row, axes)
			l.add("seeds", export.Int(row.finished))
			l.number("val", row.val.mean())
			l.number("val_sd", row.val.sd())
			l.number("test", row.test.mean())
			l.number("test_sd", row.test.sd())
			l.add("pairs", export.Int(row.gap.pairs()))
			l.gap("gap", row.gap)
			speedup, interval := row.speedup.pooled()
			l.add("timed_pairs", export.Int(len(row.speedup.values)))
			l.number("speedup", speedup)
			l.number("speedup_sd", row.speedup.values.sd())
			l.number("speedup_estimate", speedup)
			l.number("train_seconds", row.seconds.mean())
			l.add("steered", export.Int(row.steered))
			l.number("clock_speedup", row.clockSpeedup())
			l.number("clock_speedup_estimate", row.clockEstimate.geometricMean())
			l.gap("val_gap", row.valGap)
			l.add("recommended", export.Bool(chosen.row == i))
			l.number("speedup_low", interval[0])
			l.number("speedup_high", interval[1])
			l.add("caveats", caveatCell(row.results...))
			lines = append(lines, l)
		}
	}
	return tableOf(lines)
}

func (r *Report) runTable() export.Table {
	var lines []line
	for _, rows := range r.apart {
		for _, row := range rows {
			for i, run := range row.results {
				l := identity(row, r.plan.Axes)
				l.add("seed", export.Int(int(run.Settings.Seed)))
				l.add("run", export.Text(run.Name))
				l.add("exact_run", export.Text(rows[0].results[i].Name))
				l.add("state", export.Text(string(run.state)))
				l.add("host", export.Text(run.host))
				l.add("steered", export.Bool(run.steered))
				outcome := len(l.cells)
				l.add("best_epoch", export.Int(run.summary.BestEpoch))
				l.number("val", run.summary.Val)
				l.number("test", run.summary.Test)
				l.number("train_seconds", runlog.Num(run.summary.TrainSeconds))
				l.number("speedup_estimate", run.summary.Speedup)
				l.number("seconds", runlog.Num(run.seconds))
				l.number("clock_speedup_estimate", run.summary.ClockSpeedup)
				l.add("caveats", caveatCell(run))
				if !run.finished() {
					clear(l.cells[outcome:])
				}
				lines = append(lines, l)
			}
		}
	}
	return tableOf(lines)
}
