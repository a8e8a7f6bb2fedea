package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
)

// tileSide is that of the part of C that a block computes, as in kernels/gemm.cuh.
const tileSide = 64

// A product with few tiles is summed in parts of at least minPartDepth terms, until it has the blocks to fill a large
// GPU. The split does not depend on the GPU, so neither does the result.
const minPartDepth, fillingBlocks = 64, 384

// leastForBLAS is the multiply-adds from which cuBLAS gains more than its call costs.
const leastForBLAS = 1 << 27

// product is C = A·B on the GPU, of m×k and k×n. It is Product in kernels/gemm.cuh.
type product struct {
	c, a, b, picked                  cuda.Pointer
	m, n, k, form, parts, accumulate int32
}

func (p product) tiles() int { return pieces(int(p.m), tileSide) * pieces(int(p.n), tileSide) }

// fillingParts is the number of parts in which the product is best summed.
func (p product) fillingParts() int32 {
	return int32(max(min(int(p.k)/minPartDepth, fillingBlocks/max(p.tiles(), 1)), 1))
}

func (p product) size() int { return int(p.m) * int(p.n) }

func (d *gpu) productOf(c, a, b device.Matrix, form device.Form, accumulate bool) product {
	p := product{c: d.address(c), a: d.address(a), b: d.address(b), form: int32(form), parts: 1}
	if form == device.TN {
		a.Rows, a.Cols = a.Cols, a.Rows
	}
	if form == device.NT {
		b.Rows, b.Cols = b.Cols, b.Rows
	}
	mustFit("Gemm", a.Cols == b.Rows && c.Rows == a.Rows && c.Cols == b.Cols)
	p.m, p.n, p.k = int32(c.Rows), int32(c.Cols), int32(a.Cols)
	if accumulate {
		p.accumulate = 1
	}
	return p
}

func (d *gpu) Gemm(c, a, b device.Matrix, form device.Form, accumulate bool) {
	p := d.productOf(c, a, b, form, accumulate)
	if !d.suitsBLAS(p) {
		d.multiply(p, 0)
		return
	}
	d.do(func() error {
		return d.blas.Multiply(cuda.Product{
			C: p.c, A: p.a, B: p.b, M: int(p.m), N: int(p.n), K: int(p.k),
			TransposeA: form == device.TN, TransposeB: form == device.NT, Accumulate: accumulate,
			Factors: factorsUnder[d.precision],
		})
	})
}

// suitsBLAS leaves small products to the built-in GEMM, and in float32 also the gradients of narrow weights,
// on which cuBLAS wastes half of each tile.
func (d *gpu) suitsBLAS(p product) bool {
	narrow := device.Form(p.form) == device.TN && p.m <= tileSide && factorsUnder[d.precision] == cuda.Float32
	return d.blas != nil && (d.alwaysBLAS || (p.size()*int(p.k) >= leastForBLAS && !narrow))
}

// GemmKept is always the built-in GEMM, which reads and writes the kept rows in place, and needs no count on the host.
func (d *gpu) GemmKept(c, a, b device.Matrix, form device.Form, accumulate bool, kept device.Kept) {
	s := d.sample(kept.Sample)
	mustFit("GemmKept", a.Rows == s.rows)
	p := d.productOf(c, a, b, form, accumulate)
	p.picked = s.keptRows.at
	d.multiply(p, s.tally.at)
}

// multiply is the built-in GEMM. keptRows, if not null, is where the number of picked rows stands.
func (d *gpu) multiply(p product, keptRows cuda.Pointer) {
	split := p
	if keptRows == 0 || device.Form(p.form) == device.TN {
		split.parts = p.fillingParts()
	}
	if split.parts > 1 {
		split.c, split.accumulate = d.scratch(4*int(split.parts)*p.size()), 0
	}
	d.launch("gemm", cuda.Grid{X: p.tiles() * int(split.parts), Y: 1},
		ptr(split.c), ptr(p.a), ptr(p.b), ptr(p.picked), ptr(keptRows),
		i32(p.m), i32(p.n), i32(p.k), i32(p.form), i32(split.parts), i32(split.accumulate))
	if split.parts > 1 {
		d.launch("gemm_add_parts", cuda.Grid{X: pieces(p.size(), warpThreads), Y: 1},
			ptr(p.c), ptr(split.c), i32(split.parts), i64(p.size()), i32(p.accumulate))
	}
}
