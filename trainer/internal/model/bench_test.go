package model

import (
	"fmt"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/synth"
)

// tenth keeps about a tenth of the rows of the last stage, or of the first.
type tenth struct {
	*drawing
	stage int
}

func (s tenth) KeepRows(stage int, g device.Matrix) device.Kept {
	if stage != s.stage {
		return device.Kept{}
	}
	return s.drawing.KeepRows(stage, g)
}

// BenchmarkWholeThreshold times a backward pass with one cheap stage exact, and with a tenth of its rows.
// Sampling is meant for where the stage's cost is above samplingCost, that is, where cost/threshold is above 1.
func BenchmarkWholeThreshold(b *testing.B) {
	const nodes, degree = 20_000, 50
	for _, c := range []struct{ stage, features, classes int }{{0, 10, 2}, {0, 40, 2}, {0, 160, 2}, {1, 10, 2}, {1, 10, 10}, {1, 10, 40}} {
		b.Run(fmt.Sprintf("layer %d, %d features, %d classes", c.stage+1, c.features, c.classes), func(b *testing.B) {
			d, g := cpu(b), synth.Generate(synth.Default(nodes, degree, c.features, c.classes))
			settings := config.Plain().Model
			settings.Layers, settings.Hidden = 2, 128
			plan := NewPlan(SpecFor(settings, g), Conditions{Use: Training})
			n, step := New(d, plan.Spec, 0), Step{Graph: NewGraph(d, plan, g, objectiveOn(d, g)), Workspace: NewWorkspace(d, plan, nodes)}
			step.Watch = device.NewStopwatch(d, len(plan.Stages))
			sampled := tenth{newDrawing(d, step.Graph, 40), c.stage}
			var ms [2]float64
			for b.Loop() {
				for i, sampler := range []Sampler{nil, sampled} {
					step.Sampler = sampler
					n.Gradient(step)
					for _, lap := range step.Watch.Stop()[device.BackwardDense:] {
						ms[i] += lap
					}
				}
			}
			stage := &plan.Stages[c.stage]
			cost := plan.fullRowCost(stage)
			b.ReportMetric((degree*cost.PerEntry+cost.PerRow)/samplingCost(stage, cost, degree), "cost/threshold")
			b.ReportMetric((ms[0]-ms[1])/float64(b.N), "ms-saved")
		})
	}
}
