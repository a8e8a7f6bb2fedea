package cmd

import (
	"context"
	"io"
	"runtime/debug"
	"strconv"
	"strings"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/runlog/launch"
	"rsc-tui/internal/sys/machine"
	"rsc-tui/trainer"
	"rsc-tui/ui"
)

// consoleActions implements ui.Actions by running our own commands, so the console does just what they would.
type consoleActions struct {
	launch launch.Launcher
	launchedRuns
	search string // the folder of the last that it started
}

// runQuietly runs a command line, and returns its result in place of printing it.
func (a *consoleActions) runQuietly(ctx context.Context, args ...string) (string, error) {
	var result strings.Builder
	env := &environment{stdout: &result, stderr: io.Discard, launch: a.launch}
	chosen, err := parse(env, args)
	if err != nil {
		return "", err
	}
	err = chosen.run(ctx, env)
	return strings.TrimSpace(result.String()), err
}

// Start implements ui.Actions.
func (a *consoleActions) Start(ctx context.Context, flags []string) (runlog.Folder, error) {
	debug.FreeOSMemory() // of the graph that the start screen read
	dir, err := a.runQuietly(ctx, append([]string{"train", "--detach"}, flags...)...)
	folder := runlog.Folder{Dir: dir}
	if err == nil {
		a.remember(folder)
	}
	return folder, err
}

// Search implements ui.Actions.
func (a *consoleActions) Search(ctx context.Context, flags []string) (dir string, err error) {
	debug.FreeOSMemory() // of the graph that the start screen read
	if dir, err = a.runQuietly(ctx, append([]string{"tune", "--detach"}, flags...)...); err == nil {
		a.search = dir
	}
	return dir, err
}

// Continue implements ui.Actions.
func (a *consoleActions) Continue(ctx context.Context, folder runlog.Folder, epochs int) error {
	args := []string{"resume", "--detach"}
	if epochs != 0 {
		args = append(args, "--epochs", strconv.Itoa(epochs))
	}
	a.remember(folder)
	_, err := a.runQuietly(ctx, append(args, "--", folder.Dir)...)
	return err
}

// Predict implements ui.Actions.
func (a *consoleActions) Predict(ctx context.Context, folder runlog.Folder, to string) (string, error) {
	defer debug.FreeOSMemory() // the console stays, and has no more use for the graph
	args := []string{"predict"}
	if to != "" {
		args = append(args, "--to="+to)
	}
	return a.runQuietly(ctx, append(args, "--", folder.Dir)...)
}

// PublicGraphs implements ui.Actions.
func (*consoleActions) PublicGraphs() []string { return data.PublicNames() }

// Read implements ui.Actions.
func (*consoleActions) Read(ctx context.Context, from config.Data, report func(graph.Progress)) (*ui.Preview, error) {
	g, err := data.Read(ctx, from, data.Options{Report: report})
	if err != nil {
		return nil, err
	}
	free, _ := machine.AvailableMemory()
	return &ui.Preview{
		Graph:    runlog.Describe(g),
		Readings: g.Readings,
		Warnings: g.Warnings,
		Forecast: func(settings config.Config) ui.Forecast {
			estimate := trainer.Estimate(settings, g)
			available := max(free+estimate.GraphBytes, 0) // the sum wraps round if free is unknown
			return ui.Forecast{Needed: estimate.NeededBytes, Available: available, Gains: estimate.Gains}
		},
	}, nil
}
