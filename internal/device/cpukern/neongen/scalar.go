package main

import (
	"fmt"
	"math/bits"
)

// fetch emits an instruction whose last operand is a new register, and returns that.
func fetch(format string, operands ...any) general {
	r := newGeneral()
	emit(format, append(operands, r)...)
	return r
}

func copyOf(r general) general { return fetch("MOVD %v, %v", r) }
func number(n int) general     { return fetch("MOVD $%d, %v", n) }

// advance moves pointers on by a constant, and advanceBy by a register.
func advance(bytes int, pointers ...general) {
	for _, pointer := range pointers {
		emit("ADD $%d, %v", bytes, pointer)
	}
}

func advanceBy(bytes general, pointers ...general) {
	for _, pointer := range pointers {
		emit("ADD %v, %v", bytes, pointer)
	}
}

// index32 loads an int32 that is not negative.
func index32(pointer general, offset int) general { return fetch("MOVWU %d(%v), %v", offset, pointer) }

// nextIndex loads such an int32, and next64 a 64-bit word. Each moves its pointer on.
func nextIndex(pointer general) general { return fetch("MOVWU.P 4(%v), %v", pointer) }
func next64(pointer general) general    { return fetch("MOVD.P 8(%v), %v", pointer) }

// element returns start + index × size, where size is a power of two or three times one.
func element(start, index general, size int) general {
	r, shift := newGeneral(), bits.TrailingZeros(uint(size))
	if size>>shift == 3 {
		emit("ADD %v<<1, %[1]v, %v", index, r)
		index = r
	}
	emit("ADD %v<<%d, %v, %v", index, shift, start, r)
	return r
}

// acrossSlabs runs body on a row's address in each of some slabs.
func acrossSlabs(row, apart general, slabs int, body func(slab int, home general)) {
	scope(func() {
		later := newGeneral()
		for slab := range slabs {
			if slab > 0 {
				emit("ADD %v, %v, %v", apart, row, later)
				row = later
			}
			scope(func() { body(slab, row) })
		}
	})
}

// The hints of a prefetch.
const (
	intoL1 = "PLDL1KEEP"
	intoL2 = "PLDL2KEEP"
)

// prefetch asks for some cache lines. It never faults.
func prefetch(hint string, pointer general, offset, lines int) {
	for i := range lines {
		emit("PRFM %d(%v), %s", offset+i*line, pointer, hint)
	}
}

func newLabel(purpose string) string {
	current.labels++
	return fmt.Sprint(purpose, current.labels)
}

func place(label string) { fmt.Fprintf(&code, "\n%s:\n", label) }

// countDown repeats body, at least once, taking step from count until it is used up.
func countDown(count general, step int, body func()) {
	top := newLabel("loop")
	place(top)
	scope(body)
	emit("SUBS $%d, %v", step, count)
	emit("BGT %s", top)
}

// unlessZero runs body if a register is not zero.
func unlessZero(r general, body func()) {
	skip := newLabel("skip")
	emit("CBZ %v, %s", r, skip)
	scope(body)
	place(skip)
}
