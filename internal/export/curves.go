package export

import (
	"image/color"
	"slices"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// reading takes one quantity from an epoch.
type reading func(record) runlog.Number

// points gives a quantity at each epoch. Where it is missing, the line breaks.
func (t trace) points(read reading) []figure.Point {
	points := make([]figure.Point, len(t.records))
	for i, r := range t.records {
		points[i] = figure.Point{X: float64(r.Epoch.Epoch), Y: read(r).Float()}
	}
	return points
}

// samples is points for a quantity that is measured only now and then. The line joins the measurements.
func (t trace) samples(read reading) (points []figure.Point) {
	for _, r := range t.records {
		if value := read(r); value.Known {
			points = append(points, figure.Point{X: float64(r.Epoch.Epoch), Y: value.Value})
		}
	}
	return points
}

func scaled(read reading, by metric.Metric) reading {
	return func(r record) runlog.Number { return read(r).Shown(by) }
}

// whileSampled hides the exact epochs, in which every node is kept.
func whileSampled(read reading) reading {
	return func(r record) runlog.Number {
		if r.Mode != runlog.ModeSampled {
			return runlog.Number{}
		}
		return read(r)
	}
}

// curve is one quantity of a run. With several runs, colour tells the runs apart and dashes the quantities.
type curve struct {
	name   string
	color  color.NRGBA // with one run
	dash   int         // with one run
	marker figure.Marker
	points func(trace) []figure.Point
	over   bool // drawn over the others: a dashed line that follows a solid one would hide under it
	detail bool // drawn only with one run
}

func every(read reading) func(trace) []figure.Point {
	return func(t trace) []figure.Point { return t.points(read) }
}

func measured(read reading) func(trace) []figure.Point {
	return func(t trace) []figure.Point { return t.samples(read) }
}

// smoothing is how many epochs a mean spans: a multiple of the default time between refreshes, so that each holds as many.
func (s scene) smoothing() int { return 10 * max(1, int(slices.Max(s.epochAxis().Include))/1000) }

// smoothed averages over the nearest epochs, but never across a change of mode.
func (s scene) smoothed(read reading) func(trace) []figure.Point {
	return func(t trace) []figure.Point {
		points := t.points(read)
		for start, end := 0, 0; start < len(points); start = end {
			for end < len(points) && t.records[end].Mode == t.records[start].Mode {
				end++
			}
			width := min(s.smoothing(), end-start)
			sums := []float64{0}
			for i, point := range points[start:end] {
				sums = append(sums, sums[i]+point.Y)
			}
			for i := range end - start {
				from := min(max(i-width/2, 0), end-start-width)
				points[start+i].Y = (sums[from+width] - sums[from]) / float64(width)
			}
		}
		return points
	}
}

// panel draws curves against the epoch.
func (s scene) panel(title string, y figure.Axis, curves ...curve) figure.Panel {
	p := figure.Panel{Title: title, X: s.epochAxis(), Y: y, Empty: "no epoch yet"}
	var keys []figure.Key
	var topmost []figure.Series
	for _, c := range curves {
		style := figure.Line(c.color).Dashed(c.dash).Marked(c.marker)
		if !s.single() {
			if c.detail {
				continue
			}
			style = figure.Line(figure.Ink).Dashed(len(keys))
		}
		drawn := figure.Panel{Y: y}
		for _, g := range s.groups {
			own := style
			if !s.single() {
				own.Color, own.Width = g[0].color, 0.9
			}
			if !s.single() && c.over {
				own.Color = figure.Shaded(own.Color, 1)
			}
			drawn.Series = append(drawn.Series, figure.Series{Style: own, Points: figure.Thin(g.mean(c.points))})
		}
		if !drawn.HasData() {
			continue
		}
		keys = append(keys, figure.Key{Name: c.name, Style: style})
		if c.over {
			topmost = append(topmost, drawn.Series...)
		} else {
			p.Series = append(drawn.Series, p.Series...) // the first curve matters most, so it is drawn last
		}
	}
	p.Series = append(p.Series, topmost...)
	if len(keys) > 1 || len(curves) > 1 && len(keys) == 1 && keys[0].Name != curves[0].name {
		p.Legend = keys
	}
	p.Shades = s.exactShades()
	return p
}

// siteCurves gives each site a curve. Of a deep model it takes a few, evenly from the first to the last.
func siteCurves(ids []siteID, marker figure.Marker, points func(siteID) func(trace) []figure.Point) (curves []curve) {
	const most = 6
	for i := range min(len(ids), most) {
		id, shade := ids[i], max(ids[i].layer-1, 0) // a layer has one colour in every chart
		if id.name != "" {
			shade = i + 1
		}
		if len(ids) > most {
			id, shade = ids[i*(len(ids)-1)/(most-1)], i
		}
		curves = append(curves, curve{name: id.title(), color: figure.Color(shade), marker: marker, points: points(id)})
	}
	return curves
}
