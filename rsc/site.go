package rsc

import (
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
)

// noShare leaves a site's entries unlimited.
const noShare = math.MaxFloat64

// smallGraph is the most nodes for which stability and the what-if curve are exact. Above it they come from
// histograms, which cost less than sorting. What a step keeps is exact at any size.
const smallGraph = 1 << 15

func roundHalfUp(x float64) int { return int(math.Floor(x + 0.5 + 1e-9)) }

// profile is an operator's rows without the diagonal.
type profile struct {
	operator sparse.Operator

	// Filled by load.
	nnz     []int32   // [N]
	weights []float32 // w [N], the rows' norms
	norm    float64   // ‖w‖
}

func (p *profile) nodes() int   { return p.operator.A.Rows() }
func (p *profile) entries() int { return p.operator.A.Entries() }
func (p *profile) small() bool  { return p.nodes() <= smallGraph }

func (p *profile) load() {
	if p.nnz != nil {
		return
	}
	p.weights = p.operator.RowNorms()
	p.norm = norm(p.weights)
	p.nnz = make([]int32, p.nodes())
	for i := range p.nnz {
		p.nnz[i] = int32(p.operator.A.Degree(i))
	}
}

// norm returns √Σ xᵢ². It keeps four sums, so that an addition need not wait for the one before.
func norm(x []float32) float64 {
	var a, b, c, d float64
	for ; len(x) > 4; x = x[4:] {
		a += float64(x[0]) * float64(x[0])
		b += float64(x[1]) * float64(x[1])
		c += float64(x[2]) * float64(x[2])
		d += float64(x[3]) * float64(x[3])
	}
	for _, value := range x {
		a += float64(value) * float64(value)
	}
	return math.Sqrt(a + b + c + d)
}

// site is one layer's sparse product.
type site struct {
	width int // d
	allowance
	backward, forward sample
	stability         float64 // of the latest refresh
}

// allowance is what an allocation gives a site.
type allowance struct {
	K     int     `json:"k"`     // k_l, for top-k
	Share float64 `json:"share"` // of entries
}

// sample is the scores of one product's terms, and the terms kept.
type sample struct {
	scores []float32 // s [N], each from 0 to 1
	kept   device.Columns
	slice  device.Sparse

	// What the samplers derive from the scores, when first needed.
	ranking ranking
	rating  rating
}

// score computes sᵢ = wᵢ·‖G[i,:]‖ / (‖w‖·‖G‖_F) for G [N, d].
// It reports false if G is zero or not finite.
func (s *sample) score(d device.Device, p *profile, g device.Matrix) bool {
	s.reserve(p)
	s.ranking.current, s.rating.current = false, false
	scores := s.scores
	d.RowNorms(scores, g)
	weights := p.weights[:len(scores)]
	total := p.norm * norm(scores)
	if total == 0 || math.IsInf(total, 0) || math.IsNaN(total) {
		clear(scores)
		return false
	}
	scale := 1 / total
	for i, rowNorm := range scores {
		scores[i] = float32(float64(weights[i]) * float64(rowNorm) * scale)
	}
	return true
}

// reserve makes room for the scores, which are zero until taken.
func (s *sample) reserve(p *profile) {
	if s.scores != nil {
		return
	}
	p.load()
	s.scores = make([]float32, p.nodes())
	s.kept = device.Columns{
		Nodes:   make([]int32, 0, p.nodes()),
		Weights: make([]float32, 0, p.nodes()),
	}
}

// starved reports whether some node has a score, and none was kept.
func (s *sample) starved() bool { return len(s.kept.Nodes) == 0 && slices.Max(s.scores) > 0 }

// keep takes the first count nodes of kept.Nodes as the selection, and asks weightOf for their weights in turn.
func (s *sample) keep(p *profile, count int, weightOf func(node int32) float32) {
	nodes, weights := s.kept.Nodes[:count], s.kept.Weights[:count]
	nnz, entries := p.nnz, 0
	for j, node := range nodes {
		weights[j] = weightOf(node)
		entries += int(nnz[node])
	}
	s.kept.Nodes, s.kept.Weights, s.kept.Entries = nodes, weights, int64(entries)
}

func unweighted(int32) float32 { return 1 }

// cut slices the kept columns out of an operator.
func (s *sample) cut(d device.Device, whole device.Sparse) device.Sparse {
	if s.slice.Handle == 0 {
		s.slice = d.NewSlice()
	}
	d.Slice(s.slice, whole, s.kept)
	return s.slice
}

// oneIf lets a loop over the nodes select some without a branch, which the CPU would often mispredict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func zeroed[T any](s []T, n int) []T {
	s = resized(s, n)
	clear(s)
	return s
}
