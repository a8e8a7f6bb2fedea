package gpukern

import (
	"slices"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
)

// split is what a GPU holds when it has a part of a graph.
type split struct {
	part  *device.Part
	nodes allocation // the part's Nodes, or empty

	// What ListKept returns.
	listedRows    []int32
	listedWeights []float32
}

func (d *gpu) SetPart(part *device.Part) {
	d.release(d.nodes)
	d.part, d.nodes = part, allocation{}
	if part != nil {
		d.nodes = d.copyOf(rawbytes.Of(part.Nodes))
	}
}

// sumOverParts replaces a float64 on the GPU by its sum over the graph's parts.
func (d *gpu) sumOverParts(at cuda.Pointer) {
	if d.part == nil {
		return
	}
	var value [1]float64
	d.download(rawbytes.Of(value[:]), at)
	value[0] = d.part.SumOne(value[0])
	d.upload(at, rawbytes.Of(value[:]))
}

func (d *gpu) AddSpMM(y device.Matrix, p device.Sparse, z, spare device.Matrix) {
	d.SpMM(spare, p, z)
	d.ScaledSum(y, 1, y, 1, spare)
}

func (d *gpu) ScatterRows(dst, src device.Matrix, rows []int32, add bool) {
	mustFit("ScatterRows", src.Rows == len(rows) && dst.Cols == src.Cols)
	picked := d.scratch(4 * len(rows))
	d.upload(picked, rawbytes.Of(rows))
	d.launch("scatter_rows", warpEach(src.Rows), d.matrix(dst), d.matrix(src), ptr(picked), flag(add),
		i32(src.Rows), i32(src.Cols))
}

func (d *gpu) ListKept(kept device.Kept) (rows []int32, weights []float32) {
	s := d.sample(kept.Sample)
	d.listedRows, d.listedWeights = slices.Grow(d.listedRows[:0], s.rows), slices.Grow(d.listedWeights[:0], s.rows)
	count, _ := d.CountKept(kept)
	rows, weights = d.listedRows[:count], d.listedWeights[:s.rows]
	d.download(rawbytes.Of(rows), s.keptRows.at)
	d.download(rawbytes.Of(weights), s.weights.at)
	if d.err != nil {
		return nil, nil
	}
	for place, row := range rows {
		weights[place] = weights[row]
	}
	return rows, weights[:len(rows)]
}
