package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
)

func init() {
	register(commandSpec{
		name:    "set",
		section: sectionSteer,
		summary: "Change settings of a live run",
		detail: "It waits until the trainer has taken the change, which it does between steps.\nKeys: " +
			strings.Join(config.LiveKeys(), ", ") + ".",
		examples: []string{"rsc-tui set runs/first budget=0.3", "rsc-tui set runs/first epochs=600 switch-epoch=500 twin=true"},
		new:      func() command { return &setCommand{} },
	})
	register(commandSpec{
		name:     "pause",
		section:  sectionSteer,
		summary:  "Hold a live run until it is resumed",
		detail:   "The trainer stays alive and keeps its memory. `rsc-tui resume` lets it go on.",
		examples: []string{"rsc-tui pause runs/first"},
		new:      func() command { return &pauseCommand{} },
	})
	register(commandSpec{
		name:     "stop",
		section:  sectionSteer,
		summary:  "End a live run or search, with a checkpoint",
		detail:   "It waits until the trainer has gone. `rsc-tui resume` continues the run.",
		examples: []string{"rsc-tui stop runs/first"},
		new:      func() command { return &stopCommand{} },
	})
}

// steerFlags name a run, and say how long to wait for its trainer.
type steerFlags struct {
	Run     string        `arg:"" help:"A run folder, or its name under runs/."`
	Timeout time.Duration `default:"60s" placeholder:"TIME" help:"How long to wait for the trainer's answer. Default: ${default}."`
}

func (f steerFlags) open() (runlog.Folder, error) {
	if f.Timeout <= 0 {
		return runlog.Folder{}, usagef("timeout cannot be %v: use a duration above zero, such as 60s", f.Timeout)
	}
	return openRun(f.Run)
}

type setCommand struct {
	steerFlags
	Changes []string `arg:"" name:"key=value" sep:"none" help:"The new values, which are taken together."`
}

func (c *setCommand) run(ctx context.Context, env *environment) error {
	change, err := parseChange(c.Changes)
	if err != nil {
		return usage(err)
	}
	folder, err := c.open()
	if err != nil {
		return err
	}
	taken, err := c.ask(ctx, env, folder, runlog.Request{Set: change})
	if err != nil {
		return err
	}
	if h, err := folder.Outline(); err == nil {
		noteIdleChange(env, folder, taken, h.SettingsAt(taken.Epoch))
	}
	return env.printf("%s from epoch %d", taken.Set, taken.Epoch)
}

// noteIdleChange says when a change to the sampling comes too late to have any effect.
func noteIdleChange(env *environment, folder runlog.Folder, taken runlog.Control, settings config.Config) {
	if !taken.Set.OfSampling().IsZero() && taken.Epoch > settings.SwitchEpoch() {
		env.notef("The run switched to exact after epoch %d, so %s does nothing until the switch is moved, as by %s with switch=1.",
			settings.SwitchEpoch(), taken.Set.OfSampling(), hint("set", folder))
	}
}

func parseChange(pairs []string) (change config.Change, err error) {
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return change, fmt.Errorf("%q is not KEY=VALUE: write it like budget=0.3", pair)
		}
		if err := change.Set(key, value); err != nil {
			return change, err
		}
	}
	return change, change.Validate()
}

type pauseCommand struct{ steerFlags }

func (c *pauseCommand) run(ctx context.Context, env *environment) error {
	folder, err := c.open()
	if err != nil {
		return err
	}
	if folder.Status().State == runlog.Paused {
		return env.printf("%s is already paused", folder.Dir)
	}
	taken, err := c.ask(ctx, env, folder, runlog.Request{Action: runlog.ActionPause})
	if err != nil {
		return err
	}
	return env.printf("paused after epoch %d", taken.Epoch-1)
}

type stopCommand struct{ steerFlags }

// stopSearch waits until every worker has gone.
func (c *stopCommand) stopSearch(ctx context.Context, env *environment, dir string) error {
	reader := search.Follow(dir)
	board, err := reader.Read()
	if err == nil {
		err = board.Stop()
	}
	for began := time.Now(); err == nil && board.Live && ctx.Err() == nil; board, err = reader.Read() {
		if time.Since(began) > c.Timeout {
			return fmt.Errorf("%s has not stopped within %v: the request stands", dir, c.Timeout)
		}
		time.Sleep(pollEvery)
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return env.printf("stopped after %s", board.Progress())
}

func (c *stopCommand) run(ctx context.Context, env *environment) error {
	if dir, found := findSearch(c.Run); found {
		return c.stopSearch(ctx, env, dir)
	}
	folder, err := c.open()
	if err != nil {
		return err
	}
	_, err = c.ask(ctx, env, folder, runlog.Request{Action: runlog.ActionStop})
	status := folder.Status()
	switch {
	case err == nil && status.State == runlog.Failed:
		return fmt.Errorf("the run failed as it stopped: %s", status.Summary.Error)
	case err == nil && status.State == runlog.Stopped:
		return env.printf("stopped after epoch %d", status.Summary.Epochs)
	case status.HasEnded() && !errors.Is(err, runlog.ErrSilent):
		return env.printf("%s has already ended (%s)", folder.Dir, status.State)
	}
	return err
}
