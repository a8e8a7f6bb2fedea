package ui

import (
	"cmp"
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// worthwhile is the least ceiling at which sampling can repay its own work and its noise.
const worthwhile = 1.05

// timing is the mean step of some epochs, beside the same step done exactly.
type timing struct {
	step, exact runlog.Times
	sampled     bool
	sampler     string
	epochs      int
	// sampledWork is the part of an exact step that the sampler works on, in milliseconds.
	sampledWork float64
	// ceiling is the speed-up if that work took no time at all.
	ceiling float64
	// speedup is the trainer's figure for such a step, with its interval. It is NaN while it cannot be told.
	speedup  float64
	interval runlog.Interval
}

// ratio is a / b, or NaN unless both are above 0.
func ratio(a, b float64) float64 {
	if a > 0 && b > 0 {
		return a / b
	}
	return math.NaN()
}

// timingAt averages the like epochs up to index. It spans whole refresh cycles, since a refresh costs more.
func (r *run) timingAt(index int) timing {
	const least, most = 20, 200
	epochs, cycle := r.history.Epochs, max(r.settings.Refresh, 1)
	latest := &epochs[index]
	t := timing{sampled: latest.Mode == runlog.ModeSampled, sampler: latest.Sampler}
	for i := index; i >= 0 && t.epochs < min((least+cycle-1)/cycle*cycle, most); i-- {
		e := &epochs[i]
		if e.Mode != latest.Mode || t.sampled && (e.Budget != latest.Budget || e.Sampler != latest.Sampler) {
			break
		}
		t.epochs++
	}
	for _, e := range epochs[index+1-t.epochs : index+1] {
		addTimes(&t.step, e.Ms, 1/float64(t.epochs))
		addTimes(&t.exact, e.ExactMs, 1/float64(t.epochs))
	}
	t.speedup, t.interval = latest.StepSpeedup.Float(), latest.StepSpeedupInterval
	if !t.sampled || latest.Speedup.Known && !latest.SpeedupInterval[0].Known { // earlier releases logged only the times
		t.speedup = ratio(t.exact.Step, t.step.Step)
	}
	t.sampledWork = r.sampledWork(t.sampler, t.exact)
	calm := quickestExact(epochs[max(index+1-most, 0) : index+1])
	t.ceiling = ratio(calm.Step, calm.Step-r.sampledWork(t.sampler, calm))
	return t
}

// quickestExact is the exact step that load has disturbed least. Many epochs may share one timing of its backward pass.
func quickestExact(epochs []runlog.Epoch) (quickest runlog.Times) {
	for i := range epochs {
		if ms := epochs[i].ExactMs; ms.Step > 0 && (quickest.Step == 0 || ms.Step < quickest.Step) {
			quickest = ms
		}
	}
	return quickest
}

// sampledWork is the time of what a sampler approximates: the whole backward pass, or sparse products.
func (r *run) sampledWork(sampler string, ms runlog.Times) float64 {
	if !samplerKind(sampler).Slices {
		return ms.Backward
	}
	switch r.settings.Approximate {
	case config.ApproximateForward:
		return ms.ForwardSpMM
	case config.ApproximateBoth:
		return ms.ForwardSpMM + ms.BackwardSpMM
	default:
		return ms.BackwardSpMM
	}
}

func addTimes(sum *runlog.Times, ms runlog.Times, weight float64) {
	sum.Step += weight * ms.Step
	sum.Forward += weight * ms.Forward
	sum.Backward += weight * ms.Backward
	sum.ForwardSpMM += weight * ms.ForwardSpMM
	sum.BackwardSpMM += weight * ms.BackwardSpMM
	sum.RSC += weight * ms.RSC
}

func (r *run) gains() []runlog.Gain {
	if r.history.Start == nil {
		return nil
	}
	return r.history.Start.Gains
}

// spendShares divides an epoch's work among its sites.
func spendShares(sites []runlog.Layer) []float64 {
	shares, total := make([]float64, len(sites)), 0.0
	counted := slices.ContainsFunc(sites, func(site runlog.Layer) bool { return site.Work > 0 })
	for i, site := range sites {
		shares[i] = site.Work
		if !counted { // only sparse products are sampled
			shares[i] = float64(site.Entries) * float64(site.Width)
		}
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= cmp.Or(total, 1)
	}
	return shares
}

// secondsLeft goes by the recent pace, and allows for the slower epochs after the switch.
func (r *run) secondsLeft() float64 {
	const recent = 50
	last := r.last()
	if last < 1 {
		return math.NaN()
	}
	from, to := &r.history.Epochs[max(last-recent, 0)], &r.history.Epochs[last]
	pace := ratio(to.Seconds-from.Seconds, float64(to.Epoch-from.Epoch))
	seconds := pace * float64(max(r.settings.Epochs-to.Epoch, 0))
	if t := r.timingAt(last); t.sampled && t.exact.Step > t.step.Step {
		exactEpochs := max(r.settings.Epochs-max(r.settings.SwitchEpoch(), to.Epoch), 0)
		seconds += float64(exactEpochs*max(to.Steps, 1)) * (t.exact.Step - t.step.Step) / 1000
	}
	return seconds
}
