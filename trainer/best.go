package trainer

import (
	"encoding/json"
	"time"

	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// writeBestEvery keeps a run of tiny epochs from spending its time on the disk. Every checkpoint writes the best too.
const writeBestEvery = time.Second

// best is the epoch whose weights are kept. Without validation scores that is the latest evaluated.
type best struct {
	runlog.Best
	WeightsEpoch int `json:"weights_epoch"`
}

func (r *run) metric() metric.Metric { return metric.Named(r.Metric) }

// replaces reports whether an evaluated epoch takes the place of the best so far.
func (r *run) replaces(best, later runlog.Best) bool {
	return !best.Val.Known || best.BeatenBy(later, r.metric())
}

func (r *run) takeBest(e *runlog.Epoch, weights *tensorfile.File) {
	r.Best, r.best, r.bestUnwritten = best{e.Standing(), e.Epoch}, weights, true
	if !e.Val.Known {
		r.Best.Epoch = 0
	}
}

func (r *run) writeBest() (err error) {
	if !r.bestUnwritten {
		return nil
	}
	r.card.Epoch = r.Best.WeightsEpoch
	if r.best.Note, err = json.Marshal(r.card); err != nil {
		return err
	}
	r.bestUnwritten, r.lastBest = false, time.Now()
	return r.folder.WriteFile(runlog.BestFile, r.best.Encode)
}
