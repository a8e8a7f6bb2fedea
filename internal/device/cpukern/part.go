package cpukern

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// SetPart implements device.Device.
func (d *CPU) SetPart(part *device.Part) { d.part, d.counters = part, d.counters[:0] }

// countersOf returns, for so many rows, what dropout hashes of each: its node's number times rng.RowStep.
func (d *CPU) countersOf(rows int) []uint32 {
	for row := len(d.counters); row < rows; row++ {
		d.counters = append(d.counters, uint32(d.part.Node(row))*rng.RowStep)
	}
	return d.counters
}

// ScatterRows implements device.Device.
func (d *CPU) ScatterRows(dst, src device.Matrix, rows []int32, add bool) {
	if d.err == nil {
		mustFit("ScatterRows", src.Rows == len(rows) && dst.Cols == src.Cols)
		d.rowwise = rowwise{kernels: d.kernels, dst: d.view(dst), x: d.view(src), rows: rows, add: add}
		d.pool.run((*scatteringRows)(&d.rowwise), pieces(src.Rows, blockRows))
	}
}

type scatteringRows rowwise

func (r *scatteringRows) run(task int) {
	first, end := piece(task, r.x.rows, blockRows)
	for slab := range r.x.slabs() {
		r.kernels.scatter(r.dst.from(slab, 0), r.x.from(slab, first), r.rows[first:end], r.add)
	}
}

// ListKept implements device.Device.
func (d *CPU) ListKept(kept device.Kept) (rows []int32, weights []float32) {
	s := d.sampleOf(kept)
	return s.nodes, s.weights
}

// AppendBlocks appends the pieces of memory that hold rows [first, end) of m, so that they can be sent to the
// same place in another CPU's matrix without a copy.
func (d *CPU) AppendBlocks(blocks [][]float32, m device.Matrix, first, end int) [][]float32 {
	if d.err != nil || first == end {
		return blocks
	}
	view := d.view(m)
	for slab := range view.slabs() {
		blocks = append(blocks, view.block(slab, first, end))
	}
	return blocks
}
