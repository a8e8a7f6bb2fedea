package checkup

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/oracle"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

// OracleRun is how one of the oracle's cases went.
type OracleRun struct {
	Name       string
	Difference float64 // the largest, from PyTorch Geometric's losses
	Fault      string  // the first; empty for a pass
}

func (c *checkup) runOracle(ctx context.Context) error {
	cases, err := oracle.Read(trainer.OracleFiles())
	if err != nil {
		return err
	}
	dir := filepath.Join(c.scratch, "oracle")
	if err := os.CopyFS(dir, trainer.OracleFiles()); err != nil {
		return fmt.Errorf("%w: set TMPDIR to a folder with room", err)
	}
	cases = append(cases, c.casesOnAllGPUs(cases)...)
	failed := 0
	for i, each := range cases {
		c.Progress(graph.Progress{Stage: "comparing losses with PyTorch Geometric's", Done: int64(i), Total: int64(len(cases))})
		run := c.train(ctx, dir, each)
		if ctx.Err() != nil {
			return fmt.Errorf("the oracle did not end: %w", context.Cause(ctx))
		}
		c.Oracle = append(c.Oracle, run)
		if run.Fault != "" {
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("%d of the oracle's %d runs fail: train with another --device or --kernels", failed, len(cases))
	}
	return nil
}

// sharedCases are trained again over all the GPUs of a box that has several.
var sharedCases = []string{"gcn", "sage-muon"}

func (c *checkup) casesOnAllGPUs(cases []oracle.Case) (shared []oracle.Case) {
	if c.SelfTest.Device.Kind != device.KindCUDA {
		return nil
	}
	if found, _ := trainer.Devices(); len(found) < 3 { // the last is the CPU
		return nil
	}
	if c.LacksNCCL = !trainer.HasNCCL(); c.LacksNCCL {
		return nil
	}
	for _, each := range cases {
		if slices.Contains(sharedCases, each.Name) {
			each.Name, each.Flags = each.Name+"-on-all-gpus", each.Flags+" --device cuda:all"
			shared = append(shared, each)
		}
	}
	return shared
}

func (c *checkup) train(ctx context.Context, dir string, want oracle.Case) OracleRun {
	folder := runlog.Folder{Dir: filepath.Join(dir, want.Name)}
	files := []string{"train", "--preset", "plain", "--threshold", "0.5", "--data", filepath.Join(dir, want.Data), "--init", filepath.Join(dir, want.Init), "--out", folder.Dir}
	var history *runlog.History
	_, err := output(ctx, c.program, slices.Concat(files, c.deviceFlags(), strings.Fields(want.Flags))...)
	if err == nil {
		history, err = folder.History()
	}
	if err != nil {
		return OracleRun{Name: want.Name, Difference: math.NaN(), Fault: err.Error()}
	}
	difference, faults := want.Compare(history)
	run := OracleRun{Name: want.Name, Difference: difference}
	if len(faults) > 0 {
		run.Fault = faults[0]
	}
	return run
}
