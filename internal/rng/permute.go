package rng

import "math/bits"

// feistelRounds are enough that the places of any two numbers look independent, even among a few dozen.
const feistelRounds = 6

// Permute returns the place of i in a random order of [0, n). It needs no table, so every device can repeat it:
// a Feistel network permutes the numbers of an even number of bits, and is applied until the result is below n.
func (k Key) Permute(i, n int) int {
	halfBits := (bits.Len(uint(n-1)) + 1) / 2
	mask := 1<<halfBits - 1
	for {
		left, right := i>>halfBits, i&mask
		for round := range feistelRounds {
			left, right = right, left^int(k.At(right*feistelRounds+round))&mask
		}
		if i = left<<halfBits | right; i < n {
			return i
		}
	}
}
