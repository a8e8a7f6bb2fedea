package cpukern

import (
	"rsc-tui/internal/device"
)

// blockRows of every slab are a task for the operations that work a row at a time.
const blockRows = 256

// rowwise holds the operands of RowNorms, GatherRows, ScaledSum, Transpose and Clear.
type rowwise struct {
	kernels   *kernels
	dst, x, y matrix
	a, b      float32
	norms     []float32
	rows      []int32
	weights   []float32
	add       bool
}

// The jobs of those operations.
type (
	norming     rowwise
	copyingRows rowwise
	summing     rowwise
	transposing rowwise
	clearing    rowwise
)

// RowNorms implements device.Device.
func (d *CPU) RowNorms(into []float32, m device.Matrix) {
	if d.err == nil {
		d.rowwise = rowwise{kernels: d.kernels, x: d.view(m), norms: into}
		d.pool.run((*norming)(&d.rowwise), pieces(m.Rows, blockRows))
	}
}

func (r *norming) run(task int) {
	first, end := piece(task, r.x.rows, blockRows)
	r.kernels.rowNorms(r.norms[first:end], r.x.from(0, first), r.x.stride, r.x.slabs())
}

// GatherRows implements device.Device.
func (d *CPU) GatherRows(dst, src device.Matrix, rows []int32) {
	if d.err == nil {
		d.gatherRows(dst, src, rows, nil)
	}
}

// gatherRows is GatherRows with each row times its weight, unless weights is nil.
func (d *CPU) gatherRows(dst, src device.Matrix, rows []int32, weights []float32) {
	mustFit("GatherRows", dst.Rows == len(rows) && dst.Cols == src.Cols)
	d.rowwise = rowwise{kernels: d.kernels, dst: d.view(dst), x: d.view(src), rows: rows, weights: weights}
	d.pool.run((*copyingRows)(&d.rowwise), pieces(dst.Rows, blockRows))
}

func (r *copyingRows) run(task int) {
	first, end := piece(task, r.dst.rows, blockRows)
	weights := ones[:end-first]
	if r.weights != nil {
		weights = r.weights[first:end]
	}
	for slab := range r.dst.slabs() {
		r.kernels.pack(r.dst.from(slab, first), r.x.from(slab, 0), weights, r.rows[first:end], lanes)
	}
}

// ScaledSum implements device.Device.
func (d *CPU) ScaledSum(dst device.Matrix, a float32, x device.Matrix, b float32, y device.Matrix) {
	if d.err == nil {
		mustFit("ScaledSum", device.SameShape(dst, x) && device.SameShape(dst, y))
		d.rowwise = rowwise{kernels: d.kernels, dst: d.view(dst), a: a, x: d.view(x), b: b, y: d.view(y)}
		d.pool.run((*summing)(&d.rowwise), pieces(dst.Rows, blockRows))
	}
}

func (r *summing) run(task int) {
	first, end := piece(task, r.dst.rows, blockRows)
	for slab := range r.dst.slabs() {
		r.kernels.scaledSum(r.dst.from(slab, first), r.x.block(slab, first, end), r.y.from(slab, first), r.a, r.b)
	}
}

// scaledSumGo computes dst = a·x + b·y, for as many values as x has.
func scaledSumGo(dst, x, y []float32, a, b float32) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := range x {
		dst[i] = a*x[i] + b*y[i]
	}
}

// Transpose implements device.Device.
func (d *CPU) Transpose(dst, src device.Matrix) {
	if d.err == nil {
		mustFit("Transpose", dst.Rows == src.Cols && dst.Cols == src.Rows)
		d.transpose(d.view(dst), d.view(src))
	}
}

func (d *CPU) transpose(dst, src matrix) {
	d.rowwise = rowwise{kernels: d.kernels, dst: dst, x: src}
	d.pool.run((*transposing)(&d.rowwise), dst.slabs())
}

func (r *transposing) run(slab int) {
	r.kernels.transposeSlab(r.dst.block(slab, 0, r.dst.rows), &r.x, slab)
}

// transposeSlab writes one slab of srcᵀ, a 16×16 tile at a time. Rows of it past src's columns are zero.
func (k *kernels) transposeSlab(to []float32, src *matrix, slab int) {
	height, wholeTiles := min(lanes, src.rows-slab*lanes), 0
	if height == lanes && src.cols >= lanes {
		wholeTiles = src.cols / lanes
		k.transposeTiles(to, src.from(0, slab*lanes), src.stride, wholeTiles)
	}
	clear(to[wholeTiles*lanes*lanes:])
	for from := wholeTiles; from < src.slabs(); from++ {
		transposeTile(to[from*lanes*lanes:], src.from(from, slab*lanes), height, src.width(from))
	}
}

// transposeTilesGo transposes the first 16 rows of so many slabs, to tiles that follow each other in one slab.
func transposeTilesGo(to, from []float32, fromStride, tiles int) {
	for tile := range tiles {
		transposeTile(to[tile*lanes*lanes:], from[tile*fromStride:], lanes, lanes)
	}
}

func transposeTile(to, from []float32, rows, cols int) {
	for i := range rows {
		for j, value := range from[i*lanes:][:cols] {
			to[j*lanes+i] = value
		}
	}
}

// Clear implements device.Device.
func (d *CPU) Clear(m device.Matrix) {
	if d.err == nil {
		d.rowwise = rowwise{dst: d.view(m)}
		d.pool.run((*clearing)(&d.rowwise), d.rowwise.dst.slabs())
	}
}

func (r *clearing) run(slab int) { clear(r.dst.block(slab, 0, r.dst.rows)) }
