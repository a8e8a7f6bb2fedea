package rng

import (
	"slices"
	"testing"
)

func TestPermuteGivesEachPlaceOnce(t *testing.T) {
	for _, n := range []int{1, 2, 3, 16, 17, 1000} {
		taken := make([]bool, n)
		for i := range n {
			taken[New(1, Sample).Permute(i, n)] = true
		}
		if place := slices.Index(taken, false); place >= 0 {
			t.Errorf("of %d places, %d is not taken", n, place)
		}
	}
}

func TestPermuteSendsTwoNumbersToAnyTwoPlaces(t *testing.T) {
	const n, each = 40, 50
	var counts [n][n]float64
	for draw := range n * (n - 1) * each {
		key := New(1, Sample).At(draw)
		counts[key.Permute(3, n)][key.Permute(4, n)]++
	}
	chiSquared := 0.0
	for a := range n {
		for b := range n {
			if a != b {
				chiSquared += (counts[a][b] - each) * (counts[a][b] - each) / each
			}
		}
	}
	// It has 1,559 degrees of freedom, and so a deviation of 56.
	if chiSquared > 1559+4*56 {
		t.Errorf("χ² is %.0f", chiSquared)
	}
}
