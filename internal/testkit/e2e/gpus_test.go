//go:build linux && amd64

package e2e

import (
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/standin"
)

func (w workspace) withGPUs(settings ...string) workspace {
	w.environ = standin.Env(w.T, settings...)
	return w.with()
}

func TestGPUsShareAGraphWithOrWithoutALauncher(t *testing.T) {
	w := newWorkspace(t)
	flags := func(more ...string) []string {
		return sharing(append([]string{"--epochs", "3", "--layers", "2"}, more...)...)
	}
	w.succeed(training("cpu", flags()...)...)
	gpus := w.withGPUs(standin.NCCL(t), standin.GPUs(3))
	gpus.succeed(training("listed", flags("--device", "cuda:2,0")...)...).notes("2 ranks", "Stand-in 2", "NCCL 2.")
	w.expectLossesNear("listed", "cpu")
	w.succeed("predict", "listed")
	gpus.on(mpich, 2).succeed(training("launched", flags("--device", "auto")...)...).notes("2 ranks", "Stand-in 0")
	w.expectLossesNear("launched", "cpu")
	gpus.on(mpich, 2).run(training("crowded", flags("--device", "cuda:1", "--quiet")...)...).refuses(1, "ranks 0 and 1 would share")
}

func TestRankZeroRecordsTheFailureOfAnothersGPU(t *testing.T) {
	w := newWorkspace(t)
	job := w.withGPUs(standin.NCCL(t), "STANDIN_FAIL_TIMED_1=20").on(mpich, 2)
	job.run(training("run", sharing("--device", "cuda", "--hidden", "8")...)...).exits(1).notes("on rank 1, ")
	if summary := w.folder("run").Status().Summary; summary.State != runlog.Failed || !strings.HasPrefix(summary.Error, "on rank 1, ") {
		t.Errorf("the summary is %+v", summary)
	}
}

func TestWhatSeveralGPUsLackIsNamed(t *testing.T) {
	w := newWorkspace(t)
	w.withGPUs().run(training("a", sharing("--device", "cuda:all", "--quiet")...)...).refuses(1, "need NCCL", "LD_LIBRARY_PATH")
	w.withGPUs().run(training("b", sharing("--device", "cuda:0,5", "--quiet")...)...).refuses(1, "on rank 1", "cuda:5")

	large := sharing("--data", "demo", "--hidden", "2048", "--device", "cuda", "--quiet")
	w.withGPUs("STANDIN_MEMORY_MB=1600").run(training("c", large...)...).refuses(1, " such GPUs would do", "cuda:all")
}
