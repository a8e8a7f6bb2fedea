package trainer

import (
	"encoding/json"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
)

// writeBestEvery keeps a run of tiny epochs from spending its time on the disk. Every checkpoint writes the best too.
const writeBestEvery = time.Second

// best is the epoch whose weights are kept. Without validation scores that is the latest evaluated.
type best struct {
	runlog.Best
	WeightsEpoch int       `json:"weights_epoch"`
	Thresholds   []float32 `json:"thresholds,omitempty"`
	// ImprovedAt is the last epoch that raised the validation score. A later one may have tied it at a lower loss.
	ImprovedAt   int    `json:"improved_at"`
	WorstMistake string `json:"worst_mistake,omitempty"`
}

// standing is an evaluation as a candidate for the best. Without a validation score it has no validation loss.
func standing(epoch int, result task.Result) runlog.Best {
	s := runlog.Best{Epoch: epoch, Val: runlog.Num(result.Scores[graph.Val]), Test: runlog.Num(result.Scores[graph.Test])}
	if s.Val.Known {
		s.ValLoss = runlog.Num(result.ValLoss)
	}
	return s
}

func (r *run) metric() metric.Metric { return metric.Named(r.Metric) }

// replaces reports whether an evaluated epoch takes the place of the best so far.
func (r *run) replaces(best, later runlog.Best) bool {
	return !best.Val.Known || best.BeatenBy(later, r.metric())
}

func (r *run) takeBest(epoch int, result task.Result, weights *tensorfile.File) {
	next := best{Best: standing(epoch, result), WeightsEpoch: epoch, Thresholds: result.Thresholds, ImprovedAt: r.Best.ImprovedAt}
	if r.Best.OutscoredBy(next.Best, r.metric()) {
		next.ImprovedAt = epoch
	}
	if !next.Val.Known {
		next.Epoch = 0
	}
	r.Best, r.best, r.bestUnwritten = next, weights, true
	r.reviews.own = unreviewed{epoch, result.Validation}
}

// rescoreBest scores afresh the best weights of a release whose evaluations took running statistics,
// so that later epochs are compared with them in the same way. It returns nil if there is no need.
func (r *run) rescoreBest() (*runlog.Best, error) {
	if r.Best.Epoch == 0 || r.Best.ImprovedAt > 0 {
		return nil, nil
	}
	epoch := r.Best.Epoch
	if r.Best.ImprovedAt = epoch; r.settings.Norm != config.NormBatch {
		return nil, nil
	}
	result, weights, err := r.learner.EvaluateWeights(r.best)
	if err != nil {
		return nil, err
	}
	r.takeBest(epoch, result, weights)
	r.Best.ImprovedAt = epoch
	return &r.Best.Best, nil
}

func (r *run) writeBest() (err error) {
	if !r.bestUnwritten {
		return nil
	}
	r.card.Epoch, r.card.Thresholds = r.Best.WeightsEpoch, r.Best.Thresholds
	if r.best.Note, err = json.Marshal(r.card); err != nil {
		return err
	}
	r.bestUnwritten, r.lastBest = false, time.Now()
	return r.folder.WriteFile(runlog.BestFile, r.best.Encode)
}
