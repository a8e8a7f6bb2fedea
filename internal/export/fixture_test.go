package export

import (
	"bytes"
	"math"
	"path/filepath"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// liveRun logs the first epochs of a 40-epoch run with the given sites, and keeps hold of the folder.
func liveRun(t testing.TB, dir string, epochs int, layers ...int) (runlog.Folder, *runlog.Writer) {
	t.Helper()
	settings := fixed.Settings()
	settings.Out, settings.Epochs = dir, 40
	folder, err := runlog.Create(settings, nil)
	must(t, err)
	writer, err := folder.Acquire()
	must(t, err)
	t.Cleanup(writer.Release)
	must(t, writer.Begin(runlog.Start{
		Format: runlog.Format, Host: "node1", Device: runlog.Device{Kind: "cpu", Kernels: "go", Threads: 2},
		Graph: runlog.Graph{Name: filepath.Base(dir), Nodes: 1000, Edges: 9000, Metric: metric.Accuracy.Name},
	}))
	for epoch := 1; epoch <= epochs; epoch++ {
		must(t, writer.Log(madeUpEpoch(epoch, layers)))
	}
	return folder, writer
}

func madeUpEpoch(epoch int, layers []int) runlog.Epoch {
	e := runlog.Epoch{
		Epoch: epoch, Mode: runlog.ModeExact, Loss: runlog.Num(1 / float64(epoch)), Budget: 0.1, Switch: 0.8,
		Sampler: config.SamplerImportance, Allocator: config.AllocatorGreedy, LR: 0.01, Spent: runlog.Num(1), Steps: 1,
		Ms:      runlog.Times{Step: 61, Forward: 37, Backward: 23, ForwardSpMM: 21, BackwardSpMM: 4, RSC: 1.5},
		ExactMs: runlog.Times{Step: 80, BackwardSpMM: 22}, Speedup: runlog.Num(1.3), Seconds: float64(epoch) / 8,
	}
	if epoch > 1 && epoch <= 32 {
		e.Mode, e.Spent, e.Allocated, e.Refreshed = runlog.ModeSampled, runlog.Num(0.098), epoch%10 == 2, epoch%10 == 2
	}
	if epoch%5 == 0 {
		score := 0.9 - math.Pow(2, -float64(epoch)/5)
		e.Train, e.Val, e.Test = runlog.Num(score+0.05), runlog.Num(score), runlog.Num(score-0.01)
	}
	for _, layer := range layers {
		site := runlog.Layer{Layer: layer, Width: 256, K: 100*layer + epoch, Entries: 1800, MeanDegree: runlog.Num(18)}
		if e.Refreshed && epoch > 2 {
			site.Stability = runlog.Num(0.93)
		}
		e.Layers = append(e.Layers, site)
	}
	return e
}

func exported(t *testing.T, format string, folders ...runlog.Folder) []byte {
	t.Helper()
	var out bytes.Buffer
	written, err := Write(folders, format, Stdout, &out)
	must(t, err)
	if len(written) > 0 {
		t.Fatalf("an export to stdout wrote %v", written)
	}
	return out.Bytes()
}
