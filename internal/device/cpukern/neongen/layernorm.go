package main

import "rsc-tui/internal/device"

// cursor is where a row starts, and the bytes from one of its lines to the next.
type cursor struct{ start, apart general }

// perColumn returns a cursor over a slice with a value for each column.
func perColumn(slice string) cursor { return cursor{base(slice), number(line)} }

// alongRows runs body on each slab of some rows as wide as the parameter `inside`, with its address in each.
func alongRows(body func(homes []general), rows ...cursor) {
	scope(func() {
		var homes []general
		for _, row := range rows {
			homes = append(homes, copyOf(row.start))
		}
		countDown(length("inside"), lineLanes, func() {
			body(homes)
			for i, row := range rows {
				advanceBy(row.apart, homes[i])
			}
		})
	})
}

// meanOf returns the total of the sums times share, in every lane.
func meanOf(sums []vector, share vector) vector {
	sum := total(sums...)
	fmul(sum, sum, share)
	return sum
}

// subtractScaled takes the line at an address, times factor, from the vectors.
func subtractScaled(vectors []vector, home general, factor vector) {
	scope(func() {
		for i, v := range loadLine(home) {
			fmls(vectors[i], v, factor)
		}
	})
}

func standardise() {
	function("standardise", "y, x, bias, inside, invStd []float32, yStride, xStride int, share float32", func() {
		y, x := cursor{base("y"), stride("yStride")}, cursor{base("x"), stride("xStride")}
		bias, inside, invStd := perColumn("bias"), perColumn("inside"), base("invStd")
		share, epsilon, one := broadcast(word("share")), float(device.NormEpsilon), float(1)
		countDown(length("invStd"), 1, func() {
			sums, squares := zeros(lineVectors), zeros(lineVectors)
			alongRows(func(homes []general) {
				y, x, bias := homes[0], homes[1], homes[2]
				prefetch(intoL1, y, 4*line, 1)
				prefetch(intoL1, x, 4*line, 1)
				row := loadLine(x)
				withMemory(fadd, row, bias, 0)
				store(row, y, 0)
				eachVector(fadd, sums, sums, row)
			}, y, x, bias)

			mean := meanOf(sums, share)
			alongRows(func(homes []general) {
				y, inside := homes[0], homes[1]
				row := loadLine(y)
				subtractScaled(row, inside, mean)
				store(row, y, 0)
				eachVector(fmla, squares, row, row)
			}, y, inside)

			scale := meanOf(squares, share)
			fadd(scale, scale, epsilon)
			fsqrt(scale, scale)
			fdiv(scale, one, scale)
			appendFloat(scale, invStd)
			alongRows(func(homes []general) { store(scaleBy(loadLine(homes[0]), scale), homes[0], 0) }, y)
			advance(line, y.start, x.start)
		})
	})
}

func standardiseBackward() {
	function("standardiseBackward", "g, x, inside, invStd []float32, gStride, xStride int, share float32", func() {
		g, x := cursor{base("g"), stride("gStride")}, cursor{base("x"), stride("xStride")}
		inside, invStd, share := perColumn("inside"), base("invStd"), broadcast(word("share"))
		countDown(length("invStd"), 1, func() {
			sums := zeros(2 * lineVectors)
			alongRows(func(homes []general) { addMoments(sums, loadLine(homes[0]), loadLine(homes[1])) }, g, x)

			mean, along, scale := meanOf(sums[:lineVectors], share), meanOf(sums[lineVectors:], share), nextFloat(invStd)
			alongRows(func(homes []general) {
				g, x, inside := homes[0], homes[1], homes[2]
				row := loadLine(g)
				subtractScaled(row, inside, mean)
				subtractScaled(row, x, along)
				store(scaleBy(row, scale), g, 0)
			}, g, x, inside)
			advance(line, g.start, x.start)
		})
	})
}
