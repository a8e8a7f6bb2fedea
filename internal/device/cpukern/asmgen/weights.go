package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat package device's; the device suite holds the two together.
const (
	adamBeta1   = 0.9
	adamBeta2   = 0.999
	adamEpsilon = 1e-8
)

func (s isa) scalar(name string) reg.VecVirtual { return s.broadcast(b.Load(b.Param(name), b.XMM())) }

// sumOfProducts returns a·x + c·y. It rounds each product, as Go does on this processor.
func (s isa) sumOfProducts(a reg.VecVirtual, x operand.Op, c reg.VecVirtual, y operand.Op) reg.VecVirtual {
	first, second := s.vector(), s.vector()
	b.VMULPS(x, a, first)
	b.VMULPS(y, c, second)
	b.VADDPS(second, first, first)
	return first
}

func (s isa) scaledSum() {
	s.function("scaledSum", "dst, x, y []float32, a, b float32", func() {
		dst, x, y, ofX, ofY := base("dst"), base("x"), base("y"), s.scalar("a"), s.scalar("b")
		s.eachRow(func(_ int, in func(reg.Register) operand.Mem) {
			b.VMOVUPS(s.sumOfProducts(ofX, in(x), ofY, in(y)), in(dst))
		})
	})
}

func (s isa) adam() {
	s.function("adam", "x, gradient, m, v []float32, rate, correction, decay float32", func() {
		x, gradient, m, v := base("x"), base("gradient"), base("m"), base("v")
		rate, correction, decay := s.scalar("rate"), s.scalar("correction"), s.scalar("decay")
		keep1, take1, keep2 := s.load(s.float(adamBeta1)), s.load(s.float(1-adamBeta1)), s.load(s.float(adamBeta2))
		s.eachRow(func(_ int, in func(reg.Register) operand.Mem) {
			w, g, taken := s.load(in(x)), s.vector(), s.vector()
			b.VMULPS(w, decay, g)
			b.VADDPS(in(gradient), g, g)
			b.VMULPS(s.float(1-adamBeta2), g, taken)
			first, second := s.sumOfProducts(keep1, in(m), take1, g), s.sumOfProducts(keep2, in(v), taken, g)
			b.VMOVUPS(first, in(m))
			b.VMOVUPS(second, in(v))
			b.VSQRTPS(second, second)
			b.VMULPS(correction, second, second)
			b.VADDPS(s.float(adamEpsilon), second, second)
			b.VMULPS(rate, first, first)
			b.VDIVPS(second, first, first)
			b.VSUBPS(first, w, w)
			b.VMOVUPS(w, in(x))
		})
	})
}

// transposeTiles is for AVX2. It takes four columns of eight rows at a time.
func (s isa) transposeTiles() {
	s.function("transposeTiles", "to, from []float32, fromStride, tiles int", func() {
		to, from, apart := base("to"), base("from"), stride("fromStride")
		countDown(integer("tiles"), 1, func() {
			for row := range 16 {
				b.PREFETCHT0(indexed(from, apart, 2, row*line))
			}
			for column := 0; column < 16; column += 4 {
				for first := 0; first < 16; first += 8 {
					columns := [4]reg.VecVirtual{s.vector(), s.vector(), s.vector(), s.vector()}
					s.loadColumns(columns, func(row int) operand.Mem { return at(from, (first+row)*line+4*column) })
					for k, v := range columns {
						b.VMOVUPS(v, at(to, (column+k)*line+4*first))
					}
				}
			}
			advance(to, 16*line)
			b.ADDQ(apart, from)
		})
	})
}

// loadColumns loads eight rows of four values, and leaves a vector for each column.
func (s isa) loadColumns(columns [4]reg.VecVirtual, row func(int) operand.Mem) {
	var pairs [4]reg.VecVirtual
	for i := range pairs {
		pairs[i] = s.vector()
		b.VBROADCASTF128(row(i), pairs[i])
		b.VINSERTF128(operand.U8(1), row(i+4), pairs[i], pairs[i])
	}
	mix := func(order uint8, x, y, to reg.VecVirtual) reg.VecVirtual {
		b.VSHUFPS(operand.U8(order), y, x, to)
		return to
	}
	const low, high, even, odd = 0b01000100, 0b11101110, 0b10001000, 0b11011101
	low01, high01 := mix(low, pairs[0], pairs[1], s.vector()), mix(high, pairs[0], pairs[1], s.vector())
	low23, high23 := mix(low, pairs[2], pairs[3], s.vector()), mix(high, pairs[2], pairs[3], s.vector())
	mix(even, low01, low23, columns[0])
	mix(odd, low01, low23, columns[1])
	mix(even, high01, high23, columns[2])
	mix(odd, high01, high23, columns[3])
}
