package cmd

import (
	"cmp"
	"context"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "resume",
		section: sectionTrain,
		summary: "Continue a paused, stopped or killed run, or a search",
		detail: "A paused run goes on in its own trainer. Any other goes on here, like `train`,\n" +
			"from its last checkpoint and to the numbers of an unbroken run. A finished run\n" +
			"is left as it is, unless --epochs extends it; the switch point keeps its share.\n" +
			"A flag that is not given stays as the run had it.",
		examples: []string{
			"rsc-tui resume runs/first",
			"rsc-tui resume runs/first --detach && rsc-tui attach runs/first",
			"rsc-tui resume runs/first --epochs 800",
			"rsc-tui resume runs/first --device cpu --threads 8",
		},
		settings:    append([]string{"epochs"}, hardwareKeys...),
		ofStoredRun: true,
		new:         func() command { return &resumeCommand{} },
	})
}

type resumeCommand struct {
	reportFlags
	steerFlags
	typedSettings
	// CardStatus gives a failure of the device an exit status of its own, by which a sweep knows to try another.
	CardStatus bool `hidden:""`
	// Worker and SmallCard are for a search's own processes: see searchSession.
	Worker    bool `hidden:""`
	SmallCard bool `hidden:""`
}

func (c *resumeCommand) run(ctx context.Context, env *environment) error {
	options := trainer.Options{Hardware: c.typed.In(config.GroupHardware)}
	_, err := c.hardware()
	if err := cmp.Or(err, c.suit(env)); err != nil {
		return err
	}
	if options.Epochs, err = c.length(); err != nil {
		return usage(err)
	}
	if dir, found := findSearch(c.Run); found {
		return c.resumeSearch(ctx, env, dir, options)
	}
	folder, err := c.open()
	if err != nil {
		return err
	}
	status := folder.SureStatus()
	switch taken := folder.Vacant(status); {
	case taken != nil && status.State == runlog.Paused:
		return c.unpause(ctx, env, folder, options)
	case taken != nil:
		return taken
	case status.State == runlog.Finished && (options.Epochs == 0 || options.Epochs == status.Summary.Epochs):
		env.notef("%s has already finished. With --epochs it would train on.", folder.Dir)
		return c.printResult(env, folder, status.Summary)
	case status.State != runlog.Queued:
		folder.DropActions()
	}
	err = c.train(ctx, env, folder, options)
	if c.CardStatus {
		return asCardError(err)
	}
	return err
}

// resumeSearch works on a search within the limits that it has.
func (c *resumeCommand) resumeSearch(ctx context.Context, env *environment, dir string, options trainer.Options) error {
	if options.Epochs != 0 {
		return usagef("%s is a search, which --epochs cannot extend: use `rsc-tui tune --out %s` with a larger --time",
			dir, plain.ShellWord(dir))
	}
	plan, err := search.Open(dir)
	if err == nil && !c.Worker {
		err = plan.Reopen()
	}
	if err != nil {
		return err
	}
	return searchSession{
		reportFlags: c.reportFlags, env: env, plan: plan, hardware: options.Hardware,
		background: c.Worker, ofCard: c.CardStatus, smallCard: c.SmallCard,
	}.run(ctx)
}

// length returns the value of --epochs, or 0 without it.
func (c *resumeCommand) length() (int, error) {
	if c.typed["epochs"] == "" {
		return 0, nil
	}
	change, err := parseChange([]string{"epochs=" + c.typed["epochs"]})
	if err != nil {
		return 0, err
	}
	return *change.Epochs, nil
}

func (c *resumeCommand) unpause(ctx context.Context, env *environment, folder runlog.Folder, options trainer.Options) error {
	if len(options.Hardware) > 0 {
		return fmt.Errorf("%s is paused, and its trainer keeps its device: stop it first with %s, or resume it as it is", folder.Dir, hint("stop", folder))
	}
	request := runlog.Request{Action: runlog.ActionResume}
	if options.Epochs != 0 {
		request.Set.Epochs = &options.Epochs
	}
	taken, err := c.ask(ctx, env, folder, request)
	if err != nil {
		return err
	}
	if c.JSON || c.Detach {
		return c.printFolder(env, folder)
	}
	return env.printf("resumed at epoch %d", taken.Epoch)
}
