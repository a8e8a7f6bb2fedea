package cmd

import (
	"cmp"
	"context"

	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "train",
		section: sectionTrain,
		summary: "Train without the console",
		detail: "Progress goes to stderr and the result to stdout. ctrl-c stops the run with\n" +
			"a checkpoint. From another terminal, `attach` watches it and `set` steers it.",
		examples: []string{
			"rsc-tui train --data cora --layers 2 --hidden 16 --epochs 200",
			"rsc-tui train --preset reddit-gcn --out runs/first --detach",
			"rsc-tui train --edges edges.csv --labels labels.csv --twin --json",
			"rsc-tui train --config runs/first --controls runs/first",
		},
		settings: allKeys,
		new:      func() command { return &trainCommand{} },
	})
}

// reportFlags say how a command that trains waits and answers.
type reportFlags struct {
	JSON   bool `help:"Print the result as JSON, like the run's summary.json."`
	Detach bool `help:"Train in the background: print the run folder and return."`
	Quiet  bool `help:"Print no progress."`
}

// suit refuses flags that do not go with the way in which this process was started.
func (f reportFlags) suit(env *environment) error {
	if f.Detach && env.ranks != nil {
		return usagef("--detach would leave the launcher's job: put the launcher itself in the background, or use sbatch")
	}
	return nil
}

// train runs a trainer on the folder, here or in the background.
func (f reportFlags) train(ctx context.Context, env *environment, folder runlog.Folder, options trainer.Options) error {
	if options.Ranks = env.ranks; f.Detach {
		return f.trainDetached(ctx, env, folder, options)
	}
	return f.trainHere(ctx, env, folder, options)
}

type trainCommand struct {
	reportFlags
	newRunFlags
	lookFlags // taken, so that one list of flags suits a run with or without the console
}

func (c *trainCommand) run(ctx context.Context, env *environment) error {
	_, err := c.console(env)
	if err := cmp.Or(err, c.suit(env)); err != nil {
		return err
	}
	folder, err := c.create()
	if err != nil {
		return err
	}
	defer c.tidy(folder)
	return c.train(ctx, env, folder, trainer.Options{})
}
