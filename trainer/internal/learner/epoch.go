package learner

import (
	"sort"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/runlog"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/model"
)

// Train runs an epoch. With check, it also compares the first sampled step's gradient with the exact one.
// The result is valid until the next call.
func (l *Learner) Train(epoch int, settings *config.Config, check bool) *Result {
	l.prepare(&l.pool, l.feed.poolNumber(epoch))
	// On a CPU it would cost a short run a tenth of its time, and only a sampled run compares its first step.
	if l.warm = l.warm || l.cpuThreads > 0 && settings.Budget == 1; !l.warm {
		l.warmUp()
	}
	start, r := time.Now(), &l.result
	r.reset(l.plan, settings.SamplerKind().Slices)
	for b, batch := range l.pool.batches {
		step := l.step(batch, epoch, b)
		batch.engine.Begin(settings.RSC, epoch > settings.SwitchEpoch(), rng.New(l.seed, rng.Sample).At(epoch).At(b))
		var exact []model.Gradient
		if check && r.Check == nil && batch.engine.Sampling() {
			r.Check = &runlog.Check{Epoch: epoch}
			exact = l.takeExactGradient(step, r)
		}
		step.Sampler = batch.engine
		loss, laps := l.descend(l.network, step, settings.LRAt(epoch), settings.WeightDecay)
		batch.engine.End(&l.report)
		r.record(batch.graph, &l.report, loss, laps, 1/float64(len(l.pool.batches)))
		if exact != nil {
			l.compare(r.Check, exact, settings)
		}
	}
	r.average()
	r.NextRefresh = l.nextRefresh(epoch, r.NextRefresh)
	r.NewPool = epoch == 1 || l.feed.poolNumber(epoch-1) != l.pool.number
	r.WallMs = MillisecondsSince(start)
	return r
}

// nextRefresh allows for a new pool before the engines' own next refresh. A pool begins with an exact step.
func (l *Learner) nextRefresh(epoch, ofEngines int) int {
	if l.feed.poolNumber(epoch+ofEngines) == l.pool.number {
		return ofEngines
	}
	return 1 + sort.Search(ofEngines, func(ahead int) bool { return l.feed.poolNumber(epoch+ahead) != l.pool.number })
}

// warmUp runs one pass that changes nothing, so that no timed step pays for loading kernels or growing scratch memory.
func (l *Learner) warmUp() {
	if len(l.pool.batches) == 0 {
		return
	}
	step := l.step(l.pool.batches[0], 0, 0)
	l.gradient(l.network, step)
	l.watch.Stop()
	l.warm = true
}

// TrainTwin runs an epoch exactly on the twin, with the subgraphs and dropout that the run has in that epoch.
func (l *Learner) TrainTwin(epoch int, settings *config.Training) (loss float64, ms runlog.Times) {
	batches := l.pool.batches
	if number := l.feed.poolNumber(epoch); number != l.pool.number {
		l.prepare(&l.twinPool, number)
		batches = l.twinPool.batches
	} else {
		l.release(&l.twinPool)
	}
	for b, batch := range batches {
		stepLoss, laps := l.descend(l.twin, l.step(batch, epoch, b), settings.LRAt(epoch), settings.WeightDecay)
		loss += stepLoss
		addLaps(&ms, laps, 1/float64(len(batches)))
	}
	return loss / float64(len(batches)), ms
}

func (l *Learner) step(on batch, epoch, b int) model.Step {
	return model.Step{Graph: on.graph, Workspace: l.training, Watch: l.watch, Dropout: rng.New(l.seed, rng.Dropout).At(epoch).At(b)}
}

func (l *Learner) descend(n *model.Network, step model.Step, lr, weightDecay float64) (loss float64, laps []float64) {
	l.gradient(n, step)
	l.watch.Enter(device.Optimising)
	n.Update(lr, weightDecay)
	laps = l.watch.Stop()
	l.loss[0] = l.device.ReadLoss()
	step.Graph.Ranks.Sum(l.loss[:])
	return l.loss[0], laps
}

// WhatIf says what each budget would buy on the latest scores: GraphSAINT's first subgraph stands for its pool.
func (l *Learner) WhatIf(budgets []float64) []rsc.Outlook {
	for _, batch := range l.pool.batches {
		if batch.engine.Sampling() {
			return batch.engine.WhatIf(budgets)
		}
	}
	return nil
}

// MillisecondsSince is time.Since in the unit of the logs.
func MillisecondsSince(start time.Time) float64 {
	return float64(time.Since(start)) / float64(time.Millisecond)
}
