package ui

import (
	"math"

	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// place returns where an epoch lies across the charts. In wall time, one yet to run has no place.
func (v view) place(epoch int) float64 {
	if !v.viewport.wall {
		return float64(epoch)
	}
	if index := indexOf(v.run.history.Epochs, epoch); index >= 0 && epoch <= v.run.history.LastEpoch() {
		return v.epoch(index).Seconds
	}
	return math.NaN()
}

// plot draws lines over the run, with its changes, its switch point and the cursor.
func (v view) plot(b *box, area cells.Region, p chart.Plot) {
	p.X, p.Rule, p.Labels = v.axis(), v.theme.Border, v.theme.Muted
	p.Grid = !v.ascii && !noColor() // or it would look like data
	p.Ticks = v.autoTicks(p.X, area.W)
	for _, change := range v.run.changes {
		p.Ticks = append(p.Ticks, chart.Mark{X: v.place(change.Epoch), Char: handMark, Color: v.theme.Accent})
	}
	if last, ok := v.run.switchPoint(); ok {
		p.Shade, p.ShadeFrom = v.theme.Surface, v.place(last)
		p.Rules = append(p.Rules, chart.Mark{X: p.ShadeFrom, Char: '┊', Color: v.theme.Muted, Label: "exact"})
	}
	if v.viewport.pinned && v.shown() >= 0 {
		p.Rules = append(p.Rules, chart.Mark{X: v.domain(v.run).At(v.shown()), Char: '│', Color: v.theme.Text})
	}
	if field := p.Draw(area); !field.Empty() {
		b.fields = append(b.fields, field)
	}
}

// autoTicks marks the run's own changes. Those that would crowd the axis share a mark, until it is magnified.
func (v view) autoTicks(axis chart.Axis, width int) (ticks []chart.Mark) {
	const apart = 3 // columns
	gap, next := apart*(axis.To-axis.From)/float64(width), axis.From
	for _, auto := range v.run.history.Autos {
		if x := v.place(auto.Epoch); x >= next {
			ticks = append(ticks, chart.Mark{X: x, Char: autoMark, Color: v.theme.Warning})
			next = x + gap
		}
	}
	return ticks
}

// switchPoint is the last epoch that is, or will be, sampled. It is false if the run never switches.
func (r *run) switchPoint() (int, bool) {
	wanted := r.wanted()
	last := wanted.SwitchEpoch()
	if sampled := latestIndex(&r.curves.sampled, r.last()); last <= r.history.LastEpoch() && sampled >= 0 {
		last = r.history.Epochs[sampled].Epoch // a switch point moved into the past undoes no epoch
	}
	return last, last < wanted.Epochs && (wanted.Budget < 1 || r.curves.sampled.Range(0, r.last()+1).Known)
}

// line is a series of the run on show.
func (v view) line(series *chart.Series, color themes.Color) chart.Line {
	return chart.Line{Series: series, Domain: v.domain(v.run), Color: color}
}

func (v view) scale(logarithmic chart.Scale) chart.Scale {
	if v.viewport.log {
		return logarithmic
	}
	return chart.Linear
}
