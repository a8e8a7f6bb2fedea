package learner

import (
	"math"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph/synth"
)

// After a step at 0.1, few rows of the lower layers have a gradient. A λ solved on those spends far over 0.5.
func TestWholeMeetsANewBudgetWithinAFewSteps(t *testing.T) {
	d, err := cpukern.New(config.Auto, 2)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	settings, g := config.Default(), synth.Generate(synth.Default(4000, 10, 1, 20))
	synth.GiveWords(g, 2000, 0.02)
	settings.Hidden, settings.Residual, settings.Head, settings.Sampler = 64, true, true, config.SamplerWhole
	settings.Epochs, settings.Switch, settings.Refresh = 100, 1, 50
	settings.Optimizer, settings.LR = "adam", 0.01
	settings.SetBudget(0.1)
	l, err := New(d, &settings, g)
	if err != nil {
		t.Fatal(err)
	}
	for epoch := 1; epoch <= 10; epoch++ {
		if epoch == 5 {
			settings.SetBudget(0.5)
		}
		result := l.Train(epoch, &settings, false)
		if epoch >= 8 && math.Abs(result.Spent-0.5) > 0.05 {
			t.Errorf("epoch %d spent %.3f", epoch, result.Spent)
		}
		if first := result.Layers[0]; epoch > 1 && (first.Work == 0 || first.K == g.Nodes()) {
			t.Errorf("epoch %d left the layer of sparse features exact", epoch)
		}
	}
}
