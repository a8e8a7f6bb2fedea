package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"rsc-tui/cmd/internal/slurm"
	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "sweep",
		section: sectionTrain,
		summary: "Compare a grid of settings with exact runs of the same seeds",
		detail: "It ends with a table of score, gap to exact and speed-up, recommends a variant\n" +
			"from the validation scores, and writes tables and figures for a paper.\n" +
			"The same command again skips finished runs and resumes the others.",
		examples: []string{
			"rsc-tui sweep --data cora --vary budget=0.05,0.1,0.3 --vary sampler=topk,importance --seeds 5",
			"rsc-tui sweep --preset reddit-gcn --vary allocator=greedy,uniform --out runs/allocators",
			"rsc-tui sweep --data reddit2 --vary model=gcn,sage --slurm -- --partition=gpu --gres=gpu:1",
		},
		settings: allKeys,
		new:      func() command { return &sweepCommand{} },
	})
}

type sweepCommand struct {
	Vary      []string `group:"Sweep:" sep:"none" placeholder:"KEY=A,B" help:"A setting, by its flag's name, and the values to try. Repeat it for a grid."`
	Seeds     *int     `group:"Sweep:" placeholder:"N" help:"Seeds for each variant, counted from --seed. Default: 3."`
	Out       string   `group:"Sweep:" placeholder:"DIR" help:"The sweep's folder. Default: one under runs/ that is named after the settings."`
	Tolerance float64  `group:"Sweep:" default:"0.5" placeholder:"POINTS" help:"The validation score that the recommended variant may lose. Default: ${default}."`
	Quiet     bool     `group:"Sweep:" help:"Print no progress."`
	slurmFlags
	Detach bool `group:"Slurm:" help:"Submit, print the sweep's folder and return. The same command without it prints the table."`
	settingsFlags
}

func (c *sweepCommand) run(ctx context.Context, env *environment) error {
	if err := c.checkSlurm(); err != nil {
		return err
	}
	if c.Detach && !c.Slurm {
		return usagef("--detach is for a job array: add --slurm, or leave it out")
	}
	plan, err := c.plan()
	if err != nil {
		return err
	}
	if c.Slurm {
		if err := slurm.Available(plan.Dir); err != nil {
			return err
		}
	}
	if err := fetchOnce(ctx, env, plan); err != nil {
		return err
	}
	if err := checkSameData(ctx, env, plan); err != nil {
		return err
	}
	if err := plan.Create(); err != nil {
		return err
	}
	monitor := plan.Monitor()
	view, start := viewOfSweep(env, c.Quiet, monitor), monitor.Poll()
	view.notef("%s: %d runs, %d of them finished.", plan.Dir, start.Total, start.Finished)
	for _, skipped := range plan.Skipped {
		env.notef("Left out %s.", skipped)
	}
	if c.Slurm {
		err = c.trainOnSlurm(ctx, view, c.slurmWork(plan))
	} else {
		err = c.trainHere(ctx, view, plan)
	}
	if err == nil && slurm.TestOnly(c.Sbatch) {
		return nil
	}
	if c.Detach && err == nil {
		return env.printf("%s", plan.Dir)
	} else if err != nil && ctx.Err() == nil {
		return err
	}
	unfinished := printSweep(view, plan)
	if err != nil && unfinished != nil && !c.Slurm {
		view.notef("%v.", unfinished)
	}
	if err == nil && unfinished != nil && c.Slurm {
		view.env.notef("The job has ended. Its logs are in %s, unless an option of sbatch moved them.", slurmDir(plan.Dir))
	}
	return cmp.Or(err, unfinished)
}

// plan checks every variant before any folder is made.
func (c *sweepCommand) plan() (*sweep.Plan, error) {
	axes, err := sweep.ParseAxes(c.Vary)
	if err != nil {
		return nil, usage(err)
	}
	seeds := 0
	if c.Seeds != nil {
		if seeds = *c.Seeds; seeds < 1 {
			return nil, usagef("seeds cannot be %d: use a whole number from 1 (an interval needs 2)", seeds)
		}
	}
	if !(c.Tolerance >= 0 && c.Tolerance <= 100) {
		return nil, usagef("tolerance cannot be %v: use points of score from 0 to 100, such as 0.5", c.Tolerance)
	}
	for _, axis := range axes {
		if err := c.checkAxis(axis.Key); err != nil {
			return nil, err
		}
	}
	var stored *sweep.Plan
	if c.Out != "" {
		stored, _ = sweep.Open(c.Out) // a damaged plan is written again
	}
	var dataNames []string
	plan, err := sweep.NewPlan(axes, seeds, func(point config.Overrides) (config.Config, config.Overrides, error) {
		settings, typed, err := c.with(point).layOver(stored.DefaultsAt(point))
		if err != nil {
			return settings, nil, err
		}
		var name string
		settings.Data, name, err = data.Resolve(settings.Data)
		dataNames = append(dataNames, name)
		return settings, typed, err
	})
	if _, misshapen := errors.AsType[sweep.GridError](err); misshapen {
		return nil, usage(err)
	} else if err != nil {
		return nil, err
	}
	if len(slices.Compact(slices.Clone(dataNames))) > 1 {
		dataNames[0] = ""
	}
	plan.Tolerance = c.Tolerance
	flags := config.Overrides{"preset": c.Preset, "config": c.Config}
	maps.Copy(flags, c.typed)
	plan.Dir = filepath.Clean(cmp.Or(c.Out, filepath.Join(runsRoot, plan.DefaultName(dataNames[0], flags))))
	return plan, nil
}

// with returns the flags as if the point's values had been typed too.
func (f settingsFlags) with(point config.Overrides) settingsFlags {
	typed := config.Overrides{}
	maps.Copy(typed, f.typed)
	maps.Copy(typed, point)
	f.Preset, f.Config = cmp.Or(typed["preset"], f.Preset), cmp.Or(typed["config"], f.Config)
	delete(typed, "preset")
	delete(typed, "config")
	f.typed = typed
	return f
}

// checkAxis refuses a key that cannot be varied.
func (f settingsFlags) checkAxis(key string) error {
	given := map[string]string{"preset": f.Preset, "config": f.Config}
	if s, isSetting := config.Lookup(key); isSetting && s.Help == "" {
		return usagef("%s has no flag, so it cannot be varied: `rsc-tui train --help-all` lists those that can", key)
	}
	if given[key] != "" || f.typed[key] != "" {
		return usagef("%s is both set and varied: leave out --%[1]s", key)
	}
	return nil
}

// fetchOnce downloads the data that unfinished runs need, so that no two of them do.
func fetchOnce(ctx context.Context, env *environment, plan *sweep.Plan) error {
	line := env.progress()
	defer line.clear()
	var fetched []config.Data
	for _, run := range plan.Runs() {
		if !slices.Contains(fetched, run.Settings.Data) && !run.Finished() {
			if err := data.Fetch(ctx, run.Settings.Data, line.report); err != nil {
				return err
			}
			fetched = append(fetched, run.Settings.Data)
		}
	}
	return nil
}

// checkSameData refuses to go on with runs whose files have changed, since their scores are not those of today's data.
func checkSameData(ctx context.Context, env *environment, plan *sweep.Plan) error {
	line := env.progress()
	defer line.clear()
	type source struct {
		settings    config.Data
		fingerprint string
	}
	checked := map[source]bool{}
	for _, run := range plan.Runs() {
		history, err := run.Folder.Outline()
		if err != nil || history.Start == nil || len(history.Config.Inputs()) == 0 {
			continue
		}
		// Plan.Create has the better word for a run with other settings.
		if key := (source{history.Config.Data, history.Start.Graph.Fingerprint}); !checked[key] && key.settings == run.Settings.Data {
			if _, err := trainer.GraphOf(ctx, run.Folder, line.report); err != nil {
				return fmt.Errorf("%s cannot be continued: %w, or choose another --out to train on the new ones", plan.Dir, err)
			}
			checked[key] = true
		}
	}
	return nil
}

// resumeFlags repeat the device flags for `resume`, since a run's folder may date from a command that had others.
func (c *sweepCommand) resumeFlags() []string { return c.typed.In(config.GroupHardware).Flags() }

func (c *sweepCommand) slurmWork(plan *sweep.Plan) slurmWork {
	return slurmWork{
		array:    slurm.Array{Dir: slurmDir(plan.Dir), Flags: c.resumeFlags(), Tasks: plan.Unfinished()},
		shape:    "a task for each exact run and its variants",
		needsGPU: slices.ContainsFunc(plan.Runs(), func(run sweep.Run) bool { return asksForGPU(run.Settings) }),
		detach:   c.Detach,
	}
}
