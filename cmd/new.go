package cmd

import (
	"context"

	"rsc-tui/ui"
)

func init() {
	register(commandSpec{
		name:    "new",
		section: sectionTrain,
		summary: "Set up a run on a start screen, and watch it",
		detail: "Choose a graph, see how it was read, and pick a model and a budget, with the memory\n" +
			"and the expected gain beside them. Flags fill in the screen; none is needed.",
		examples: []string{"rsc-tui new", "rsc-tui new --edges edges.csv --labels labels.csv"},
		settings: allKeys,
		new:      func() command { return &newCommand{} },
	})
}

type newCommand struct {
	settingsFlags
	lookFlags
}

func (c *newCommand) run(ctx context.Context, env *environment) error {
	options, err := c.console(env)
	if err != nil {
		return err
	}
	settings, err := c.settings()
	if err != nil {
		return err
	}
	if !env.interactive {
		return usagef("the start screen needs a terminal (over SSH, use ssh -t): without one, use `rsc-tui train`")
	}
	options.Draft = &ui.Draft{Preset: c.Preset, Settings: c.typed}
	if c.Config != "" {
		options.Draft = ui.DraftOf(settings)
	}
	return runConsole(ctx, env, nil, options)
}
