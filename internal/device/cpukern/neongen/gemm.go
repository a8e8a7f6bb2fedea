package main

// tile is a block of C held in registers: [row][vector]. It needs 16 sums to keep four pipes busy for four cycles.
type tile [][]vector

func newTile(rows, vectors int) tile {
	t := make(tile, rows)
	for row := range t {
		t[row] = zeros(vectors)
	}
	return t
}

// addOuter adds, to each row of the tile, the row of B at an address times the lane that left names.
// It loads B two vectors at a time, which is all the room that the largest tile leaves.
func (t tile) addOuter(left func(row int) (v vector, lane int), b general, offset int) {
	for first := 0; first < len(t[0]); first += 2 {
		scope(func() {
			for i, right := range load(2, b, offset+first*vectorBytes) {
				for row, sums := range t {
					v, lane := left(row)
					fmlaLane(sums[first+i], right, v, lane)
				}
			}
		})
	}
}

func (t tile) addFromMemory(c general) {
	for row, sums := range t {
		withMemory(fadd, sums, c, row*line)
	}
}

// store writes the tile's rows, clears what is left of their lines, and moves c past them.
func (t tile) store(c general) {
	padding := zeros(lineVectors - len(t[0]))
	for row, sums := range t {
		store(append(sums, padding...), c, row*line)
	}
	advance(len(t)*line, c)
}

// multiply computes the first vectors of each row of a slab. The height must divide cpukern's tileRows.
// A tile of 6 × 4 takes every register: 24 sums, four columns of each row of A, and two vectors of B.
func multiply(name string, height, vectors int) {
	function(name, "c, a, b []float32, cStride, aStride, bStride, rows, depth int, accumulate bool", func() {
		c, firstA, toNextSlab, accumulate := base("c"), base("a"), stride("aStride"), boolean("accumulate")
		advance(-line, toNextSlab)
		countDown(integer("rows"), height, func() {
			t, a, b := newTile(height, vectors), copyOf(firstA), base("b")
			prefetch(intoL2, c, 0, height)
			countDown(integer("depth"), 1, func() {
				prefetch(intoL2, a, 2*height*line, height)
				countDown(number(lineLanes), vectorLanes, func() {
					var left []vector
					for row := range height {
						left = append(left, load(1, a, row*line)...)
					}
					for k := range vectorLanes {
						t.addOuter(func(row int) (vector, int) { return left[row], k }, b, k*line)
					}
					advance(vectorBytes, a)
					advance(vectorLanes*line, b)
				})
				advanceBy(toNextSlab, a)
			})
			unlessZero(accumulate, func() { t.addFromMemory(c) })
			t.store(c)
			advance(height*line, firstA)
		})
	})
}

// reduce covers 16 rows of C with tiles of 6, 5 and 5. Each one's columns of A lie within two vectors.
func reduce() {
	function("reduce", "c, a, b []float32, cStride, bStride, rows, ahead int", func() {
		c, ahead, first := base("c"), stride("ahead"), 0
		for _, height := range []int{6, 5, 5} {
			scope(func() {
				t, a, b := newTile(height, lineVectors), base("a"), base("b")
				countDown(integer("rows"), 1, func() {
					if first == 0 {
						prefetch(intoL2, element(a, ahead, 1), 0, 1)
					}
					left := load(2, a, first/vectorLanes*vectorBytes)
					t.addOuter(func(row int) (vector, int) {
						column := first%vectorLanes + row
						return left[column/vectorLanes], column % vectorLanes
					}, b, 0)
					advance(line, a, b)
				})
				t.addFromMemory(c)
				t.store(c)
			})
			first += height
		}
	})
}
