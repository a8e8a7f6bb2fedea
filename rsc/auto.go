package rsc

import (
	"math"

	"rsc-tui/internal/config"
)

// A check's noise ratio ν says what sampling costs in progress. These were fitted on Tolokers, where C = 0.4 had
// ν = 0.1 and needed 5% more steps to each score, and C = 0.15 had ν = 1.2 and needed 65% more.
const (
	// stepsPerNoise is κ: a run needs 1 + κν times the steps of an exact one. It is set above the fit, since
	// noise also makes patience end a slowly climbing run too soon.
	stepsPerNoise = 0.7
	// noisePower is p in ν = x·((1 − C)/C)ᵖ. It is above 1, since each layer samples the noise of those after it.
	noisePower = 1.5
)

const (
	// leastAutoBudget is where the rule stops, since less gains almost no time.
	leastAutoBudget = 0.1
	// steepestFall limits a move, since the noise at a far lower budget is hard to foresee.
	steepestFall = 2.0 / 3
	// autoCheckEvery is also the default of --check-every, so that one pass serves both.
	autoCheckEvery = 25
	// firstCheck is the step of an earlier check, in a run that samples at once. The noise has grown by then.
	firstCheck = 6
	// firstTrial is the epoch of the first check in a run that begins exactly. A check costs an exact step, which
	// a shorter run would not earn back.
	firstTrial  = 2 * autoCheckEvery
	longestRest = 8 * autoCheckEvery
)

// Times over those of exact training.
const (
	fasterStep   = 0.9  // of a step at the least budget: above it, the rule never samples
	eagerStep    = 0.75 // of a step at the starting budget: up to it, the steps before the first check pay for it
	worthNoiseAt = 0.97 // of the time to a score: above it, the rule rests
)

// StepShare gives the counted time of a step at a budget, over that of an exact step.
type StepShare func(budget float64) float64

// CanPay reports whether a sampled step would be faster by enough to matter.
func (share StepShare) CanPay() bool { return share(leastAutoBudget) <= fasterStep }

// AutoBudget is the rule of `--budget auto`. It takes the budget C with the least time to a score,
//
//	(share(C) + a check's share) · (1 + κ·ν(C))
//
// and rests, training exactly, when that is no less than exact training's. It reads no clock, so its choices repeat.
// The zero value is the rule at its start, and its JSON form is stored.
type AutoBudget struct {
	Steps      int     `json:"steps"`                 // since it began, or last rested
	X          float64 `json:"x"`                     // 0 before the first check of those
	RestsUntil int     `json:"rests_until,omitempty"` // the first epoch after its latest rest
}

// Begin counts an epoch that would have the given budget. It returns the budget to use, and whether to check it.
func (a *AutoBudget) Begin(epoch int, budget float64, share StepShare) (_ float64, check bool) {
	if epoch == 1 && share(config.AutoBudgetStart) > eagerStep {
		a.restUntil(firstTrial)
	}
	if epoch < a.RestsUntil {
		return 1, false
	}
	if a.Steps++; a.Steps == 1 {
		budget = config.AutoBudgetStart
	}
	return budget, epoch%autoCheckEvery == 0 || a.Steps == firstCheck && a.RestsUntil == 0
}

// Next returns the budget that follows a check of an epoch. A ratio that is not finite changes nothing.
func (a *AutoBudget) Next(epoch int, budget, noiseRatio float64, share StepShare) float64 {
	if math.IsNaN(noiseRatio) || math.IsInf(noiseRatio, 0) {
		return budget
	}
	x := min(max(noiseRatio/noiseAt(budget), 1e-4), 1e4)
	if a.X > 0 {
		x = math.Sqrt(a.X * x)
	}
	a.X = x

	best, leastTime := 1.0, worthNoiseAt
	for percent := math.Ceil(100 * max(leastAutoBudget, budget*steepestFall)); percent < 100; percent++ {
		c := percent / 100
		if time := (share(c) + 1.0/autoCheckEvery) * (1 + stepsPerNoise*x*noiseAt(c)); time < leastTime {
			best, leastTime = c, time
		}
	}
	if best == 1 { // rests grow with the run, so that trials take little of its time
		done := epoch - epoch%autoCheckEvery
		a.restUntil(max(firstTrial, done+min(done, longestRest)))
	}
	return best
}

// noiseAt is ν/x.
func noiseAt(budget float64) float64 { return math.Pow((1-budget)/budget, noisePower) }

// restUntil rests so that the given epoch is the first sampled one. The step before it takes the scores.
func (a *AutoBudget) restUntil(epoch int) { *a = AutoBudget{RestsUntil: epoch - 1} }
