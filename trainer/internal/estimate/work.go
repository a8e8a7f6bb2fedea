package estimate

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/model"
)

// Nanoseconds on one core. Only their ratios matter, and those vary little among processors with the same kernels.
const (
	perMultiplyAdd = 0.012
	perEntryColumn = 0.055
	perRowColumn   = 0.25 // of a sparse product, whatever its entries
	perActivation  = 1.6
	perLogit       = 4.0
	perWeight      = 4.0  // in Adam
	perRatedColumn = 0.15 // of G, under `whole`
	perDealtEntry  = 2.0  // into a slice
)

// Work is the counted work of a step, in nanoseconds a node. A sampled step takes a fixed part,
// and the share of the cuttable part that it spends.
type Work struct {
	Exact         float64
	sliced, whole split
}

type split struct{ fixed, cuttable float64 }

// Sampled is the work of a step that spends the given share of the sampler's full cost.
func (w Work) Sampled(sampler config.SamplerKind, spent float64) float64 {
	parts := w.whole
	if sampler.Slices {
		parts = w.sliced
	}
	return parts.fixed + spent*parts.cuttable
}

// CanSample reports whether the sampler has anything to cut.
func (w Work) CanSample(sampler config.SamplerKind) bool {
	return w.Sampled(sampler, 1) > w.Sampled(sampler, 0)
}

// Gains gives each sampler that suits the model its speed-up at the run's budget.
// An exact run and an automatic budget are judged at the paper's, which is also the least that auto takes.
func (w Work) Gains(settings config.Config) (gains []runlog.Gain) {
	budget := settings.Budget
	if budget >= 1 || settings.AutoBudget {
		budget = config.PaperBudget
	}
	settings.SetBudget(budget)
	for _, sampler := range config.Samplers {
		if settings.Sampler = sampler.Name; settings.Validate() == nil {
			gains = append(gains, runlog.Gain{Sampler: sampler.Name, Budget: budget, Speedup: w.Exact / w.Sampled(sampler, budget)})
		}
	}
	return gains
}

// WorkOf counts the work of a step on a CPU.
func WorkOf(settings config.Config, g *graph.Graph) Work {
	s := sizesOf(settings, g)
	w := Work{Exact: perLogit*s.trainShare*float64(g.Classes) + perWeight*float64(s.stepping.ParameterCount())/float64(s.batchNodes)}
	for i := range s.stepping.Stages {
		w.addStage(s, &s.stepping.Stages[i])
	}
	// So far the fixed parts are differences from the exact step.
	w.sliced.fixed += w.Exact
	w.whole.fixed += w.Exact
	return w
}

func (w *Work) addStage(s *sizes, stage *model.Stage) {
	// Every weight is used forward and for its own gradient, and in all stages but the first for the input's.
	forwardDense := perMultiplyAdd * float64(stage.Weights())
	backwardDense := 2 * forwardDense
	if !stage.InputGradient {
		if s.stepping.SparseFeatures {
			forwardDense = perEntryColumn * float64(s.storedFeatures) / float64(s.nodes) * float64(stage.Weights()/stage.In)
		}
		backwardDense = forwardDense
	}

	degree, exactDegree := s.degree(), s.degree()
	if stage.Layer == s.stepping.Layers && s.stepping.TrainsRowsApart() {
		exactDegree *= s.trainShare
	}
	entries := func(width int, degree float64) float64 { return perEntryColumn * float64(padded(width)) * degree }
	forwardWidth, backwardWidth := stage.SparseWidths()
	backwardSparse := entries(backwardWidth, exactDegree)
	w.Exact += forwardDense + backwardDense + entries(forwardWidth, exactDegree) + backwardSparse
	w.Exact += perRowColumn*float64(padded(forwardWidth)+padded(backwardWidth)) + perActivation*float64(stage.Out)

	switch {
	case stage.Slicing == model.NoSlice || degree == 0:
	case stage.Slicing == model.SliceInput && stage.Order == model.TransformFirst: // ∇W still needs the exact product
		w.sliced.fixed += perRowColumn * float64(padded(stage.Out))
		w.sliced.cuttable += entries(stage.Out, degree)
	default:
		w.sliced.fixed += perRowColumn*float64(padded(stage.SliceWidth())-padded(backwardWidth)) - backwardSparse
		w.sliced.cuttable += entries(stage.SliceWidth(), degree)
	}

	if s.stepping.RowCost(stage, degree).PerRow == 0 {
		return
	}
	w.whole.fixed += perRatedColumn*float64(padded(stage.Out)) - backwardSparse
	if backwardWidth > 0 {
		w.whole.cuttable += entries(backwardWidth, degree) + perDealtEntry*degree
	}
	if stage.Order != model.TransformFirst {
		w.whole.fixed -= backwardDense
		w.whole.cuttable += backwardDense + perRowColumn*float64(stage.In+stage.Out)
	}
}
