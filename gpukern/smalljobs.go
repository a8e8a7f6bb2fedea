package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

func (d *gpu) RunSmallJobs(jobs device.SmallJobs, count int) {
	defer d.SetPrecision(d.precision)
	d.SetPrecision(config.PrecisionFloat32)
	for job := range count {
		jobs.Run(d, job)
	}
}

func (d *gpu) Normalise(m device.Matrix) {
	const mostBlocks = 64 // each block of the second kernel adds up all the sums
	grid := cuda.Grid{X: min(threadEach(elements(m)).X, mostBlocks), Y: 1}
	sums := ptr(d.scratch(8 * grid.X))
	d.launch("block_squares", grid, sums, d.matrix(m), i64(elements(m)))
	d.launch("normalise", grid, d.matrix(m), sums, i64(elements(m)))
}
