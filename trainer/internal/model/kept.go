package model

import "rsc-tui/internal/device"

// keptRows is a layer's G [N, out], of which its backward pass uses all rows or the kept ones.
// With G̃ [k, out] the kept rows times their weights, and a subscript K for kept rows, the pass is
//
//	∇S = G̃ᵀ·H_K    ∇W = G̃ᵀ·(P·H)_K    ∇H = (P_K)ᵀ·(G̃·W), plus G̃·S in the kept rows
type keptRows struct {
	device.Kept
	g device.Matrix
	// gathered is G̃, in the layer's pre, from the first product that needs it until ∇Z takes its place.
	gathered device.Matrix
}

// gemm is the device's Gemm with G for A or, after a draw, its GemmKept with G̃.
func (p *pass) gemm(l *layer, c device.Matrix, rows *keptRows, b device.Matrix, form device.Form, accumulate bool) {
	if rows.All() {
		p.device.Gemm(c, rows.g, b, form, accumulate)
		return
	}
	if !rows.gathered.Exists() {
		rows.gathered = p.buffers(l).pre.Shaped(rows.Rows, l.Out)
		p.device.GatherKept(rows.gathered, rows.g, rows.Kept)
	}
	p.device.GemmKept(c, rows.gathered, b, form, accumulate, rows.Kept)
}

// sliceOf returns the kept columns of an operator. It is valid until the next call.
func (p *pass) sliceOf(operator device.Sparse, kept device.Kept, weighted bool) device.Sparse {
	p.enter(device.Sampling)
	p.device.SliceKept(p.Workspace.slice, operator, kept, weighted)
	p.enter(device.BackwardDense)
	return p.Workspace.slice
}

// keptOperator returns the kept columns of Pᵀ. Other ranks send only the rows that their own draws kept.
func (p *pass) keptOperator(kept device.Kept, weighted bool) operator {
	return operator{p.sliceOf(p.Graph.PT, kept, weighted), p.Graph.halo.keptBorders(kept, weighted)}
}
