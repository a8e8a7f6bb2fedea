package export

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"path"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// scene is the runs of an export, ready to be drawn.
type scene struct {
	runs   []run
	traces []trace
	groups []group
}

// trace is a run with its group's colour.
type trace struct {
	run
	records []record
	color   color.NRGBA
}

// group is the runs that are drawn as one line, their mean.
type group []trace

// newScene draws each run alone. With more runs than colours, it groups those that differ only in their seed.
func newScene(runs []run) scene {
	s := scene{runs: runs}
	for _, r := range runs {
		at := slices.IndexFunc(s.groups, func(g group) bool { return len(runs) > figure.Colors && r.repeats(g[0].run) })
		if at < 0 {
			at, s.groups = len(s.groups), append(s.groups, nil)
		}
		t := trace{run: r, records: r.records(), color: figure.Color(at)}
		s.traces, s.groups[at] = append(s.traces, t), append(s.groups[at], t)
	}
	return s
}

// repeats reports whether two runs differ in no more than their seed, and neither was steered.
func (r run) repeats(other run) bool {
	settings := r.Config
	settings.Seed, settings.Out = other.Config.Seed, other.Config.Out
	return settings == other.Config && len(r.Changes())+len(other.Changes()) == 0
}

func (g group) name() string {
	if len(g) == 1 {
		return g[0].name
	}
	if parent := path.Dir(g[0].name); parent != "." && parent == path.Dir(g[len(g)-1].name) {
		return parent
	}
	return g[0].name + " and others"
}

// mean averages a curve over the runs that have a value at each epoch.
func (g group) mean(points func(trace) []figure.Point) []figure.Point {
	if len(g) == 1 {
		return points(g[0])
	}
	totals := map[float64]struct{ sum, n float64 }{}
	for _, t := range g {
		for _, point := range points(t) {
			total := totals[point.X]
			if !math.IsNaN(point.Y) {
				total.sum, total.n = total.sum+point.Y, total.n+1
			}
			totals[point.X] = total
		}
	}
	var means []figure.Point
	for _, x := range slices.Sorted(maps.Keys(totals)) {
		means = append(means, figure.Point{X: x, Y: totals[x].sum / totals[x].n})
	}
	return means
}

// legend names the colours, when there are several runs.
func (s scene) legend() (keys []figure.Key) {
	for _, g := range s.groups {
		key := figure.Key{Name: g.name(), Style: figure.Style{Color: g[0].color, Width: 2}}
		if len(g) > 1 {
			key.Name += fmt.Sprintf(" (mean of %d)", len(g))
		}
		if !s.single() {
			keys = append(keys, key)
		}
	}
	return keys
}

func (s scene) single() bool { return len(s.runs) == 1 }

func (s scene) epochAxis() figure.Axis {
	axis := figure.Axis{Label: "Epoch", Whole: true, Tight: true, Include: []float64{0}}
	for _, r := range s.runs {
		axis.Include = append(axis.Include, float64(r.LastEpoch()))
	}
	return axis
}

// exactShades marks where a lone run that samples was exact, apart from the first epoch, which always is.
func (s scene) exactShades() []figure.Shade {
	if !s.single() || len(s.traces[0].spans(runlog.ModeSampled)) == 0 {
		return nil
	}
	return slices.DeleteFunc(s.traces[0].spans(runlog.ModeExact), func(span figure.Shade) bool { return span.To == 1 })
}

// metric names the score that the runs share.
func (s scene) metric() metric.Metric {
	return metric.Named(s.shared(func(r run) string { return r.graph().Metric }))
}

// shared returns what all the runs that say something agree on, or "".
func (s scene) shared(describe func(run) string) (agreed string) {
	for _, r := range s.runs {
		if said := describe(r); agreed == "" {
			agreed = said
		} else if said != "" && said != agreed {
			return ""
		}
	}
	return agreed
}

func (r run) graph() runlog.Graph {
	if r.Start == nil {
		return runlog.Graph{}
	}
	return r.Start.Graph
}

func (r run) graphName() string {
	if r.graph().Synthetic {
		return r.graph().Name + " (synthetic)"
	}
	return r.graph().Name
}

func (r run) model() string { return ModelTitle(r.WithNorm(r.Config)) }

// ModelTitle names a model with its depth, its width and the parts that it has beyond the plain layer's.
func ModelTitle(settings config.Config) string {
	title := fmt.Sprintf("%s %d×%d", cmp.Or(settings.ModelKind().Title, settings.Kind), settings.Layers, settings.Hidden)
	var parts []string
	for _, part := range []struct {
		key, text string
		has       bool
	}{
		{"heads", fmt.Sprint(settings.Heads, " heads"), settings.Heads > 1},
		{"norm", settings.Norm + " norm", settings.Norm != config.None},
		{"residual", "residuals", settings.Residual},
		{"head", "a linear head", settings.Head},
		{"self-loops", "self-loops", settings.SelfLoops},
		{"init", "given starting weights", settings.Init != ""},
	} {
		if part.has && settings.Uses(part.key) {
			parts = append(parts, part.text)
		}
	}
	if len(parts) == 0 {
		return title
	}
	return title + " (" + strings.Join(parts, ", ") + ")"
}

// method says how the run really trained, which may not be as its settings asked.
func (r run) method() string {
	method := fmt.Sprintf("%s sampler, budget %s", r.Config.Sampler, r.Config.Get("budget"))
	sampled := slices.ContainsFunc(r.Epochs, func(e runlog.Epoch) bool { return e.Mode == runlog.ModeSampled })
	if r.Config.IsExact() || !sampled && r.LastEpoch() > 1 {
		method = "exact"
	}
	if len(r.Changes()) > 0 {
		return method + ", then steered"
	}
	return method
}

func (r run) progress() string {
	if r.state == runlog.Finished {
		return plain.Count(r.LastEpoch()) + " epochs"
	}
	return fmt.Sprintf("%s at epoch %d of %d", r.state, r.LastEpoch(), r.Settings().Epochs)
}

func (s scene) title() string {
	if s.single() {
		return s.runs[0].name
	}
	return fmt.Sprint(len(s.runs), " runs")
}

// subtitle says what the runs have in common.
func (s scene) subtitle() string {
	var parts []string
	for _, describe := range []func(run) string{run.graphName, run.model, run.method, run.progress} {
		if said := s.shared(describe); said != "" {
			parts = append(parts, said)
		}
	}
	return strings.Join(parts, " · ")
}
