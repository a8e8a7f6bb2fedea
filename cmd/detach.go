package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

// loadingPatience is how long --detach stays while the graph loads, to report a file that is wrong.
const loadingPatience = 3 * time.Second

// trainDetached starts a trainer in the background, and prints the folder once that trainer has it.
func (f reportFlags) trainDetached(ctx context.Context, env *environment, folder runlog.Folder, options trainer.Options) error {
	child, err := startTrainer(env, folder, options)
	if err != nil {
		return err
	}
	if err := child.awaitTraining(ctx); err != nil {
		return err
	}
	warnOfJobEnd(env, folder)
	return f.printFolder(env, folder)
}

// childTrainer is a trainer that this process started in the background.
type childTrainer struct {
	folder runlog.Folder
	exited <-chan error
	// What an earlier trainer left, to tell it from this one's.
	earlierBeat time.Time
	earlierLog  int
}

func startTrainer(env *environment, folder runlog.Folder, options trainer.Options, flags ...string) (childTrainer, error) {
	log, _ := os.ReadFile(folder.Path(runlog.TrainerLogFile))
	child := childTrainer{folder: folder, earlierBeat: folder.Status().Heartbeat.Time, earlierLog: len(log)}
	flags = append(flags, options.Hardware.Flags()...)
	if options.Epochs != 0 {
		flags = append(flags, "--epochs", strconv.Itoa(options.Epochs))
	}
	var err error
	child.exited, err = env.launch(folder, flags...)
	return child, err
}

// awaitTraining waits until the trainer trains, has ended, or is busy with a graph that is slow to load.
func (c childTrainer) awaitTraining(ctx context.Context) error {
	return c.await(ctx, func(patient bool) bool {
		status := c.folder.Status()
		return status.Live() && !status.Heartbeat.Time.Equal(c.earlierBeat) && (status.Heartbeat.Loading == nil || !patient)
	})
}

// await returns once the process has exited or is under way. Until loadingPatience has passed, it is patient.
func (c childTrainer) await(ctx context.Context, underWay func(patient bool) bool) error {
	for began := time.Now(); ; {
		select {
		case err := <-c.exited:
			return c.failure(err)
		case <-ctx.Done():
			return nil // the trainer goes on, so the user still needs its folder
		case <-time.After(pollEvery):
		}
		if underWay(time.Since(began) <= loadingPatience) {
			return nil
		}
	}
}

// failure turns the way in which the trainer exited into its own words.
func (c childTrainer) failure(exit error) error {
	if exit == nil {
		return nil
	}
	log, _ := os.ReadFile(c.folder.Path(runlog.TrainerLogFile))
	return trainerFailure(c.folder, exit, string(log[min(c.earlierLog, len(log)):]))
}

// trainerFailure finds the error in what a trainer's process printed.
func trainerFailure(folder runlog.Folder, exit error, stderr string) error {
	for line := range strings.Lines(stderr) {
		if message, ok := strings.CutPrefix(line, errorPrefix); ok {
			return errors.New(strings.TrimSpace(message))
		}
	}
	return fmt.Errorf("the trainer died (%w): see %s, then try %s", exit, folder.Path(runlog.TrainerLogFile), hint("resume", folder))
}

// warnOfJobEnd is for a trainer that is left behind: Slurm ends every process of a job with the job.
func warnOfJobEnd(env *environment, folder runlog.Folder) {
	if job := cmp.Or(os.Getenv("SLURM_JOB_ID"), os.Getenv("SLURM_JOBID")); job != "" {
		env.notef("warning: a detached trainer does not outlive Slurm job %s. Keep the job open, or train in the foreground of a batch job; %s continues a run that was cut off.",
			job, hint("resume", folder))
	}
}
