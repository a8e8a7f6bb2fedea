package main

// scaledLine returns a row of a slab times lane 0 of scale.
func scaledLine(slab, row general, scale vector) []vector {
	return scaleBy(loadLine(element(slab, row, line)), scale)
}

// packRows writes, for each source, the line that packedLine makes of it and its scale.
func packRows(packedLine func(source general, scale vector) []vector) {
	packed, scale, sources, apart := base("packed"), base("scale"), base("sources"), stride("packedStride")
	countDown(length("sources"), 1, func() {
		store(packedLine(nextIndex(sources), nextFloat(scale)), packed, 0)
		advanceBy(apart, packed)
	})
}

func pack() {
	function("pack", "packed, z, scale []float32, sources []int32, packedStride int", func() {
		z := base("z")
		packRows(func(source general, scale vector) []vector { return scaledLine(z, source, scale) })
	})
}

func packBF16() {
	function("packBF16", "packed, low, high, scale []float32, sources []int32, packedStride int", func() {
		low, high, one, almostHalf, odd := base("low"), base("high"), constant(1), constant(0x7fff), newVector()
		// roundToEven leaves the nearest bf16 in the upper half of each lane.
		roundToEven := func(v vector) vector {
			shiftRight(odd, v, 16)
			and(odd, odd, one)
			add(v, v, almostHalf)
			add(v, v, odd)
			return v
		}
		packRows(func(source general, scale vector) []vector {
			lows, highs := scaledLine(low, source, scale), scaledLine(high, source, scale)
			for i, v := range lows {
				odd16(v, roundToEven(v), roundToEven(highs[i]))
			}
			return lows
		})
	})
}

func scatter() {
	function("scatter", "dst, src []float32, places []int32, add bool", func() {
		dst, src, places, adding := base("dst"), base("src"), base("places"), boolean("add")
		countDown(length("places"), 1, func() {
			home, row := element(dst, nextIndex(places), line), loadLine(src)
			unlessZero(adding, func() { withMemory(fadd, row, home, 0) })
			store(row, home, 0)
			advance(line, src)
		})
	})
}

func rowNorms() {
	function("rowNorms", "norms, x []float32, slabStride, slabs int", func() {
		norms, x, apart := base("norms"), base("x"), stride("slabStride")
		countDown(length("norms"), 1, func() {
			sums, wide, slab := zeros(2*lineVectors), newVector(), copyOf(x)
			countDown(integer("slabs"), 1, func() {
				prefetch(intoL1, slab, 8*line, 1)
				for i, v := range loadLine(slab) {
					widenLow(wide, v)
					fmlaDouble(sums[2*i], wide, wide)
					widenHigh(wide, v)
					fmlaDouble(sums[2*i+1], wide, wide)
				}
				advanceBy(apart, slab)
			})
			sum := fold(faddDouble, sums)
			faddpDouble(sum, sum, sum)
			emit("FSQRTD F%d, F%[1]d", sum)
			emit("FCVTDS F%d, F%[1]d", sum)
			appendFloat(sum, norms)
			advance(line, x)
		})
	})
}

func dots() {
	function("dots", "into, x, y []float32, slabStride, slabs int", func() {
		into, x, y, apart := base("into"), base("x"), base("y"), stride("slabStride")
		countDown(length("into"), 1, func() {
			sums, xSlab, ySlab := zeros(lineVectors), copyOf(x), copyOf(y)
			countDown(integer("slabs"), 1, func() {
				eachVector(fmla, sums, loadLine(xSlab), loadLine(ySlab))
				advanceBy(apart, xSlab, ySlab)
			})
			appendFloat(total(sums...), into)
			advance(line, x, y)
		})
	})
}

// laneBytes returns the places of a lane's four bytes, as a table look-up takes them.
func laneBytes(lane int) uint32 { return 0x03020100 + 0x04040404*uint32(lane) }

// moveLanes shifts a line by looking its bytes up, so that it reads nothing outside the line.
func moveLanes() {
	const parameters = "to, from, scales []float32, toRows, fromRows []int32, toStride, toLane, fromLane, count int"
	function("moveLanes", parameters, func() {
		order := loadLine(table("laneNumbers", perLane(func(lane int) uint32 { return uint32(lane) })))
		before, inside := newVectors(lineVectors), newVectors(lineVectors)
		scope(func() {
			first, source, count := broadcast(integer("toLane")), broadcast(integer("fromLane")), broadcast(integer("count"))
			start, step := constant(laneBytes(0)), constant(laneBytes(1)-laneBytes(0))
			for i, lane := range order {
				cmhi(before[i], first, lane)
				sub(lane, lane, first)
				cmhi(inside[i], count, lane)
				add(lane, lane, source)
				mul(lane, lane, step)
				add(lane, lane, start)
			}
		})
		to, from, scales, apart := base("to"), base("from"), base("scales"), stride("toStride")
		toRows, fromRows := base("toRows"), base("fromRows")
		countDown(length("scales"), 1, func() {
			source, home, moved := scaledLine(from, nextIndex(fromRows), nextFloat(scales)), nextIndex(toRows), newVector()
			emit("MADD %v, %v, %v, %[3]v", apart, to, home)
			row := loadLine(home)
			for i, v := range row {
				emit("VTBL V%d.B16, [V%d.B16, V%d.B16, V%d.B16, V%d.B16], V%d.B16",
					order[i], source[0], source[1], source[2], source[3], moved)
				and(moved, moved, inside[i])
				and(v, v, before[i])
				orr(v, v, moved)
			}
			store(row, home, 0)
		})
	})
}
