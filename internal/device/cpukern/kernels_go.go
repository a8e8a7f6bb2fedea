package cpukern

import (
	"math"

	"rsc-tui/internal/rng"
)

var goKernels = kernels{
	name: "go",
	gemm: gemmKernels{
		multiply: []multiplyKernel{multiplyGo}, reduce: []reduceKernel{reduceGo},
		marked:       []markedKernel{multiplyMarkedGo(1), multiplyMarkedGo(2), multiplyMarkedGo(3), multiplyMarkedGo(4)},
		markNonZeros: markNonZerosGo, markedTermCost: 6,
	},
	gather: [...]gatherKernel{gatherGo(1), gatherGo(2), gatherGo(3), gatherGo(4)},

	gatherValued: generalGathers(false), gatherBF16: generalGathers(true), gatherValuedBF16: generalGathers(true),
	packBF16: packBF16Go, scatter: scatterGo, rowNorms: rowNormsGo,

	pack: packGo, moments: momentsGo, activate: activateGo,
	passGradient: passGradientGo, scaleGradient: scaleGradientGo,
	markKept: markKeptGo, copyMarked: copyMarkedGo, exponentiate: exponentiateGo,
	scaledSum: scaledSumGo, transposeTiles: transposeTilesGo, adam: adamGo,
}

// addProducts adds Σₖ a[k·step] × b's row k to the line c, eight columns at a time to stay in registers.
func addProducts(c, a, b []float32, step, count int) {
	for half := 0; half < lanes; half += 8 {
		var s0, s1, s2, s3, s4, s5, s6, s7 float32
		for k := range count {
			x, row := a[k*step], (*[8]float32)(b[k*lanes+half:])
			s0, s1, s2, s3 = s0+x*row[0], s1+x*row[1], s2+x*row[2], s3+x*row[3]
			s4, s5, s6, s7 = s4+x*row[4], s5+x*row[5], s6+x*row[6], s7+x*row[7]
		}
		for j, sum := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[half+j] += sum
		}
	}
}

// multiplyGo computes, or adds, rows of C = A·B, where A is depth slabs wide. rows is a multiple of tileRows.
func multiplyGo(c, a, b []float32, _, aStride, _, rows, depth int, accumulate bool) {
	if !accumulate {
		clear(c[:rows*lanes])
	}
	for row := range rows {
		for slab := range depth {
			addProducts(c[row*lanes:], a[slab*aStride+row*lanes:], b[slab*lanes*lanes:], 1, lanes)
		}
	}
}

// reduceGo adds Aᵀ·B to 16 rows of C, for rows of one slab of A. The assembly prefetches a[ahead:].
func reduceGo(c, a, b []float32, _, _, rows, _ int) {
	for column := range lanes {
		addProducts(c[column*lanes:], a[column:], b, lanes, rows)
	}
}

// packGo writes scale[i] × z's row sources[i] to packed's row i.
func packGo(packed, z, scale []float32, sources []int32, packedStride int) {
	for i, source := range sources {
		to := (*[lanes]float32)(packed[i*packedStride:])
		for j, value := range (*[lanes]float32)(z[int(source)*lanes:]) {
			to[j] = scale[i] * value
		}
	}
}

// gatherGo returns the kernel of y[i] = left[i] × Σ packed[col[ptr[i]:ptr[i+1]]] + diagonal[i] × z[i].
// diagonal may be empty, and z may be y.
// The assembly prefetches for the entry that is ahead places on, which must exist.
func gatherGo(slabs int) gatherKernel {
	return func(y, z, packed, left, diagonal []float32, ptr []int64, col []int32, slabStride, _ int, _ []float32) {
		for i, scale := range left {
			entries := col[ptr[i]:ptr[i+1]]
			if scale == 0 {
				entries = nil
			}
			for first := 0; first < slabs*lanes; first += 8 {
				var s0, s1, s2, s3, s4, s5, s6, s7 float32
				for _, source := range entries {
					row := (*[8]float32)(packed[int(source)*slabs*lanes+first:])
					s0, s1, s2, s3 = s0+row[0], s1+row[1], s2+row[2], s3+row[3]
					s4, s5, s6, s7 = s4+row[4], s5+row[5], s6+row[6], s7+row[7]
				}
				home := first/lanes*slabStride + i*lanes + first%lanes
				for j, sum := range [...]float32{s0, s1, s2, s3, s4, s5, s6, s7} {
					sum *= scale
					if len(diagonal) > 0 {
						sum += diagonal[i] * z[home+j]
					}
					y[home+j] = sum
				}
			}
		}
	}
}

// generalGathers are gatherGo with each packed row times its entry's value, if there are values.
func generalGathers(bf16 bool) (byWidth [maxGatherSlabs]gatherKernel) {
	for k := range byWidth {
		slabs, lines := k+1, k+1
		if bf16 {
			lines = pieces(slabs, 2)
		}
		byWidth[k] = func(y, z, packed, left, diagonal []float32, ptr []int64, col []int32, slabStride, _ int, values []float32) {
			for i, scale := range left {
				var sums [maxGatherSlabs * lanes]float32
				for e := ptr[i]; e < ptr[i+1] && scale != 0; e++ {
					value := float32(1)
					if values != nil {
						value = values[e]
					}
					addPackedRow(&sums, value, packed[int(col[e])*lines*lanes:][:lines*lanes], bf16)
				}
				for j, sum := range sums[:slabs*lanes] {
					home := j/lanes*slabStride + i*lanes + j%lanes
					sum *= scale
					if len(diagonal) > 0 {
						sum += diagonal[i] * z[home]
					}
					y[home] = sum
				}
			}
		}
	}
	return byWidth
}

func addPackedRow(sums *[maxGatherSlabs * lanes]float32, value float32, row []float32, bf16 bool) {
	for j, packed := range row {
		if !bf16 {
			sums[j] += value * packed
			continue
		}
		low, high := unpackBF16(packed)
		sums[j+j/lanes*lanes] += value * low
		sums[j+j/lanes*lanes+lanes] += value * high
	}
}

func unpackBF16(pair float32) (low, high float32) {
	bits := math.Float32bits(pair)
	return math.Float32frombits(bits << 16), math.Float32frombits(bits & 0xffff0000)
}

// packBF16Go is packGo for two slabs, each rounded to half of every 32 bits.
func packBF16Go(packed, low, high, scale []float32, sources []int32, packedStride int) {
	nearestEven := func(x float32) uint32 {
		bits := math.Float32bits(x)
		return (bits + 0x7fff + bits>>16&1) >> 16
	}
	for i, source := range sources {
		for j := range lanes {
			at := int(source)*lanes + j
			packed[i*packedStride+j] = math.Float32frombits(nearestEven(scale[i]*high[at])<<16 | nearestEven(scale[i]*low[at]))
		}
	}
}

// scatterGo writes src's row i to dst's row places[i], or adds it there.
func scatterGo(dst, src []float32, places []int32, add bool) {
	for i, place := range places {
		to := (*[lanes]float32)(dst[int(place)*lanes:])
		for j, value := range (*[lanes]float32)(src[i*lanes:]) {
			if add {
				value += to[j]
			}
			to[j] = value
		}
	}
}

// rowNormsGo writes each row's 2-norm. It sums in float64, where the square of a tiny gradient does not vanish.
func rowNormsGo(norms, x []float32, slabStride, slabs int) {
	for i := range norms {
		squares := 0.0
		for slab := range slabs {
			for _, value := range (*[lanes]float32)(x[slab*slabStride+i*lanes:]) {
				squares += float64(value) * float64(value)
			}
		}
		norms[i] = float32(math.Sqrt(squares))
	}
}

// momentsGo writes each column's Σ(x − centre), then its Σ(x − centre)².
func momentsGo(sums, x, centre []float32) {
	clear(sums[:2*lanes])
	for i, value := range x {
		offset := value - centre[i%lanes]
		sums[i%lanes] += offset
		sums[lanes+i%lanes] += offset * offset
	}
}

// activateGo computes y = max(x·scale + shift, floor) where dropout keeps it. counters has one for each row.
func activateGo(y, x, scale, shift []float32, keys, counters []uint32, floorBits, threshold uint32) {
	floor := math.Float32frombits(floorBits)
	for i, value := range x {
		lane := i % lanes
		y[i] = max(value*scale[lane]+shift[lane], floor)
		if !rng.Kept(keys[lane]^counters[i/lanes], 0, threshold) {
			y[i] = 0
		}
	}
}

// passGradientGo clears dy wherever activateGo, with a floor of 0, gives no more than 0.
// It then writes each column's Σdy, and its Σdy·(x − centre).
func passGradientGo(sums, dy, x, scale, shift, centre []float32, keys, counters []uint32, threshold uint32) {
	clear(sums[:2*lanes])
	for i, value := range x {
		lane := i % lanes
		kept := rng.Kept(keys[lane]^counters[i/lanes], 0, threshold)
		passed := uint32(oneIf(kept) & oneIf(value*scale[lane]+shift[lane] > 0))
		dy[i] = math.Float32frombits(math.Float32bits(dy[i]) & -passed)
		sums[lane] += dy[i]
		sums[lanes+lane] += dy[i] * (value - centre[lane])
	}
}

// scaleGradientGo replaces dy by dy·scale + x·slope + shift.
func scaleGradientGo(dy, x, scale, slope, shift []float32) {
	for i, value := range x {
		dy[i] = value*slope[i%lanes] + shift[i%lanes] + dy[i]*scale[i%lanes]
	}
}
