package trainer

import (
	"time"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

// catchUpPace is the epochs that a twin which is behind trains for each of the run's.
const catchUpPace = 4

// twinEpoch is a twin's event, which waits for its scores.
type twinEpoch struct {
	runlog.Twin
	evaluation *learner.Evaluation // nil in an epoch without scores
}

// matchTwin starts or ends the twin as the settings say, before an epoch.
func (r *run) matchTwin(epoch int) error {
	forkedTooLate := r.settings.TwinFromStart && r.TwinFrom > 1
	if r.learner.HasTwin() == r.settings.Twin && !forkedTooLate {
		return nil
	}
	if err := r.publish(0); err != nil { // the last twin's epochs, before its record is cleared
		return err
	}
	switch {
	case !r.settings.Twin:
		r.learner.EndTwin()
		return nil
	case r.settings.TwinFromStart:
		r.TwinFrom, r.TwinLag, r.Twin = 1, epoch-1, nil
		return r.applyInit(r.learner.StartTwin())
	default:
		r.TwinFrom, r.TwinLag, r.Twin = epoch, 0, nil
		return r.learner.ForkTwin()
	}
}

// trainTwin follows the run's epoch. A twin that is behind trains several, and enough to be level by the last.
func (r *run) trainTwin(epoch int, scored bool) (epochs []twinEpoch) {
	if !r.learner.HasTwin() {
		return nil
	}
	start := time.Now()
	behind, epochsLeft := r.TwinLag+1, r.settings.Epochs-epoch+1
	count := min(behind, max(catchUpPace, 1+(r.TwinLag+epochsLeft-1)/epochsLeft))
	r.TwinLag = behind - count
	for e := epoch - behind + 1; e <= epoch-r.TwinLag; e++ {
		settings := r.trainingAt(e)
		loss, ms := r.learner.TrainTwin(e, &settings)
		done := twinEpoch{Twin: runlog.Twin{Epoch: e, Loss: runlog.Num(loss), Ms: ms, Fork: r.TwinFrom > 1, From: r.TwinFrom}}
		if (e == epoch && scored) || (e < epoch && isScored(e, &settings)) {
			done.evaluation = r.learner.EvaluateTwin()
			done.Ms.Eval = done.evaluation.Ms
		}
		epochs = append(epochs, done)
	}
	r.Timing.TwinMs += learner.MillisecondsSince(start)
	return epochs
}

// completeTwin fills in a twin's scores, and keeps its best.
func (r *run) completeTwin(t twinEpoch) runlog.Twin {
	scores := t.evaluation.Scores()
	t.Val, t.Test = runlog.Num(scores[graph.Val]), runlog.Num(scores[graph.Test])
	if r.Twin == nil {
		r.Twin = &runlog.TwinResult{From: t.From}
	}
	r.Twin.Epochs = t.Epoch
	if t.evaluation != nil && r.replaces(runlog.Best{Val: r.Twin.Val}, t.Standing()) {
		r.Twin.BestEpoch, r.Twin.Val, r.Twin.Test = t.Epoch, t.Val, t.Test
	}
	return t.Twin
}
