package cpukern

import (
	"slices"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/rng"
)

// linkLoss returns a step's loss on a block model, and its number of edges.
func linkLoss(d *CPU, nodes int) (step func(), edges int) {
	const width = 64
	g := synth.Generate(synth.Default(nodes, 26, width, 8))
	links := device.Links{Edges: slices.Collect(g.Pairs()), Width: width, Scale: 8, Offset: 3}
	for node := range int32(nodes) {
		links.Seats = append(links.Seats, node)
	}
	targets, start, z := d.NewLinks(links), d.NewMatrix(nodes, width), d.NewMatrix(nodes, width)
	d.Upload(start, g.Features)
	return func() {
		d.ScaledSum(z, 1, start, 0, start)
		d.LinkLoss(z, targets, rng.New(0, rng.Dropout))
	}, len(links.Edges)
}

func TestLinkLossAllocatesNothingAndIgnoresTheThreadCount(t *testing.T) {
	var losses []float64
	for _, threads := range []int{1, 3} {
		d := open(t, "auto", threads)
		step, _ := linkLoss(d, 700)
		if allocations := testing.AllocsPerRun(3, step); allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
		losses = append(losses, d.ReadLoss())
	}
	if losses[0] != losses[1] {
		t.Errorf("the losses are %v", losses)
	}
}

func BenchmarkLinkLoss(b *testing.B) {
	step, edges := linkLoss(open(b, "auto", 1), 8000)
	for b.Loop() {
		step()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*edges), "ns/edge")
}
