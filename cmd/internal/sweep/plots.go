package sweep

import (
	"math"
	"slices"

	"rsc-tui/internal/export"
	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

// speedupFigure plots score against speed-up. Its points are labelled along one axis, and the others give the colours.
func (r *Report) speedupFigure() figure.Figure {
	along := r.alongAxis()
	if along >= 0 && !r.axes[along].numeric() && !r.axes[along].shapesExactRun() {
		along = -1 // RSC's words read best as colours
	}
	titles, panels := r.panelRows(along)
	s := r.newSheet(len(panels), exactStyle)
	for i, rows := range panels {
		panel := r.newPanel(titles[i], rows, figure.Axis{Label: "Speed-up over exact training", Include: []float64{1}})
		for _, row := range rows {
			speedup, interval := row.speedup.pooled()
			if row.Exact() {
				speedup = runlog.Num(1)
			}
			point := r.scorePoint(row, speedup.Float())
			point.XErr = (interval[1].Value - interval[0].Value) / 2
			if along >= 0 {
				point.Label = r.axes[along].title(row.Labels[along])
			}
			if row.Exact() && point.Label == "" {
				r.shadeExact(&panel, row)
			}
			name, joined := r.seriesOf(row, along)
			s.add(&panel, name, joined, point)
		}
		s.Panels = append(s.Panels, panel)
	}
	s.Note += " A speed-up's bar is its 95% interval."
	if along >= 0 {
		s.Note += " Points are labelled by " + r.axes[along].Key + "."
	}
	return s.Figure
}

// settingFigure plots score against the values of one axis.
func (r *Report) settingFigure(along int) figure.Figure {
	axis, exact := r.axes[along], exactStyle
	if !axis.shapesExactRun() {
		exact = figure.AcrossStyle
	} else if axis.numeric() {
		exact.Width, exact.Dash = 1, 1
	}
	titles, panels := r.panelRows(along)
	s := r.newSheet(len(panels), exact)
	x := r.valueAxis(along)
	for i, rows := range panels {
		panel := r.newPanel(titles[i], rows, x)
		for _, row := range rows {
			at := slices.IndexFunc(x.Ticks, func(tick figure.Mark) bool { return tick.Label == axis.title(row.Labels[along]) })
			if at < 0 {
				r.shadeExact(&panel, row)
				continue
			}
			name, joined := r.seriesOf(row, along)
			s.add(&panel, name, joined, r.scorePoint(row, x.Ticks[at].At)).Band = joined
		}
		if !axis.numeric() {
			sideBySide(panel.Series)
		}
		slices.Reverse(panel.Series) // exact comes first, and its dashes must lie on top
		s.Panels = append(s.Panels, panel)
	}
	return s.Figure
}

// valueAxis has a tick at each value of the axis that a row has. Numbers that span a
// wide range lie on a log scale. With a word among them, all are evenly spaced.
func (r *Report) valueAxis(along int) figure.Axis {
	var labels []string
	for _, row := range r.rows() {
		if label := row.Labels[along]; label != "" && !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	slices.SortStableFunc(labels, compareValues)
	x := figure.Axis{Label: export.SettingTitle(r.axes[along].Key)}
	even := slices.ContainsFunc(labels, func(label string) bool { return !isNumber(label) })
	for i, label := range labels {
		tick := figure.Mark{At: plain.NumberIn(label), Label: r.axes[along].title(label)}
		if even {
			tick.At = float64(i + 1)
		}
		x.Ticks = append(x.Ticks, tick)
	}
	if even {
		x.Include = []float64{0.7, float64(len(labels)) + 0.3}
	} else if len(labels) > 2 {
		x.Log = x.Ticks[0].At > 0 && x.Ticks[len(labels)-1].At >= 5*x.Ticks[0].At
	}
	return x
}

// sideBySide moves each series a little, so that the error bars at one value do not cover each other.
func sideBySide(all []figure.Series) {
	spacing := min(0.15, 0.5/float64(len(all)))
	for i, series := range all {
		for p := range series.Points {
			series.Points[p].X += spacing * (float64(i) - float64(len(all)-1)/2)
		}
	}
}

// timeFigure plots against wall time the score that a run would have reported had it ended then.
// So each curve ends at its row's score in the table.
func (r *Report) timeFigure() figure.Figure {
	titles, panels := r.panelRows(-1)
	s := r.newSheet(len(panels), figure.Line(figure.Ink).Dashed(1).Marked(exactStyle.Marker))
	s.Legend = append(s.Legend, r.shadedKeys()...)
	floor := math.Inf(1)
	for i, rows := range panels {
		panel := r.newPanel(titles[i], rows, figure.Axis{Label: "Wall time (s)", Include: []float64{0}})
		for _, row := range slices.Concat(rows[1:], rows[:1]) { // the exact run's dashes lie on top
			curve := r.meanCurve(row)
			if len(curve) == 0 {
				continue
			}
			series := s.add(&panel, r.variantName(row), true, curve...)
			series.Band, series.MarkEnd = true, true
			// The first steep climb would flatten the rest, so it runs off the panel.
			early := curve[len(curve)/6]
			floor = min(floor, early.Y-early.YErr, curve[len(curve)-1].Y-curve[len(curve)-1].YErr)
		}
		s.Panels = append(s.Panels, panel)
	}
	for i := range s.Panels {
		s.Panels[i].Y.Floor = floor
	}
	s.Note += " Best validation epoch so far."
	return s.Figure
}

// shadedKeys gives each variant its series' colour in the other figures, in a shade for its place along the axis.
// It is empty for a lone series, whose variants are best told apart by colours of their own.
func (r *Report) shadedKeys() (keys []figure.Key) {
	along := r.alongAxis()
	if along < 0 || r.axes[along].shapesExactRun() || !r.axes[along].numeric() {
		return nil
	}
	var series []string
	variants := map[string][]string{}
	_, panels := r.panelRows(along)
	for _, row := range slices.Concat(panels...) {
		name, _ := r.seriesOf(row, along)
		if row.Exact() || slices.Contains(variants[name], r.variantName(row)) {
			continue
		}
		if variants[name] == nil {
			series = append(series, name)
		}
		variants[name] = append(variants[name], r.variantName(row))
	}
	if len(series) < 2 {
		return nil
	}
	for i, name := range series {
		for place, variant := range variants[name] {
			depth := (float64(place) + 0.5) / float64(len(variants[name]))
			style := figure.Style{Color: figure.Shaded(figure.Color(i), depth), Width: 1, Marker: markers[place%len(markers)]}
			keys = append(keys, figure.Key{Name: variant, Style: style})
		}
	}
	return keys
}

// meanCurve averages the time and the score of a row's runs, evaluation by evaluation. One that ended early stands still.
func (r *Report) meanCurve(of row) (points []figure.Point) {
	for step := 0; ; step++ {
		var seconds, scores sample
		more := false
		for _, run := range of.results {
			if !run.finished() || len(run.curve) == 0 {
				continue
			}
			at := run.curve[min(step, len(run.curve)-1)]
			seconds = append(seconds, at.seconds)
			scores.add(r.score(at.val, at.test))
			more = more || step < len(run.curve)
		}
		if !more {
			return points
		}
		points = append(points, figure.Point{X: seconds.mean().Value, Y: of.by().Shown(scores.mean().Float()), YErr: of.by().Shown(scores.sd().Value)})
	}
}
