package bench

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

// Sampled is one sampler's mean step over whole allocation periods, beside the exact twin's, taken in turn.
type Sampled struct {
	Sampler  string        `json:"sampler"`
	Budget   float64       `json:"budget"`
	Spent    runlog.Number `json:"spent"`
	Ms       runlog.Times  `json:"ms"`
	ExactMs  runlog.Times  `json:"exact_ms"`
	Expected float64       `json:"expected_speedup"` // from counted work
}

// stepper trains a learner for as long as it is asked to.
type stepper struct {
	*learner.Learner
	settings config.Config
	epoch    int
}

func (s *stepper) step() *learner.Result {
	s.epoch++
	return s.Train(s.epoch, &s.settings, false)
}

// samplers lists those to time: the one asked for, or all that suit the model.
func (j *Job) samplers() (gains []runlog.Gain) {
	if !slices.Contains(j.Parts, PartSampled) || j.Settings.Budget == 1 {
		return nil
	}
	for _, gain := range estimate.WorkOn(j.Device.Info().Kind, j.Settings, j.Graph).Gains(j.Settings) {
		if len(j.Samplers) == 0 || slices.Contains(j.Samplers, gain.Sampler) {
			gains = append(gains, gain)
		}
	}
	return gains
}

func (j *Job) timeSteps(ctx context.Context, r *Report) (err error) {
	s, samplers := &stepper{settings: j.Settings}, j.samplers()
	s.settings.Epochs, s.settings.Switch = math.MaxInt32, 1
	s.settings.SetBudget(1)
	if len(samplers) > 0 { // those that cut slices come first, and may need X on the device
		s.settings.Sampler, s.settings.Budget = samplers[0].Sampler, samplers[0].Budget
	}
	if s.Learner, err = learner.New(j.Device, &s.settings, j.Graph); err != nil {
		return err
	}
	s.settings.Budget = 1
	if slices.Contains(j.Parts, PartExact) {
		r.Exact = j.timeExact(ctx, s)
	}
	for _, gain := range samplers {
		if err := s.ForkTwin(); err != nil {
			return err
		}
		r.Sampled = append(r.Sampled, j.timeSampler(ctx, s, gain))
	}
	return nil
}

// timeExact returns the median step. Evaluations are timed afterwards, since a step that follows one does less.
func (j *Job) timeExact(ctx context.Context, s *stepper) *runlog.Times {
	var steps []runlog.Times
	var evaluations []float64
	j.repeat(ctx, "timing exact steps", j.Repeats, func() { steps = append(steps, s.step().Ms) })
	j.repeat(ctx, "timing evaluations", min(j.Repeats, 3), func() {
		s.step()
		evaluations = append(evaluations, s.Evaluate().Ms)
	})
	if len(evaluations) == 0 {
		return nil
	}
	slices.SortFunc(steps, func(a, b runlog.Times) int { return cmp.Compare(a.Step, b.Step) })
	slices.Sort(evaluations)
	median := steps[len(steps)/2]
	median.Eval = evaluations[len(evaluations)/2]
	return &median
}

func (j *Job) timeSampler(ctx context.Context, s *stepper, gain runlog.Gain) Sampled {
	s.settings.Budget = 1
	s.step() // so that the next step begins the schedule
	s.settings.Sampler, s.settings.Budget = gain.Sampler, gain.Budget
	s.step() // takes the first scores

	period := s.settings.AllocEvery
	count := (j.Repeats + period - 1) / period * period
	mean, spent := Sampled{Sampler: gain.Sampler, Budget: gain.Budget, Expected: gain.Speedup}, 0.0
	j.repeat(ctx, "timing "+gain.Sampler+" steps", count, func() {
		result := s.step()
		_, exact := s.TrainTwin(s.epoch, &s.settings.Training)
		addShare(&mean.Ms, result.Ms, count)
		addShare(&mean.ExactMs, exact, count)
		spent += result.Spent / float64(count)
	})
	mean.Spent = runlog.Num(spent)
	return mean
}

// addShare adds ms / count to a mean.
func addShare(mean *runlog.Times, ms runlog.Times, count int) {
	n := float64(count)
	mean.Step += ms.Step / n
	mean.Forward += ms.Forward / n
	mean.Backward += ms.Backward / n
	mean.ForwardSpMM += ms.ForwardSpMM / n
	mean.BackwardSpMM += ms.BackwardSpMM / n
	mean.RSC += ms.RSC / n
	mean.Allocate += ms.Allocate / n
}
