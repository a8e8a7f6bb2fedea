package main

const maxGatherSlabs = 4

// gatherForm is one of the gather kernels.
type gatherForm struct {
	slabs  int
	valued bool
	bf16   bool
}

// lines is the length of a packed row.
func (f gatherForm) lines() int {
	if f.bf16 {
		return (f.slabs + 1) / 2
	}
	return f.slabs
}

// gathering is a gather kernel's registers.
type gathering struct {
	gatherForm
	packed general
	zero   vector
	// These point to the next entry, to its value, and to the entry whose row is prefetched.
	entry, value, coming general
}

func gather(name string, form gatherForm) {
	const parameters = "y, z, packed, left, diagonal []float32, ptr []int64, col []int32, " +
		"slabStride, ahead int, values []float32"
	function(name, parameters, func() {
		g := gathering{gatherForm: form, packed: base("packed"), zero: zero()}
		y, z, left, ptr, apart := base("y"), base("z"), base("left"), base("ptr"), stride("slabStride")
		diagonal, hasDiagonal := base("diagonal"), length("diagonal")
		countDown(length("left"), 1, func() {
			sums := zeros(form.slabs * lineVectors)
			unlessZero(index32(left, 0), func() { g.sumRow(sums, ptr) })
			scaleBy(sums, nextFloat(left))
			unlessZero(hasDiagonal, func() {
				own := nextFloat(diagonal)
				eachSlab(sums, z, apart, func(sums []vector, home general) { addScaled(sums, loadLine(home), own) })
			})
			eachSlab(sums, y, apart, func(sums []vector, home general) { store(sums, home, 0) })
			advance(line, y, z)
			advance(8, ptr)
		})
	})
}

// eachSlab runs body on each line of a row's sums, with its address in a matrix.
func eachSlab(sums []vector, row, apart general, body func(sums []vector, home general)) {
	acrossSlabs(row, apart, len(sums)/lineVectors, func(slab int, home general) {
		body(sums[slab*lineVectors:][:lineVectors], home)
	})
}

// sumRow adds the entries from ptr[0] to ptr[1] to the sums: two at a time, and then the odd one.
func (g *gathering) sumRow(sums []vector, ptr general) {
	first, count := newGeneral(), newGeneral()
	emit("LDP (%v), (%v, %v)", ptr, first, count)
	emit("SUB %v, %v", first, count)
	g.entry = element(base("col"), first, 4)
	g.coming = element(g.entry, integer("ahead"), 4)
	if g.valued {
		g.value = element(base("values"), first, 4)
	}
	pairs := fetch("LSR $1, %v, %v", count)
	unlessZero(pairs, func() {
		// The four sums of one slab are too few to hide an addition's latency, so every second entry has its own.
		others := sums
		if g.slabs == 1 {
			others = zeros(len(sums))
		}
		countDown(pairs, 1, func() {
			scope(func() { g.addEntry(sums, 0) })
			scope(func() { g.addEntry(others, 4) })
			advance(8, g.entry, g.coming)
		})
		if g.slabs == 1 {
			eachVector(fadd, sums, sums, others)
		}
	})
	emit("AND $1, %v", count)
	unlessZero(count, func() { g.addEntry(sums, 0) })
}

// addEntry adds to the sums the packed row of the entry that is offset bytes on.
func (g *gathering) addEntry(sums []vector, offset int) {
	packedRow := func(entry general) general { return element(g.packed, index32(entry, offset), g.lines()*line) }
	scope(func() { prefetch(intoL1, packedRow(g.coming), 0, g.lines()) })
	addTo := func(sum, term vector) { fadd(sum, sum, term) }
	if g.valued {
		value := nextFloat(g.value)
		addTo = func(sum, term vector) { fmlaLane(sum, term, value, 0) }
	}
	row, terms, half := packedRow(g.entry), newVectors(lineVectors), newVector()
	for l := range g.lines() {
		loadInto(terms, row, l*line)
		for i, term := range terms {
			if !g.bf16 {
				addTo(sums[l*lineVectors+i], term)
				continue
			}
			// Interleaving with zeros widens a bf16. Neoverse has more pipes for that than for shifts.
			even16(half, g.zero, term)
			addTo(sums[2*l*lineVectors+i], half)
			if 2*l+1 < g.slabs {
				odd16(half, g.zero, term)
				addTo(sums[(2*l+1)*lineVectors+i], half)
			}
		}
	}
}
