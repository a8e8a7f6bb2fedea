package cpukern

import "rsc-tui/internal/device"

// pairing prepares GEMM's operands for bf16 instructions, which take two terms of a sum at once. It rounds a block
// of each operand, and packs two terms into every 32 bits. Any two will do, as long as both operands pair the same.
// The result is a matrix of half the depth, so the tiles and loops are those of float32.
type pairing struct {
	on   bool
	pack func(packed, low, high, scale []float32, sources []int32, packedStride int)
	rooms[pairedBlocks]
}

// pairedBlocks is one task's packed part of A and B.
type pairedBlocks struct{ a, b region }

// inTurn is the sources of a pack that takes rows as they come.
var inTurn = func() (rows [max(reduceRows, blockRows)]int32) {
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}()

// choosePairing picks the kernels of the product whose operands d.gemm holds, and makes room for its blocks.
// An A of one slab stays float32: in A·B it would be paired with zeros, and so be rounded for no gain.
func (d *CPU) choosePairing(form device.Form) {
	g, p := &d.gemm, &d.gemm.pairing
	g.kernels, p.on = &d.kernels.gemm, d.bf16 && d.kernels.gemmBF16 != nil && g.a.slabs() > 1
	if !p.on {
		return
	}
	g.kernels, p.pack = d.kernels.gemmBF16, d.kernels.packBF16
	a, b := layout(multiplyRows, pieces(g.a.slabs(), 2)*lanes), matrix{}
	if form == device.TN {
		a, b = layout(reduceRows/2, g.a.cols), layout(reduceRows/2, g.b.cols)
	}
	p.open(d.pool.threads)
	for i := range p.all {
		d.grow(&p.all[i].a, a.size())
		d.grow(&p.all[i].b, b.size())
	}
}

func (p *pairing) pairLines(pairs, low, high []float32, lines int) {
	if lines > 0 {
		p.pack(pairs, low, high, ones[:lines], inTurn[:lines], lanes)
	}
}

// pairSlabs pairs the columns of A in A·B: each even slab with the next. A last, odd slab is paired with itself,
// and meets zeros in B.
func (p *pairing) pairSlabs(room *region, a *matrix) matrix {
	pairs := layout(a.rows, pieces(a.slabs(), 2)*lanes)
	pairs.data = room.data
	for slab := range pairs.slabs() {
		p.pairLines(pairs.from(slab, 0), a.from(2*slab, 0), a.from(min(2*slab+1, a.slabs()-1), 0), a.rows)
	}
	return pairs
}

// pairInPlace pairs the rows of a slab of B as pairSlabs does A's columns, into the slab's first half.
func (p *pairing) pairInPlace(slab []float32) {
	const tile = lanes * lanes
	for at := 0; 2*at < len(slab); at += tile {
		p.pairLines(slab[at:], slab[2*at:], slab[2*at+tile:], lanes)
	}
}

// pairRows pairs the rows of either operand of Aᵀ·B: the first half with the second.
func (p *pairing) pairRows(room *region, m *matrix) matrix {
	pairs, half := layout(pieces(m.rows, 2), m.cols), m.rows/2
	pairs.data = room.data
	for slab := range pairs.slabs() {
		p.pairLines(pairs.from(slab, 0), m.from(slab, 0), m.from(slab, half), half)
		p.pairLines(pairs.from(slab, half), m.from(slab, 2*half), zeroLine[:], m.rows%2)
	}
	return pairs
}
