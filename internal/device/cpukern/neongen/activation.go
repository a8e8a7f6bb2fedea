package main

// dropout repeats rng.Kept; the device suite holds the two together.
type dropout struct {
	threshold general // zero if nothing is dropped
	bound     vector
	factors   [2]vector
}

func newDropout() dropout {
	threshold := word("threshold")
	return dropout{threshold, broadcast(threshold), [2]vector{constant(0x7feb352d), constant(0x846ca68b)}}
}

// dropped turns keys into all ones where dropout drops, and zero elsewhere.
func (d dropout) dropped(hash vector) vector {
	scope(func() {
		shifted := newVector()
		for i, factor := range d.factors {
			shiftRight(shifted, hash, 16-i)
			eor(hash, hash, shifted)
			mul(hash, hash, factor)
		}
	})
	shiftRight(hash, hash, 8)
	cmhi(hash, d.bound, hash)
	return hash
}

// rowMask finds dropout's mask for the rows of a slab, one after another.
type rowMask struct {
	dropout
	keys, counters general
}

func newRowMask() rowMask {
	return rowMask{newDropout(), base("keys"), base("counters")}
}

// clearDropped clears the lanes of a line that dropout drops, and goes on to the next row.
func (m rowMask) clearDropped(row []vector) {
	unlessZero(m.threshold, func() {
		counter := broadcast(nextIndex(m.counters))
		for i, hash := range loadLine(m.keys) {
			eor(hash, hash, counter)
			bic(row[i], row[i], m.dropped(hash))
		}
	})
}

// columns loads a slice of 16 values, one for each column of a slab.
func columns(slice string) []vector { return loadLine(base(slice)) }

// eachRow runs body for each row of a slice, and moves the pointers on after it.
func eachRow(slice string, body func(), pointers ...general) {
	countDown(length(slice), lineLanes, func() {
		body()
		advance(line, pointers...)
	})
}

// affine returns x·scale + the line at shift. Loading that line again is as cheap as copying it.
func affine(x, scale []vector, shift general) []vector {
	results := loadLine(shift)
	eachVector(fmla, results, x, scale)
	return results
}

// addMoments adds g to the first line of sums, and g·x to the second.
func addMoments(sums, g, x []vector) {
	eachVector(fadd, sums[:lineVectors], sums, g)
	eachVector(fmla, sums[lineVectors:], g, x)
}

func moments() {
	function("moments", "sums, x, centre []float32", func() {
		x, centre, sums := base("x"), columns("centre"), zeros(2*lineVectors)
		eachRow("x", func() {
			offsets := loadLine(x)
			eachVector(fsub, offsets, offsets, centre)
			addMoments(sums, offsets, offsets)
		}, x)
		store(sums, base("sums"), 0)
	})
}

func activate() {
	function("activate", "y, x, scale, shift []float32, keys, counters []uint32, floorBits, threshold uint32", func() {
		y, x, scale, shift := base("y"), base("x"), columns("scale"), base("shift")
		floor, mask := broadcast(word("floorBits")), newRowMask()
		eachRow("x", func() {
			results := affine(loadLine(x), scale, shift)
			for _, v := range results {
				fmax(v, v, floor)
			}
			mask.clearDropped(results)
			store(results, y, 0)
		}, x, y)
	})
}

func passGradient() {
	const parameters = "sums, dy, x, scale, shift, centre []float32, keys, counters []uint32, threshold uint32"
	function("passGradient", parameters, func() {
		dy, x, scale, shift, centre := base("dy"), base("x"), columns("scale"), base("shift"), base("centre")
		sums, zero, mask := zeros(2*lineVectors), zero(), newRowMask()
		eachRow("x", func() {
			inputs := loadLine(x)
			passed := affine(inputs, scale, shift)
			for _, v := range passed {
				fcmgt(v, v, zero)
			}
			mask.clearDropped(passed)
			withMemory(and, passed, dy, 0)
			store(passed, dy, 0)
			withMemory(fsub, inputs, centre, 0)
			addMoments(sums, passed, inputs)
		}, dy, x)
		store(sums, base("sums"), 0)
	})
}

func scaleGradient() {
	function("scaleGradient", "dy, x, scale, slope, shift []float32", func() {
		dy, x, scale, slope, shift := base("dy"), base("x"), columns("scale"), columns("slope"), base("shift")
		eachRow("x", func() {
			results := affine(loadLine(x), slope, shift)
			eachVector(fmla, results, loadLine(dy), scale)
			store(results, dy, 0)
		}, dy, x)
	})
}
