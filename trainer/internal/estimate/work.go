package estimate

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
)

// Work is the counted work of a step, in nanoseconds a node. A sampled backward pass takes a fixed part,
// and the share of the cuttable part that it spends.
type Work struct {
	Exact         float64
	backward      float64 // of Exact
	sliced, whole split
}

type split struct{ fixed, cuttable float64 }

// Sampled is the work of a step that spends the given share of the sampler's full cost.
func (w Work) Sampled(sampler config.SamplerKind, spent float64) float64 {
	return w.Exact + w.backward*(w.BackwardShare(sampler, spent)-1)
}

// WholeShare is the work of a step of sampler whole over an exact one's, as the automatic budget asks for it.
func (w Work) WholeShare(budget float64) float64 {
	return w.Sampled(config.SamplerKind{}, budget) / w.Exact
}

// BackwardShare is the work of a sampled step's whole backward pass over an exact one's.
// It includes what the sampler leaves exact, and the sampler's own work.
func (w Work) BackwardShare(sampler config.SamplerKind, spent float64) float64 {
	parts := w.whole
	if sampler.Slices {
		parts = w.sliced
	}
	return (parts.fixed + spent*parts.cuttable) / w.backward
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

// WorkOn counts the work of a step on a kind of device: device.KindCPU or device.KindCUDA.
func WorkOn(kind string, settings config.Config, g *graph.Graph) Work {
	return sizesOf(settings, g).work(kind)
}

func (s *sizes) work(kind string) Work {
	c := costsOn(kind)
	w := Work{Exact: s.trainShare * (c.perLossRow + c.perLogit*float64(s.stepping.Classes))}
	// A training edge brings a random pair. Each of the two has two entries in a sparse product, and a dot product,
	// which costs about as much as three more.
	w.Exact += c.onEntries(s.stepping.Classes, 2*(2+3)*float64(s.trainingEdges)/float64(s.nodes))
	inputShare := nonZeroShare(s.g)
	for i := range s.stepping.Stages {
		stage := stageWork{Stage: &s.stepping.Stages[i], sizes: s, costs: c, inputShare: inputShare}
		w.Exact += stage.forward() + stage.backward() + stage.update()
		w.backward += stage.backward()
		w.sliced.add(stage.backward(), stage.sliced())
		w.whole.add(stage.backward(), stage.whole())
		inputShare = (1 - s.settings.Dropout) / 2 // ReLU passes about half
	}
	return w
}

// add takes a stage's exact backward work, and how a sampler changes it.
func (s *split) add(exact float64, change split) {
	s.fixed += exact + change.fixed
	s.cuttable += change.cuttable
}

// nonZeroShare estimates the share of dense features that are not zero, from evenly spaced values.
func nonZeroShare(g *graph.Graph) float64 {
	const probes = 1009 // a prime, so that they spread over the columns
	if len(g.Features) == 0 {
		return 1
	}
	count := 0.0
	for probe := range probes {
		if g.Features[probe*len(g.Features)/probes] != 0 {
			count++
		}
	}
	return count / probes
}
