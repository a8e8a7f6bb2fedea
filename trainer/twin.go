package trainer

import (
	"cmp"
	"context"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

// catchUpPace is the epochs that a twin which is behind trains for each of the run's.
const catchUpPace = 4

// twinEpoch is a twin's event, which waits for its scores.
type twinEpoch struct {
	runlog.Twin
	evaluation *learner.Evaluation // nil in an epoch without scores
	complete   bool                // it has its scores already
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
	behind, epochsLeft := r.TwinLag+1, r.settings.Epochs-epoch+1
	count := min(behind, max(catchUpPace, 1+(r.TwinLag+epochsLeft-1)/epochsLeft))
	r.TwinLag = behind - count
	for e := epoch - behind + 1; e <= epoch-r.TwinLag && !r.twinHasEnded(); e++ {
		settings := r.trainingAt(e)
		epochs = append(epochs, r.trainTwinEpoch(e, &settings, e == epoch && scored || e < epoch && isScored(e, &settings)))
	}
	return epochs
}

func (r *run) twinHasEnded() bool { return r.Twin != nil && r.Twin.EndedEarly }

func (r *run) trainTwinEpoch(epoch int, settings *config.Training, scored bool) twinEpoch {
	start := time.Now()
	loss, ms := r.learner.TrainTwin(epoch, settings)
	done := twinEpoch{Twin: runlog.Twin{Epoch: epoch, Loss: runlog.Num(loss), Ms: ms, Fork: r.TwinFrom > 1, From: r.TwinFrom}}
	if scored {
		done.evaluation = r.learner.EvaluateTwin()
		done.Ms.Eval = done.evaluation.Ms
	}
	if settings.Patience > 0 { // its next epoch depends on this score
		done.Twin, done.complete = r.completeTwin(done, settings.Patience), true
	}
	r.Timing.TwinMs += learner.MillisecondsSince(start)
	return done
}

// finishTwin lets the twin go on alone after patience has ended the run, until its own patience runs out.
// No checkpoint follows, so a run that is extended finds the twin as it left it.
func (r *run) finishTwin(ctx context.Context) error {
	if !r.endedEarly || !r.learner.HasTwin() {
		return nil
	}
	for e := r.Epoch - r.TwinLag + 1; !r.twinHasEnded() && ctx.Err() == nil; e++ {
		settings := r.trainingAt(min(e, r.Epoch))
		if e > settings.Epochs {
			break
		}
		done := r.trainTwinEpoch(e, &settings, isScored(e, &settings))
		if err := cmp.Or(r.device.Err(), r.log.Log(r.twinEvent(done))); err != nil {
			return err
		}
	}
	return r.logMistakes()
}

func (r *run) twinEvent(t twinEpoch) runlog.Twin {
	if t.complete {
		return t.Twin
	}
	return r.completeTwin(t, 0)
}

// completeTwin fills in a twin's scores, keeps its best, and ends it if it has used up its patience.
func (r *run) completeTwin(t twinEpoch, patience int) runlog.Twin {
	scores := standing(t.Epoch, t.evaluation.Result())
	t.Val, t.Test, t.ValLoss = scores.Val, scores.Test, scores.ValLoss
	if r.Twin == nil {
		r.Twin = &runlog.TwinResult{From: t.From}
	}
	twin := r.Twin
	twin.Epochs = t.Epoch
	if t.evaluation == nil {
		return t.Twin
	}
	best := runlog.Best{Val: twin.Val, ValLoss: twin.ValLoss}
	if best.OutscoredBy(scores, r.metric()) {
		twin.ImprovedAt = t.Epoch
	}
	if r.replaces(best, scores) {
		twin.BestEpoch, twin.Val, twin.Test, twin.ValLoss = t.Epoch, t.Val, t.Test, t.ValLoss
		r.reviews.twin = unreviewed{t.Epoch, t.evaluation.Result().Validation}
	}
	twin.EndedEarly = patience > 0 && twin.Val.Known && t.Epoch-max(twin.ImprovedAt, r.patienceFrom) >= patience
	t.Ended = twin.EndedEarly
	return t.Twin
}
