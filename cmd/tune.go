package cmd

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"time"

	"rsc-tui/cmd/internal/slurm"
	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/search"
)

func init() {
	register(commandSpec{
		name:    "tune",
		section: sectionTrain,
		summary: "Search for the best model and settings",
		detail: "It begins with the defaults, stops weak trials early, and goes by validation scores alone.\n" +
			"It ends with the best settings as a command, their test score over fresh seeds, and\n" +
			"whether the graph beat an MLP. A setting that you give is not searched.\n" +
			"The same command continues the search, and a larger limit extends it.",
		examples: []string{
			"rsc-tui tune --data cora --time 2m --out runs/cora && rsc-tui predict runs/cora --ensemble",
			"rsc-tui tune --edges edges.csv --labels labels.csv --trials 50",
			"rsc-tui tune --data tolokers --vary model=gcn,sage --vary class-weight=none,balanced --hidden 128",
			"rsc-tui tune --data reddit2 --time 1h --slurm --max-tasks 8 -- --partition=gpu --gres=gpu:1",
		},
		settings: allKeys,
		new:      func() command { return &tuneCommand{} },
	})
}

const (
	mostTrials = 10_000 // more is taken for a slip of the hand
	mostSeeds  = 100
	mostJobs   = 1024
	// defaultTasks is how many Slurm tasks work on a search, unless --max-tasks says.
	defaultTasks = 4
)

type tuneCommand struct {
	Time   *time.Duration `group:"Search:" placeholder:"TIME" help:"How long to search in all, with the fresh seeds. Default: 10m, unless --trials is given."`
	Trials *int           `group:"Search:" placeholder:"N" help:"How many settings to try."`
	Vary   []string       `group:"Search:" sep:"none" placeholder:"KEY=A,B" help:"The values to search for a setting, in place of the usual ones. It may be any setting of the model or its training."`
	Seeds  *int           `group:"Search:" placeholder:"N" help:"Fresh seeds for each finalist. Default: 3."`
	Jobs   *int           `group:"Search:" placeholder:"N" help:"Trials at a time on each device. Default: several on a small graph under --time, and otherwise 1."`
	Out    string         `group:"Search:" placeholder:"DIR" help:"The search's folder. Default: one under runs/ that is named after the settings."`
	reportFlags
	slurmFlags
	settingsFlags
	lookFlags
}

func (c *tuneCommand) run(ctx context.Context, env *environment) error {
	options, err := c.console(env)
	if err := cmp.Or(err, c.checkSlurm(), c.checkLimits()); err != nil {
		return err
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
	line := env.progress()
	err = data.Fetch(ctx, plan.Base.Data, line.report) // here, so that no two workers do
	if line.clear(); err != nil {
		return err
	}
	if err := plan.Save(); err != nil {
		return err
	}
	if err := plan.Reopen(); err != nil {
		return err
	}
	session := searchSession{reportFlags: c.reportFlags, env: env, plan: plan, hardware: c.typed.In(config.GroupHardware)}
	switch {
	case c.Slurm:
		return session.onSlurm(ctx, c.slurmFlags)
	case env.interactive && c.reportFlags == (reportFlags{}):
		if err := session.launch(ctx); err != nil {
			return err
		}
		options.Root, options.OwnsSearch = plan.Dir, true
		return runConsole(ctx, env, nil, options)
	}
	return session.run(ctx)
}

func (c *tuneCommand) checkLimits() error {
	for _, count := range []struct {
		flag  string
		value *int
		most  int
	}{{"trials", c.Trials, mostTrials}, {"seeds", c.Seeds, mostSeeds}, {"jobs", c.Jobs, mostJobs}} {
		if count.value != nil && (*count.value < 1 || *count.value > count.most) {
			return usagef("%s cannot be %d: use a whole number from 1 to %d", count.flag, *count.value, count.most)
		}
	}
	if c.Time != nil && *c.Time <= 0 {
		return usagef("time cannot be %v: use a duration above zero, such as 10m", *c.Time)
	}
	return nil
}

// plan checks all that it can before any folder is made. A search that has begun keeps what the command leaves out.
func (c *tuneCommand) plan() (*search.Plan, error) {
	axes, err := sweep.ParseAxes(c.Vary)
	if err != nil {
		return nil, usage(err)
	}
	dir := c.Out
	if dir == "" {
		if dir, err = c.defaultFolder(); err != nil {
			return nil, err
		}
	}
	plan, err := c.planIn(filepath.Clean(dir))
	if err != nil {
		return nil, err
	}
	for _, axis := range axes {
		if err := cmp.Or(c.checkAxis(axis.Key), usage(plan.Vary(search.Axis(axis)))); err != nil {
			return nil, err
		}
	}
	if c.Time != nil || c.Trials != nil {
		plan.Time, plan.MostTrials = config.Duration(valueOr(c.Time, 0)), valueOr(c.Trials, 0)
	}
	plan.Seeds, plan.Jobs = valueOr(c.Seeds, plan.Seeds), valueOr(c.Jobs, plan.Jobs)
	return plan, usage(plan.Check())
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

// planIn returns the plan of the search in dir if that has any trial, and otherwise a new one.
func (c *tuneCommand) planIn(dir string) (*search.Plan, error) {
	var begun *search.Board
	defaults := config.Default()
	if search.Is(dir) {
		board, err := search.Follow(dir).Read()
		if err != nil {
			return nil, err
		}
		if len(board.Trials) > 0 {
			begun, defaults = board, board.Base
			defaults.Run = config.Default().Run
		}
	}
	base, _, err := c.base(defaults)
	if err != nil {
		return nil, err
	}
	if begun == nil {
		plan := search.NewPlan(base, c.typed)
		plan.Dir = dir
		return plan, nil
	}
	if err := begun.CheckSame(base); err != nil {
		return nil, err
	}
	begun.Base = base
	begun.Fix(c.typed)
	return begun.Plan, nil
}

// base returns the settings of the first trial, and the name of its data.
func (c *tuneCommand) base(defaults config.Config) (base config.Config, dataName string, err error) {
	if base, _, err = c.layOver(defaults); err != nil {
		return base, "", err
	}
	base.Out = ""
	base.Data, dataName, err = data.Resolve(base.Data)
	return base, dataName, err
}

// defaultFolder stays the same when the limits, the space or the hardware change.
func (c *tuneCommand) defaultFolder() (string, error) {
	_, dataName, err := c.base(config.Default())
	flags := config.Overrides{"preset": c.Preset, "config": c.Config}
	maps.Copy(flags, c.typed)
	for _, key := range config.Keys(config.GroupRun, config.GroupHardware) {
		delete(flags, key)
	}
	return filepath.Join(runsRoot, "tune-"+dataName+"-"+sweep.Digest(flags.Flags()...)), err
}
