package gpukern

import (
	_ "embed"
	"math"
	"regexp"
	"slices"
	"sync"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
)

//go:generate nvcc -ptx -arch=compute_50 -o kernels.ptx kernels.cu

//go:embed kernels.ptx
var ptx string

// As in kernels/common.cuh.
const (
	blockThreads = 256
	warpThreads  = 32
	blockWarps   = blockThreads / warpThreads
)

// enoughBlocks fill a large GPU with threads. A grid that strides over its work has no more.
const enoughBlocks = 1024

var oneBlock = cuda.Grid{X: 1, Y: 1}

// pieces is ⌈count / size⌉.
func pieces(count, size int) int { return (count + size - 1) / size }

func threadEach(count int) cuda.Grid { return cuda.Grid{X: pieces(count, blockThreads), Y: 1} }
func warpEach(count int) cuda.Grid   { return cuda.Grid{X: pieces(count, blockWarps), Y: 1} }

// striding limits the grid of a kernel that strides over its work.
func striding(grid cuda.Grid) cuda.Grid { return cuda.Grid{X: min(grid.X, enoughBlocks), Y: grid.Y} }

// overTensors is a grid that strides over each of several small tensors.
func overTensors(count, largest int) cuda.Grid {
	return cuda.Grid{X: min(threadEach(largest).X, enoughBlocks/8), Y: count}
}

// arg is a kernel's argument and its type in PTX.
type arg struct {
	bits uint64
	kind string
}

func ptr(p cuda.Pointer) arg { return arg{uint64(p), "u64"} }
func u64(n uint64) arg       { return arg{n, "u64"} }
func i64(n int) arg          { return arg{uint64(n), "u64"} }
func f32(x float32) arg      { return arg{uint64(math.Float32bits(x)), "f32"} }
func f64(x float64) arg      { return arg{math.Float64bits(x), "f64"} }

func i32[Integer int | int32](n Integer) arg { return arg{uint64(uint32(n)), "u32"} }

func flag(set bool) arg {
	if set {
		return i32(1)
	}
	return i32(0)
}

// matrix is the address of a matrix, and null for one left out.
func (d *gpu) matrix(m device.Matrix) arg { return ptr(d.address(m)) }

// signatures lists the types of each kernel's parameters.
var signatures = sync.OnceValue(func() map[string][]string {
	kinds, parameter := map[string][]string{}, regexp.MustCompile(`\.param \.(\w+)`)
	for _, entry := range regexp.MustCompile(`\.entry (\w+)\(([^)]*)\)`).FindAllStringSubmatch(ptx, -1) {
		for _, match := range parameter.FindAllStringSubmatch(entry[2], -1) {
			kinds[entry[1]] = append(kinds[entry[1]], match[1])
		}
	}
	return kinds
})

// launch queues a kernel, unless its grid is empty. The driver would take any bytes for arguments, so they are checked here.
func (d *gpu) launch(kernel string, grid cuda.Grid, args ...arg) {
	mustFit(kernel, slices.EqualFunc(args, signatures()[kernel], func(a arg, kind string) bool { return a.kind == kind }))
	if grid.X == 0 || grid.Y == 0 {
		return
	}
	for i, a := range args {
		d.slots[i] = a.bits
	}
	slots := d.slots[:len(args)]
	d.do(func() error { return d.driver.Launch(kernel, grid, blockThreads, slots) })
}

// mustFit guards the kernels, which trust their arguments, against a caller's mistake.
func mustFit(operation string, fits bool) {
	if !fits {
		panic("gpukern: the operands given to " + operation + " do not fit it")
	}
}
