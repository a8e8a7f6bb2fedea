package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// markedTile is the number of bits in a mark, and so of the terms that one call sums.
const markedTile = 64

// markNonZeros is for AVX2, where a vector's signs fill a byte of a mark.
func (s isa) markNonZeros() {
	const notEqual = 0x04 // true of NaN
	s.function("markNonZeros", "marks []uint64, x []float32, slabStride, slabs int", func() {
		firstMark, slab, apart, zero := base("marks"), base("x"), stride("slabStride"), s.zeros(1)[0]
		countDown(integer("slabs"), 1, func() {
			mark, x := copyOf(firstMark), copyOf(slab)
			countDown(length("marks"), 1, func() {
				for part := range s.parts() {
					differs := s.vector()
					b.VCMPPS(operand.U8(notEqual), at(x, part*s.bytes), zero, differs)
					b.MOVB(signs(differs).As8(), at(mark, part))
				}
				advance(x, line)
				advance(mark, 8)
			})
			advance(firstMark, s.parts())
			b.ADDQ(apart, slab)
		})
	})
}

// multiplyMarked keeps one row of C in registers, and visits only the marked terms of its sum.
// The loop over a mark's bits runs ahead of the arithmetic, which hides its mispredicted end.
func (s isa) multiplyMarked(slabs int) {
	const parameters = "c, a, b []float32, marks []uint64, rowAt, termAt []int, " +
		"cStride, aStride, bStride, ahead int, accumulate bool"
	s.function(fmt.Sprint("multiplyMarked", slabs), parameters, func() {
		right, termAt := slabPointers(base("b"), stride("bStride"), slabs), base("termAt")
		row, top := b.GP64(), newLabel("row")
		b.XORQ(row, row)
		place(top)
		rowBytes := copyOf(row)
		b.SHLQ(operand.U8(6), rowBytes)
		s.prefetchNextTiles(right, rowBytes)

		t, mark, a := s.newTile(1, slabs*s.parts()), b.GP64(), b.GP64()
		b.MOVQ(indexed(base("rowAt"), row, 8, 0), a)
		b.LEAQ(indexed(base("a"), a, 4, 0), a)
		b.MOVQ(indexed(base("marks"), row, 8, 0), mark)
		again, summed := newLabel("term"), newLabel("summed")
		b.TESTQ(mark, mark)
		b.JE(summed)
		place(again)
		term, offset := b.GP64(), b.GP64()
		b.TZCNTQ(mark, term)
		b.MOVQ(indexed(termAt, term, 8, 0), offset)
		left := s.broadcast(indexed(a, offset, 4, 0))
		b.SHLQ(operand.U8(6), term)
		for v, sum := range t.sums[0] {
			b.VFMADD231PS(indexed(right[v/s.parts()], term, 1, v%s.parts()*s.bytes), left, sum)
		}
		b.BLSRQ(mark, mark)
		b.JNE(again)
		place(summed)

		b.ADDQ(base("c"), rowBytes)
		c, fresh := slabPointers(rowBytes, stride("cStride"), slabs), newLabel("fresh")
		b.CMPB(b.Load(b.Param("accumulate"), b.GP8()), operand.U8(0))
		b.JE(fresh)
		t.each(c, add)
		place(fresh)
		t.each(c, store)
		b.INCQ(row)
		b.CMPQ(row, length("marks"))
		b.JL(top)
	})
}

// prefetchNextTiles asks for one row of the tiles of A and B that come next.
func (s isa) prefetchNextTiles(right []reg.Register, rowBytes reg.Register) {
	next, apart := base("a"), stride("aStride")
	b.ADDQ(stride("ahead"), next)
	for range markedTile / 16 {
		b.PREFETCHT1(indexed(next, rowBytes, 1, 0))
		b.ADDQ(apart, next)
	}
	for _, slab := range right {
		b.PREFETCHT1(indexed(slab, rowBytes, 1, markedTile*line))
	}
}
