package main

import (
	"sync"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// attentionSlope repeats package device's; the device suite holds the two together.
const attentionSlope = 0.2

// An exponent below negligible gives no weight, as in cpukern's expNegative.
const negligible = -60

// These spell out cpukern's aliases, so its build fails if the two differ.
const (
	edgeEnd  = "struct{ score, shift float32; key uint32; value float32 }"
	edgeList = "struct{ ptr []int64; col []int32; weights []float32 }"
	edgeRow  = "struct{ score, shift float32; key uint32; groups int32; takeAbove, takeBelow uint32; " +
		"sumAbove, sumBelow float32; above int32 }"
)

// The offsets of an edgeRow's fields, and its size.
const (
	rowScore = 4 * iota
	rowShift
	rowKey
	rowGroups
	rowTakeAbove
	rowTakeBelow
	rowSumAbove
	rowSumBelow
	rowAbove
	rowBytes
)

// The predicates of VCMPPS.
const (
	notLess = 0x15 // true of NaN
	greater = 0x1e
)

// endFields holds the ends of a group of edges, a vector for each field.
type endFields struct{ score, shift, key, value reg.VecVirtual }

// loadEnds loads the eight ends that a group of entries names.
func (s isa) loadEnds(into endFields, ends reg.Register, group operand.Mem) {
	end := func(e int) operand.Mem {
		twice := b.GP64()
		b.MOVLQSX(group.Offset(4*e), twice)
		b.ADDQ(twice, twice)
		return indexed(ends, twice, 8, 0)
	}
	s.loadColumns([...]reg.VecVirtual{into.score, into.shift, into.key, into.value}, end)
}

// signs returns a bit for each lane's sign.
func signs(v reg.VecVirtual) reg.GPVirtual {
	bits := b.GP64()
	b.VMOVMSKPS(v, bits.As32())
	return bits
}

// clearDropped clears the bits of the lanes that dropout drops, given each one's key.
func (s isa) clearDropped(kept reg.GPVirtual, hash, threshold reg.VecVirtual) {
	for i, factor := range []uint32{mixA, mixB} {
		shifted := s.vector()
		b.VPSRLD(operand.U8(uint8(16-i)), hash, shifted)
		b.VXORPS(shifted, hash, hash)
		b.VPMULLD(s.word(factor), hash, hash)
	}
	b.VPSRLD(operand.U8(8), hash, hash)
	b.VPSUBD(threshold, hash, hash)
	dropped := signs(hash)
	b.NOTQ(dropped)
	b.ANDQ(dropped, kept)
}

// laneTable lists, for each mask of eight bits, the lanes whose bit is set, a byte for each.
var laneTable = sync.OnceValue(func() operand.Mem {
	table := b.GLOBL("chosenLanes", b.RODATA|b.NOPTR)
	for mask := range 256 {
		var lanes uint64
		for lane := 7; lane >= 0; lane-- {
			if mask>>lane&1 == 1 {
				lanes = lanes<<8 | uint64(lane)
			}
		}
		b.DATA(8*mask, operand.U64(lanes))
	}
	return table
})

// listWriter appends to the edgeList that a parameter points to.
type listWriter struct {
	name  string
	count reg.Register
}

func (w listWriter) field(name string) reg.Register {
	return b.Load(b.Dereference(b.Param(w.name)).Field(name).Base(), b.GP64())
}

// appendLanes moves the chosen lanes of a group's entries and weights to the front, and appends them.
func (s isa) appendLanes(w listWriter, chosen, table, entry reg.Register, weight reg.VecVirtual) {
	order, cols, weights := s.vector(), s.vector(), s.vector()
	b.VPMOVZXBD(indexed(table, chosen, 8, 0), order)
	b.VPERMD(at(entry, 0), order, cols)
	b.VPERMPS(weight, order, weights)
	b.VMOVUPS(cols, indexed(w.field("col"), w.count, 4, 0))
	b.VMOVUPS(weights, indexed(w.field("weights"), w.count, 4, 0))
	b.POPCNTQ(chosen, chosen)
	b.ADDQ(chosen, w.count)
}

// weighing is the registers of weigh that last a row or longer.
type weighing struct {
	row, ends, entry, table reg.Register
	lists                   [2]listWriter
	above                   reg.VecVirtual // minus the count, by lane
	sumAbove, sumBelow      reg.VecVirtual
	next                    endFields // loaded a group ahead, which hides the wait for them
}

func (s isa) weigh() {
	lanes := laneTable()
	const parameters = "rows []" + edgeRow + ", ends []" + edgeEnd +
		", col []int32, threshold uint32, first, second *" + edgeList
	s.function("weigh", parameters, func() {
		w := weighing{row: base("rows"), ends: base("ends"), entry: base("col"), table: b.GP64()}
		w.next = endFields{s.vector(), s.vector(), s.vector(), s.vector()}
		s.loadEnds(w.next, w.ends, at(w.entry, 0))
		b.LEAQ(lanes, w.table)
		for i, name := range []string{"first", "second"} {
			w.lists[i] = listWriter{name, b.GP64()}
			b.XORQ(w.lists[i].count, w.lists[i].count)
		}
		done, top := b.GP64(), newLabel("row")
		b.XORQ(done, done)
		place(top)

		w.above, w.sumAbove, w.sumBelow = s.zeros(1)[0], s.zeros(1)[0], s.zeros(1)[0]
		groups, weighed := b.GP64(), newLabel("weighed")
		b.MOVLQSX(at(w.row, rowGroups), groups)
		b.TESTQ(groups, groups)
		b.JE(weighed)
		countDown(groups, 1, func() { s.weighGroup(&w) })
		place(weighed)
		b.VMOVSS(s.total(w.sumAbove).AsX(), at(w.row, rowSumAbove))
		b.VMOVSS(s.total(w.sumBelow).AsX(), at(w.row, rowSumBelow))
		b.VCVTDQ2PS(w.above, w.above)
		count := b.GP32()
		b.VCVTSS2SI(s.total(w.above).AsX(), count)
		b.NEGL(count)
		b.MOVL(count, at(w.row, rowAbove))

		b.INCQ(done)
		for _, list := range w.lists {
			b.MOVQ(list.count, indexed(list.field("ptr"), done, 8, 0))
		}
		advance(w.row, rowBytes)
		b.CMPQ(done, length("rows"))
		b.JL(top)
	})
}

func (s isa) weighGroup(w *weighing) {
	score, shift, key, value := s.vector(), s.vector(), s.vector(), s.vector()
	b.VADDPS(s.broadcast(at(w.row, rowScore)), w.next.score, score)
	b.VADDPS(s.broadcast(at(w.row, rowShift)), w.next.shift, shift)
	b.VXORPS(s.broadcast(at(w.row, rowKey)), w.next.key, key)
	b.VMOVUPS(w.next.value, value)
	s.loadEnds(w.next, w.ends, at(w.entry, s.bytes))

	isAbove, leaky := s.vector(), s.vector()
	b.VCMPPS(operand.U8(greater), s.float(0), score, isAbove)
	b.VMULPS(s.float(attentionSlope), score, leaky)
	b.VMAXPS(score, leaky, leaky)
	b.VSUBPS(shift, leaky, leaky)
	counts, valueAbove := s.vector(), s.vector()
	b.VCMPPS(operand.U8(notLess), s.float(negligible), leaky, counts)
	weight := s.exp(leaky)
	b.VANDPS(counts, weight, weight)

	b.VPADDD(isAbove, w.above, w.above)
	b.VANDPS(value, isAbove, valueAbove)
	b.VANDNPS(value, isAbove, value)
	b.VFMADD231PS(weight, valueAbove, w.sumAbove)
	b.VFMADD231PS(weight, value, w.sumBelow)

	kept, chosen := signs(counts), newLabel("chosen")
	threshold := b.Load(b.Param("threshold"), b.GP32())
	b.TESTL(threshold, threshold)
	b.JE(chosen)
	s.clearDropped(kept, key, s.broadcastBits(threshold))
	place(chosen)

	first, below := signs(isAbove), b.GP64()
	b.MOVQ(first, below)
	b.NOTQ(below)
	b.ANDL(at(w.row, rowTakeAbove), first.As32())
	b.ANDL(at(w.row, rowTakeBelow), below.As32())
	b.ORQ(below, first)
	b.ANDQ(kept, first)
	b.XORQ(first, kept)
	s.appendLanes(w.lists[0], first, w.table, w.entry, weight)
	s.appendLanes(w.lists[1], kept, w.table, w.entry, weight)
	advance(w.entry, s.bytes)
}
