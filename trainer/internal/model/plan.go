package model

import (
	"slices"

	"rsc-tui/internal/config"
)

// Use is what a network is run for on a graph.
type Use int

// The uses.
const (
	Predicting Use = iota // one forward pass
	Evaluating            // many forward passes
	Training              // steps and evaluations on the whole graph
	Batching              // steps on subgraphs
)

// Order is the order in which a stage takes the products of its neighbours' term.
type Order int

// The orders.
const (
	NoProduct      Order = iota // it has no such term
	TransformFirst              // P·(H·Wᵀ)
	AggregateFirst              // (P·H)·Wᵀ
	Cached                      // (P·X)·Wᵀ, with P·X computed once
)

// Conditions are what a Plan depends on, beside the network's shape.
type Conditions struct {
	Use            Use
	SparseFeatures bool
	StoredFeatures float64 // the mean number for a node, if they are sparse
	TrainingNodes  int     // of the whole graph
	// SampledForward is set when slices approximate the forward products. The order is then part of the result.
	SampledForward bool
}

// Plan is how a network is computed. It follows from shapes alone, so that runs repeat.
type Plan struct {
	Spec
	Conditions
	Stages []Stage
}

// NewPlan chooses each stage's order, and the norm if that is automatic.
func NewPlan(spec Spec, conditions Conditions) *Plan {
	p := &Plan{Spec: spec, Conditions: conditions}
	p.Norm = p.chooseNorm()
	p.Stages = spec.kind().stages(p.Spec)
	for s := range p.Stages {
		p.Stages[s].Order = p.orderOf(&p.Stages[s])
	}
	return p
}

// orderOf puts the sparse product on a stage's narrower side. At equal widths it aggregates
// first, because then the dense backward products need only the kept rows.
func (p *Plan) orderOf(s *Stage) Order {
	readsFeatures := !s.InputGradient
	switch {
	case s.mixer == nil:
		return NoProduct
	case !s.mixer.commutes(), readsFeatures && p.SparseFeatures:
		return TransformFirst
	case p.SampledForward && s.Slicing == SliceOutput:
		return TransformFirst
	case p.SampledForward && s.Slicing == SliceInput:
		return AggregateFirst
	case readsFeatures && p.Use != Predicting && !p.changesFeatures():
		return Cached
	case s.In <= s.Out:
		return AggregateFirst
	case readsFeatures && p.trains() && s.In <= 2*s.Out: // P·X has no backward product, and P·Z has one
		return AggregateFirst
	}
	return TransformFirst
}

func (p *Plan) trains() bool { return p.Use >= Training }

// changesFeatures reports whether X differs from step to step.
func (p *Plan) changesFeatures() bool {
	return p.Use == Batching || (p.Use == Training && p.InputDropout > 0)
}

// ReadsFeatures reports whether passes read X itself, and not only P·X. sliced says that a sampler may cut slices.
func (p *Plan) ReadsFeatures(sliced bool) bool {
	first := &p.Stages[0]
	return first.Order != Cached || first.Self || p.ModelKind().Subgraphs || (sliced && first.Slicing == SliceOutput)
}

// TrainsRowsApart reports whether only the training nodes' rows of the last sparse product
// reach the loss. A batch norm after it would mix in the others.
func (p *Plan) TrainsRowsApart() bool {
	last := &p.Stages[slices.IndexFunc(p.Stages, func(s Stage) bool { return s.Layer == p.Layers })]
	return p.trains() && last.HasFixedOperator() && last.norm != config.NormBatch
}

// sharesFirstProducts reports whether the first stage's products are the same in an evaluation and in the next step.
func (p *Plan) sharesFirstProducts() bool {
	return p.Use == Training && p.InputDropout == 0 && p.AttentionDropout == 0 && !p.SampledForward
}

// ParameterCount is the number of values in the weight matrices.
func (p *Plan) ParameterCount() (count int64) {
	for s := range p.Stages {
		count += int64(p.Stages[s].Weights())
	}
	return count
}
