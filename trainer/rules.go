package trainer

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/rsc"
)

// The rules by which a run steers itself: the automatic budget and --patience.
// They read no clock, so a resumed or replayed run makes the same changes.

// samples reports whether the settings have the epoch sampled, or leave that to the automatic budget.
func (r *run) samples(epoch int) bool {
	switch {
	case epoch > r.settings.SwitchEpoch():
		return false
	case r.settings.AutoBudget:
		return rsc.StepShare(r.counted.WholeShare).CanPay()
	}
	return r.settings.Budget < 1 && r.counted.CanSample(r.settings.SamplerKind())
}

// beginAutoBudget reports whether the automatic budget needs a check of the coming epoch.
// The rule starts again after the switch, or after a budget given by hand.
func (r *run) beginAutoBudget(epoch int) (check bool, err error) {
	if !r.settings.AutoBudget || epoch > r.settings.SwitchEpoch() {
		r.AutoBudget = rsc.AutoBudget{}
		return false, nil
	}
	if !r.samples(epoch) {
		r.AutoBudget = rsc.AutoBudget{}
		return false, r.chooseBudget(1, runlog.ReasonCost)
	}
	budget, check := r.AutoBudget.Begin(epoch, r.settings.Budget, r.counted.WholeShare)
	if budget == 1 {
		return false, r.chooseBudget(1, runlog.ReasonWait)
	}
	return check, r.chooseBudget(budget, runlog.ReasonNoise)
}

// answerCheck lets the automatic budget choose, from the check that it asked for.
func (r *run) answerCheck(check *runlog.Check) error {
	budget := r.AutoBudget.Next(r.Epoch, r.settings.Budget, check.NoiseRatio.Float(), r.counted.WholeShare)
	return r.chooseBudget(budget, runlog.ReasonNoise)
}

func (r *run) chooseBudget(budget float64, reason string) error {
	if budget == r.settings.Budget {
		return nil
	}
	return r.steer(config.Change{Budget: &budget, AutoBudget: new(true)}, reason)
}

// applyPatience follows a scored epoch. With no better score for --patience epochs the run ends.
// One that samples switches to exact after half of them, and always gets the other half exactly.
func (r *run) applyPatience() error {
	epoch, patience := r.Epoch, r.settings.Patience
	if patience == 0 || epoch >= r.settings.Epochs {
		return nil
	}
	half := (patience + 1) / 2
	if epoch-r.Best.ImprovedAt < half { // scores that are still on their way could only put that off
		return nil
	}
	if err := r.publish(0); err != nil || !r.Best.Val.Known {
		return err
	}
	idle, lastSampled := epoch-max(r.Best.ImprovedAt, r.patienceFrom), r.settings.SwitchEpoch()
	switch {
	case r.samples(epoch + 1):
		if idle >= half {
			return r.steer(config.Change{SwitchEpoch: &epoch}, runlog.ReasonPatience)
		}
	case idle >= patience && (!r.samples(lastSampled) || epoch-lastSampled >= half):
		return r.steer(config.Change{Epochs: &epoch, SwitchEpoch: new(min(lastSampled, epoch))}, runlog.ReasonPatience)
	}
	return nil
}

// steer makes and logs a change of the run's own, from the next epoch on.
func (r *run) steer(change config.Change, reason string) error {
	if err := r.publish(0); err != nil {
		return err
	}
	auto := runlog.Auto{Epoch: r.Epoch + 1, Set: change, Reason: reason}
	r.apply(auto.Epoch, change, true)
	return r.log.Log(auto)
}
