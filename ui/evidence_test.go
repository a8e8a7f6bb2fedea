package ui

import (
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestADisturbedExactPassDoesNotRaiseTheCeiling(t *testing.T) {
	r := &run{settings: config.Default()}
	for epoch := range 60 {
		exact := runlog.Times{Step: 2, Forward: 1, Backward: 1}
		if epoch >= 25 {
			exact = runlog.Times{Step: 8, Forward: 1, Backward: 7}
		}
		r.history.Epochs = append(r.history.Epochs, runlog.Epoch{Mode: runlog.ModeSampled, Sampler: config.SamplerWhole, ExactMs: exact})
	}
	if got := r.timingAt(59).ceiling; got != 2 {
		t.Errorf("the ceiling is %v, not 2", got)
	}
}
