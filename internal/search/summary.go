package search

import (
	"encoding/json"
	"fmt"
	"math"
	"os"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

// Summary is the result of a search, and the content of its summary.json. Runs are named by their folders within it.
type Summary struct {
	State   runlog.State `json:"state"` // finished, stopped or failed
	Metric  string       `json:"metric"`
	Trials  int          `json:"trials"`
	Seconds float64      `json:"seconds"`
	// The winner, or the leader so far.
	Result
	BestRun string `json:"best_run"` // the one that predict takes
	Command string `json:"command"`  // that trains it

	// The best of each family, and by how much the first is better: in test score, if there is one.
	Graph             *Result         `json:"graph,omitempty"`
	MLP               *Result         `json:"mlp,omitempty"`
	GraphGain         runlog.Number   `json:"graph_gain"`
	GraphGainInterval runlog.Interval `json:"graph_gain_interval,omitzero"` // Student's, at 95%, over the seeds
	// GraphBeatMLP is missing while the interval does not tell.
	GraphBeatMLP *bool `json:"graph_beat_mlp"`

	Caveats     []string `json:"caveats,omitempty"`
	Error       string   `json:"error,omitempty"`
	Leaderboard []Entry  `json:"leaderboard"`
}

// Result is a finalist's mean scores over its fresh seeds. They are missing until the search has finished.
type Result struct {
	Trial    string           `json:"trial"`
	Settings config.Overrides `json:"settings"` // those that were varied
	Seeds    int              `json:"seeds"`
	Val      runlog.Number    `json:"val"`
	Test     runlog.Number    `json:"test"`
	TestSD   runlog.Number    `json:"test_sd"`

	judged []float64 // each seed's test score or, with no test set, its validation score
}

// Entry is a trial's line of the leaderboard.
type Entry struct {
	Trial    string           `json:"trial"`
	State    string           `json:"state"`
	Val      runlog.Number    `json:"val"`
	Epochs   int              `json:"epochs"`
	Seconds  float64          `json:"seconds"`
	Settings config.Overrides `json:"settings"`
	Error    string           `json:"error,omitempty"`
}

// Summary reads test scores only if the search has finished, and only those of the repeats. It has no Command.
func (b *Board) Summary() Summary {
	s := Summary{State: runlog.Stopped, Metric: b.Metric.Name, Trials: len(b.Trials), Seconds: b.Spent().Seconds()}
	for _, t := range b.Trials {
		s.Leaderboard = append(s.Leaderboard, Entry{t.Name, t.Standing(), t.Val, t.Epochs, t.Seconds, b.varied(t), t.Error})
	}
	winner, finished := b.Winner(), b.Finished()
	if winner == nil {
		if finished {
			s.State, s.Error = runlog.Failed, b.whyNoWinner()
		}
		return s
	}
	best := b.BestRuns()[0]
	s.Trial, s.Settings, s.BestRun = winner.Name, b.varied(winner.Trial), best.Name()
	s.Caveats = best.Status().Summary.Caveats
	if !finished {
		return s
	}
	s.State, s.Result = runlog.Finished, *b.result(winner)
	s.Graph = b.result(b.bestFinalist(func(t Trial) bool { return !isMLP(t.Settings) }))
	s.MLP = b.result(b.bestFinalist(func(t Trial) bool { return isMLP(t.Settings) }))
	if s.Graph != nil && s.MLP != nil {
		b.compareFamilies(&s)
		if featuresCameFromEdges(best) {
			s.Caveats = append(s.Caveats, "the features were made from the edges, so the MLP has some of the graph too")
		}
	}
	return s
}

func featuresCameFromEdges(run runlog.Folder) bool {
	var pipeline graph.Pipeline
	text, err := os.ReadFile(run.Path(runlog.PipelineFile))
	return err == nil && json.Unmarshal(text, &pipeline) == nil && pipeline.Projected
}

// Standing is Summary for a watcher, whose state may also be queued, running, or lost if the workers were killed.
func (b *Board) Standing() Summary {
	s := b.Summary()
	stored, missing := runlog.Folder{Dir: b.Dir}.Summary()
	switch {
	case b.Live:
		s.State = runlog.Running
	case s.State != runlog.Stopped:
	case missing != nil && b.neverAttended():
		s.State = runlog.Queued
	case missing != nil && !b.Stopping():
		s.State = runlog.Lost
	case stored.State == runlog.Failed:
		s.State, s.Error = runlog.Failed, stored.Error
	}
	return s
}

func (b *Board) whyNoWinner() string {
	for _, t := range b.Trials {
		if t.Error != "" {
			return fmt.Sprintf("no trial has a result; %s failed: %s", t.Name, t.Error)
		}
	}
	return "no trial ended with a validation score: check the split with `rsc-tui inspect`, or allow more --trials"
}

func (b *Board) result(f *Finalist) *Result {
	if f == nil {
		return nil
	}
	var vals, tests []float64
	for _, repeat := range f.Repeats {
		vals = append(vals, repeat.Val.Value)
		if test := repeat.Folder.Status().Summary.Test; test.Known {
			tests = append(tests, test.Value)
		}
	}
	r := &Result{Trial: f.Name, Settings: b.varied(f.Trial), Seeds: len(f.Repeats), Val: f.MeanVal, judged: vals}
	if len(tests) > 0 {
		mean, sd := stat.MeanStdDev(tests, nil)
		r.Test, r.TestSD, r.judged = runlog.Num(mean), runlog.Num(sd), tests
	}
	return r
}

// compareFamilies takes the difference of two means, ± t(0.975, n + m − 2) · √(s₁²/n + s₂²/m).
func (b *Board) compareFamilies(s *Summary) {
	graphMean, graphVariance := stat.MeanVariance(s.Graph.judged, nil)
	mlpMean, mlpVariance := stat.MeanVariance(s.MLP.judged, nil)
	gain := b.Metric.Gain(graphMean - mlpMean)
	s.GraphGain = runlog.Num(gain)
	n, m := float64(len(s.Graph.judged)), float64(len(s.MLP.judged))
	if min(n, m) < 2 {
		return
	}
	reach := distuv.StudentsT{Sigma: 1, Nu: n + m - 2}.Quantile(0.975) * math.Sqrt(graphVariance/n+mlpVariance/m)
	s.GraphGainInterval = runlog.Interval{runlog.Num(gain - reach), runlog.Num(gain + reach)}
	if math.Abs(gain) > reach {
		s.GraphBeatMLP = new(gain > 0)
	}
}

// SaveSummary writes summary.json.
func (p *Plan) SaveSummary(s Summary) error {
	text, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	return runlog.WriteFailure(atomicfile.WriteBytes(p.path(runlog.SummaryFile), append(text, '\n')))
}
