package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
)

// overRows is the grid, and the lanes of a group, of a kernel whose groups stride over the rows.
func overRows(m device.Matrix) (grid cuda.Grid, lanes arg) {
	group := wideTileLanes(4 * m.Cols)
	return striding(groupEach(m.Rows, group, 1)), i32(group)
}

func (d *gpu) RowNorms(into []float32, m device.Matrix) {
	grid, lanes := overRows(m)
	parts := d.scratchParts(4*m.Rows, 8*grid.X)
	d.launch("row_norms", grid, ptr(parts[0]), ptr(parts[1]), d.matrix(m), i32(m.Rows), i32(m.Cols), lanes)
	d.download(rawbytes.Of(into[:m.Rows]), parts[0])
}

func (d *gpu) GatherRows(dst, src device.Matrix, rows []int32) {
	mustFit("GatherRows", dst.Rows == len(rows) && dst.Cols == src.Cols)
	picked := d.scratch(4 * len(rows))
	d.upload(picked, rawbytes.Of(rows))
	grid, lanes := overRows(dst)
	d.launch("gather_rows", grid, d.matrix(dst), d.matrix(src), ptr(picked), ptr(0), ptr(0),
		i32(dst.Rows), i32(dst.Cols), lanes)
}

func (d *gpu) Transpose(dst, src device.Matrix) {
	mustFit("Transpose", dst.Rows == src.Cols && dst.Cols == src.Rows)
	d.launch("transpose", threadEach(elements(dst)), d.matrix(dst), d.matrix(src), i32(dst.Rows), i32(dst.Cols))
}

func (d *gpu) Clear(m device.Matrix) { d.zero(d.address(m), 4*elements(m)) }

func (d *gpu) ScaledSum(dst device.Matrix, a float32, x device.Matrix, b float32, y device.Matrix) {
	mustFit("ScaledSum", device.SameShape(dst, x) && device.SameShape(dst, y))
	d.launch("scaled_sum", threadEach(elements(dst)), d.matrix(dst), f32(a), d.matrix(x), f32(b), d.matrix(y),
		i64(elements(dst)))
}

// adamTensor is as in kernels/optimizers.cuh.
type adamTensor struct {
	w, g, m, v cuda.Pointer
	size       int64
}

func (d *gpu) Adam(tensors []device.AdamTensor, step device.AdamStep) {
	largest := 0
	d.adamTensors = d.adamTensors[:0]
	for _, t := range tensors {
		mustFit("Adam", t.Fits())
		size := elements(t.W)
		d.adamTensors = append(d.adamTensors, adamTensor{d.address(t.W), d.address(t.G), d.address(t.M), d.address(t.V), int64(size)})
		largest = max(largest, size)
	}
	rate, correction := step.Factors()
	d.launch("adam", overTensors(len(tensors), largest), ptr(d.table(rawbytes.Of(d.adamTensors))),
		f32(rate), f32(correction), f32(float32(step.WeightDecay)))
}
