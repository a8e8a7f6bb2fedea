package cmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/runlog/launch"
	"rsc-tui/trainer"
)

// trainHere trains on this machine: on each of several GPUs at once, or else one run at a time.
func (c *sweepCommand) trainHere(ctx context.Context, view *sweepView, plan *sweep.Plan) error {
	options := trainer.Options{Hardware: c.typed.In(config.GroupHardware)}
	workers := []sweep.Worker{{Train: func(ctx context.Context, run sweep.Run) error {
		defer debug.FreeOSMemory() // the next run checks that it fits, and should not pay for this one's garbage
		logFailure := shareTrainerLog(run.Folder)
		_, err := trainer.Run(ctx, run.Folder, options)
		logFailure(err)
		return err
	}}}
	if cards := c.cardsFor(plan, view); len(cards) > 1 {
		var err error
		if workers, err = c.cardWorkers(cards); err != nil {
			return err
		}
		view.notef("Training on %d GPUs, one run on each at a time.", len(cards))
	}
	outliveTerminal()
	defer view.follow(250 * time.Millisecond)()
	return plan.Train(ctx, workers, func(run sweep.Run, err error) {
		view.line.clear()
		view.env.notef("%s failed: %v", run.Name, err)
	})
}

// cardsFor lists the GPUs that the sweep is given: under --device cuda every visible one, and
// under auto those of them that are free. It is empty if the runs name their own devices.
func (c *sweepCommand) cardsFor(plan *sweep.Plan, view *sweepView) []trainer.Device {
	chosen := plan.Groups[0][0].Settings.Device
	varied := slices.ContainsFunc(plan.Axes, func(a sweep.Axis) bool { return a.Key == "device" })
	if varied || chosen != config.Auto && chosen != device.KindCUDA || len(plan.Unfinished()) == 0 {
		return nil
	}
	found, _ := trainer.Devices() // with no GPU, each run says why
	cards := slices.DeleteFunc(found, func(d trainer.Device) bool { return d.Kind != device.KindCUDA })
	if chosen != config.Auto || len(cards) < 2 {
		return cards
	}
	free := slices.DeleteFunc(slices.Clone(cards), func(d trainer.Device) bool { return d.Busy })
	if len(free) < len(cards) {
		view.notef("%d of %d GPUs are in use by others. --device cuda would share them.", len(cards)-len(free), len(cards))
	}
	return free
}

// cardWorkers train each run in a process of its own, since a GPU's fault spoils the driver for the whole process.
func (c *sweepCommand) cardWorkers(cards []trainer.Device) (workers []sweep.Worker, err error) {
	program, err := launch.Executable()
	if err != nil {
		return nil, err
	}
	share := fmt.Sprint("GOMAXPROCS=", max(2, runtime.GOMAXPROCS(0)/len(cards)))
	for _, card := range cards {
		flags := append(c.resumeFlags(), "--quiet", "--card-status", "--device="+card.Flag) // the last --device holds
		workers = append(workers, sweep.Worker{Model: card.Name, Train: func(ctx context.Context, run sweep.Run) error {
			child := exec.CommandContext(ctx, program, slices.Concat([]string{"resume"}, flags, []string{"--", run.Folder.Dir})...)
			child.Cancel = func() error { return child.Process.Signal(syscall.SIGTERM) } // so that it saves a checkpoint
			child.Env = append(child.Environ(), share)
			var stderr bytes.Buffer
			child.Stderr = &stderr
			if err := child.Run(); err != nil {
				return cardFailure(card, run, err, stderr.String())
			}
			return nil
		}})
	}
	return workers, nil
}

func cardFailure(card trainer.Device, run sweep.Run, exit error, stderr string) error {
	cause := trainerFailure(run.Folder, exit, stderr)
	if status, ok := errors.AsType[*exec.ExitError](exit); !ok || status.ExitCode() != statusCardFailed {
		return cause
	}
	what, _, _ := strings.Cut(cause.Error(), "; `rsc-tui resume") // the sweep resumes it
	return fmt.Errorf("%w, so %s takes no more runs (%s)", sweep.ErrCardFailed, card.Flag, what)
}
