package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowKernels emits the kernels of cpukern's rowkernels.go. They are for AVX2.
func (s isa) rowKernels() {
	s.standardise()
	s.standardiseBackward()
	s.moveLanes()
	s.dots()
	s.weigh()
}

// total returns the sum of all the vectors' lanes, in every lane of the first.
func (s isa) total(vectors ...reg.VecVirtual) reg.VecVirtual {
	sum := vectors[0]
	add := func(other reg.VecVirtual) { b.VADDPS(other, sum, sum) }
	for _, v := range vectors[1:] {
		add(v)
	}
	s.acrossLanes(sum, add)
	return sum
}

// acrossLanes has join combine v with three shuffles of itself in turn, after which each lane has met all the others.
func (s isa) acrossLanes(v reg.VecVirtual, join func(other reg.VecVirtual)) {
	swapped := s.vector()
	b.VPERM2F128(operand.U8(1), v, v, swapped)
	join(swapped)
	for _, order := range []uint8{0b01001110, 0b10110001} {
		b.VSHUFPS(operand.U8(order), v, v, swapped)
		join(swapped)
	}
}

var constants = map[uint32]operand.Mem{}

// word returns a vector of one constant in memory, for a loop that has no register to keep it in.
func (s isa) word(bits uint32) operand.Mem {
	if _, ok := constants[bits]; !ok {
		constants[bits] = b.GLOBL(fmt.Sprintf("every%08x", bits), b.RODATA|b.NOPTR)
		for offset := 0; offset < s.bytes; offset += 8 {
			b.DATA(offset, operand.U64(uint64(bits)<<32|uint64(bits)))
		}
	}
	return constants[bits]
}

func (s isa) float(value float32) operand.Mem { return s.word(math.Float32bits(value)) }

// exp returns eˣ = 2ⁿ·eʳ for x from −80 to 0, with |r| ≤ ln(2)/2 and eʳ from its series. It spoils x.
func (s isa) exp(x reg.VecVirtual) reg.VecVirtual {
	// Adding this rounds to a whole number, and leaves the exponent of 2ⁿ in the low bits.
	const rounder = 3<<22 + 127
	power, n, square := s.load(s.float(rounder)), s.vector(), s.vector()
	b.VFMADD231PS(s.float(math.Log2E), x, power)
	b.VSUBPS(s.float(rounder), power, n)
	b.VFNMADD231PS(s.float(math.Ln2), n, x)
	b.VPSLLD(operand.U8(23), power, power)
	b.VMULPS(x, x, square)
	// The even and odd terms are summed apart, which halves the chain of dependent steps.
	inSquare := func(factorials ...float32) reg.VecVirtual {
		sum := s.load(s.float(1 / factorials[0]))
		for _, factorial := range factorials[1:] {
			b.VFMADD213PS(s.float(1/factorial), square, sum)
		}
		return sum
	}
	even, odd := inSquare(720, 24, 2, 1), inSquare(120, 6, 1)
	b.VFMADD231PS(x, odd, even)
	b.VMULPS(power, even, even)
	return even
}

func (s isa) dots() {
	s.function("dots", "into, x, y []float32, slabStride, slabs int", func() {
		into, x, y, apart := base("into"), base("x"), base("y"), stride("slabStride")
		countDown(length("into"), 1, func() {
			sums, offset := s.zeros(s.parts()), b.GP64()
			b.XORQ(offset, offset)
			countDown(integer("slabs"), 1, func() {
				for part, sum := range sums {
					b.VFMADD231PS(indexed(x, offset, 1, part*s.bytes), s.load(indexed(y, offset, 1, part*s.bytes)), sum)
				}
				b.ADDQ(apart, offset)
			})
			b.VMOVSS(s.total(sums...).AsX(), at(into, 0))
			advance(x, line)
			advance(y, line)
			advance(into, 4)
		})
	})
}

func (s isa) moveLanes() {
	const parameters = "to, from, scales []float32, toRows, fromRows []int32, toStride, toLane, fromLane, count int"
	numbers := b.GLOBL("laneNumbers", b.RODATA|b.NOPTR)
	for lane := range 16 {
		b.DATA(4*lane, operand.U32(lane))
	}
	s.function("moveLanes", parameters, func() {
		to, from, scales, toRows, fromRows := base("to"), base("from"), base("scales"), base("toRows"), base("fromRows")
		apart, first, end := stride("toStride"), integer("toLane"), integer("count")
		b.ADDQ(first, end)
		b.ADDQ(stride("fromLane"), from)
		b.SUBQ(stride("toLane"), from)
		var before, inside []reg.VecVirtual // masks of lanes
		for part := range s.parts() {
			lanes := s.load(numbers.Offset(part * s.bytes))
			early, within := s.broadcastBits(first.(reg.GPVirtual).As32()), s.broadcastBits(end.(reg.GPVirtual).As32())
			b.VPCMPGTD(lanes, early, early)
			b.VPCMPGTD(lanes, within, within)
			b.VPXOR(early, within, within)
			before, inside = append(before, early), append(inside, within)
		}
		countDown(length("scales"), 1, func() {
			source, home, scale := rowOffset(fromRows), b.GP64(), s.broadcast(at(scales, 0))
			b.MOVLQSX(at(toRows, 0), home)
			b.IMULQ(apart, home)
			for part := range s.parts() {
				moved, old := s.vector(), s.vector()
				b.VMASKMOVPS(indexed(from, source, 1, part*s.bytes), inside[part], moved)
				b.VMULPS(scale, moved, moved)
				b.VANDPS(inside[part], moved, moved)
				b.VANDPS(indexed(to, home, 1, part*s.bytes), before[part], old)
				b.VORPS(old, moved, moved)
				b.VMOVUPS(moved, indexed(to, home, 1, part*s.bytes))
			}
			for _, pointer := range []reg.Register{scales, toRows, fromRows} {
				advance(pointer, 4)
			}
		})
	})
}
