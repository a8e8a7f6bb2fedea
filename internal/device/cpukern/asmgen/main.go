// Command asmgen writes cpukern's AVX2 and AVX-512 kernels. Each has a plain Go twin in
// kernels_go.go, which says what it computes. It is a module of its own to keep avo out of users' builds.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
)

func main() {
	for _, set := range []isa{avx2, avx512, avx512BF16} {
		for slabs := 1; slabs <= set.panelSlabs; slabs++ {
			set.multiply(fmt.Sprint("multiply", slabs), slabs, slabs*set.parts())
			set.reduce(slabs)
		}
	}
	for _, set := range []isa{avx2, avx512} {
		for slabs := 1; slabs <= maxGatherSlabs; slabs++ {
			set.gather(fmt.Sprint("gather", slabs), gatherForm{slabs: slabs, alternate: slabs*set.parts() < 4})
			few := slabs*set.parts() <= 4
			set.gather(fmt.Sprint("gatherValued", slabs), gatherForm{slabs: slabs, alternate: few, valued: true})
			set.gather(fmt.Sprint("gatherShort", slabs), gatherForm{slabs: slabs, alternate: few, bf16: true})
			set.gather(fmt.Sprint("gatherValuedShort", slabs), gatherForm{slabs: slabs, alternate: few, valued: true, bf16: true})
		}
		set.pack()
		set.packBF16()
		set.moments()
		set.activate()
		set.passGradient()
		set.scaleGradient()
	}
	avx2.multiply("multiplyHalf", 1, 1)
	avx2.gather("gatherSingly", gatherForm{slabs: 1})
	avx2.markNonZeros()
	for slabs := 1; slabs <= markedTile/16; slabs++ {
		avx2.multiplyMarked(slabs)
	}
	avx2.markKept()
	avx2.copyMarked()
	avx2.exponentiate()
	avx2.scaledSum()
	avx2.adam()
	avx2.transposeTiles()
	avx2.scatter()
	avx2.rowNorms()
	avx2.rowKernels()
	pass.Compile = pass.Concat(pass.Compile, pass.InstructionPass(encodeDotProduct))
	build.Generate()
}
