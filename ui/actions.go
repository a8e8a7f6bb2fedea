package ui

import (
	"context"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
)

// Actions is what the console asks of the program around it. The methods with a context may take their time.
type Actions interface {
	// PublicGraphs lists the names that --data downloads.
	PublicGraphs() []string
	// Read loads a graph. Files that can be read in more than one way give a *graph.Doubt.
	Read(ctx context.Context, data config.Data, report func(graph.Progress)) (*Preview, error)
	// Start makes a run from the flags of a command line, and starts its trainer.
	Start(ctx context.Context, flags []string) (runlog.Folder, error)
	// Search starts a search from the flags of `tune`, or continues it, and returns its folder.
	Search(ctx context.Context, flags []string) (dir string, err error)
	// Continue starts a trainer on a run or a search that has ended. If epochs is not 0, it is the run's new length.
	Continue(ctx context.Context, folder runlog.Folder, epochs int) error
	// Predict writes a run's predictions, by default into its folder, and returns the file's path.
	Predict(ctx context.Context, folder runlog.Folder, to string) (string, error)
}

// Preview is a graph that has been read.
type Preview struct {
	Graph    runlog.Graph
	Readings []graph.Reading
	Warnings []string
	Forecast func(config.Config) Forecast
}

// Forecast is what a run would need and gain.
type Forecast struct {
	Needed, Available int64 // bytes; Available is 0 where the system does not say
	Gains             []runlog.Gain
}
