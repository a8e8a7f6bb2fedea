package main

import "fmt"

const (
	// markedTile is the number of bits in a mark, and so of the terms that one call sums.
	markedTile  = 64
	markedSlabs = markedTile / lineLanes
)

// markNonZeros gives each lane of a line its own bit, and sums those of the lanes that are not zero.
func markNonZeros() {
	function("markNonZeros", "marks []uint64, x []float32, slabStride, slabs int", func() {
		bits := loadLine(table("laneBits", perLane(func(lane int) uint32 { return 1 << lane })))
		firstMark, slab, apart, zero := base("marks"), base("x"), stride("slabStride"), zero()
		countDown(integer("slabs"), 1, func() {
			mark, x := copyOf(firstMark), copyOf(slab)
			countDown(length("marks"), 1, func() {
				row := loadLine(x)
				for _, v := range row {
					fcmeq(v, v, zero)
				}
				eachVector(bic, row, bits, row)
				emit("MOVH.P %v, 8(%v)", integerTotal(fold(orr, row)), mark)
				advance(line, x)
			})
			advance(lineLanes/8, firstMark)
			advanceBy(apart, slab)
		})
	})
}

// multiplyMarked keeps one row of C in registers, and visits only the marked terms of its sum.
func multiplyMarked(slabs int) {
	const parameters = "c, a, b []float32, marks []uint64, rowAt, termAt []int, " +
		"cStride, aStride, bStride, ahead int, accumulate bool"
	function(fmt.Sprint("multiplyMarked", slabs), parameters, func() {
		c, a, b, marks, rowAt, termAt := base("c"), base("a"), base("b"), base("marks"), base("rowAt"), base("termAt")
		cStride, aStride, bStride := stride("cStride"), stride("aStride"), stride("bStride")
		comingA, comingB, accumulate := element(a, integer("ahead"), 4), copyOf(b), boolean("accumulate")
		advance(markedTile*line, comingB)
		countDown(length("marks"), 1, func() {
			askFor := func(_ int, home general) { prefetch(intoL2, home, 0, 1) }
			acrossSlabs(comingA, aStride, markedSlabs, askFor)
			acrossSlabs(comingB, bStride, slabs, askFor)
			sums, row := zeros(slabs*lineVectors), element(a, next64(rowAt), 4)
			eachBit(next64(marks), func(term general) {
				left, offset := newVector(), fetch("MOVD (%v)(%v<<3), %v", termAt, term)
				emit("FMOVS (%v)(%v<<2), F%d", row, offset, left)
				eachSlab(sums, element(b, term, line), bStride, func(sums []vector, right general) {
					addScaled(sums, loadLine(right), left)
				})
			})
			eachSlab(sums, c, cStride, func(sums []vector, home general) {
				unlessZero(accumulate, func() { withMemory(fadd, sums, home, 0) })
				store(sums, home, 0)
			})
			advance(line, c, comingA, comingB)
		})
	})
}

// eachBit runs body on the number of each bit that is set, from the lowest. It clears them.
func eachBit(bits general, body func(bit general)) {
	unlessZero(bits, func() {
		again := newLabel("bit")
		place(again)
		lowest := fetch("CLZ %v, %v", fetch("RBIT %v, %v", bits))
		emit("AND %v, %v", fetch("SUB $1, %v, %v", bits), bits)
		body(lowest)
		emit("CBNZ %v, %s", bits, again)
	})
}
