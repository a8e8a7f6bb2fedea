package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat package rng's dropout hash; the device suite holds the two together.
const (
	mixA = 0x7feb352d
	mixB = 0x846ca68b
)

// lanes loads a slice of 16 values, one for each column of a slab.
func (s isa) lanes(slice string) []reg.VecVirtual {
	var vectors []reg.VecVirtual
	pointer := base(slice)
	for part := range s.parts() {
		vectors = append(vectors, s.load(at(pointer, part*s.bytes)))
	}
	return vectors
}

// streamAhead is the bytes by which a kernel that reads in order prefetches. The processor's own prefetching
// falls behind a loop with much arithmetic.
const streamAhead = 24 * line

// eachRow runs body on every vector of x's rows, then endRow. in(p) addresses that vector behind pointer p.
func (s isa) eachRow(body func(part int, in func(reg.Register) operand.Mem), endRow ...func()) {
	offset, prefetched := b.GP64(), map[reg.Register]bool{}
	b.XORQ(offset, offset)
	countDown(length("x"), 16, func() {
		for part := range s.parts() {
			body(part, func(pointer reg.Register) operand.Mem {
				if part == 0 && !prefetched[pointer] {
					prefetched[pointer] = true
					b.PREFETCHT0(indexed(pointer, offset, 1, streamAhead))
				}
				return indexed(pointer, offset, 1, part*s.bytes)
			})
		}
		for _, do := range endRow {
			do()
		}
		advance(offset, line)
	})
}

func (s isa) storeSums(vectors []reg.VecVirtual) {
	sums := base("sums")
	for i, v := range vectors {
		b.VMOVUPS(v, at(sums, i*s.bytes))
	}
}

func (s isa) moments() {
	s.function("moments", "sums, x, centre []float32", func() {
		x, centre, sums := base("x"), s.lanes("centre"), s.zeros(2*s.parts())
		s.eachRow(func(part int, in func(reg.Register) operand.Mem) {
			v := s.load(in(x))
			b.VSUBPS(centre[part], v, v)
			b.VADDPS(v, sums[part], sums[part])
			b.VFMADD231PS(v, v, sums[s.parts()+part])
		})
		s.storeSums(sums)
	})
}

// dropoutMask holds what a kernel needs to find dropout's mask, a row at a time.
type dropoutMask struct {
	isa
	keys, counters reg.Register
	threshold      reg.VecVirtual
	factors        []reg.VecVirtual
}

func (s isa) wordParameter(name string) reg.VecVirtual {
	return s.broadcastBits(b.Load(b.Param(name), b.GP32()))
}

func (s isa) newDropoutMask() dropoutMask {
	return dropoutMask{
		isa: s, keys: base("keys"), counters: base("counters"), threshold: s.wordParameter("threshold"),
		factors: []reg.VecVirtual{s.constant(mixA), s.constant(mixB)},
	}
}

// dropped returns a vector whose lanes are negative integers where a part of the present row is dropped.
func (m dropoutMask) dropped(part int) reg.VecVirtual {
	hash, shifted := m.broadcast(at(m.counters, 0)), m.vector()
	b.VXORPS(at(m.keys, part*m.bytes), hash, hash)
	for i, factor := range m.factors {
		b.VPSRLD(operand.U8(uint8(16-i)), hash, shifted)
		b.VXORPS(shifted, hash, hash)
		b.VPMULLD(factor, hash, hash)
	}
	b.VPSRLD(operand.U8(8), hash, hash)
	b.VPSUBD(m.threshold, hash, hash)
	return hash
}

func (m dropoutMask) nextRow() { advance(m.counters, 4) }

func (s isa) activate() {
	s.function("activate", "y, x, scale, shift []float32, keys, counters []uint32, floorBits, threshold uint32", func() {
		y, x, scale, shift, floor := base("y"), base("x"), s.lanes("scale"), s.lanes("shift"), s.wordParameter("floorBits")
		mask := s.newDropoutMask()
		rectified := func(part int, from operand.Mem) reg.VecVirtual {
			v := s.load(from)
			b.VFMADD213PS(shift[part], scale[part], v)
			b.VMAXPS(v, floor, v) // in this order a NaN in v wins
			return v
		}
		noDropout, done := newLabel("noDropout"), newLabel("done")
		b.CMPL(b.Load(b.Param("threshold"), b.GP32()), operand.U32(0))
		b.JE(noDropout)
		s.eachRow(func(part int, in func(reg.Register) operand.Mem) {
			v, dropped := rectified(part, in(x)), mask.dropped(part)
			b.VPSRAD(operand.U8(31), dropped, dropped)
			b.VANDNPS(v, dropped, v)
			b.VMOVUPS(v, in(y))
		}, mask.nextRow)
		b.JMP(done)
		place(noDropout)
		s.eachRow(func(part int, in func(reg.Register) operand.Mem) { b.VMOVUPS(rectified(part, in(x)), in(y)) })
		place(done)
	})
}

func (s isa) passGradient() {
	const parameters = "sums, dy, x, scale, shift, centre []float32, keys, counters []uint32, threshold uint32"
	s.function("passGradient", parameters, func() {
		dy, x, scale, shift, centre := base("dy"), base("x"), base("scale"), base("shift"), base("centre")
		sums, zero, mask := s.zeros(2*s.parts()), s.zeros(1)[0], s.newDropoutMask()
		s.eachRow(func(part int, in func(reg.Register) operand.Mem) {
			dropped, v, g := mask.dropped(part), s.load(in(x)), s.load(at(shift, part*s.bytes))
			b.VFMADD231PS(at(scale, part*s.bytes), v, g)
			// A float is above zero when its bits, as an integer, are.
			b.VPMAXSD(g, zero, g)
			b.VPSUBD(g, zero, g)
			b.VANDNPS(g, dropped, g)
			b.VPSRAD(operand.U8(31), g, g)
			b.VANDPS(in(dy), g, g)
			b.VMOVUPS(g, in(dy))
			b.VSUBPS(at(centre, part*s.bytes), v, v)
			b.VADDPS(g, sums[part], sums[part])
			b.VFMADD231PS(g, v, sums[s.parts()+part])
		}, mask.nextRow)
		s.storeSums(sums)
	})
}

func (s isa) scaleGradient() {
	s.function("scaleGradient", "dy, x, scale, slope, shift []float32", func() {
		dy, x, scale, slope, shift := base("dy"), base("x"), s.lanes("scale"), s.lanes("slope"), s.lanes("shift")
		s.eachRow(func(part int, in func(reg.Register) operand.Mem) {
			v := s.load(in(x))
			b.VFMADD213PS(shift[part], slope[part], v)
			b.VFMADD231PS(in(dy), scale[part], v)
			b.VMOVUPS(v, in(dy))
		})
	})
}
