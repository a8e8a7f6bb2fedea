// Package cpukern is the CPU device. A matrix is stored as slabs of 16 columns, so that a row of a
// slab is one cache line. Work is cut into tasks by size alone, so no result depends on the thread count.
//
// An operation stores its operands in the CPU, and has the pool run its jobs, each a list of tasks. A task calls
// kernels, the inner loops, which come in a set for each instruction set; the plain Go set defines them all.
// A dense product counts the zeros at a few fixed places of its operands, and skips them where that pays.
package cpukern

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

//go:generate go run -C asmgen . -out ../kernels_amd64.s -stubs ../kernels_stubs_amd64.go -pkg cpukern
//go:generate go run ./neongen

// CPU implements device.Device.
type CPU struct {
	kernels    *kernels
	pool       *pool
	cacheBytes int // of the last level, or not positive if unknown
	bf16       bool
	store

	part     *device.Part
	counters []uint32 // see countersOf

	marks []time.Time
	loss  float64

	// Each operation keeps its operands and scratch memory here, so that it allocates nothing.
	gemm       gemm
	spmm       spmm
	slicer     slicer
	activation activation
	rowNorm    rowNorm
	attention  attention
	rowwise    rowwise
	scoring    scoring
	adam       adam
	smallJobs  smallJobs
	dropping   dropping
}

// New opens the CPU with the named kernels (or config.Auto) and a number of threads (0 for DefaultThreads).
func New(kernelsName string, threads int) (*CPU, error) {
	if threads == 0 {
		threads = DefaultThreads()
	}
	for _, set := range supportedKernels() {
		if kernelsName == config.Auto || kernelsName == set.name {
			return &CPU{kernels: set, pool: newPool(threads), cacheBytes: cpuid.CPU.Cache.L3}, nil
		}
	}
	return nil, fmt.Errorf("this processor cannot run the %s kernels: use --kernels auto, or one of %s", kernelsName, strings.Join(Kernels(), ", "))
}

// Kernels names the kernels that this processor can run, fastest first.
func Kernels() []string {
	var names []string
	for _, set := range supportedKernels() {
		names = append(names, set.name)
	}
	return names
}

// DefaultThreads is the number of cores that affinity, a cgroup and a Slurm allocation leave to this process.
func DefaultThreads() int {
	threads := runtime.GOMAXPROCS(0)
	if granted, err := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); err == nil && granted > 0 {
		threads = min(threads, granted)
	}
	return threads
}

// Info implements device.Device.
func (d *CPU) Info() device.Info {
	name := cpuid.CPU.BrandName
	if name == "" {
		name = runtime.GOARCH
	}
	available, _ := d.Available()
	if available > 1<<60 { // unknown
		available = -d.used
	}
	return device.Info{Kind: device.KindCPU, Name: name, Kernels: d.kernels.name, Threads: d.pool.threads, Memory: available + d.used}
}

// SetPrecision implements device.Device.
func (d *CPU) SetPrecision(precision string) { d.bf16 = precision == config.PrecisionBF16 }

// Mark implements device.Device.
func (d *CPU) Mark() { d.marks = append(d.marks, time.Now()) }

// Laps implements device.Device.
func (d *CPU) Laps(into []float64) []float64 {
	for i := 1; i < len(d.marks); i++ {
		into = append(into, float64(d.marks[i].Sub(d.marks[i-1]))/float64(time.Millisecond))
	}
	d.marks = d.marks[:0]
	return into
}

// Close implements device.Device.
func (d *CPU) Close() {
	d.smallJobs.close()
	d.pool.close()
	d.releaseAll()
}
