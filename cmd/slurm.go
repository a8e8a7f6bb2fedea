package cmd

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"rsc-tui/cmd/internal/slurm"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/runlog/launch"
)

type slurmFlags struct {
	Slurm    bool     `group:"Slurm:" help:"Submit the runs as a job array, and watch it. The folder and the data must be within the nodes' reach."`
	MaxTasks int      `group:"Slurm:" placeholder:"N" help:"The most tasks to run at a time. A search has 4 by default."`
	Sbatch   []string `arg:"" optional:"" sep:"none" name:"sbatch-option" help:"After --, and with --slurm: options for sbatch, passed as they are."`
}

func (f slurmFlags) checkSlurm() error {
	switch {
	case !f.Slurm && len(f.Sbatch) > 0:
		return usagef("%q is unexpected: write --vary KEY=A,B with no spaces, and add --slurm if it is an option of sbatch", f.Sbatch[0])
	case !f.Slurm && f.MaxTasks != 0:
		return usagef("--max-tasks is for a job array: add --slurm, or leave it out")
	case !f.Slurm:
		return nil
	case f.MaxTasks < 0:
		return usagef("max-tasks cannot be %d: use a whole number from 1", f.MaxTasks)
	}
	return usage(slurm.CheckOptions(f.Sbatch))
}

func slurmDir(folder string) string { return filepath.Join(folder, "slurm") }

func asksForGPU(settings config.Config) bool {
	return strings.HasPrefix(settings.Device, device.KindCUDA)
}

// slurmWork is what is left of a sweep or a search.
type slurmWork struct {
	array    slurm.Array
	shape    string // of its tasks, in words
	needsGPU bool
	detach   bool
}

// trainOnSlurm submits the work, unless the folder's last job is still in the queue, and waits for the job.
func (f slurmFlags) trainOnSlurm(ctx context.Context, view *progressView, work slurmWork) error {
	array := &work.array
	array.AtOnce, array.Options = f.MaxTasks, f.Sbatch
	if len(array.Tasks) == 0 {
		return nil
	}
	job, err := slurm.Last(array.Dir)
	if err != nil {
		return err
	}
	queued, err := job.InQueue(ctx)
	if err != nil {
		return err
	}
	if queued {
		view.env.notef("Job %s is still in the queue, so nothing is submitted.", job.ID)
	} else if job, err = submit(ctx, view, work); err != nil {
		return err
	}
	if work.detach || slurm.TestOnly(f.Sbatch) {
		return nil
	}
	if err = awaitJob(ctx, view, job); err != nil {
		view.env.notef("Job %s goes on. The same command watches it again, and `%s` ends it.", job.ID, job.CancelCommand())
	}
	return err
}

func submit(ctx context.Context, view *progressView, work slurmWork) (job slurm.Job, err error) {
	warn, array, shape := view.env.notef, work.array, work.shape
	if work.needsGPU && !slurm.RequestsGPU(array.Options) {
		warn("warning: the runs need a GPU, and the job asks for none. " +
			"Unless the partition gives one by default, add --gres=gpu:1 after --.")
	}
	if most := slurm.MostTasks(ctx); len(array.Tasks) > most {
		var each int
		array.Tasks, each = slurm.Pack(array.Tasks, most)
		shape = fmt.Sprintf("a task for every %d exact runs and their variants", each)
		warn("The cluster allows %d tasks in an array, so there is %s: allow for that in --time.", most, shape)
	}
	if array.Program, err = launch.Executable(); err != nil {
		return job, err
	}
	if job, err = array.Submit(func(line string) { warn("%s", line) }); err != nil {
		return job, err
	}
	if slurm.TestOnly(array.Options) {
		warn("Nothing was submitted: leave out --test-only to do that.")
	} else {
		view.notef("Submitted job %s, with %s (%d).", job.ID, shape, len(array.Tasks))
	}
	return job, nil
}

// awaitJob returns when every run has finished or the job has left the queue. It asks Slurm less and less often.
func awaitJob(ctx context.Context, view *progressView, job slurm.Job) error {
	const pollEvery, longestSilence = 500 * time.Millisecond, 30 * time.Second
	defer view.line.clear()
	silence, asked, warned := pollEvery, time.Now(), false
	for !view.update() {
		if time.Since(asked) >= silence {
			queued, err := job.InQueue(ctx)
			if err == nil && !queued {
				view.update()
				return nil
			}
			if err != nil && !warned && ctx.Err() == nil {
				view.notef("%v. The watch goes on.", err)
			}
			silence, asked, warned = min(2*silence, longestSilence), time.Now(), err != nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollEvery):
		}
	}
	return nil
}
