package trainer

import (
	"rsc-tui/internal/runlog"
	"rsc-tui/rsc"
)

// progress is how far a run has come.
type progress struct {
	Epoch   int     `json:"epoch"` // completed
	Metric  string  `json:"metric"`
	Seconds float64 `json:"seconds"`
	Best    best    `json:"best"`
	Timing  timing  `json:"timing"`

	PositiveClass string `json:"positive_class,omitempty"`

	AutoBudget rsc.AutoBudget `json:"auto_budget"`

	TwinFrom int                `json:"twin_from"`
	TwinLag  int                `json:"twin_lag"` // epochs by which it is behind
	Twin     *runlog.TwinResult `json:"twin_result,omitempty"`
}

// improvingShare is the last part of a run in which a best epoch suggests that more epochs would help.
const improvingShare = 0.05

func (r *run) summary(state runlog.State) runlog.Summary {
	s := runlog.Summary{
		State: state, Epochs: r.Epoch, Metric: r.Metric,
		BestEpoch: r.Best.Epoch, Val: r.Best.Val, Test: r.Best.Test,
		TrainSeconds: r.Timing.StepMs / 1000, Caveats: r.log.Caveats(),
		Baseline: r.baseline, WorstMistake: r.Best.WorstMistake,
	}
	s.PositiveClass = r.PositiveClass
	s.Speedup, s.SpeedupInterval = r.Timing.speedup()
	s.ClockSpeedup = r.Timing.clockSpeedup(s.Speedup, r.Seconds)
	if r.Twin != nil {
		twin := *r.Twin
		twin.Gap = runlog.Num(r.metric().Gain(s.Test.Float() - twin.Test.Float()))
		s.Twin = &twin
	}
	if state == runlog.Finished {
		scoredBefore := r.settings.EvalEvery > 0 && r.Best.Epoch > r.settings.EvalEvery
		s.EndedEarly = r.endedEarly
		// With a caveat, more epochs are not the remedy.
		s.StillImproving = !s.EndedEarly && scoredBefore && len(s.Caveats) == 0 &&
			float64(r.Epoch-r.Best.Epoch) < improvingShare*float64(r.Epoch)
	}
	return s
}
