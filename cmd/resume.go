package cmd

import (
	"context"
	"errors"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "resume",
		section: sectionTrain,
		summary: "Continue a paused, stopped or killed run",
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
}

func (c *resumeCommand) run(ctx context.Context, env *environment) error {
	options := trainer.Options{Hardware: c.typed.In(config.GroupHardware)}
	_, err := c.hardware()
	if err != nil {
		return err
	}
	if options.Epochs, err = c.length(); err != nil {
		return usage(err)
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
	if _, fault := errors.AsType[*device.Fault](err); fault && c.CardStatus {
		return cardError{err}
	}
	return err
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
