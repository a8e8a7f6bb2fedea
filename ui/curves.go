package ui

import (
	"math"
	"slices"

	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/chart"
)

// curves is a history as series, each indexed like History.Epochs. Scores are on their metric's scale.
type curves struct {
	metric metric.Metric

	loss, train, val, test chart.Series
	budget                 chart.Series // in sampled epochs
	step, exactStep        chart.Series
	forward, backward      chart.Series
	stability              chart.Series // the mean of the layers'

	// Each of these holds the index itself in the epochs that were so, and nothing in the others.
	sampled, exact, refresh, allocated chart.Series
	checked                            chart.Series // holds the index into History.Checks

	sites, gradients []*layerCurves
	otherSites       map[string]*layerCurves // by name

	noise chart.Series // the noise ratio, indexed like History.Checks

	twin twinCurves
	best peak

	epochs, checks int // how many are in
}

// twinCurves follows the exact twin.
type twinCurves struct {
	loss, val   chart.Series
	gap         chart.Series // by how much the run's best val so far is better than the twin's
	compared    chart.Series // holds the index into comparisons
	comparisons []comparison

	best    peak
	runBest peak // the run's own, over the epochs that the twin has seen

	count int
	last  runlog.Twin
}

// comparison is the best of the run and of its twin, up to an epoch in which both were scored.
type comparison struct{ own, exact peak }

// bestOfBoth returns the two peaks whose difference is the gap. A twin that has ended is set against the whole run.
func (c *curves) bestOfBoth() (own, exact peak) {
	if c.twin.last.Ended && c.twin.last.From == 1 {
		return c.best, c.twin.best
	}
	return c.twin.runBest, c.twin.best
}

// layerCurves follows a site in its sampled epochs, or a layer's gradient in its checks.
type layerCurves struct {
	layer                int
	k, degree, stability chart.Series
	relativeError        chart.Series // in percent
}

// peak is the best epoch so far, with its scores as shown. Its epoch is 0 while there is none.
type peak struct {
	index, epoch int
	val, test    float64
	best         runlog.Best
}

func (p *peak) offer(index int, later runlog.Best, by metric.Metric) {
	if p.best.Offer(later, by) {
		p.index, p.epoch, p.val, p.test = index, later.Epoch, by.Shown(later.Val.Float()), by.Shown(later.Test.Float())
	}
}

func (c *curves) shown(score runlog.Number) float64 { return c.metric.Shown(score.Float()) }

// extend adds what the history has gained.
func (c *curves) extend(h *runlog.History) {
	c.metric = h.Metric()
	for ; c.epochs < len(h.Epochs); c.epochs++ {
		c.addEpoch(c.epochs, &h.Epochs[c.epochs])
	}
	if count := c.twin.count; count > len(h.Twins) || count > 0 && h.Twins[count-1] != c.twin.last {
		c.twin = twinCurves{} // a twin from the start has replaced the one that was in
	}
	for _, twin := range h.Twins[c.twin.count:] {
		c.addTwin(h.Epochs, twin)
	}
	for ; c.checks < len(h.Checks); c.checks++ {
		check := &h.Checks[c.checks]
		c.checked.Set(indexOf(h.Epochs, check.Epoch), float64(c.checks))
		c.noise.Set(c.checks, check.NoiseRatio.Float())
		for _, layer := range check.Layers {
			curvesOf(&c.gradients, layer.Layer).relativeError.Set(c.checks, 100*layer.RelativeError.Float())
		}
	}
}

func (c *curves) addEpoch(i int, e *runlog.Epoch) {
	c.loss.Set(i, e.Loss.Float())
	c.train.Set(i, c.shown(e.Train))
	c.val.Set(i, c.shown(e.Val))
	c.test.Set(i, c.shown(e.Test))
	c.best.offer(i, e.Standing(), c.metric)
	c.step.Set(i, e.Ms.Step)
	c.forward.Set(i, e.Ms.Forward)
	c.backward.Set(i, e.Ms.Backward)
	if e.ExactMs.Step > 0 {
		c.exactStep.Set(i, e.ExactMs.Step)
	}
	if e.Mode != runlog.ModeSampled {
		c.exact.Set(i, float64(i))
		return
	}
	c.sampled.Set(i, float64(i))
	c.budget.Set(i, e.Budget)
	if e.Refreshed {
		c.refresh.Set(i, float64(i))
	}
	if e.Allocated {
		c.allocated.Set(i, float64(i))
	}
	var stability, layers float64
	for _, layer := range sitesOf(e) {
		site := c.site(layer)
		site.k.Set(i, float64(layer.K))
		site.degree.Set(i, layer.MeanDegree.Float())
		if layer.Stability.Known {
			site.stability.Set(i, layer.Stability.Value)
			stability, layers = stability+layer.Stability.Value, layers+1
		}
	}
	c.stability.Set(i, stability/layers) // NaN, and so missing, with none
}

func (c *curves) addTwin(epochs []runlog.Epoch, e runlog.Twin) {
	twin, i := &c.twin, indexOf(epochs, e.Epoch)
	twin.count++
	twin.last = e
	if e.Epoch == e.From { // a new twin is compared afresh
		twin.best, twin.runBest = peak{}, peak{}
	}
	if i < 0 || epochs[i].Epoch < e.Epoch { // it has outlasted the run
		twin.best.offer(max(i, 0), e.Standing(), c.metric)
		return
	}
	twin.loss.Set(i, e.Loss.Float())
	twin.val.Set(i, c.shown(e.Val))
	if math.IsNaN(c.val.At(i)) || !e.Val.Known {
		return
	}
	twin.best.offer(i, e.Standing(), c.metric)
	twin.runBest.offer(i, epochs[i].Standing(), c.metric)
	twin.gap.Set(i, c.metric.Lead(twin.runBest.val, twin.best.val))
	twin.compared.Set(i, float64(len(twin.comparisons)))
	twin.comparisons = append(twin.comparisons, comparison{twin.runBest, twin.best})
}

// sitesOf lists an epoch's graph layers, and then its other sites.
func sitesOf(e *runlog.Epoch) []runlog.Layer {
	return append(slices.Clip(e.Layers), e.OtherSites...)
}

func (c *curves) site(site runlog.Layer) *layerCurves {
	if site.Name == "" {
		return curvesOf(&c.sites, site.Layer)
	}
	if c.otherSites == nil {
		c.otherSites = map[string]*layerCurves{}
	}
	if c.otherSites[site.Name] == nil {
		c.otherSites[site.Name] = &layerCurves{}
	}
	return c.otherSites[site.Name]
}

func curvesOf(layers *[]*layerCurves, layer int) *layerCurves {
	compare := func(c *layerCurves, target int) int { return c.layer - target }
	at, found := slices.BinarySearchFunc(*layers, layer, compare)
	if !found {
		*layers = slices.Insert(*layers, at, &layerCurves{layer: layer})
	}
	return (*layers)[at]
}

// latestIndex reads a series of indices: the last one at or before index, or −1.
func latestIndex(indices *chart.Series, index int) int {
	if found := indices.Latest(index); !math.IsNaN(found) {
		return int(found)
	}
	return -1
}
