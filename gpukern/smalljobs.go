package gpukern

import (
	"slices"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
)

// operation, its opcodes and pieceElements are as in kernels/optimizers.cuh.
type operation struct {
	product
	alpha, beta    float32
	opcode, pieces int32
}

const (
	opMultiply = iota
	opAddParts
	opScaledSum
	opSumSquares
	opNormalise
)

const pieceElements = 16 * blockThreads

// program is small jobs, written down as operations. Muon alone would otherwise take 200 launches in a step.
type program struct {
	device *gpu
	listed []operation   // job by job
	left   [][]operation // of each job, what is not yet scheduled

	// Jobs run side by side, so each has its own part of this scratch memory. It stays put, so tables repeat.
	scratch                allocation
	scratchBytes, jobStart int

	scheduled []operation
	starts    []int32 // in scheduled, of each job in each launch
	grids     []cuda.Grid
}

func (d *gpu) RunSmallJobs(jobs device.SmallJobs, count int) {
	p := &d.program
	p.record(d, jobs, count)
	if p.scratchBytes > p.scratch.bytes {
		d.reserve(&p.scratch, p.scratchBytes)
		p.record(d, jobs, count)
	}
	p.schedule()
	operations, starts := d.table(rawbytes.Of(p.scheduled)), d.table(rawbytes.Of(p.starts))
	for i, grid := range p.grids {
		d.launch("small_jobs", grid, ptr(operations), ptr(starts+cuda.Pointer(4*i*count)))
	}
}

func (p *program) record(d *gpu, jobs device.SmallJobs, count int) {
	p.device, p.scratchBytes = d, 0
	p.listed, p.left = p.listed[:0], p.left[:0]
	for job := range count {
		first := len(p.listed)
		p.jobStart = p.scratchBytes
		jobs.Run(p, job)
		p.left = append(p.left, p.listed[first:])
	}
}

// schedule deals the operations out to launches. One of several pieces needs a launch to end before the next can
// begin. Those go first, so that the jobs' long runs of single pieces fall into the same launch.
func (p *program) schedule() {
	p.scheduled, p.starts, p.grids = p.scheduled[:0], append(p.starts[:0], 0), p.grids[:0]
	isLarge := func(o operation) bool { return o.pieces > 1 }
	for len(p.scheduled) < len(p.listed) {
		blocks := 1
		for _, left := range p.left {
			if len(left) > 0 {
				blocks = max(blocks, int(left[0].pieces))
			}
		}
		for job, left := range p.left {
			taken := slices.IndexFunc(left, isLarge)
			switch {
			case blocks > 1 && taken == 0:
				taken = 1
			case blocks > 1:
				taken = 0
			case taken < 0:
				taken = len(left)
			}
			p.scheduled, p.left[job] = append(p.scheduled, left[:taken]...), left[taken:]
			p.starts = append(p.starts, int32(len(p.scheduled)))
		}
		p.grids = append(p.grids, cuda.Grid{X: blocks, Y: len(p.left)})
	}
}

// jobScratch returns memory that lasts until the job's next call.
func (p *program) jobScratch(bytes int) cuda.Pointer {
	p.scratchBytes = max(p.scratchBytes, p.jobStart+alignment*pieces(bytes, alignment))
	return p.scratch.at + cuda.Pointer(p.jobStart)
}

func (p *program) add(opcode int32, pieces int, on product) *operation {
	p.listed = append(p.listed, operation{product: on, opcode: opcode, pieces: int32(pieces)})
	return &p.listed[len(p.listed)-1]
}

func (p *program) Gemm(c, a, b device.Matrix, form device.Form, accumulate bool) {
	whole := p.device.productOf(c, a, b, form, accumulate)
	tiles := whole.tiles()
	if whole.k <= 2*max(whole.m, whole.n) || whole.fillingParts() == 1 {
		p.add(opMultiply, tiles, whole)
		return
	}
	whole.parts = whole.fillingParts()
	split := whole
	split.c, split.accumulate = p.jobScratch(4*int(whole.parts)*whole.size()), 0
	p.add(opMultiply, tiles*int(whole.parts), split)
	whole.a = split.c
	p.add(opAddParts, pieces(whole.size(), warpThreads), whole)
}

func (p *program) ScaledSum(dst device.Matrix, a float32, x device.Matrix, b float32, y device.Matrix) {
	mustFit("ScaledSum", device.SameShape(dst, x) && device.SameShape(dst, y))
	d := p.device
	on := product{c: d.address(dst), a: d.address(x), b: d.address(y), m: int32(dst.Rows), n: int32(dst.Cols)}
	sum := p.add(opScaledSum, pieces(on.size(), pieceElements), on)
	sum.alpha, sum.beta = a, b
}

func (p *program) Normalise(m device.Matrix) {
	count, rows, cols := pieces(elements(m), pieceElements), int32(m.Rows), int32(m.Cols)
	values, sums := p.device.address(m), p.jobScratch(4*count)
	p.add(opSumSquares, count, product{c: sums, a: values, m: rows, n: cols})
	p.add(opNormalise, count, product{c: values, b: sums, m: rows, n: cols})
}
