package rsc

import (
	"math"

	"rsc-tui/internal/device"
)

// Part says how one rank's rows stand in the whole graph. The budget is the whole graph's, so each rank finds the
// same λ from the same sums. All ranks make the engine's calls together.
type Part struct {
	Nodes, Entries int // of the whole graph
	// For each of the rank's own rows of P, with the entries that are in other ranks' columns.
	Degrees []int32
	RowSums []float32
	// Sum replaces each value by its sum over the ranks.
	Sum func(values []float64)

	sums []float64
}

// size is that of the whole graph's P.
func (e *Engine) size() (nodes, entries int) {
	if part := e.product.Part; part != nil {
		return part.Nodes, part.Entries
	}
	return e.rows.nodes(), e.rows.entries()
}

func (e *Engine) rowSums() []float32 {
	if part := e.product.Part; part != nil {
		return part.RowSums
	}
	return e.product.HostP.RowSums()
}

// The methods below leave things as they are for a nil Part.

func (p *Part) degrees() []int32 {
	if p == nil {
		return nil
	}
	return p.Degrees
}

func (p *Part) sum(values ...float64) []float64 {
	p.sums = append(p.sums[:0], values...)
	p.Sum(p.sums)
	return p.sums
}

func (p *Part) normOverRanks(own float64) float64 {
	if p == nil {
		return own
	}
	return math.Sqrt(p.sum(own * own)[0])
}

func (p *Part) sumKept(kept *SiteReport) {
	if p != nil {
		sums := p.sum(float64(kept.K), float64(kept.Entries))
		kept.K, kept.Entries = int(sums[0]), int(sums[1])
	}
}

// sumHistogram is exact for graphs of up to 2³² entries.
func (p *Part) sumHistogram(h *device.Histogram) {
	if p == nil {
		return
	}
	p.sums = p.sums[:0]
	for _, b := range h {
		p.sums = append(p.sums, float64(b.Rows), float64(b.Entries), float64(b.RowOffsets), float64(b.EntryOffsets))
	}
	p.Sum(p.sums)
	for b := range h {
		sums := p.sums[4*b:]
		h[b] = device.Bucket{
			Rows: uint64(sums[0]), Entries: uint64(sums[1]), RowOffsets: uint64(sums[2]), EntryOffsets: uint64(sums[3]),
		}
	}
}
