package cpukern

import (
	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

var markedAVX2 = []markedKernel{multiplyMarked1AVX2, multiplyMarked2AVX2, multiplyMarked3AVX2, multiplyMarked4AVX2}

// markedTermCostAVX2 is what Zen 3 measures. A marked term takes nine loads, at two to a cycle, and a plain one a cycle.
const markedTermCostAVX2 = 5

// avx512Kernels borrows from AVX2 the kernels that have no wider form.
var avx512Kernels = kernels{
	name: "avx512",
	gemm: gemmKernels{
		multiply: []multiplyKernel{multiply1AVX512, multiply2AVX512, multiply3AVX512},
		reduce:   []reduceKernel{reduce1AVX512, reduce2AVX512, reduce3AVX512},
		marked:   markedAVX2, markNonZeros: markNonZerosAVX2, markedTermCost: 2 * markedTermCostAVX2,
	},
	gemmBF16: fasterInBF16(),
	gather:   [...]gatherKernel{gather1AVX512, gather2AVX512, gather3AVX512, gather4AVX512},
	pack:     packAVX512, moments: momentsAVX512, activate: activateAVX512,
	passGradient: passGradientAVX512, scaleGradient: scaleGradientAVX512,

	gatherValued:     [...]gatherKernel{gatherValued1AVX512, gatherValued2AVX512, gatherValued3AVX512, gatherValued4AVX512},
	gatherBF16:       [...]gatherKernel{gatherShort1AVX512, gatherShort2AVX512, gatherShort3AVX512, gatherShort4AVX512},
	gatherValuedBF16: [...]gatherKernel{gatherValuedShort1AVX512, gatherValuedShort2AVX512, gatherValuedShort3AVX512, gatherValuedShort4AVX512},

	packBF16: packBF16AVX512, scatter: scatterAVX2, rowNorms: rowNormsAVX2,
	markKept: markKeptAVX2, copyMarked: copyMarkedAVX2, exponentiate: exponentiateAVX2,
	scaledSum: scaledSumAVX2, transposeTiles: transposeTilesAVX2, adam: adamAVX2,
}

// supportedBF16 returns the GEMM in bf16 instructions, if the processor has those.
func supportedBF16() *gemmKernels {
	if !cpu.X86.HasAVX512BF16 {
		return nil
	}
	return &gemmKernels{
		multiply: []multiplyKernel{multiply1AVX512BF16, multiply2AVX512BF16, multiply3AVX512BF16},
		reduce:   []reduceKernel{reduce1AVX512BF16, reduce2AVX512BF16, reduce3AVX512BF16},
	}
}

// fasterInBF16 leaves out Intel's processors, which take longer over a VDPBF16PS than over the two FMAs that it saves.
func fasterInBF16() *gemmKernels {
	if cpuid.CPU.VendorID != cpuid.AMD {
		return nil
	}
	return supportedBF16()
}

var avx2Kernels = kernels{
	name: "avx2",
	gemm: gemmKernels{
		multiply: []multiplyKernel{multiply1AVX2}, multiplyHalf: multiplyHalfAVX2,
		reduce: []reduceKernel{reduce1AVX2},
		marked: markedAVX2, markNonZeros: markNonZerosAVX2, markedTermCost: markedTermCostAVX2,
	},
	gather: [...]gatherKernel{gather1AVX2, gather2AVX2, gather3AVX2, gather4AVX2},

	gatherValued:     [...]gatherKernel{gatherValued1AVX2, gatherValued2AVX2, gatherValued3AVX2, gatherValued4AVX2},
	gatherBF16:       [...]gatherKernel{gatherShort1AVX2, gatherShort2AVX2, gatherShort3AVX2, gatherShort4AVX2},
	gatherValuedBF16: [...]gatherKernel{gatherValuedShort1AVX2, gatherValuedShort2AVX2, gatherValuedShort3AVX2, gatherValuedShort4AVX2},

	gatherSingly: gatherSinglyAVX2,

	pack: packAVX2, moments: momentsAVX2, activate: activateAVX2,
	passGradient: passGradientAVX2, scaleGradient: scaleGradientAVX2,
	packBF16: packBF16AVX2, scatter: scatterAVX2, rowNorms: rowNormsAVX2,
	markKept: markKeptAVX2, copyMarked: copyMarkedAVX2, exponentiate: exponentiateAVX2,
	scaledSum: scaledSumAVX2, transposeTiles: transposeTilesAVX2, adam: adamAVX2,
}

func supportedKernels() []*kernels {
	var sets []*kernels
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		sets = append(sets, &avx512Kernels)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI1 {
		sets = append(sets, &avx2Kernels)
	}
	return append(sets, &goKernels)
}
