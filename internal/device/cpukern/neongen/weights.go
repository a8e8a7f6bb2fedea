package main

import "rsc-tui/internal/device"

func scaledSum() {
	function("scaledSum", "dst, x, y []float32, a, b float32", func() {
		dst, x, y, a, b := base("dst"), base("x"), base("y"), broadcast(word("a")), broadcast(word("b"))
		eachRow("x", func() {
			sums := scaleBy(loadLine(x), a)
			addScaled(sums, loadLine(y), b)
			store(sums, dst, 0)
		}, dst, x, y)
	})
}

func adam() {
	function("adam", "w, gradient, m, v []float32, rate, correction, decay float32", func() {
		w, gradient, m, v := base("w"), base("gradient"), base("m"), base("v")
		rate, correction, decay := broadcast(word("rate")), broadcast(word("correction")), broadcast(word("decay"))
		keep1, take1 := float(device.AdamBeta1), float(1-device.AdamBeta1)
		keep2, take2, epsilon := float(device.AdamBeta2), float(1-device.AdamBeta2), float(device.AdamEpsilon)
		eachRow("w", func() {
			weights, g := loadLine(w), loadLine(gradient)
			addScaled(g, weights, decay)
			first := scaleBy(loadLine(m), keep1)
			addScaled(first, g, take1)
			store(first, m, 0)

			second, taken := scaleBy(loadLine(v), keep2), newVector()
			for i, sum := range second {
				fmul(taken, g[i], take2)
				fmla(sum, taken, g[i])
			}
			store(second, v, 0)

			for _, root := range second {
				fsqrt(root, root)
				fmul(root, root, correction)
				fadd(root, root, epsilon)
			}
			eachVector(fdiv, first, scaleBy(first, rate), second)
			eachVector(fsub, weights, weights, first)
			store(weights, w, 0)
		}, w, gradient, m, v)
	})
}

// transposeTiles takes four rows of a tile at a time, which become four columns.
func transposeTiles() {
	function("transposeTiles", "to, from []float32, fromStride, tiles int", func() {
		to, from, apart := base("to"), base("from"), stride("fromStride")
		countDown(integer("tiles"), 1, func() {
			prefetch(intoL1, element(from, apart, 2), 0, lineLanes)
			rows, columns, block := copyOf(from), copyOf(to), newVectors(vectorLanes)
			countDown(number(lineVectors), 1, func() {
				for part := range lineVectors {
					for i := range block {
						loadInto(block[i:i+1], rows, i*line+part*vectorBytes)
					}
					transpose(block)
					for i := range block {
						store(block[i:i+1], columns, (part*vectorLanes+i)*line)
					}
				}
				advance(vectorLanes*line, rows)
				advance(vectorBytes, columns)
			})
			advance(lineLanes*line, to)
			advanceBy(apart, from)
		})
	})
}
