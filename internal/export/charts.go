package export

import (
	"fmt"
	"math"
	"slices"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/runlog"
)

// chart is one of the figures. Its name is its file's.
type chart struct {
	name string
	draw func(scene) figure.Panel
}

var charts = []chart{
	{"loss", scene.loss}, {"score", scene.score}, {"step-time", scene.stepTime},
	{"k", scene.kept}, {"mean-degree", scene.meanDegree}, {"stability", scene.stability},
	{"budget", scene.budget}, {"cache", scene.cache}, {"gradient", scene.gradient},
	{"noise", scene.noise}, {"extra-loss", scene.extraLoss}, {"speed-up", scene.speedup},
}

func (s scene) loss() figure.Panel {
	p := s.panel("Training loss", figure.Axis{Label: "Training loss"},
		curve{name: "run", color: figure.Color(0), points: every(func(r record) runlog.Number { return r.Loss })},
		curve{name: "exact twin", color: figure.Ink, dash: 1, over: true, points: every(twinLoss)},
	)
	return logIfWide(p)
}

func (s scene) score() figure.Panel {
	score := func(read reading) func(trace) []figure.Point { return measured(scaled(read, s.metric())) }
	title, label := "Score", s.metric().Label()
	if !s.single() {
		title, label = "Validation score", "Validation: "+s.metric().Label()
	}
	p := s.panel(title, figure.Axis{Label: label},
		curve{name: "validation", color: figure.Color(0), points: score(func(r record) runlog.Number { return r.Val })},
		curve{name: "test", color: figure.Color(1), detail: true, points: score(func(r record) runlog.Number { return r.Test })},
		curve{name: "train", color: figure.Pale(figure.Ink), detail: true, points: score(func(r record) runlog.Number { return r.Train })},
		curve{name: "exact twin", color: figure.Ink, dash: 1, over: true, points: score(twinVal)},
	)
	for _, g := range s.groups {
		if best := g[0].Best(); best != nil && len(g) == 1 {
			point := figure.Point{X: float64(best.Epoch), Y: s.metric().Shown(best.Val.Value)}
			p.Series = append(p.Series, figure.Series{Style: figure.Style{Color: g[0].color, Marker: figure.Circle}, Points: []figure.Point{point}})
		}
	}
	return p
}

func (s scene) stepTime() figure.Panel {
	ms := func(part func(runlog.Times) float64) func(trace) []figure.Point {
		return s.smoothed(func(r record) runlog.Number { return runlog.Num(part(r.Ms)) })
	}
	step := func(t runlog.Times) float64 { return t.Step }
	p := s.panel("Step time", figure.Axis{Label: fmt.Sprintf("ms, mean of %d epochs", s.smoothing()), Include: []float64{0}},
		curve{name: "step", color: figure.Color(0), points: ms(step)},
		curve{name: "if exact", color: figure.Pale(figure.Ink), detail: true, points: s.smoothed(whileSampled(ofExact(step)))},
		curve{name: "backward sparse", color: figure.Color(1), points: ms(func(t runlog.Times) float64 { return t.BackwardSpMM })},
		curve{name: "RSC", color: figure.Color(2), detail: true, points: ms(func(t runlog.Times) float64 { return t.RSC })},
	)
	// A few stalled steps must not flatten the rest.
	for _, series := range p.Series {
		if times := valuesIn(figure.Panel{Series: []figure.Series{series}}); len(times) > 0 {
			p.Y.Cap = max(p.Y.Cap, 1.5*times[len(times)*9/10])
		}
	}
	return p
}

// valuesIn returns the panel's finite values of Y in rising order.
func valuesIn(p figure.Panel) (values []float64) {
	for _, series := range p.Series {
		for _, point := range series.Points {
			if !math.IsNaN(point.Y) {
				values = append(values, point.Y)
			}
		}
	}
	slices.Sort(values)
	return values
}

func (s scene) ofSites(read func(*runlog.Layer) runlog.Number) []curve {
	return siteCurves(sites(s.runs...), figure.NoMarker, func(id siteID) func(trace) []figure.Point {
		return every(whileSampled(ofSite(id, read)))
	})
}

func (s scene) kept() figure.Panel {
	return s.panel("Nodes kept in each layer", figure.Axis{Label: "Nodes kept, k", Whole: true, Include: []float64{0}},
		s.ofSites(func(l *runlog.Layer) runlog.Number { return count(l.K) })...)
}

func (s scene) meanDegree() figure.Panel {
	return s.panel("Mean degree of the kept nodes", figure.Axis{Label: "Mean degree of kept nodes", Include: []float64{0}},
		s.ofSites(func(l *runlog.Layer) runlog.Number { return l.MeanDegree })...)
}

func (s scene) stability() figure.Panel {
	return s.panel("Stability between refreshes", figure.Axis{Label: "Stability (ROC-AUC)", Include: []float64{1}},
		siteCurves(sites(s.runs...), figure.Dot, func(id siteID) func(trace) []figure.Point {
			return measured(ofSite(id, func(l *runlog.Layer) runlog.Number { return l.Stability }))
		})...)
}

func (s scene) gradient() figure.Panel {
	return s.panel("Sampled against exact gradient", figure.Axis{Label: "Cosine with the exact gradient", Include: []float64{1}},
		siteCurves(checkedLayers(s.runs...), figure.Dot, func(id siteID) func(trace) []figure.Point {
			return measured(func(r record) runlog.Number { return r.checked(id.layer).Cosine })
		})...)
}

func (s scene) budget() figure.Panel {
	allowed := func(r record) runlog.Number { return runlog.Num(r.Budget) }
	p := s.panel("Budget", figure.Axis{Label: "Share of the full cost", Include: []float64{0}},
		curve{name: "spent", color: figure.Color(0), points: every(whileSampled(func(r record) runlog.Number { return r.Spent }))},
		curve{name: "budget", color: figure.Ink, dash: 1, over: true, points: every(whileSampled(allowed))},
	)
	if !s.single() {
		return p
	}
	t := s.traces[0]
	mark := func(name string, style figure.Style, changes []runlog.Control) {
		series := figure.Series{Name: name, Style: style}
		for _, change := range changes {
			if change.Set.Budget != nil && change.Epoch <= t.LastEpoch() {
				series.Points = append(series.Points, figure.Point{X: float64(change.Epoch), Y: *change.Set.Budget})
			}
		}
		p.Series = append(p.Series, series)
	}
	mark("automatic", autoStyle.Marked(figure.Dot), t.autoChanges())
	mark("by hand", changeStyle, t.Changes())
	return p
}

func (s scene) noise() figure.Panel {
	p := s.panel("Noise in the sampled gradient", figure.Axis{Label: "Noise ratio"},
		curve{name: "noise ratio", color: figure.Color(0), marker: figure.Dot, points: measured(noiseRatio)})
	return logIfWide(p)
}

func (s scene) extraLoss() figure.Panel {
	return s.panel("Extra training loss", figure.Axis{Label: "Estimated extra training loss", Include: []float64{0}},
		curve{name: "extra loss", color: figure.Color(0), marker: figure.Dot, points: measured(extraLoss)})
}

// speedup is empty for runs that did not log their speed-up by the clock.
func (s scene) speedup() figure.Panel {
	inSteps := func(r record) runlog.Number {
		if !r.ClockSpeedup.Known {
			return runlog.Number{}
		}
		return r.Speedup
	}
	return s.panel("Speed-up so far", figure.Axis{Label: "Speed-up over exact training", Include: []float64{1}},
		curve{name: "by the clock", color: figure.Color(0), points: every(clockSpeedup)},
		curve{name: "in steps", color: figure.Color(1), points: every(inSteps)},
	)
}

// logIfWide gives the panel a log scale if its values span more than a factor of 20.
func logIfWide(p figure.Panel) figure.Panel {
	if values := valuesIn(p); len(values) > 0 {
		p.Y.Log = values[0] > 0 && values[len(values)-1] > 20*values[0]
	}
	return p
}
