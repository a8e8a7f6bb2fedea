package model

import (
	"sync"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/ranks"
)

// pair is one of two ranks in one process.
type pair struct {
	ranks.Alone
	device  device.Device
	in, out chan []float32
}

func (p pair) SumMatrices(matrices []device.Matrix) {
	for _, m := range matrices {
		p.out <- device.ValuesOf(p.device, m)
		sum := device.ValuesOf(p.device, m)
		for i, value := range <-p.in {
			sum[i] += value
		}
		p.device.Upload(m, sum)
	}
}

func (p pair) Exchange(halo, own device.Matrix, routes []ranks.Route) {
	var sent []float32
	values := device.ValuesOf(p.device, own)
	for _, row := range routes[0].Send {
		sent = append(sent, values[int(row)*own.Cols:][:own.Cols]...)
	}
	p.out <- sent
	p.device.Upload(halo, <-p.in)
}

func TestTwoRanksWithHalosGiveOneRanksGradient(t *testing.T) {
	for _, kind := range []string{config.ModelGCN, config.ModelSAGE, config.ModelGCNII} {
		spec := specOf(kind, 3, false)
		spec.Dropout = 0
		plan, bounds := NewPlan(spec, Conditions{Use: Training}), []int{0, 12, 24}
		whole := func() *graph.Graph {
			g := smallGraph(true)
			for i := range g.Roles { // as many on each rank, so that each mean is over half of them
				g.Roles[i] = graph.Role(1 + i%2)
			}
			return g
		}
		d, g := cpu(t), whole()
		on := NewGraph(d, plan, g, objectiveOn(d, g))
		want := gradientOf(trainable(d, spec, 1), Step{Graph: on, Workspace: NewWorkspace(d, plan, 24)})

		links := [2]chan []float32{make(chan []float32, 1), make(chan []float32, 1)}
		var both sync.WaitGroup
		for rank := range 2 {
			both.Go(func() {
				d, g := cpu(t), whole()
				var rows []int32
				for i := bounds[rank]; i < bounds[rank+1]; i++ {
					rows = append(rows, int32(i))
				}
				own := g.TargetsOf(rows)
				own.Features, own.FeatureCount = g.Features[bounds[rank]*5:bounds[rank+1]*5], 5
				part := NewPart(d, plan, own, objectiveOn(d, own), pair{device: d, in: links[rank], out: links[1-rank]},
					ranks.Split(on.HostP, bounds, rank), ranks.Split(on.HostPT, bounds, rank))
				got := gradientOf(trainable(d, spec, 1), Step{Graph: part, Workspace: NewWorkspace(d, plan, 12)})
				for i := range got {
					got[i] /= 2
				}
				if off := distance(got, want); !(off < 1e-5) {
					t.Errorf("%s: rank %d's gradient is off by %g", kind, rank, off)
				}
			})
		}
		both.Wait()
	}
}
