//go:build linux && amd64

package team

import (
	"strings"
	"testing"

	"rsc-tui/internal/testkit/standin"
)

const onGPUs = "device=cuda:all kernels=builtin"

func useGPUs(t *testing.T, settings ...string) {
	standin.UseWithNCCL(t)
	standin.Set(t, append(settings, standin.GPUs(4))...)
}

func TestGPUsGiveOneRanksLosses(t *testing.T) {
	useGPUs(t)
	// The stand-in is slow, so each number of ranks takes some of the runs.
	for ranks, runs := range map[int][][2]string{2: everyRun[4:], 3: everyRun[1:4], 4: everyRun[:1]} {
		expectOneRanksLosses(t, onGPUs, ranks, runs)
	}
}

func TestAGPUThatFailsOrHangsEndsTheRun(t *testing.T) {
	for setting, phrase := range map[string]string{
		"STANDIN_FAIL_TIMED_1=40": "on rank 1, ",
		"STANDIN_NCCL_HANG_1=6":   "has not answered for 1s",
	} {
		t.Run(setting, func(t *testing.T) {
			useGPUs(t, setting)
			settings := settingsOf(t, onGPUs+" rank-timeout=1s hidden=8")
			l, d := together(t, settings, graphOf("directed"), 2)
			trainFrom(l, settings, 1, 3)
			if err := d.Err(); err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}
