package ui

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

// standIn plays a trainer: it holds a run folder and logs made-up epochs of a likely shape.
type standIn struct {
	testing.TB
	folder   runlog.Folder
	writer   *runlog.Writer
	start    runlog.Start
	settings config.Config
	epoch    int
	spmmMs   float64 // of an exact pass
	seconds  float64
	exactSum float64
}

func newStandIn(t testing.TB, edit func(*config.Config)) *standIn {
	t.Helper()
	s := &standIn{TB: t, settings: fixed.Settings(), spmmMs: 42}
	s.settings.Out = filepath.Join(t.TempDir(), "run")
	if edit != nil {
		edit(&s.settings)
	}
	var err error
	s.folder, err = runlog.Create(s.settings, nil)
	s.must(err)
	s.writer, err = s.folder.Acquire()
	s.must(err)
	t.Cleanup(s.vanish)
	s.start = runlog.Start{
		Format: runlog.Format,
		Device: runlog.Device{Kind: "cpu", Name: "Test CPU", Kernels: "avx2", Threads: 2, Memory: 16e9, Note: "no NVIDIA driver was found"},
		Graph: runlog.Graph{
			Name: "demo", Synthetic: true, Nodes: 12000, Edges: 500_000, Entries: 1e6, Features: 32, Classes: 8,
			Metric: metric.Accuracy.Name, Train: 7200, Val: 2400, Test: 2400,
		},
	}
	return s
}

// trained returns a live run that has done some epochs.
func trained(t testing.TB, epochs int, edit func(*config.Config)) *standIn {
	t.Helper()
	s := newStandIn(t, edit)
	s.begin()
	s.train(epochs)
	return s
}

func (s *standIn) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *standIn) begin()                 { s.must(s.writer.Begin(s.start)) }
func (s *standIn) log(event runlog.Event) { s.must(s.writer.Log(event)) }

// vanish lets go of the folder without a result, as a killed trainer does.
func (s *standIn) vanish() {
	if s.writer != nil {
		s.writer.Release()
		s.writer = nil
	}
}

func (s *standIn) end(state runlog.State, reason string) {
	s.must(s.writer.End(runlog.Summary{State: state, Epochs: s.epoch, Error: reason}))
	s.vanish()
}

// answer takes the waiting requests, and returns them as words.
func (s *standIn) answer() string {
	var taken []string
	for _, request := range s.folder.Requests() {
		s.must(request.Problem)
		s.apply(runlog.Control{ID: request.ID, Set: request.Set, Action: request.Action})
		s.folder.Done(request)
		taken = append(taken, request.Set.String()+request.Action)
	}
	return strings.Join(taken, "; ")
}

func (s *standIn) apply(control runlog.Control) {
	var err error
	s.settings, err = s.settings.With(control.Set)
	s.must(err)
	control.Epoch = s.epoch + 1
	s.log(control)
}

// chooseBudget is the automatic budget's answer to a check.
func (s *standIn) chooseBudget(budget float64) {
	s.settings.Budget = budget
	change := config.Change{Budget: &budget, AutoBudget: new(true)}
	s.log(runlog.Auto{Epoch: s.epoch + 1, Set: change, Reason: runlog.ReasonNoise})
}

func (s *standIn) train(epochs int) {
	for range epochs {
		for _, event := range s.next() {
			s.log(event)
		}
	}
}

func (s *standIn) next() []runlog.Event {
	s.epoch++
	c, n := &s.settings, s.epoch
	progress, wobble := 1-math.Exp(-6*float64(n)/float64(c.Epochs)), math.Sin(float64(n)*1.7)
	e := runlog.Epoch{
		Epoch: n, Mode: runlog.ModeExact, Loss: runlog.Num(2.1 - 1.7*progress + 0.01*wobble),
		Budget: c.Budget, Switch: c.Switch, Sampler: c.Sampler, Steps: 1, Memory: 212e6,
	}
	share := 1.0
	if n > 1 && n <= c.SwitchEpoch() && c.Budget < 1 {
		e.Mode, share = runlog.ModeSampled, c.Budget*0.98
		e.Refreshed, e.Allocated, e.NextRefresh = (n-2)%c.Refresh == 0, (n-2)%c.AllocEvery == 0, c.Refresh-(n-2)%c.Refresh
	}
	if e.Spent = runlog.Num(share); !samplerKind(e.Sampler).Slices {
		e.BackwardShare = runlog.Num(0.2 + 0.8*share)
	}
	check := runlog.Check{Epoch: n}
	for layer := 1; layer <= c.Layers; layer++ {
		kept := min(math.Pow(share, 0.5+0.5/float64(layer)+0.04*math.Sin(float64((n-2)/c.Refresh*layer))), 1)
		site := runlog.Layer{
			Layer: layer, Width: c.Hidden, K: int(12000 * kept), NodeShare: kept,
			Entries: int(8e5 * kept), EntryShare: 0.8 * kept, MeanDegree: runlog.Num(66.7),
		}
		if e.Refreshed && n > 2 {
			site.Stability = runlog.Num(0.75 + 0.2*progress + 0.03*wobble)
		}
		e.Layers = append(e.Layers, site)
		check.Layers = append(check.Layers, runlog.LayerCheck{
			Layer: layer, Cosine: runlog.Num(1 - 0.1/float64(layer)), RelativeError: runlog.Num(0.4/float64(layer) + 0.05*wobble),
		})
	}
	if !c.SamplerKind().Slices {
		e.AutoBudget = c.AutoBudget
		e.OtherSites = []runlog.Layer{{Name: "head", Width: 8, K: int(7200 * share), NodeShare: 0.6 * share}}
		for i := range e.Layers {
			e.Layers[i].Stability = runlog.Number{}
		}
		check.NoiseRatio, check.ExtraLoss = runlog.Num(0.42), runlog.Num(0.0123)
	}
	e.Ms, e.ExactMs = s.times(share), s.times(1)
	s.seconds, s.exactSum = s.seconds+e.Ms.Step/1000, s.exactSum+e.ExactMs.Step/1000
	e.Seconds, e.Speedup = s.seconds, runlog.Num(s.exactSum/s.seconds)
	e.ClockSpeedup = runlog.Num(s.exactSum / (s.seconds * 1.1))
	twin := runlog.Twin{Epoch: n, From: 1, Loss: runlog.Num(e.Loss.Value - 0.1*progress), Ms: e.ExactMs}
	if n%c.EvalEvery == 0 {
		score := 0.3 + 0.6*progress + 0.004*wobble
		e.Train, e.Val, e.Test = runlog.Num(score+0.03), runlog.Num(score), runlog.Num(score-0.005)
		twin.Val, twin.Test = runlog.Num(score+0.0025), runlog.Num(score)
	}
	events := []runlog.Event{e}
	if c.Twin {
		events = append(events, twin)
	}
	if e.Mode == runlog.ModeSampled && n%c.CheckEvery == 0 {
		events = append(events, check)
	}
	if e.Allocated {
		outlook := runlog.WhatIf{Epoch: n}
		for _, budget := range config.BudgetLadder {
			outlook.Points = append(outlook.Points, runlog.WhatIfPoint{
				Budget: budget, ScoreKept: math.Pow(budget, 0.4), StepMs: runlog.Num(s.times(budget).Step),
			})
		}
		events = append(events, outlook)
	}
	return events
}

func (s *standIn) times(share float64) runlog.Times {
	ms := runlog.Times{ForwardSpMM: s.spmmMs, Forward: s.spmmMs + 15, BackwardSpMM: s.spmmMs * share}
	if share < 1 {
		ms.RSC = 1.5
	}
	ms.Backward = ms.BackwardSpMM + ms.RSC + 20
	if !s.settings.SamplerKind().Slices {
		ms.Backward -= 20 * (1 - share)
	}
	ms.Step = ms.Forward + ms.Backward + 1
	return ms
}
