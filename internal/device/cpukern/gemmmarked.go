package cpukern

import "math/bits"

// After ReLU and dropout most of a layer's input is zero, and so is much of a bag of words. A product with such an A
// goes a tile at a time: it marks the values that are not zero, a bit for each, and sums only their terms.
const (
	// markedTile is the bits in a mark: the columns of a tile and, in Aᵀ·B, its rows. B's part stays in L1.
	markedTile  = 64
	markedSlabs = markedTile / lanes
	// markedRows of A·B are a task.
	markedRows = 128
	// markingTerms is what marking a row of a tile and storing its sums cost, counted in terms.
	markingTerms = 9
	// The zeros are counted in probedRows rows at each of probes places.
	probes, probedRows = 8, 8
)

// marking is what such a product needs beside its operands.
type marking struct {
	skipsZeros    bool
	columnOffsets [markedTile]int // where each column of a tile of A begins
	probed        [probedRows]uint64
}

// rowOffsets says where each row of a slab begins.
var rowOffsets = func() (offsets [markedRows]int) {
	for row := range offsets {
		offsets[row] = row * lanes
	}
	return offsets
}()

// markingGain returns the time of a plain product of A with so many slabs, over that of a marked one.
// It looks at a few fixed places of A, so the choice depends on the values alone.
func (g *gemm) markingGain(a *matrix, slabs int) float64 {
	if g.kernels.marked == nil || slabs < 2 || a.rows < probedRows {
		return 0
	}
	tiles, nonZeros, marks := pieces(a.slabs(), markedSlabs), 0, g.probed[:]
	for place := range probes {
		g.mark(marks, a, place*tiles/probes*markedSlabs, place*(a.rows-probedRows)/probes)
		for _, mark := range marks {
			nonZeros += bits.OnesCount64(mark)
		}
	}
	terms := float64(tiles) * (float64(nonZeros)/(probes*probedRows) + markingTerms)
	return float64(a.slabs()*lanes*slabs) / (terms * float64(pieces(slabs, markedSlabs)) * g.kernels.markedTermCost)
}

// mark gives each row of A from `first` on a bit for each column of the tile that begins at a slab.
func (g *gemm) mark(marks []uint64, a *matrix, slab, first int) {
	clear(marks)
	g.kernels.markNonZeros(marks, a.from(slab, first), a.stride, min(markedSlabs, a.slabs()-slab))
}

// chooseMarking decides whether to skip the zeros of an A whose slabs lie so far apart.
func (g *gemm) chooseMarking(gain float64, stride int) {
	g.skipsZeros = gain > 1
	for column := range g.columnOffsets {
		g.columnOffsets[column] = column/lanes*stride + column%lanes
	}
}

// nextTile is the distance from the tile of A at a slab to the one after it, when so many slabs are taken
// so many rows at a time.
func nextTile(a *matrix, slab, slabs, rows int) int {
	if slab+markedSlabs < slabs {
		return markedSlabs * a.stride
	}
	return rows*lanes - slab*a.stride
}

// multiplyMarked computes, or adds, C = A·B for at most markedRows rows.
func (g *gemm) multiplyMarked(c, a *matrix, accumulate bool, room *gemmRoom) {
	marks := room.marks[:a.rows]
	for left := 0; left < a.slabs(); left += markedSlabs {
		g.mark(marks, a, left, 0)
		for slab := 0; slab < c.slabs(); slab += markedSlabs {
			multiply := g.kernels.marked[min(markedSlabs, c.slabs()-slab)-1]
			multiply(c.from(slab, 0), a.from(left, 0), g.small.from(slab, left*lanes),
				marks, rowOffsets[:], g.columnOffsets[:],
				c.stride, a.stride, g.small.stride, nextTile(a, left, a.slabs(), markedRows), accumulate || left > 0)
		}
	}
}

// addMarked adds Aᵀ·B to sum, for an A that is one tile wide. The next block of A is at a.data[next:].
func (g *gemm) addMarked(sum, a, b *matrix, next int, room *gemmRoom) {
	marks := (*[markedTile]uint64)(room.marks[:])
	for first := 0; first < a.rows; first += markedTile {
		rows, ahead := min(markedTile, a.rows-first), markedTile*lanes
		if first+rows == a.rows {
			ahead = next - first*lanes
		}
		g.mark(marks[:rows], a, 0, first)
		clear(marks[rows:])
		transposeBits(marks)
		for slab := 0; slab < sum.slabs(); slab += markedSlabs {
			multiply := g.kernels.marked[min(markedSlabs, sum.slabs()-slab)-1]
			multiply(sum.from(slab, 0), a.from(0, first), b.from(slab, first),
				marks[:sum.rows], g.columnOffsets[:], rowOffsets[:], sum.stride, a.stride, b.stride, ahead, true)
		}
	}
}

// transposeBits moves bit j of word i to bit i of word j. It swaps the off-diagonal halves of ever smaller blocks.
func transposeBits(words *[markedTile]uint64) {
	swap := func(half int, lowHalves uint64) {
		for i := 0; i < markedTile; i = (i + half + 1) &^ half {
			upper, lower := &words[i&63], &words[(i+half)&63]
			differing := (*upper>>half ^ *lower) & lowHalves
			*upper ^= differing << half
			*lower ^= differing
		}
	}
	swap(32, 0x00000000ffffffff)
	swap(16, 0x0000ffff0000ffff)
	swap(8, 0x00ff00ff00ff00ff)
	swap(4, 0x0f0f0f0f0f0f0f0f)
	swap(2, 0x3333333333333333)
	swap(1, 0x5555555555555555)
}

// markNonZerosGo sets bit j of marks[i] if row i of x has a value other than zero in column j. The marks start clear.
func markNonZerosGo(marks []uint64, x []float32, slabStride, slabs int) {
	for i := range marks {
		for j := range slabs * lanes {
			marks[i] |= uint64(oneIf(x[j/lanes*slabStride+i*lanes+j%lanes] != 0)) << j
		}
	}
}

// multiplyMarkedGo returns the kernel that computes, or adds, row r of C = Σ a[rowAt[r] + termAt[k]] × B's row k,
// over the bits k of marks[r]. The assembly prefetches the tile at a[ahead:], and B's next markedTile rows.
func multiplyMarkedGo(slabs int) markedKernel {
	return func(c, a, b []float32, marks []uint64, rowAt, termAt []int, cStride, _, bStride, _ int, accumulate bool) {
		for r, mark := range marks {
			for first := 0; first < slabs*lanes; first += 8 {
				var s0, s1, s2, s3, s4, s5, s6, s7 float32
				left, right := a[rowAt[r]:], b[first/lanes*bStride+first%lanes:]
				for rest := mark; rest != 0; rest &= rest - 1 {
					k := bits.TrailingZeros64(rest)
					x, row := left[termAt[k]], (*[8]float32)(right[k*lanes:])
					s0, s1, s2, s3 = s0+x*row[0], s1+x*row[1], s2+x*row[2], s3+x*row[3]
					s4, s5, s6, s7 = s4+x*row[4], s5+x*row[5], s6+x*row[6], s7+x*row[7]
				}
				home := c[first/lanes*cStride+r*lanes+first%lanes:]
				for j, sum := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
					if accumulate {
						sum += home[j]
					}
					home[j] = sum
				}
			}
		}
	}
}

// oneIf lets a loop choose without a branch, which the processor would often mispredict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
