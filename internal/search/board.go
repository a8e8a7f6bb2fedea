package search

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// Board is where a search stands.
type Board struct {
	*Plan
	Graph   runlog.Graph // empty until a trial has begun
	Metric  metric.Metric
	Trials  []Trial // best first
	Repeats []Trial // with fresh seeds, best first
	Live    bool    // some worker is at it

	autoNorm string // what that setting comes to on this graph, once a trial has shown it
}

// Reader follows a search. It reads a run that is over only once.
type Reader struct {
	dir  string
	over map[string]Trial
}

// Follow returns a reader of the search in dir.
func Follow(dir string) *Reader { return &Reader{dir, map[string]Trial{}} }

// Read looks at the folder.
func (r *Reader) Read() (*Board, error) {
	plan, err := Open(r.dir)
	if err != nil {
		return nil, err
	}
	b := &Board{Plan: plan, Live: plan.attended()}
	entries, err := os.ReadDir(r.dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		folder := runlog.Folder{Dir: plan.path(entry.Name())}
		if !strings.HasPrefix(entry.Name(), trialPrefix) || !isMade(folder) {
			continue
		}
		t, known := r.over[entry.Name()]
		if !known || t.logSize != logSize(folder) {
			if t, err = readTrial(folder); err != nil && isMade(folder) {
				return nil, err
			} else if err != nil {
				continue // it has just been removed
			}
		}
		if t.Outcome != "" && !t.Live() {
			r.over[t.Name] = t
		}
		b.add(t)
	}
	b.Metric = metric.Named(b.Graph.Metric)
	for _, runs := range [][]Trial{b.Trials, b.Repeats} {
		slices.SortFunc(runs, func(x, y Trial) int { return compareTrials(x, y, b.Metric) })
	}
	return b, nil
}

func isMade(folder runlog.Folder) bool {
	_, err := os.Stat(folder.Path(runlog.ConfigFile))
	return err == nil
}

func (b *Board) add(t Trial) {
	if t.isRepeat() {
		b.Repeats = append(b.Repeats, t)
	} else {
		b.Trials = append(b.Trials, t)
	}
	if b.Live = b.Live || t.Live() && t.Outcome == ""; b.Graph.Metric == "" {
		b.Graph = t.graph
	}
	if t.Settings.Norm == config.Auto {
		b.autoNorm = cmp.Or(b.autoNorm, t.norm)
	}
}

// Runs lists the trials and the repeats.
func (b *Board) Runs() []Trial { return slices.Concat(b.Trials, b.Repeats) }

// Spent is the time during which any run was training.
func (b *Board) Spent() time.Duration { return timeOf(b.Runs()) }

func timeOf(runs []Trial) time.Duration {
	var spans []span
	for _, t := range runs {
		spans = append(spans, t.spans...)
	}
	return covered(spans)
}

func (b *Board) where(holds func(Trial) bool) []Trial {
	return slices.DeleteFunc(slices.Clone(b.Trials), func(t Trial) bool { return !holds(t) })
}

// contenders lists the trials that may win, best first.
func (b *Board) contenders() []Trial {
	return b.where(func(t Trial) bool { return t.counts() && slices.Contains(b.models(), t.Settings.Kind) })
}

// family lists the MLPs or the graph models that have a score, best first.
func (b *Board) family(mlp bool) []Trial {
	return b.where(func(t Trial) bool { return t.counts() && isMLP(t.Settings) == mlp })
}

// CheckSame refuses to go on with other settings than the trials had. Where they execute may change.
func (b *Board) CheckSame(base config.Config) error {
	if len(b.Trials) == 0 {
		return nil
	}
	stored, wanted := recipeOf(b.Base), recipeOf(base)
	for _, key := range config.Keys() {
		if stored.Get(key) != wanted.Get(key) {
			return fmt.Errorf("%s was begun with %s %q, and this command has %q: "+
				"choose another --out, or give the same settings", b.Dir, key, stored.Get(key), wanted.Get(key))
		}
	}
	return nil
}

// BestRuns lists the runs that have weights worth using. The winner's come first, and then the rest by their scores.
func (b *Board) BestRuns() []runlog.Folder {
	runs := slices.DeleteFunc(b.Runs(), func(t Trial) bool {
		return !t.Val.Known || t.Outcome == Failed || t.Outcome == Stopped || !slices.Contains(b.models(), t.Settings.Kind)
	})
	winner := b.Winner()
	if winner != nil { // the other family is mostly far behind, and would spoil an ensemble
		runs = slices.DeleteFunc(runs, func(t Trial) bool { return isMLP(t.Settings) != isMLP(winner.Settings) })
	}
	rank := func(t Trial) int {
		if winner != nil && t.isOf(winner.Trial) {
			return 0
		}
		return 1
	}
	slices.SortFunc(runs, func(x, y Trial) int { return cmp.Or(rank(x)-rank(y), compareTrials(x, y, b.Metric)) })
	folders := make([]runlog.Folder, len(runs))
	for i, t := range runs {
		folders[i] = t.Folder
	}
	return folders
}
