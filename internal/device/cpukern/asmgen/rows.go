package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowOffset returns the byte offset, within a slab, of the row whose number a pointer holds.
func rowOffset(number reg.Register) reg.Register {
	offset := b.GP64()
	b.MOVLQSX(at(number, 0), offset)
	b.SHLQ(operand.U8(6), offset)
	return offset
}

func (s isa) packBF16() {
	s.function("packBF16", "packed, low, high, scale []float32, sources []int32, packedStride int", func() {
		packed, low, high := base("packed"), base("low"), base("high")
		scale, sources, apart := base("scale"), base("sources"), stride("packedStride")
		one, almostHalf := s.constant(1), s.constant(0x7fff)
		countDown(length("sources"), 1, func() {
			source, factor := rowOffset(sources), s.broadcast(at(scale, 0))
			nearestEven := func(slab reg.Register, part int) reg.VecVirtual {
				v, odd := s.vector(), s.vector()
				b.VMULPS(indexed(slab, source, 1, part*s.bytes), factor, v)
				b.VPSRLD(operand.U8(16), v, odd)
				b.VANDPS(one, odd, odd)
				b.VPADDD(almostHalf, v, v)
				b.VPADDD(odd, v, v)
				b.VPSRLD(operand.U8(16), v, v)
				return v
			}
			for part := range s.parts() {
				pairs := nearestEven(high, part)
				b.VPSLLD(operand.U8(16), pairs, pairs)
				b.VORPS(nearestEven(low, part), pairs, pairs)
				b.VMOVUPS(pairs, at(packed, part*s.bytes))
			}
			b.ADDQ(apart, packed)
			advance(scale, 4)
			advance(sources, 4)
		})
	})
}

func (s isa) scatter() {
	s.function("scatter", "dst, src []float32, places []int32, add bool", func() {
		dst, src, places, add := base("dst"), base("src"), base("places"), b.Load(b.Param("add"), b.GP8())
		countDown(length("places"), 1, func() {
			offset, row, write := rowOffset(places), []reg.VecVirtual{}, newLabel("write")
			for part := range s.parts() {
				row = append(row, s.load(at(src, part*s.bytes)))
			}
			b.TESTB(add, add)
			b.JE(write)
			for part, v := range row {
				b.VADDPS(indexed(dst, offset, 1, part*s.bytes), v, v)
			}
			place(write)
			for part, v := range row {
				b.VMOVUPS(v, indexed(dst, offset, 1, part*s.bytes))
			}
			advance(src, line)
			advance(places, 4)
		})
	})
}

// rowNorms is for AVX2, where a vector holds four float64.
func (s isa) rowNorms() {
	s.function("rowNorms", "norms, x []float32, slabStride, slabs int", func() {
		norms, x, apart := base("norms"), base("x"), stride("slabStride")
		countDown(length("norms"), 1, func() {
			sums, slab := s.zeros(4), copyOf(x)
			countDown(integer("slabs"), 1, func() {
				b.PREFETCHT0(at(slab, 12*line))
				for quarter, sum := range sums {
					v := s.vector()
					b.VCVTPS2PD(at(slab, quarter*line/4), v)
					b.VFMADD231PD(v, v, sum)
				}
				b.ADDQ(apart, slab)
			})
			b.VADDPD(sums[1], sums[0], sums[0])
			b.VADDPD(sums[3], sums[2], sums[2])
			b.VADDPD(sums[2], sums[0], sums[0])
			total := b.XMM()
			b.VEXTRACTF128(operand.U8(1), sums[0], total)
			b.VADDPD(sums[0].AsX(), total, total)
			b.VHADDPD(total, total, total)
			b.VSQRTSD(total, total, total)
			b.VCVTSD2SS(total, total, total)
			b.VMOVSS(total, at(norms, 0))
			advance(x, line)
			advance(norms, 4)
		})
	})
}
