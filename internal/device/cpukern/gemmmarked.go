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
	markingTerms = 5
)

// multiplyingMarked is the job of such an A·B.
type multiplyingMarked gemm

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
	const places, rowsEach = 8, 8
	if g.kernels.marked == nil || slabs < 2 || a.rows < rowsEach {
		return 0
	}
	tiles, nonZeros, marks := pieces(a.slabs(), markedSlabs), 0, g.probed[:rowsEach]
	for place := range places {
		g.mark(marks, a, place*tiles/places*markedSlabs, place*(a.rows-rowsEach)/places)
		for _, mark := range marks {
			nonZeros += bits.OnesCount64(mark)
		}
	}
	terms := float64(tiles) * (float64(nonZeros)/(places*rowsEach) + markingTerms)
	return float64(a.slabs()*lanes*slabs) / (terms * float64(pieces(slabs, markedSlabs)) * g.kernels.markedTermCost)
}

// mark gives each row of A from `first` on a bit for each column of the tile that begins at a slab.
func (g *gemm) mark(marks []uint64, a *matrix, slab, first int) {
	clear(marks)
	g.kernels.markNonZeros(marks, a.from(slab, first), a.stride, min(markedSlabs, a.slabs()-slab))
}

// prepareMarks makes room for each thread's marks, and finds where the columns of a tile of A begin.
func (g *gemm) prepareMarks(threads int) {
	g.marks.open(threads)
	for column := range g.columnOffsets {
		g.columnOffsets[column] = column/lanes*g.a.stride + column%lanes
	}
}

// nextTile is the distance from A's tile at a slab to the one after it, when slabs [first, end) are taken
// so many rows at a time.
func (g *gemm) nextTile(slab, first, end, rows int) int {
	if slab+markedSlabs < end {
		return markedSlabs * g.a.stride
	}
	return rows*lanes - (slab-first)*g.a.stride
}

func (job *multiplyingMarked) run(task int) {
	g := (*gemm)(job)
	room := g.marks.borrow()
	defer g.marks.giveBack(room)
	first, end := piece(task, g.a.rows, markedRows)
	marks := room[:end-first]
	for left := 0; left < g.a.slabs(); left += markedSlabs {
		g.mark(marks, &g.a, left, first)
		ahead := g.nextTile(left, 0, g.a.slabs(), markedRows)
		for slab := 0; slab < g.c.slabs(); slab += markedSlabs {
			multiply := g.kernels.marked[min(markedSlabs, g.c.slabs()-slab)-1]
			multiply(g.c.from(slab, first), g.a.from(left, first), g.small.from(slab, left*lanes),
				marks, rowOffsets[:], g.columnOffsets[:],
				g.c.stride, g.a.stride, g.small.stride, ahead, g.accumulate || left > 0)
		}
	}
}

// addMarked adds Aᵀ·B to sum, for the rows [first, end) of both and the slabs [firstSlab, endSlab) of A.
func (g *gemm) addMarked(sum *matrix, firstSlab, endSlab, first, end int) {
	room := g.marks.borrow()
	defer g.marks.giveBack(room)
	marks := (*[markedTile]uint64)(room[:])
	for ; first < end; first += markedTile {
		for left := firstSlab; left < endSlab; left += markedSlabs {
			rows := min(markedTile, end-first)
			g.mark(marks[:rows], &g.a, left, first)
			clear(marks[rows:])
			transposeBits(marks)
			columns, ahead := min(markedTile, g.a.cols-left*lanes), g.nextTile(left, firstSlab, endSlab, markedTile)
			for slab := 0; slab < sum.slabs(); slab += markedSlabs {
				multiply := g.kernels.marked[min(markedSlabs, sum.slabs()-slab)-1]
				multiply(sum.from(slab, left*lanes), g.a.from(left, first), g.b.from(slab, first),
					marks[:columns], g.columnOffsets[:], rowOffsets[:],
					sum.stride, g.a.stride, g.b.stride, ahead, true)
			}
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
