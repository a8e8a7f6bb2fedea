package cmd

import (
	"context"
	"runtime/debug"
	"slices"
	"time"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

// trainHere trains on this machine: on each of several GPUs at once, or else one run at a time.
func (c *sweepCommand) trainHere(ctx context.Context, view *progressView, plan *sweep.Plan) error {
	workers := []sweep.Worker{{Train: func(ctx context.Context, run sweep.Run) error {
		_, err := trainAmongOthers(ctx, run.Folder, trainer.Options{Hardware: c.typed.In(config.GroupHardware)})
		return err
	}}}
	var cards []trainer.Device
	varied := slices.ContainsFunc(plan.Axes, func(a sweep.Axis) bool { return a.Key == "device" })
	if !varied && len(plan.Unfinished()) > 0 {
		cards = cardsFor(plan.Groups[0][0].Settings.Device, view)
	}
	if len(cards) > 1 {
		workers = nil
		for _, card := range cards {
			workers = append(workers, sweep.Worker{Model: card.Name, Train: func(ctx context.Context, run sweep.Run) error {
				return resumeOnCard(ctx, card, len(cards), run.Folder, c.resumeFlags())
			}})
		}
		view.notef("Training on %d GPUs, one run on each at a time.", len(cards))
	}
	outliveTerminal()
	defer view.follow(250 * time.Millisecond)()
	return plan.Train(ctx, workers, func(run sweep.Run, err error) { view.warnf("%s failed: %v", run.Name, err) })
}

// trainAmongOthers trains one of the many runs of this process.
func trainAmongOthers(ctx context.Context, folder runlog.Folder, options trainer.Options) (runlog.Summary, error) {
	defer debug.FreeOSMemory() // the next run checks that it fits, and should not pay for this one's garbage
	logFailure := shareTrainerLog(folder)
	summary, err := trainer.Run(ctx, folder, options)
	logFailure(err)
	return summary, err
}
