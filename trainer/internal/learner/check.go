package learner

import (
	"math"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/model"
)

// takeExactGradient runs the step with the same dropout, and changes nothing that the step itself reads.
// Its times go to the result's check.
func (l *Learner) takeExactGradient(step model.Step, r *Result) []model.Gradient {
	l.gradient(l.network, step)
	laps := l.watch.Stop()
	addLaps(&r.Check.Ms, laps, 1)
	r.CheckPace = paceOf(laps)
	return l.network.Gradients()
}

// agreement sums over the values of an exact gradient g and a sampled one ĝ.
type agreement struct{ dot, exactSquares, sampledSquares, errorSquares float64 }

func (a *agreement) add(exact, sampled, weight float64) {
	a.dot += weight * exact * sampled
	a.exactSquares += weight * exact * exact
	a.sampledSquares += weight * sampled * sampled
	a.errorSquares += weight * (sampled - exact) * (sampled - exact)
}

// compare holds the gradient of the step just taken against the exact one. Over all parameters,
//
//	noise = Σ (ĝ − g)²/(√v̂ + ε)    signal = Σ g²/(√v̂ + ε)
//
// and unbiased noise keeps the training loss about noise·lr/2 above an exact run's.
func (l *Learner) compare(check *runlog.Check, exact []model.Gradient, settings *config.Config) {
	sampled, scales := l.network.Gradients(), l.network.StepScales()
	var scaled agreement
	byLayer := make([]agreement, l.plan.Layers+1) // 0 is all that is not a layer's weight matrix
	for p, gradient := range exact {
		for i, value := range gradient.Values {
			want, got := float64(value), float64(sampled[p].Values[i])
			byLayer[gradient.Layer].add(want, got, 1)
			scaled.add(want, got, 1/float64(scales[p][i]))
		}
	}
	for layer, a := range byLayer[1:] {
		check.Layers = append(check.Layers, runlog.LayerCheck{
			Layer:         layer + 1,
			Cosine:        runlog.Num(min(a.dot/math.Sqrt(a.exactSquares*a.sampledSquares), 1)),
			RelativeError: runlog.Num(math.Sqrt(a.errorSquares / a.exactSquares)),
		})
	}
	check.NoiseRatio = runlog.Num(scaled.errorSquares / scaled.exactSquares)
	if !settings.SamplerKind().Slices { // the estimate assumes a fresh draw at every step
		check.ExtraLoss = runlog.Num(scaled.errorSquares * settings.LRAt(check.Epoch) / 2)
	}
}
