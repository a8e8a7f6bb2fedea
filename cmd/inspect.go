package cmd

import (
	"context"

	"rsc-tui/cmd/internal/inspect"
	"rsc-tui/data"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/machine"
)

func init() {
	register(commandSpec{
		name:    "inspect",
		section: sectionAbout,
		summary: "Show what was read, the memory needed and what RSC can gain",
		detail:  "It takes the same settings as train, and trains nothing.",
		examples: []string{
			"rsc-tui inspect --data cora",
			"rsc-tui inspect --edges edges.csv --labels labels.csv --model sage --hidden 128",
			"rsc-tui inspect --preset reddit-gcn --json",
		},
		settings: allKeys,
		new:      func() command { return &inspectCommand{} },
	})
}

type inspectCommand struct {
	JSON bool `help:"Print the report as JSON."`
	settingsFlags
}

func (c *inspectCommand) run(ctx context.Context, env *environment) error {
	settings, err := c.settings()
	if err != nil {
		return err
	}
	progress := env.progress()
	var g *graph.Graph
	if settings.Edges != "" && settings.Labels == "" && settings.NeedsLabels() {
		g, err = data.Read(ctx, settings.Data, data.Options{Predicting: true, Report: progress.report})
	} else {
		g, err = data.Read(ctx, settings.Data, data.Options{Report: progress.report})
	}
	progress.clear()
	if err != nil {
		return err
	}
	free, limitedBy := machine.AvailableMemory()
	report := inspect.Of(g, settings, free, limitedBy)
	if c.JSON {
		return printJSON(env, report)
	}
	for _, line := range report.Lines() {
		if err := env.printf("%s", line); err != nil {
			return err
		}
	}
	return nil
}
