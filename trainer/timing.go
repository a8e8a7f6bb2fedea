package trainer

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

// timing is what the speed-ups are made of.
type timing struct {
	StepMs float64     `json:"step_ms"` // of all steps so far
	Meter  speedometer `json:"meter"`
	// Partial is set when the run's first epochs were trained by a release that kept no Meter.
	Partial bool `json:"partial,omitempty"`

	// Reference is the latest pass that was measured exactly, and Pace how fast the machine ran then (see learner.Result).
	Reference runlog.Times `json:"reference"`
	Pace      float64      `json:"pace"`

	// ExtraMs is the wall time of checks and other work that an exact run would not do. TwinMs is that of the twin.
	ExtraMs float64 `json:"extra_ms"`
	TwinMs  float64 `json:"twin_ms"`
}

// isOfEarlierRelease reports whether all epochs so far were trained by a release that kept no Meter.
func (t *timing) isOfEarlierRelease() bool { return t.StepMs > 0 && len(t.Meter.Kinds) == 0 }

func (t *timing) speedup() (runlog.Number, runlog.Interval) {
	return t.Meter.speedup(func(stepKind) bool { return !t.Partial })
}

// clockSpeedup is an exact run's wall time over that of a run which has taken so many seconds.
func (t *timing) clockSpeedup(speedup runlog.Number, seconds float64) runlog.Number {
	own := 1000*seconds - t.TwinMs
	return runlog.Num((own - t.ExtraMs + (speedup.Float()-1)*t.StepMs) / own)
}

// account fills in the epoch's exact times and the run's speed-up. twin is the twin's same epoch, or nil.
func (t *timing) account(e *runlog.Epoch, result *learner.Result, twin *runlog.Times, approximate string) {
	if result.Check != nil {
		t.Reference, t.Pace = result.Check.Ms, result.CheckPace
	}
	switch {
	case e.Mode == runlog.ModeExact:
		e.ExactMs = withBackward(e.Ms, e.Ms.Backward-e.Ms.RSC, e.Ms.BackwardSpMM)
		if e.Steps > 0 {
			t.Reference, t.Pace = e.ExactMs, result.Pace
		}
	case twin != nil:
		e.ExactMs = *twin
		t.Reference, t.Pace = *twin, result.Pace
	case approximate != config.ApproximateBackward:
		e.ExactMs = withBackward(e.Ms, t.Reference.Backward, t.Reference.BackwardSpMM)
		growth := t.Reference.ForwardSpMM - e.Ms.ForwardSpMM
		e.ExactMs.Step += growth
		e.ExactMs.Forward += growth
		e.ExactMs.ForwardSpMM += growth
	default:
		slowdown := 1.0 // since the reference, from the machine's load or the subgraphs' size
		if t.Pace > 0 {
			slowdown = result.Pace / t.Pace
		}
		e.ExactMs = withBackward(e.Ms, slowdown*t.Reference.Backward, slowdown*t.Reference.BackwardSpMM)
	}
	t.measure(e, result, twin, approximate)
}

// measure gives the epoch's timings to the meter, and fills in its speed-ups.
func (t *timing) measure(e *runlog.Epoch, result *learner.Result, twin *runlog.Times, approximate string) {
	t.Partial = t.Partial || t.isOfEarlierRelease()
	kind, stepsMs := kindOf(e, approximate), float64(e.Steps)*e.Ms.Step
	t.StepMs += stepsMs
	if e.Steps > 0 {
		t.Meter.add(kind, e.Steps, e.Ms)
		if !kind.Sampled {
			t.Meter.Exact.add(e.Ms)
		}
		if twin != nil {
			t.Meter.Exact.add(*twin)
		}
	}
	if result.Check != nil && e.Steps == 1 { // of several subgraphs, a check times only one
		t.Meter.Exact.add(result.Check.Ms)
	}
	e.Speedup, e.SpeedupInterval = t.speedup()
	if kind.Sampled {
		t.ExtraMs += result.WallMs - stepsMs
		e.StepSpeedup, e.StepSpeedupInterval = t.Meter.speedup(func(other stepKind) bool {
			other.Allocated, other.Refreshed = kind.Allocated, kind.Refreshed
			return other == kind
		})
	}
}

// withBackward returns ms with another backward pass, which has no work of RSC's own.
func withBackward(ms runlog.Times, backward, sparse float64) runlog.Times {
	ms.Step += backward - ms.Backward
	ms.Backward, ms.BackwardSpMM, ms.RSC, ms.Allocate = backward, sparse, 0, 0
	return ms
}

// whatIf adds step times to the outlooks of config.BudgetLadder: this step's time, in proportion to the counted work.
func whatIf(e *runlog.Epoch, outlooks []rsc.Outlook, settings *config.Config, work estimate.Work) runlog.WhatIf {
	sampler, stepMs := settings.SamplerKind(), e.Ms.Step
	if sampler.Slices { // this step scored and sliced, which the next few will not
		stepMs -= e.Ms.RSC * (1 - 1/float64(min(settings.Refresh, settings.AllocEvery)))
	}
	event := runlog.WhatIf{Epoch: e.Epoch}
	for b, outlook := range outlooks {
		point := runlog.WhatIfPoint{Budget: config.BudgetLadder[b], ScoreKept: outlook.ScoreKept, StepMs: runlog.Num(e.ExactMs.Step)}
		if point.Budget < 1 {
			point.StepMs = runlog.Num(stepMs * work.Sampled(sampler, outlook.Spent) / work.Sampled(sampler, e.Spent.Value))
		}
		event.Points = append(event.Points, point)
	}
	return event
}
