//go:build linux && amd64

package gpukern

import (
	"slices"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// sampledLayer has what one layer's backward pass on kept rows needs.
type sampledLayer struct {
	sample           device.Sample
	slice            device.Sparse
	attention        device.Attention
	g, z, dz, picked device.Matrix
}

func newSampledLayer(d *gpu, nodes int) *sampledLayer {
	const width, heads = 8, 2
	p := sparse.GCNOperator(ring(nodes, 5))
	l := &sampledLayer{
		slice: d.NewSlice(), dz: d.NewMatrix(nodes, width), picked: d.NewMatrix(nodes, width),
		g: matrixOf(d, nodes, width, normalValues(nodes*width)), z: matrixOf(d, nodes, width, normalValues(nodes*width)),
		attention: device.Attention{
			Graph: d.NewSparse(p), Transposed: d.NewSparse(p.Transpose(false)), Heads: heads,
			Source: matrixOf(d, 1, width, normalValues(width)), Target: d.NewMatrix(1, width),
			Heard: d.NewMatrix(nodes, width), Notes: d.NewMatrix(nodes, heads*device.AttentionNotes),
		},
	}
	ones := slices.Repeat([]float32{1}, nodes)
	l.sample = d.NewSample(device.RowProfile{Importance: ones, Operator: l.attention.Graph, RowCost: 1})
	d.Attend(l.dz, l.z, l.attention)
	return l
}

// backward draws about λ/√nodes of the rows, and runs every operation that takes a draw.
func (l *sampledLayer) backward(d *gpu, lambda float64, key rng.Key) device.Kept {
	d.Rate(l.sample, l.g)
	kept := d.Draw(l.sample, lambda, key)
	picked := l.picked.Shaped(kept.Rows, l.g.Cols)
	d.GatherKept(picked, l.g, kept)
	d.GemmKept(l.dz, picked, l.z.Shaped(l.g.Cols, l.g.Cols), device.NN, true, kept)
	d.SliceKept(l.slice, l.attention.Transposed, kept, true)
	d.SpMM(l.dz, l.slice, l.g)
	d.AttendBackward(l.dz, l.g, l.z, l.attention, kept, device.AttentionGradients{})
	return kept
}

func TestADrawNeitherWaitsNorAllocates(t *testing.T) {
	d, driver := open(t, builtin)
	l := newSampledLayer(d, 400)
	l.backward(d, 12, 1)
	driver.traffic = traffic{}
	const draws = 4
	for step := range draws {
		l.backward(d, 6, rng.Key(step))
	}
	if driver.traffic != (traffic{}) {
		t.Errorf("the traffic is %+v", driver.traffic)
	}
}
