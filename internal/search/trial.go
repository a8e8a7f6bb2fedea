package search

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

const (
	trialPrefix = "trial-"
	seedInfix   = "-seed-"

	// The files that a search adds to a run's folder.
	recordFile = "trial.json"
	claimFile  = "trial.lock"
)

func trialName(number int) string { return fmt.Sprintf("%s%03d", trialPrefix, number) }

// Outcome says why a run of a search is over. It is empty while the run has training left.
type Outcome string

// The outcomes.
const (
	Finished Outcome = "finished"
	Pruned   Outcome = "pruned"
	TimedOut Outcome = "timed-out"
	Stopped  Outcome = "stopped" // by the user
	Failed   Outcome = "failed"
)

// Trial is a run of a search, or its repeat with a fresh seed. It holds no test score.
type Trial struct {
	Name     string
	Folder   runlog.Folder
	Settings config.Config // as it began, without where it executes
	Changes  []runlog.Control
	Outcome  Outcome
	State    runlog.State
	Epochs   int
	Val      runlog.Number // at its best epoch
	Seconds  float64
	Error    string

	valLoss runlog.Number
	curve   curve
	graph   runlog.Graph
	norm    string // of its network, where the setting may be auto
	spans   []span
	logSize int64
}

// record is the content of trial.json.
type record struct {
	Outcome Outcome `json:"outcome"`
	Spans   []span  `json:"spans"` // when workers had the run
}

type span struct {
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

func (r record) save(folder runlog.Folder) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return runlog.WriteFailure(atomicfile.WriteBytes(folder.Path(recordFile), append(text, '\n')))
}

func readTrial(folder runlog.Folder) (Trial, error) {
	t := Trial{Name: folder.Name(), Folder: folder, logSize: logSize(folder)}
	// The record is written last, so it is read first. A run without one has training left.
	var stored record
	if text, err := os.ReadFile(folder.Path(recordFile)); err == nil {
		_ = json.Unmarshal(text, &stored)
	}
	status := folder.Status()
	history, err := folder.Outline()
	if err != nil {
		return t, err
	}
	t.Outcome, t.spans, t.State, t.Error = stored.Outcome, stored.Spans, status.State, status.Summary.Error
	t.Settings, t.Changes, t.Epochs = recipeOf(history.Config), history.Changes(), history.LastEpoch()
	if history.Start != nil {
		t.graph, t.norm = history.Start.Graph, history.Start.Norm
	}
	if best := history.Best(); best != nil {
		t.Val, t.valLoss = best.Val, best.ValLoss
	}
	for _, epoch := range history.Epochs {
		if t.Seconds = epoch.Seconds; epoch.Val.Known {
			t.curve.add(epoch.Epoch, epoch.Val.Value, history.Metric())
		}
	}
	if now := time.Now(); t.Live() && t.Outcome == "" {
		t.spans = append(t.spans, span{now.Add(-seconds(t.Seconds) + covered(t.spans)), now})
	}
	t.Seconds = max(t.Seconds, covered(t.spans).Seconds())
	return t, nil
}

func logSize(folder runlog.Folder) int64 {
	info, err := os.Stat(folder.Path(runlog.EventsFile))
	if err != nil {
		return -1
	}
	return info.Size()
}

// Live reports whether a trainer has the run.
func (t Trial) Live() bool { return runlog.Status{State: t.State}.Live() }

// Standing is a word for where the run stands.
func (t Trial) Standing() string {
	switch {
	case t.Live() || t.Outcome == "" && t.State == runlog.Queued:
		return string(t.State)
	case t.Outcome == "":
		return "waiting"
	}
	return string(t.Outcome)
}

// counts reports whether the run's score may be chosen.
func (t Trial) counts() bool {
	return t.Val.Known && t.Outcome != "" && t.Outcome != Failed && t.Outcome != Stopped
}

// compareTrials puts the better validation score first and, of equal ones, the lower loss.
func compareTrials(a, b Trial, by metric.Metric) int {
	return cmp.Or(
		cmp.Compare(by.Gain(b.Val.Float()), by.Gain(a.Val.Float())), // a missing score is the least
		cmp.Compare(a.valLoss.Float(), b.valLoss.Float()),
		cmp.Compare(a.Name, b.Name),
	)
}

func seconds(count float64) time.Duration { return time.Duration(count * float64(time.Second)) }

// covered is the time that lies within any of the spans.
func covered(spans []span) (total time.Duration) {
	var until time.Time
	for _, s := range slices.SortedFunc(slices.Values(spans), func(a, b span) int { return a.From.Compare(b.From) }) {
		if s.From.After(until) {
			until = s.From
		}
		if s.To.After(until) {
			total, until = total+s.To.Sub(until), s.To
		}
	}
	return total
}

// number is that in the name of a trial which is no repeat.
func (t Trial) number() int {
	number, _ := strconv.Atoi(strings.TrimPrefix(t.Name, trialPrefix))
	return number
}

func (t Trial) isRepeat() bool { return strings.Contains(t.Name, seedInfix) }
