package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// exponentiate is for AVX2. It takes a row's slabs twice: for the largest value, and then for the exponentials.
func (s isa) exponentiate() {
	s.function("exponentiate", "x, hidden, tops, sums []float32, rows []int32, slabStride int", func() {
		tops, sums, rows, apart := base("tops"), base("sums"), base("rows"), stride("slabStride")
		countDown(length("rows"), 1, func() {
			row := rowOffset(rows)
			b.ADDQ(base("x"), row)
			eachVector := func(do func(v reg.VecVirtual, home operand.Mem)) {
				slab, hidden := copyOf(row), base("hidden")
				countDown(length("hidden"), 16, func() {
					for part := range s.parts() {
						v := s.load(at(slab, part*s.bytes))
						b.VADDPS(at(hidden, part*s.bytes), v, v)
						do(v, at(slab, part*s.bytes))
					}
					b.ADDQ(apart, slab)
					advance(hidden, line)
				})
			}
			top, sum := s.broadcast(at(tops, 0)), s.zeros(1)[0]
			eachVector(func(v reg.VecVirtual, _ operand.Mem) { b.VMAXPS(top, v, top) })
			s.acrossLanes(top, func(other reg.VecVirtual) { b.VMAXPS(top, other, top) })
			eachVector(func(v reg.VecVirtual, home operand.Mem) {
				counts := s.vector()
				b.VSUBPS(top, v, v)
				b.VCMPPS(operand.U8(notLess), s.float(negligible), v, counts)
				power := s.exp(v)
				b.VANDPS(counts, power, power)
				b.VMOVUPS(power, home)
				b.VADDPS(power, sum, sum)
			})
			b.VMOVSS(top.AsX(), at(tops, 0))
			b.VMOVSS(s.total(sum).AsX(), at(sums, 0))
			for _, pointer := range []reg.Register{tops, sums, rows} {
				advance(pointer, 4)
			}
		})
	})
}
