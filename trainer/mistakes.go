package trainer

import (
	"time"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
)

// Looking for mistakes takes at most a twentieth of the time, and happens at most once a second, from the first on.
const (
	reviewEvery = time.Second
	reviewPause = 20 // times as long as the last review took
)

// reviews holds the validation outputs of the run's and the twin's best weights, until their mistakes are logged.
type reviews struct {
	own, twin unreviewed
	notBefore time.Time
}

type unreviewed struct {
	epoch int
	cases *task.Cases // nil once logged
}

// logMistakesIfDue is logMistakes, unless that was done a moment ago.
func (r *run) logMistakesIfDue() error {
	if time.Now().Before(r.reviews.notBefore) {
		return nil
	}
	return r.logMistakes()
}

func (r *run) logMistakes() error {
	start := time.Now()
	for _, waiting := range []*unreviewed{&r.reviews.own, &r.reviews.twin} {
		if waiting.cases == nil {
			continue
		}
		event := runlog.Mistakes{Epoch: waiting.epoch, Twin: waiting == &r.reviews.twin}
		event.Report = waiting.cases.Review(r.metric())
		if waiting.cases = nil; !event.Twin {
			r.Best.WorstMistake = event.Headline()
		}
		r.reviews.notBefore = time.Now().Add(max(reviewEvery, reviewPause*time.Since(start)))
		if err := r.log.Log(event); err != nil {
			return err
		}
	}
	return nil
}

// baselineOf returns nil if the task has none. A resumed run has it in its log.
func (r *run) baselineOf(g *graph.Graph) *runlog.Baseline {
	if r.resuming() {
		return r.history.Start.Baseline
	}
	name, scores := task.Of(g).Baseline(g, metric.Named(g.Metric))
	if name == "" {
		return nil
	}
	return &runlog.Baseline{Name: name, Val: runlog.Num(scores[graph.Val]), Test: runlog.Num(scores[graph.Test])}
}
