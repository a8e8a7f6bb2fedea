package cpukern

import (
	"slices"

	"rsc-tui/internal/device"
)

const (
	packRows = 512
	// A task of the sparse product has about taskCost entries, with a row counting as rowCost of them.
	taskCost = 8192
	rowCost  = 8
	// prefetchAhead entries cover the wait for memory, and their packed rows take under half of a 32 KB L1.
	prefetchAhead = 56
	// Up to cachedRows packed rows stay in the last-level cache, and then nearAhead entries are a tenth faster.
	cachedRows, nearAhead = 32 << 10, 16
	// stagedRows of a pass stay in L1.
	stagedRows = 32
)

// spmm holds the operands of a sparse product. It goes over Z a few slabs at a time: it packs their
// rows side by side, scaled, where they stay in cache, and then each row of Y is a plain sum of packed rows.
// In bf16, two slabs share a line: each 32 bits hold a value of the first below one of the second.
type spmm struct {
	kernels *kernels
	pool    *pool
	p       *operator
	ordered bool // row r of p is row p.sources[r] of Y
	bf16    bool
	adding  bool // Y takes the place of the diagonal term
	y, z    matrix
	packed  region

	// The present pass.
	slab, slabs int
	gather      gatherKernel
}

// The jobs of a sparse product.
type (
	packing   spmm
	gathering spmm
)

// SpMM implements device.Device.
func (d *CPU) SpMM(y device.Matrix, p device.Sparse, z device.Matrix) {
	d.sparseProduct(y, p, z, false)
}

// AddSpMM implements device.Device.
func (d *CPU) AddSpMM(y device.Matrix, p device.Sparse, z, _ device.Matrix) {
	d.sparseProduct(y, p, z, true)
}

func (d *CPU) sparseProduct(y device.Matrix, p device.Sparse, z device.Matrix, adding bool) {
	if d.err != nil {
		return
	}
	s := &d.spmm
	s.kernels, s.pool, s.bf16 = d.kernels, d.pool, d.bf16
	s.p, s.y, s.z = d.operatorOf(p), d.view(y), d.view(z)
	mustFit("SpMM", y.Cols == z.Cols && y.Rows == s.p.Rows() && z.Rows == s.p.sourceRows)
	s.ordered, s.adding = s.p.ordered != nil, adding
	mustFit("AddSpMM", !adding || !s.ordered && s.p.diagonal == nil)
	if s.ordered {
		s.p = s.p.ordered
	}
	if !d.grow(&s.packed, z.Rows*min(s.z.slabs(), maxGatherSlabs)*lanes) {
		return
	}
	for s.slab = 0; s.slab < s.z.slabs(); s.slab += s.slabs {
		s.choosePass(d.cacheBytes)
		d.pool.run((*packing)(s), pieces(len(s.p.sources), packRows))
		d.pool.run((*gathering)(s), len(s.p.tasks)-1)
	}
}

// choosePass takes the widest pass, which reads the pattern least often, except where only a narrower
// one keeps the packed rows well inside a last-level cache.
func (s *spmm) choosePass(cacheBytes int) {
	sources, widest := len(s.p.sources), maxGatherSlabs
	if sources > 8<<10 && sources < 128<<10 && !s.bf16 {
		widest = 2
	}
	s.slabs = min(widest, s.z.slabs()-s.slab)
	valued := s.p.Values != nil
	switch {
	case s.bf16 && valued:
		s.gather = s.kernels.gatherValuedBF16[s.slabs-1]
	case s.bf16:
		s.gather = s.kernels.gatherBF16[s.slabs-1]
	case valued:
		s.gather = s.kernels.gatherValued[s.slabs-1]
	default:
		s.gather = s.kernels.gather[s.slabs-1]
		// Where two packed slabs would crowd a small cache, one at a time halves the time.
		crowded := widest == 2 && cacheBytes > 0 && sources*2*lanes*4 > cacheBytes*3/4
		if crowded && s.kernels.gatherSingly != nil && s.slab < s.z.slabs()/2*2 {
			s.slabs, s.gather = 1, s.kernels.gatherSingly
		}
	}
}

func (s *packing) run(task int) {
	first, end := piece(task, len(s.p.sources), packRows)
	scale, sources := s.p.scale[first:end], s.p.sources[first:end]
	if !s.bf16 {
		for slab := range s.slabs {
			s.kernels.pack(s.packed.data[(first*s.slabs+slab)*lanes:], s.z.from(s.slab+slab, 0), scale, sources, s.slabs*lanes)
		}
		return
	}
	lines := pieces(s.slabs, 2)
	for line := range lines {
		low := s.z.from(s.slab+2*line, 0)
		high := s.z.from(s.slab+min(2*line+1, s.slabs-1), 0) // an odd slab is paired with itself
		s.kernels.packBF16(s.packed.data[(first*lines+line)*lanes:], low, high, scale, sources, lines*lanes)
	}
}

func (s *gathering) run(task int) {
	first, end := int(s.p.tasks[task]), int(s.p.tasks[task+1])
	if !s.ordered {
		y, z := s.y.from(s.slab, first), s.y.from(s.slab, first)
		if s.p.diagonal != nil {
			z = s.z.from(s.slab, first)
		}
		s.gatherRows(y, z, s.y.stride, first, end)
		return
	}
	scratch := s.pool.borrow()
	defer s.pool.giveBack(scratch)
	for ; first < end; first += stagedRows {
		s.gatherStaged(scratch, first, min(first+stagedRows, end))
	}
}

func (s *gathering) gatherRows(y, z []float32, stride, first, end int) {
	p := s.p
	var diagonal []float32
	if p.diagonal != nil {
		diagonal = p.diagonal[first:end]
	} else if s.adding {
		diagonal = ones[:end-first]
	}
	ahead := prefetchAhead
	if len(p.sources) <= cachedRows {
		ahead = nearAhead
	}
	ahead = min(ahead, p.Entries()-int(p.Ptr[end]))
	s.gather(y, z, s.packed.data, p.left[first:end], diagonal, p.Ptr[first:end+1], p.Col, stride, ahead, p.Values)
}

// gatherStaged computes rows that lie apart in Y next to each other in scratch, and then puts them in their places.
func (s *gathering) gatherStaged(scratch []float32, first, end int) {
	const stride = (stagedRows + 1) * lanes
	rows := s.p.sources[first:end]
	if s.p.diagonal != nil {
		for slab := range s.slabs {
			s.kernels.pack(scratch[slab*stride:], s.z.from(s.slab+slab, 0), ones[:len(rows)], rows, lanes)
		}
	}
	s.gatherRows(scratch, scratch, stride, first, end)
	for slab := range s.slabs {
		s.kernels.scatter(s.y.from(s.slab+slab, 0), scratch[slab*stride:], rows, false)
	}
}

// ones is the scale of rows that are only copied or added.
var ones = slices.Repeat([]float32{1}, max(stagedRows, blockRows, reduceRows, taskCost/rowCost))
