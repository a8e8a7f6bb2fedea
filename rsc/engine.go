// Package rsc samples a graph network's backward pass under one budget, after
// Liu et al., "RSC: Accelerate Graph Neural Networks Training via Randomized Sparse Computations".
//
// With G the gradient at a layer's output, all that the layer's backward pass computes is a sum over the
// rows of G, and a sampler keeps some of its terms. `importance` and `topk` do so in the sparse product
// Pᵀ·G = Σᵢ P[i,:]ᵀ·G[i,:] alone, with a slice of Pᵀ that they cache. `whole` draws rows for the dense
// products too, afresh at every step. docs/method.md has the rules.
//
// The package knows no model. It serves package trainer, and its arguments are that package's
// internal types: a program that wants to train with RSC should call trainer.
package rsc

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// Product is the operator P that all sites share, and its transpose, on the device and on the host.
type Product struct {
	P, PT         device.Sparse
	HostP, HostPT sparse.Operator
	// Part is nil unless other ranks have some of the graph's rows. Only `whole` can sample then.
	Part *Part
}

// sampler is one value of --sampler. Its state is in the engine, so that a run can change samplers.
type sampler interface {
	// fullCost is the cost of an exact backward pass, as this sampler counts it.
	fullCost(e *Engine) float64
	// planFirst plans the exact step that takes the first scores, and planSampled any step after it.
	planFirst(e *Engine)
	planSampled(e *Engine)
	// report fills in Spent, NextRefresh and Sites.
	report(e *Engine, r *Report)
	// outlook returns a function that says what a budget would buy on the present scores.
	outlook(e *Engine) func(budget float64) Outlook
}

// samplers has an entry for each of config.Samplers.
var samplers = map[string]sampler{
	config.SamplerImportance: sliced{importance{}},
	config.SamplerTopK:       sliced{topK{}},
	config.SamplerWhole:      whole{},
}

// Engine runs the schedule for one graph. A step is Begin, the model's calls for each layer, then End.
type Engine struct {
	device  device.Device
	watch   *device.Stopwatch
	product Product

	// For the samplers that cache slices.
	rows    profile // of P: what keeping a node is worth and costs in the backward product
	columns profile // of Pᵀ: the same in the forward product
	sites   []site
	// Scratch memory that the sites share.
	ranker    ranker
	cuts      cutQueue
	stability stabilityMeter

	// For `whole`.
	stages     []stage
	rated      []device.Sample // of the stages, in binRates
	histograms []device.Histogram
	sums       []float32 // of the rows of P, once a stage has asked for them

	schedule schedule
	settings config.RSC
	sampler  sampler
	key      rng.Key
	step     plan
}

// schedule is what one step leaves for the next.
type schedule struct {
	Scored bool `json:"scored"` // false until an exact step has scored the nodes
	// ScoredRows says that those scores are of the kind that `whole` takes.
	ScoredRows bool `json:"scored_rows,omitempty"`
	// Since counts the steps from the last allocation, and is 0 when there has been none.
	Since int `json:"since"`
	// What that allocation was made for.
	Budget    float64 `json:"budget"`
	Sampler   string  `json:"sampler"`
	Allocator string  `json:"allocator"`
	// Lambda is the λ that `whole` solved then.
	Lambda float64 `json:"lambda,omitempty"`
	// Missed says that the latest draws were far from the budget, so that the next step solves λ again.
	Missed bool `json:"missed,omitempty"`
}

// plan is what the present step does.
type plan struct {
	sampled             bool
	allocate, allocated bool
	refresh             bool

	// With slices.
	selector          selector
	score             bool // at the first step, and at a refresh
	forward, backward bool // which products a sampled step approximates
	unscorable        bool // some site's G was zero or not finite

	// With `whole`.
	rateRows, solveLambda bool
}

// New returns an engine for sites of the given widths, and for the stages that `whole` may sample.
// It times its own work on watch.
func New(d device.Device, watch *device.Stopwatch, product Product, widths []int, stages []Stage) *Engine {
	e := &Engine{device: d, watch: watch, product: product, sites: make([]site, len(widths))}
	e.sampler = samplers[config.SamplerImportance]
	e.rows.operator, e.columns.operator = product.HostP, product.HostPT
	for s, width := range widths {
		e.sites[s].width = width
	}
	for _, s := range stages {
		e.stages = append(e.stages, stage{Stage: s})
	}
	return e
}

// Free releases the slices and samples.
func (e *Engine) Free() {
	for s := range e.sites {
		e.device.Free(e.sites[s].backward.slice.Handle)
		e.device.Free(e.sites[s].forward.slice.Handle)
	}
	for s := range e.stages {
		e.device.Free(e.stages[s].sample.Handle)
	}
}

// Begin plans a step, which is exact after the switch. key must differ from step to step.
func (e *Engine) Begin(settings config.RSC, switched bool, key rng.Key) {
	e.settings, e.sampler, e.key, e.step = settings, samplers[settings.Sampler], key, plan{}
	scoresRows := !settings.SamplerKind().Slices
	switch {
	case switched || settings.Budget >= 1 || e.sampler.fullCost(e) == 0:
		e.schedule = schedule{}
	case !e.schedule.Scored || e.schedule.ScoredRows != scoresRows:
		e.schedule = schedule{Scored: true, ScoredRows: scoresRows}
		e.sampler.planFirst(e)
	default:
		e.sampler.planSampled(e)
	}
}

// scheduleAllocation starts a new round if the settings have changed, or the last one is `every` steps old.
func (e *Engine) scheduleAllocation(every int) {
	at, settings := &e.schedule, &e.settings
	changed := at.Budget != settings.Budget || at.Sampler != settings.Sampler || at.Allocator != settings.Allocator
	if changed || at.Since%every == 0 {
		at.Since, at.Budget, at.Sampler, at.Allocator = 0, settings.Budget, settings.Sampler, settings.Allocator
		e.step.allocate = true
	}
}

// Sampling reports whether the step that Begin planned is approximate.
func (e *Engine) Sampling() bool { return e.step.sampled }
