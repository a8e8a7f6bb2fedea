package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
)

// As in kernels/gemm.cuh.
const tileRows, tileCols = 128, 64

// Aᵀ·B is summed in parts of at least minPartDepth rows, until it has enough blocks to fill a large GPU twice over.
// The split does not depend on the GPU, so neither does the result.
const (
	minPartDepth = 512
	enoughBlocks = 1024
)

var gemmKernels = [...]string{device.NN: "gemm_nn", device.NT: "gemm_nt", device.TN: "gemm_tn"}

func (d *gpu) Gemm(c, a, b device.Matrix, form device.Form, accumulate bool) {
	p := d.productOf(c, a, b, form)
	p.Accumulate = accumulate
	d.gemm(p, form)
}

func (d *gpu) productOf(c, a, b device.Matrix, form device.Form) cuda.Product {
	p := cuda.Product{
		C: d.address(c), A: d.address(a), B: d.address(b),
		TransposeA: form == device.TN, TransposeB: form == device.NT,
	}
	if p.TransposeA {
		a.Rows, a.Cols = a.Cols, a.Rows
	}
	if p.TransposeB {
		b.Rows, b.Cols = b.Cols, b.Rows
	}
	mustFit("Gemm", a.Cols == b.Rows && c.Rows == a.Rows && c.Cols == b.Cols)
	p.M, p.N, p.K = c.Rows, c.Cols, a.Cols
	return p
}

func (d *gpu) gemm(p cuda.Product, form device.Form) {
	if d.blas != nil {
		d.do(func() error { return d.blas.Multiply(p) })
	} else {
		d.multiply(gemmKernels[form], p)
	}
}

// multiply is the built-in GEMM.
func (d *gpu) multiply(kernel string, p cuda.Product) {
	tiles, partDepth := pieces(p.M, tileRows)*pieces(p.N, tileCols), p.K
	if p.TransposeA {
		partDepth = max(minPartDepth, pieces(p.K, max(enoughBlocks/tiles, 1)))
	}
	if partDepth >= p.K {
		d.launch(kernel, cuda.Grid{X: tiles, Y: 1}, ptr(p.C), ptr(p.A), ptr(p.B), i32(p.M), i32(p.N), i32(p.K), i32(p.K), flag(p.Accumulate))
		return
	}
	parts, size := pieces(p.K, partDepth), p.M*p.N
	sums := d.scratch(4 * parts * size)
	d.launch(kernel, cuda.Grid{X: tiles, Y: parts}, ptr(sums), ptr(p.A), ptr(p.B), i32(p.M), i32(p.N), i32(p.K), i32(partDepth), flag(false))
	d.launch("gemm_add_parts", threadEach(size), ptr(p.C), ptr(sums), i32(parts), i64(size), flag(p.Accumulate))
}
