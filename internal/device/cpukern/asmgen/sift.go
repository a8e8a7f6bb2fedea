package main

import (
	b "github.com/mmcloughlin/avo/build"
)

// markEntries is the number of entries that a mark has a bit for.
const markEntries = 64

// markKept uses scalar loads, which are faster here than a vector's gather.
func (s isa) markKept() {
	s.function("markKept", "marks []uint64, columns []int32, isKept []uint8", func() {
		marks, columns, isKept := base("marks"), base("columns"), base("isKept")
		countDown(length("marks"), 1, func() {
			for offset := 0; offset < 4*markEntries; offset += line {
				b.PREFETCHT0(at(columns, streamAhead+offset))
			}
			mark := b.GP64()
			b.XORQ(mark, mark)
			for e := markEntries - 2; e >= 0; e -= 2 {
				first, second := b.GP64(), b.GP64()
				b.MOVLQSX(at(columns, 4*e), first)
				b.MOVLQSX(at(columns, 4*e+4), second)
				b.MOVBQZX(indexed(isKept, first, 1, 0), first)
				b.MOVBQZX(indexed(isKept, second, 1, 0), second)
				b.LEAQ(indexed(first, second, 2, 0), first)
				b.LEAQ(indexed(first, mark, 4, 0), mark)
			}
			b.MOVQ(mark, at(marks, 0))
			advance(columns, 4*markEntries)
			advance(marks, 8)
		})
	})
}

// copyMarked is for AVX2. It loads all of a mark's words before it stores any.
func (s isa) copyMarked() {
	lanes := laneTable()
	s.function("copyMarked", "to, from []int32, marks []uint64", func() {
		to, from, marks, table := base("to"), base("from"), base("marks"), b.GP64()
		b.LEAQ(lanes, table)
		countDown(length("marks"), 1, func() {
			var stores []func()
			for group := range markEntries / 8 {
				chosen, words := b.GP64(), s.vector()
				b.MOVBQZX(at(marks, group), chosen)
				b.VPMOVZXBD(indexed(table, chosen, 8, 0), words)
				b.VPERMD(at(from, group*s.bytes), words, words)
				b.POPCNTQ(chosen, chosen)
				stores = append(stores, func() {
					b.VMOVUPS(words, at(to, 0))
					b.LEAQ(indexed(to, chosen, 4, 0), to)
				})
			}
			for _, store := range stores {
				store()
			}
			advance(from, 4*markEntries)
			advance(marks, 8)
		})
	})
}
