package trainer

import (
	"context"

	"rsc-tui/gpukern"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/bench"
	"rsc-tui/trainer/internal/estimate"
)

type (
	// Device is a GPU or the CPU, with the value of --device that takes it.
	Device = backend.Found
	// SelfTestReport says how each operation of a device did.
	SelfTestReport = backend.Report
	// BenchOptions says what Bench times.
	BenchOptions = bench.Options
	// BenchReport is what `rsc-tui bench --json` prints.
	BenchReport = bench.Report
	// Forecast is the memory that a run needs on a CPU, and what RSC can save of its time on its own device.
	Forecast = estimate.Forecast
)

// Devices lists the visible GPUs and then the CPU. If there is no GPU, noGPU says why.
func Devices() (found []Device, noGPU error) { return backend.List() }

// HasNCCL reports whether the library is installed with which several GPUs share a graph.
func HasNCCL() bool { return gpukern.HasNCCL() }

// SelfTest runs every operation of the chosen device against its formula.
func SelfTest(ctx context.Context, hardware config.Run) (*SelfTestReport, error) {
	return backend.Check(ctx, hardware)
}

// Estimate forecasts a run from the sizes of its graph and model, without training.
func Estimate(settings config.Config, g *graph.Graph) Forecast {
	settings.Suit(suitedTo(g, settings))
	return estimate.Of(backend.KindFor(settings.Run), settings, g)
}

// Bench times kernels and training steps on the graph that load returns. It calls load once the device is open.
func Bench(ctx context.Context, settings config.Config, load func() (*graph.Graph, error), options BenchOptions) (*BenchReport, error) {
	d, err := backend.Open(settings.Run)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	g, err := load()
	if err != nil {
		return nil, err
	}
	settings.Suit(suitedTo(g, settings))
	if err := estimate.CheckFits(d, settings, g); err != nil {
		return nil, err
	}
	job := bench.Job{Device: d, Settings: settings, Graph: g, Options: options}
	return job.Run(ctx)
}
