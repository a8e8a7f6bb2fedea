// Package standin gives tests the stand-in for NVIDIA's driver, which runs the GPU's kernels on the CPU.
// It has two cards. The variables in gpukern/testdata/standin/settings.h change that, or make a card misbehave.
// A test that asks for it is skipped on a machine that cannot build it: see CONTRIBUTING.md.
package standin

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Env returns the environment in which a child process has the stand-in for its driver, without cuBLAS.
// Each setting is NAME=value, such as GPUs and Failing return. Children with one Env see each other's claims on cards.
func Env(t testing.TB, settings ...string) []string {
	t.Helper()
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains([]string{"CUDA_VISIBLE_DEVICES", "CUDA_HOME", "CUDA_PATH", "CONDA_PREFIX", "VIRTUAL_ENV"}, name)
	})
	return slices.Concat(inherited, []string{"LD_LIBRARY_PATH=" + Dir(t), "TMPDIR=" + t.TempDir()}, settings)
}

// Set applies settings to the stand-in of this process until the test ends.
func Set(t testing.TB, settings ...string) {
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
}

// CuBLAS is the setting that gives a child process cuBLAS.
func CuBLAS(t testing.TB) string {
	return fmt.Sprintf("LD_LIBRARY_PATH=%s:%s", Dir(t), filepath.Join(Dir(t), "cublas"))
}

// GPUs is the setting for so many cards. Card N is named "Stand-in N (not a GPU)".
func GPUs(count int) string { return fmt.Sprintf("STANDIN_GPUS=%d", count) }

// Busy is the setting under which another process holds some of a card's 4,096 MB.
func Busy(card, megabytes int) string { return fmt.Sprintf("STANDIN_BUSY_MB_%d=%d", card, megabytes) }

// Broken is the setting under which a card does not open.
func Broken(card int) string {
	const eccUncorrectable = 214
	return fmt.Sprintf("STANDIN_OPEN_ERROR_%d=%d", card, eccUncorrectable)
}

// Failing is the setting under which a card fails at a launch, counted from 1 each time that it is opened.
// The quick self-test takes the first few hundred.
func Failing(card, launch int) string { return fmt.Sprintf("STANDIN_FAIL_LAUNCH_%d=%d", card, launch) }

// Exclusive is the setting under which a card refuses a second process.
func Exclusive(t testing.TB) string { return "STANDIN_EXCLUSIVE=" + t.TempDir() }

// Counters is what this process has asked of the stand-in so far.
type Counters struct {
	Uploaded, Downloaded int // bytes
	Allocations, Waits   int
	Launches             int
	Translated           int // the launches that ran PTX
	Held                 int // the allocations that have not been freed
	Stalls               int // the waits and copies that came after a launch
}

// Since returns what has been added after an earlier reading.
func (c Counters) Since(before Counters) Counters {
	return Counters{
		Uploaded:    c.Uploaded - before.Uploaded,
		Downloaded:  c.Downloaded - before.Downloaded,
		Allocations: c.Allocations - before.Allocations,
		Waits:       c.Waits - before.Waits,
		Launches:    c.Launches - before.Launches,
		Translated:  c.Translated - before.Translated,
		Held:        c.Held - before.Held,
		Stalls:      c.Stalls - before.Stalls,
	}
}
