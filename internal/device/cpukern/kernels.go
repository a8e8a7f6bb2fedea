package cpukern

// maxGatherSlabs is the most slabs that one pass of the sparse product covers.
const maxGatherSlabs = 4

// kernels is the inner loops for one instruction set. Strides count floats, and no count may be zero.
// Per-column arguments hold one value for each lane. The Go set defines them all.
type kernels struct {
	name string

	gemm gemmKernels
	// gemmBF16 takes operands as packBF16 leaves them. It is nil unless the processor has instructions that gain.
	gemmBF16 *gemmKernels

	// These come in one version for each width in slabs, from 1.
	gather [maxGatherSlabs]gatherKernel
	// The same with a value for each entry, from rows packed in bf16, and both.
	gatherValued, gatherBF16, gatherValuedBF16 [maxGatherSlabs]gatherKernel

	// gatherSingly is optional. It takes either slab of a pass over two, and gives the same bits.
	gatherSingly gatherKernel

	pack          func(packed, z, scale []float32, sources []int32, packedStride int)
	packBF16      func(packed, low, high, scale []float32, sources []int32, packedStride int)
	scatter       func(dst, src []float32, places []int32, add bool)
	rowNorms      func(norms, x []float32, slabStride, slabs int)
	moments       func(sums, x, centre []float32)
	activate      func(y, x, scale, shift []float32, keys, counters []uint32, floorBits, threshold uint32)
	passGradient  func(sums, dy, x, scale, shift, centre []float32, keys, counters []uint32, threshold uint32)
	scaleGradient func(dy, x, scale, slope, shift []float32)

	exponentiate func(x, hidden, tops, sums []float32, rows []int32, slabStride int)

	markKept   func(marks []uint64, columns []int32, isKept []uint8)
	copyMarked func(to, from []int32, marks []uint64)

	scaledSum      func(dst, x, y []float32, a, b float32)
	transposeTiles func(to, from []float32, fromStride, tiles int)
	adam           func(w, g, m, v []float32, rate, correction, decay float32)
}

// gemmKernels come in one version for each width in slabs, from 1.
type gemmKernels struct {
	multiply []multiplyKernel
	reduce   []reduceKernel
	// multiplyHalf is optional. It takes a slab whose second half is padding, and gives the same bits.
	multiplyHalf multiplyKernel

	// These are optional, and skip A's zeros. A term of the widest costs as much as markedTermCost terms of one slab
	// in multiply.
	marked         []markedKernel
	markNonZeros   func(marks []uint64, x []float32, slabStride, slabs int)
	markedTermCost float64
}

type (
	multiplyKernel func(c, a, b []float32, cStride, aStride, bStride, rows, depth int, accumulate bool)
	reduceKernel   func(c, a, b []float32, cStride, bStride, rows, ahead int)
	markedKernel   func(c, a, b []float32, marks []uint64, rowAt, termAt []int,
		cStride, aStride, bStride, ahead int, accumulate bool)
	gatherKernel func(y, z, packed, left, diagonal []float32, ptr []int64, col []int32, slabStride, ahead int, values []float32)
)
