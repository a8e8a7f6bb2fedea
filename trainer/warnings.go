package trainer

import (
	"fmt"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

const noValidationScore = "the validation score is undefined (no validation node, or only one class among them), " +
	"so the result is the last epoch's: change the split to choose a best one"

// samplingWarning says why a run with a fixed budget cannot sample. It is empty if it can.
func (r *run) samplingWarning(g runlog.Graph) string {
	sampler := r.settings.SamplerKind()
	switch {
	case r.settings.Budget >= 1 || r.settings.AutoBudget || r.counted.CanSample(sampler):
		return ""
	case !sampler.Slices:
		return "every layer is so cheap that sampling it would save little or nothing, so the run trains exactly"
	case g.Entries == 0:
		return "the graph has no edge to sample, so it trains exactly"
	}
	return fmt.Sprintf("this model has no backward sparse product to sample, so it trains exactly: "+
		"--sampler %s samples dense products too", config.SamplerWhole)
}

// concern is something that is said once under the same settings: a layer that got no node or, with layer 0, a wrecked gradient.
type concern struct {
	layer    int
	settings config.RSC
}

func (r *run) firstTime(layer int) bool {
	key := concern{layer, r.settings.RSC}
	first := !r.warned[key]
	r.warned[key] = true
	return first
}

// warningsOf returns what the user should know of the epoch just trained. Each also qualifies the result.
func (r *run) warningsOf(result *learner.Result) (warnings []runlog.Warning) {
	warn := func(what, evidence, remedy string) {
		warnings = append(warnings, runlog.Warning{Epoch: r.Epoch, Message: what + evidence + ": " + remedy, Caveat: what + ": " + remedy})
	}
	for _, layer := range slices.Sorted(slices.Values(result.Starved)) {
		if r.firstTime(layer) {
			warn(fmt.Sprintf("layer %d's share of budget %g pays for no node, so its gradient reaches no neighbour",
				layer, r.settings.Budget), "", "raise the budget")
		}
	}
	if result.Steps == 0 && result.NewPool {
		warn("no subgraph of a pool has a training node, so its epochs learn nothing", "", "raise --roots or --walk-length")
	}
	if result.Check != nil && !r.settings.AutoBudget { // the automatic budget answers its checks itself
		if evidence := wreckage(result.Check); evidence != "" && r.firstTime(0) {
			warn(fmt.Sprintf("sampler %s at budget %g wrecked the gradient", r.settings.Sampler, r.settings.Budget),
				" ("+evidence+")", "raise the budget, or set it to auto")
		}
	}
	return warnings
}

// Beyond these a sampled gradient says little of the exact one. One layer's cosine alone may dip that low in a healthy run.
const (
	wreckedMeanCosine = 0.3
	wreckedNoise      = 5
)

// wreckage says what is badly wrong in a check. It is empty if nothing is.
func wreckage(check *runlog.Check) string {
	var sum, count float64
	for _, layer := range check.Layers {
		if !layer.Cosine.Known {
			continue
		}
		if layer.Cosine.Value < 0 {
			return fmt.Sprintf("layer %d's points away from the exact one, at a cosine of %.2f", layer.Layer, layer.Cosine.Value)
		}
		sum += layer.Cosine.Value
		count++
	}
	if sum < wreckedMeanCosine*count {
		return fmt.Sprintf("its mean cosine with the exact one is %.2f", sum/count)
	}
	if check.NoiseRatio.Known && check.NoiseRatio.Value > wreckedNoise {
		return fmt.Sprintf("its noise is %.1f times its signal", check.NoiseRatio.Value)
	}
	return ""
}
