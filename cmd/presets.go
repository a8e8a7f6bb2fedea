package cmd

import (
	"cmp"
	"context"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
)

func init() {
	register(commandSpec{
		name:    "presets",
		section: sectionAbout,
		summary: "List the paper's settings and its results for them",
		examples: []string{
			"rsc-tui presets",
			"rsc-tui --preset reddit-gcn",
			"rsc-tui --preset reddit-gcn --data cora --epochs 100",
		},
		new: func() command { return &presetsCommand{} },
	})
}

type presetsCommand struct {
	JSON bool `help:"Print every setting of each preset, as JSON."`
}

func (c *presetsCommand) run(_ context.Context, env *environment) error {
	if c.JSON {
		return printJSON(env, config.Presets())
	}
	rows := [][]string{{"PRESET", "DATA", "SIZE", "LR", "EPOCHS", "DROPOUT", "BUDGET", "EXACT", "RSC", "SPEED-UP"}}
	for _, preset := range config.Presets() {
		s, paper := preset.Settings, preset.Paper
		row := []string{
			preset.Name, cmp.Or(s.Source, "any"), fmt.Sprintf("%dx%d", s.Layers, s.Hidden), s.Get("lr"), s.Get("epochs"), s.Get("dropout"), s.Get("budget"),
		}
		if paper != (config.Result{}) {
			by := metric.Accuracy // all of the paper's metrics have its scale
			row = append(row, fmt.Sprintf("%.2f", by.Shown(paper.Exact)), fmt.Sprintf("%.2f", by.Shown(paper.RSC)),
				fmt.Sprintf("%.2fx", paper.Speedup))
		}
		rows = append(rows, row)
	}
	if err := env.printTable(rows); err != nil {
		return err
	}
	env.notef("Test scores (%%) and speed-ups are the paper's, on an RTX 3090 (Liu et al., ICML 2023).")
	env.notef("The paper's presets sample with topk. --json gives every setting.")
	return nil
}
