package cmd

import (
	"context"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func init() {
	register(commandSpec{
		summary: "Train a graph neural network with RSC, and steer it from a live console",
		detail: "With no command it starts a run and opens the console on it; with no flags, a\n" +
			"demo. It takes the flags of `train`, and acts as `train` off a terminal.",
		examples: []string{
			"rsc-tui",
			"rsc-tui new",
			"rsc-tui --edges edges.csv --labels labels.csv --features features.csv",
			"rsc-tui --data tolokers --model sage --twin",
		},
		settings: allKeys,
		new:      func() command { return &startCommand{} },
	})
}

type startCommand struct{ trainCommand }

func (c *startCommand) run(ctx context.Context, env *environment) error {
	if !env.interactive || c.reportFlags != (reportFlags{}) {
		return c.trainCommand.run(ctx, env)
	}
	options, err := c.console(env)
	if err != nil {
		return err
	}
	if len(c.typed) == 0 && c.Preset+c.Config+c.Out+c.Controls == "" {
		c.useConsoleDemo()
		options.Demo = true
	}
	folder, err := c.create()
	if err != nil {
		return err
	}
	if options.Exited, err = env.launch(folder); err != nil {
		folder.Discard()
		return err
	}
	defer c.tidy(folder)
	return runConsole(ctx, env, []runlog.Folder{folder}, options)
}

// useConsoleDemo sets the run that a bare `rsc-tui` starts: the defaults, beside a twin, at a width where sampling pays.
func (f *settingsFlags) useConsoleDemo() { f.typed = config.Overrides{"hidden": "256", "twin": "true"} }
