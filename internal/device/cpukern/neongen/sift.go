package main

// markEntries is the number of entries that a mark has a bit for.
const markEntries = 64

// chosenLanes returns a table that lists, for each mask of four bits, the bytes of the lanes whose bit is set.
func chosenLanes() general {
	words := make([]uint32, vectorLanes<<vectorLanes)
	for mask := range 1 << vectorLanes {
		next := mask * vectorLanes
		for lane := range vectorLanes {
			if mask>>lane&1 == 1 {
				words[next] = laneBytes(lane)
				next++
			}
		}
	}
	return table("chosenLanes", words)
}

// fourBits returns the four bits of a register from the given one up.
func fourBits(r general, first int) general { return fetch("UBFX $%d, %v, $4, %v", first, r) }

// storeChosen moves to the front the lanes that a row of chosenLanes names, and stores all four.
func storeChosen(v, order vector, to general) {
	scope(func() {
		chosen := newVectors(1)
		emit("VTBL V%d.B16, [V%d.B16], V%d.B16", order, v, chosen[0])
		store(chosen, to, 0)
	})
}

// orderOf loads the row of chosenLanes for a mask.
func orderOf(lanes, mask general) vector { return load(1, element(lanes, mask, vectorBytes), 0)[0] }

// markKept takes two entries at a time, from a mark's last. NEON has no gather.
func markKept() {
	function("markKept", "marks []uint64, columns []int32, isKept []uint8", func() {
		marks, columns, isKept, first, second := base("marks"), base("columns"), base("isKept"), newGeneral(), newGeneral()
		countDown(length("marks"), 1, func() {
			mark := number(0)
			for e := markEntries - 2; e >= 0; e -= 2 {
				emit("LDPW %d(%v), (%v, %v)", 4*e, columns, first, second)
				emit("MOVBU (%v)(%v), %[2]v", isKept, first)
				emit("MOVBU (%v)(%v), %[2]v", isKept, second)
				emit("ADD %v<<1, %v", second, first)
				emit("ADD %v<<2, %v, %[1]v", mark, first)
			}
			emit("MOVD.P %v, 8(%v)", mark, marks)
			advance(4*markEntries, columns)
		})
	})
}

// countsByFour returns, in each four bits, how many of a register's same four are set.
func countsByFour(r general) general {
	for width, evenFields := range []uint64{0x5555555555555555, 0x3333333333333333} {
		even := fetch("AND $%#x, %v, %v", evenFields, r)
		r = fetch("ADD %v>>%d, %v, %v", fetch("AND $%#x, %v, %v", ^evenFields, r), 1<<width, even)
	}
	return r
}

func copyMarked() {
	function("copyMarked", "to, from []int32, marks []uint64", func() {
		to, from, marks, lanes := base("to"), base("from"), base("marks"), chosenLanes()
		countDown(length("marks"), 1, func() {
			mark := next64(marks)
			counts := countsByFour(mark)
			for i, words := range load(markEntries/vectorLanes, from, 0) {
				scope(func() {
					storeChosen(words, orderOf(lanes, fourBits(mark, i*vectorLanes)), to)
					emit("ADD %v<<2, %v", fourBits(counts, i*vectorLanes), to)
				})
			}
			advance(4*markEntries, from)
		})
	})
}
