package cpukern

// markedTermCostNEON is counted, not measured. A marked term takes 18 loads, at three to a cycle on Neoverse V1 and V2
// and on Apple's cores, where a plain one takes a cycle. The half is for the mispredicted end of each mark.
const markedTermCostNEON = 6.5

// neonKernels is the Go set, with each kernel that has a NEON form replaced by it.
var neonKernels = func() kernels {
	set := goKernels
	set.name = "neon"
	set.gemm = gemmKernels{
		multiply: []multiplyKernel{multiplyNEON}, multiplyHalf: multiplyHalfNEON,
		reduce:       []reduceKernel{reduceNEON},
		marked:       []markedKernel{multiplyMarked1NEON, multiplyMarked2NEON, multiplyMarked3NEON, multiplyMarked4NEON},
		markNonZeros: markNonZerosNEON, markedTermCost: markedTermCostNEON,
	}

	type gathers = [maxGatherSlabs]gatherKernel
	set.gather = gathers{gather1NEON, gather2NEON, gather3NEON, gather4NEON}
	set.gatherValued = gathers{gatherValued1NEON, gatherValued2NEON, gatherValued3NEON, gatherValued4NEON}
	set.gatherBF16 = gathers{gatherShort1NEON, gatherShort2NEON, gatherShort3NEON, gatherShort4NEON}
	set.gatherValuedBF16 = gathers{
		gatherValuedShort1NEON, gatherValuedShort2NEON, gatherValuedShort3NEON, gatherValuedShort4NEON,
	}
	set.pack, set.packBF16, set.scatter, set.rowNorms = packNEON, packBF16NEON, scatterNEON, rowNormsNEON
	set.markKept, set.copyMarked = markKeptNEON, copyMarkedNEON

	set.moments, set.activate = momentsNEON, activateNEON
	set.passGradient, set.scaleGradient = passGradientNEON, scaleGradientNEON
	set.scaledSum, set.adam, set.transposeTiles = scaledSumNEON, adamNEON, transposeTilesNEON
	return set
}()

var neonRowKernels = func() rowKernels {
	set := goRowKernels
	set.standardise, set.standardiseBackward = standardiseNEON, standardiseBackwardNEON
	set.moveLanes, set.dots, set.weigh = moveLanesNEON, dotsNEON, weighNEON
	return set
}()

// supportedKernels needs no test of the processor: Go's arm64 port itself requires NEON.
func supportedKernels() []*kernels { return []*kernels{&neonKernels, &goKernels} }

func supportedBF16() *gemmKernels { return nil }

// rowKernelsOf returns the row kernels that go with a set.
func rowKernelsOf(set *kernels) *rowKernels {
	if set == &goKernels {
		return &goRowKernels
	}
	return &neonRowKernels
}
