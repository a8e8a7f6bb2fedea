package trainer

import (
	"fmt"
	"math"
	"slices"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

// maxWaiting is how many epochs a GPU may run ahead of the scores that the host is sorting.
const maxWaiting = 16

// outcome is an epoch's events, which wait in the outbox for their scores.
type outcome struct {
	epoch      runlog.Epoch
	evaluation *learner.Evaluation // nil in an epoch without scores
	weights    *tensorfile.File    // kept while they may be the best
	twin       []twinEpoch
	others     []runlog.Event
}

func (o *outcome) ready() bool {
	return o.evaluation.Ready() && !slices.ContainsFunc(o.twin, func(t twinEpoch) bool { return !t.evaluation.Ready() })
}

func isScored(epoch int, settings *config.Training) bool {
	return epoch == settings.Epochs || (settings.EvalEvery > 0 && epoch%settings.EvalEvery == 0)
}

func (r *run) trainEpoch() error {
	epoch, settings := r.Epoch+1, &r.settings
	steering, err := r.beginEpoch(epoch)
	if err != nil {
		return err
	}
	result, ranks := r.learner.Train(epoch, settings, steering || (settings.CheckEvery > 0 && epoch%settings.CheckEvery == 0))
	o := &outcome{epoch: r.describe(epoch, result)}
	o.epoch.Ranks = ranks
	diverged := result.Steps > 0 && (math.IsNaN(result.Loss) || math.IsInf(result.Loss, 0))
	scored := !diverged && isScored(epoch, &settings.Training)
	if scored {
		r.evaluate(o)
	}
	o.twin = r.trainTwin(epoch, scored)
	if err := r.device.Err(); err != nil {
		return err
	}
	r.Epoch = epoch
	r.addEvidence(o, result)
	r.outbox = append(r.outbox, o)

	if diverged {
		if err := r.publish(0); err != nil {
			return err
		}
		return r.divergence()
	}
	if steering && result.Check != nil {
		if err := r.answerCheck(result.Check); err != nil {
			return err
		}
	}
	if scored {
		if err := r.applyPatience(); err != nil {
			return err
		}
	}
	return r.publish(maxWaiting)
}

// beginEpoch brings the learner into line with the settings. It reports whether the epoch's check will steer the run.
func (r *run) beginEpoch(epoch int) (steering bool, err error) {
	if err := r.allow(&r.settings); err != nil {
		return false, err
	}
	if err := r.matchTwin(epoch); err != nil {
		return false, err
	}
	return r.beginAutoBudget(epoch)
}

func (r *run) evaluate(o *outcome) {
	o.evaluation = r.learner.Evaluate()
	o.epoch.Ms.Eval = o.evaluation.Ms
	if !o.evaluation.Ready() || r.replaces(r.Best.Best, standing(o.epoch.Epoch, o.evaluation.Result())) {
		o.weights = r.learner.Network().Weights()
	}
}

func (r *run) divergence() error {
	kept := ""
	if r.best != nil {
		kept = fmt.Sprintf("; the best weights, of epoch %d, are in %s", r.Best.WeightsEpoch, r.folder.Path(runlog.BestFile))
	}
	return fmt.Errorf("%w at epoch %d: try a lower --lr or a higher --budget%s", ErrDiverged, r.Epoch, kept)
}

func (r *run) describe(epoch int, result *learner.Result) runlog.Epoch {
	s := &r.settings
	e := runlog.Epoch{
		Epoch: epoch, Mode: runlog.ModeExact, Loss: runlog.Num(result.Loss),
		Budget: s.Budget, AutoBudget: s.AutoBudget, Switch: s.Switch, Sampler: s.Sampler, Allocator: s.Allocator, LR: s.LRAt(epoch),
		Spent: runlog.Num(result.Spent), Allocated: result.Allocated, Refreshed: result.Refreshed, NextRefresh: result.NextRefresh,
		Layers: append([]runlog.Layer{}, result.Layers...), OtherSites: slices.Clone(result.OtherSites),
		Steps: result.Steps, Ms: result.Ms, Memory: r.device.Used(),
	}
	if e.BackwardShare = runlog.Num(1); result.Sampled {
		e.Mode, e.BackwardShare = runlog.ModeSampled, runlog.Num(r.counted.BackwardShare(s.SamplerKind(), result.Spent))
	}
	if epoch+e.NextRefresh > s.SwitchEpoch() {
		e.NextRefresh = 0
	}
	return e
}

// addEvidence adds the epoch's speed-ups, check, what-if curve and warnings.
func (r *run) addEvidence(o *outcome, result *learner.Result) {
	var twinMs *runlog.Times
	if last := len(o.twin) - 1; last >= 0 && o.twin[last].Epoch == r.Epoch {
		twinMs = &o.twin[last].Ms
	}
	r.Timing.account(&o.epoch, result, twinMs, r.settings.Approximate)
	if result.Check != nil {
		o.others = append(o.others, *result.Check)
	}
	if result.Allocated {
		start := time.Now()
		o.others = append(o.others, whatIf(&o.epoch, r.learner.WhatIf(config.BudgetLadder), &r.settings, r.counted))
		r.Timing.ExtraMs += learner.MillisecondsSince(start)
	}
	for _, warning := range r.warningsOf(result) {
		o.others = append(o.others, warning)
	}
	now := time.Now()
	r.Seconds += now.Sub(r.clock).Seconds()
	r.clock = now
	o.epoch.Seconds, o.epoch.ClockSpeedup = r.Seconds, r.Timing.clockSpeedup(o.epoch.Speedup, r.Seconds)
}

// publish logs the epochs whose scores are in, and waits for others until at most `waiting` are left.
func (r *run) publish(waiting int) error {
	for len(r.outbox) > 0 {
		o := r.outbox[0]
		if len(r.outbox) <= waiting && !o.ready() {
			break
		}
		r.outbox = r.outbox[1:]
		for _, event := range r.complete(o) {
			if err := r.log.Log(event); err != nil {
				return err
			}
		}
	}
	tooSoon := r.Seconds < writeBestEvery.Seconds() || time.Since(r.lastBest) < writeBestEvery
	if err := r.logMistakesIfDue(); err != nil || tooSoon {
		return err
	}
	return r.writeBest()
}

// complete fills in an outcome's scores, takes its weights if they are the best, and returns its events.
func (r *run) complete(o *outcome) []runlog.Event {
	result := o.evaluation.Result()
	scores := standing(o.epoch.Epoch, result)
	o.epoch.Train = runlog.Num(result.Scores[graph.Train])
	o.epoch.Val, o.epoch.Test, o.epoch.ValLoss = scores.Val, scores.Test, scores.ValLoss
	if o.epoch.Val.Known && r.options.Scored != nil {
		r.options.Scored(o.epoch.Epoch, o.epoch.Val.Value)
	}
	events := []runlog.Event{o.epoch}
	for _, twin := range o.twin {
		events = append(events, r.twinEvent(twin))
	}
	if o.weights != nil && r.replaces(r.Best.Best, o.epoch.Standing()) {
		if !o.epoch.Val.Known && r.best == nil {
			events = append(events, runlog.Warning{Epoch: o.epoch.Epoch, Message: noValidationScore, Caveat: noValidationScore})
		}
		r.takeBest(o.epoch.Epoch, result, o.weights)
	}
	return append(events, o.others...)
}
