package cpukern

import (
	"math"

	"rsc-tui/internal/device"
)

// smallJobs gives each thread a whole job, since a product of weights is too small to share among threads.
type smallJobs struct {
	jobs device.SmallJobs
	// idle holds a CPU of one thread for each of the pool's. They see the same buffers, and own only scratch memory.
	idle  chan *CPU
	all   []*CPU
	norms []float32 // of the rows, in Normalise
}

// RunSmallJobs implements device.Device.
func (d *CPU) RunSmallJobs(jobs device.SmallJobs, count int) {
	if d.err != nil {
		return
	}
	s := &d.smallJobs
	if s.idle == nil {
		s.idle = make(chan *CPU, d.pool.threads)
		for range d.pool.threads {
			single := &CPU{kernels: d.kernels, pool: newPool(1), cacheBytes: d.cacheBytes}
			s.all = append(s.all, single)
			s.idle <- single
		}
	}
	for _, single := range s.all {
		single.buffers = d.buffers
	}
	s.jobs = jobs
	d.pool.run(s, count)
	for _, single := range s.all {
		if single.err != nil {
			d.err = single.err
		}
	}
}

func (s *smallJobs) run(task int) {
	single := <-s.idle
	defer func() { s.idle <- single }()
	s.jobs.Run(single, task)
}

func (s *smallJobs) close() {
	for _, single := range s.all {
		single.Close()
	}
}

// Normalise implements device.SmallMatrices.
func (d *CPU) Normalise(m device.Matrix) {
	d.smallJobs.norms = resized(d.smallJobs.norms, m.Rows)
	d.RowNorms(d.smallJobs.norms, m)
	squares := 0.0
	for _, norm := range d.smallJobs.norms {
		squares += float64(norm) * float64(norm)
	}
	d.ScaledSum(m, float32(1/max(math.Sqrt(squares), device.LeastNorm)), m, 0, m)
}
