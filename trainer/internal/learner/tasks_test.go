//go:build linux && amd64

package learner_test

import (
	"math"
	"strings"
	"testing"

	"rsc-tui/data"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/testkit/oracle"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

func TestEachTaskStepsOnTheGPUAsOnTheCPU(t *testing.T) {
	cpu, err := cpukern.New("auto", 1)
	if err != nil {
		t.Fatal(err)
	}
	defer cpu.Close()
	for _, run := range []string{
		"task=regression model=sage sampler=importance", "task=regression model=saint roots=25 sampler=topk",
		"task=link model=gcn sampler=whole", "task=link model=sage sampler=topk",
	} {
		t.Run(run, func(t *testing.T) {
			settings := settingsOf(t, run)
			if settings.Source = oracle.Path("weighted.npz"); strings.Contains(run, "regression") {
				settings.Source = oracle.Path("numbers.npz")
			}
			load := func() *graph.Graph {
				g, err := data.Load(t.Context(), settings.Data, nil)
				if err != nil {
					t.Fatal(err)
				}
				return g
			}
			gpu := openGPU(t)
			learners := []*learner.Learner{newLearner(t, gpu, settings, load()), newLearner(t, cpu, settings, load())}
			for epoch := 1; epoch <= 3; epoch++ {
				got, want := learners[0].Train(epoch, settings, false), learners[1].Train(epoch, settings, false)
				if !(math.Abs(got.Loss-want.Loss) < 1e-4) || got.Sampled != (epoch > 1) {
					t.Errorf("epoch %d: the loss is %v, and the CPU's %v; sampled: %v", epoch, got.Loss, want.Loss, got.Sampled)
				}
			}
			got, want := learners[0].Evaluate().Result(), learners[1].Evaluate().Result()
			if !(math.Abs(got.ValLoss-want.ValLoss) < 1e-4) {
				t.Errorf("the validation loss is %v, and the CPU's %v", got.ValLoss, want.ValLoss)
			}
			if estimated := estimate.GPUMemory(*settings, load()); estimated < gpu.Used() {
				t.Errorf("estimated %d bytes, used %d", estimated, gpu.Used())
			}
		})
	}
}
