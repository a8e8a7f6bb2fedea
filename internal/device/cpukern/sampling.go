package cpukern

import (
	"math"
	"math/bits"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// sample is one layer's rates and kept rows.
type sample struct {
	ptr   []int64   // of the profile's operator; nil without one
	worth []float32 // Importance[i]/√cᵢ
	norms []float32 // of the rows of G
	scale float64   // 1/‖G‖, or 0 if G is zero or not finite

	nodes   []int32 // kept, ascending
	weights []float32

	// The operands of Rate and Draw, and what each of their tasks finds.
	kernels *kernels
	part    *device.Part
	g       matrix
	lambda  float64
	key     rng.Key
	squares []float64
	drawn   []keptCount
}

// keptCount counts kept rows, and the entries that they have.
type keptCount struct {
	rows    int
	entries int64
}

// sampleRows are a task of Rate and Draw.
const sampleRows = 512

// The jobs of those operations.
type (
	rating  sample
	drawing sample
)

func (s *sample) nnz(i int) int {
	if s.ptr == nil {
		return 0
	}
	return int(s.ptr[i+1] - s.ptr[i])
}

func (s *sample) rate(i int) float32 {
	return float32(float64(s.norms[i]) * s.scale * float64(s.worth[i]))
}

func (d *CPU) sampleOf(kept device.Kept) *sample { return d.buffers[kept.Handle-1].sample }

// NewSample implements device.Device.
func (d *CPU) NewSample(profile device.RowProfile) device.Sample {
	nodes := len(profile.Importance)
	tasks := pieces(nodes, sampleRows)
	s := &sample{
		worth: make([]float32, nodes), norms: make([]float32, nodes),
		nodes: make([]int32, 0, nodes), weights: make([]float32, 0, nodes),
		kernels: d.kernels, squares: make([]float64, tasks), drawn: make([]keptCount, tasks),
	}
	if profile.Degrees != nil {
		s.ptr = make([]int64, nodes+1)
		for i, degree := range profile.Degrees {
			s.ptr[i+1] = s.ptr[i] + int64(degree)
		}
	} else if profile.Operator.Handle != 0 {
		s.ptr = d.operatorOf(profile.Operator).Ptr
	}
	for i, importance := range profile.Importance {
		cost := float64(s.nnz(i))*float64(profile.EntryCost) + float64(profile.RowCost)
		s.worth[i] = float32(float64(importance) / math.Sqrt(cost))
	}
	return device.Sample{Handle: d.add(&buffer{sample: s, bytes: 16 * int64(nodes)})}
}

// Rate implements device.Device.
func (d *CPU) Rate(handle device.Sample, g device.Matrix) {
	if d.err != nil {
		return
	}
	s := d.buffers[handle.Handle-1].sample
	mustFit("Rate", g.Rows == len(s.norms))
	s.g = d.view(g)
	d.pool.run((*rating)(s), len(s.squares))
	squares := 0.0
	for _, part := range s.squares {
		squares += part
	}
	if d.part != nil {
		squares = d.part.SumOne(squares)
	}
	if s.scale = 1 / math.Sqrt(squares); !(s.scale > 0) || math.IsInf(s.scale, 0) {
		clear(s.norms)
		s.scale = 0
	}
}

func (s *rating) run(task int) {
	first, end := piece(task, len(s.norms), sampleRows)
	s.kernels.rowNorms(s.norms[first:end], s.g.from(0, first), s.g.stride, s.g.slabs())
	squares := 0.0
	for _, norm := range s.norms[first:end] {
		squares += float64(norm) * float64(norm)
	}
	s.squares[task] = squares
}

// CountRates implements device.Device.
func (d *CPU) CountRates(into []device.Histogram, samples []device.Sample) {
	clear(into[:len(samples)])
	for k, handle := range samples {
		s := d.buffers[handle.Handle-1].sample
		for i := range s.norms {
			into[k].Add(s.rate(i), s.nnz(i))
		}
	}
}

// Draw implements device.Device.
func (d *CPU) Draw(handle device.Sample, lambda float64, key rng.Key) device.Kept {
	s, kept := d.buffers[handle.Handle-1].sample, device.Kept{Sample: handle}
	s.nodes, s.weights, s.lambda, s.key = s.nodes[:len(s.norms)], s.weights[:len(s.norms)], lambda, key
	s.part = d.part
	d.pool.run((*drawing)(s), len(s.drawn))
	for task, drawn := range s.drawn {
		copy(s.nodes[kept.Rows:], s.nodes[task*sampleRows:][:drawn.rows])
		copy(s.weights[kept.Rows:], s.weights[task*sampleRows:][:drawn.rows])
		kept.Rows += drawn.rows
	}
	s.nodes, s.weights = s.nodes[:kept.Rows], s.weights[:kept.Rows]
	return kept
}

// CountKept implements device.Device.
func (d *CPU) CountKept(kept device.Kept) (rows int, entries int64) {
	for _, drawn := range d.sampleOf(kept).drawn {
		entries += drawn.entries
	}
	return kept.Rows, entries
}

// run lists a task's kept rows from the place of its first row on.
func (job *drawing) run(task int) {
	s := (*sample)(job)
	first, end := piece(task, len(s.norms), sampleRows)
	nodes, weights, kept := s.nodes[first:end], s.weights[first:end], keptCount{}
	for ; first < end; first += markEntries { // a bit for each row first, so that no store waits for a hash
		var mark uint64
		for i := min(first+markEntries, end) - 1; i >= first; i-- {
			mark = 2*mark + uint64(oneIf(s.key.Uniform(s.part.Node(i)) < s.lambda*float64(s.rate(i))))
		}
		for ; mark != 0; mark &= mark - 1 {
			nodes[kept.rows] = int32(first + bits.TrailingZeros64(mark))
			kept.rows++
		}
	}
	for k, node := range nodes[:kept.rows] {
		weights[k] = float32(1 / min(s.lambda*float64(s.rate(int(node))), 1))
		kept.entries += int64(s.nnz(int(node)))
	}
	s.drawn[task] = kept
}

// GatherKept implements device.Device.
func (d *CPU) GatherKept(dst, src device.Matrix, kept device.Kept) {
	if d.err == nil {
		s := d.sampleOf(kept)
		mustFit("GatherKept", src.Rows == len(s.norms))
		d.gatherRows(dst, src, s.nodes, s.weights)
	}
}

// GemmKept implements device.Device.
func (d *CPU) GemmKept(c, a, b device.Matrix, form device.Form, accumulate bool, kept device.Kept) {
	s := d.sampleOf(kept)
	full := c
	if form == device.TN {
		full = b
	}
	mustFit("GemmKept", a.Rows == len(s.nodes) && full.Rows == len(s.norms))
	switch {
	case a.Rows > 0:
		d.product(c, a, b, form, accumulate, s.nodes)
	case form == device.TN && !accumulate:
		d.Clear(c)
	}
}
