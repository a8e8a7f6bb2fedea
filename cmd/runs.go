package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
)

func init() {
	register(commandSpec{
		name:     "runs",
		section:  sectionSteer,
		summary:  "List runs with their state, progress, score and speed-up",
		detail:   "The newest comes first. Scores are those of the best validation epoch so far.\nOf a search's folder it gives the leaders, and any result.",
		examples: []string{"rsc-tui runs", "rsc-tui runs /scratch/experiments --json"},
		new:      func() command { return &runsCommand{} },
	})
}

type runsCommand struct {
	Folder string `arg:"" optional:"" help:"Where to look. Default: runs."`
	JSON   bool   `help:"Print the list as JSON."`
}

func (c *runsCommand) run(_ context.Context, env *environment) error {
	if _, err := os.ReadDir(c.Folder); c.Folder != "" && err != nil {
		return fmt.Errorf("cannot look in %s (%w): name a folder that holds runs", c.Folder, errors.Unwrap(err))
	}
	if c.Folder != "" && search.Is(c.Folder) {
		return printSearchAsItStands(env, c.Folder, c.JSON)
	}
	root := cmp.Or(c.Folder, runsRoot)
	overviews := runlog.Overviews(runlog.List(root))
	if c.JSON {
		return printJSON(env, overviews)
	}
	if len(overviews) == 0 {
		env.notef("There are no runs under %s. `rsc-tui` starts one.", root)
		return nil
	}
	rows := [][]string{{"RUN", "STATE", "EPOCH", "MODEL", "METRIC", "VAL", "TEST", "SPEED-UP"}}
	for _, o := range overviews {
		by := metric.Named(o.Metric)
		rows = append(rows, []string{
			o.Run, string(o.State), fmt.Sprintf("%d/%d", o.Epoch, o.Epochs), cmp.Or(o.Model, absent), cmp.Or(o.Metric, absent),
			scoreText(o.Val, by), scoreText(o.Test, by), figure("%.2fx", o.Speedup),
		})
	}
	err := env.printTable(rows)
	for _, o := range overviews {
		if o.Error != "" {
			env.notef("%s: %s", o.Run, o.Error)
		}
	}
	return err
}

// absent stands for a value that a run does not have.
const absent = "-"

func figure(format string, number runlog.Number) string {
	if !number.Known {
		return absent
	}
	return fmt.Sprintf(format, number.Value)
}
