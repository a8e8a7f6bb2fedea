package estimate

import (
	"unsafe"

	"rsc-tui/gpukern"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/trainer/internal/model"
)

// The bytes that the GPU device keeps for each row, beside the entries.
const (
	patternRow  = 20 // a segment, its start, and its place in the order
	operatorRow = 12 // Left, Right and Diagonal
	sliceRow    = 16 // a start, Right and Diagonal
	sampleRow   = 20 // importance, degree, rate, weight, and a place among the kept rows
	targetsRow  = 5
)

// Of the GPU device's scratch memory.
const (
	splitDepth = 64                // a weight's gradient takes a copy of itself for each so many nodes,
	splitBytes = 4 * 384 * 64 * 64 // up to this much

	scratchRow     = 16  // the most that a draw, a slice or a layer norm takes for a node
	attentionHead  = 24  // for each node and head, with 4 more
	attentionTile  = 128 // for each so many of the head's columns
	histogramBytes = int64(unsafe.Sizeof(device.Histogram{}))
)

// GPUMemory is the most bytes that a run holds at once on a GPU, where matrices have no padding.
func GPUMemory(settings config.Config, g *graph.Graph) int64 { return sizesOf(settings, g).gpuMemory() }

func (s *sizes) gpuMemory() int64 {
	bytes := s.matrixBytes(func(columns int) int64 { return int64(columns) }) + s.entryBytes()
	rows := s.nodes
	if s.batching() {
		rows += s.batches * s.batchNodes
	}
	// A weight has a gradient and two moments, and perhaps a mixed copy of both. A twin may be started at any time.
	weights := 4 * s.stepping.ParameterCount() * 6 * 2
	// Muon sums the Gram matrices of the first layer's two long weights in parts.
	weights += 2 * min(splitBytes, 4*int64(s.g.FeatureCount/splitDepth*s.settings.Hidden*s.settings.Hidden))
	return bytes + rows*s.gpuRowBytes() + weights + s.gpuScratch()
}

// gpuRowBytes is what a graph to step on holds for each node, beside its matrices and entries.
func (s *sizes) gpuRowBytes() int64 {
	// It has P, Pᵀ, both again for the training nodes, and targets.
	bytes := patternRow + 3*operatorRow + sliceRow + targetsRow + int64(len(s.g.Labels)/s.g.Nodes())
	if s.g.Directed {
		bytes += patternRow
	}
	if s.stepping.SparseFeatures {
		bytes += patternRow + operatorRow
	}
	switch sites := s.sites(); {
	case s.settings.SamplerKind().Slices:
		bytes += sites * sliceRow
	case sites > 0: // they take turns with one slice
		bytes += sites*sampleRow + sliceRow
	}
	return bytes
}

// gpuScratch is the most that any one operation needs, since they all share it.
func (s *sizes) gpuScratch() int64 {
	most, slots := max(scratchRow*s.nodes, histogramBytes*int64(len(s.stepping.Stages))), hubSegments(s.g)
	for _, plan := range []*model.Plan{s.stepping, s.evaluating} {
		for i := range plan.Stages {
			stage := &plan.Stages[i]
			weight := 4 * int64(stage.In) * int64(stage.Inner)
			most = max(most, min(splitBytes, weight*(s.batchNodes/splitDepth+1)), s.productScratch(stage, slots))
		}
	}
	most = max(most, 8*s.stepping.ParameterCount()) // all the weights, on their way to the host
	if s.stepping.SparseFeatures {                  // a common feature is a hub of Xᵀ
		rows := max(s.nodes, int64(s.g.FeatureCount))
		most = max(most, s.spmmScratch(rows, mostSlots(s.storedFeatures), s.stepping.Stages[0].Inner))
	}
	// Sums down the columns take four floats for each 64 nodes at most.
	return most + 16*(s.nodes/64+1)*int64(max(s.settings.Hidden, s.settings.Heads*s.stepping.Classes))
}

// productScratch is that of a stage's sparse product or attention, on a graph whose hubs have so many segments.
func (s *sizes) productScratch(stage *model.Stage, slots int64) int64 {
	switch {
	case stage.Order == model.NoProduct:
		return 0
	case stage.Order == model.Cached: // always in float32
		return 4 * slots * int64(stage.In)
	case !stage.HasFixedOperator():
		heads := int64(s.settings.Heads)
		tiles := int64(stage.Inner)/heads/attentionTile + 1
		return 4*slots*int64(stage.Inner) + (s.nodes+slots)*heads*(attentionHead+4*tiles)
	case stage.Order == model.TransformFirst:
		return s.spmmScratch(s.nodes, slots, stage.Inner)
	}
	return s.spmmScratch(s.nodes, slots, stage.In)
}

// spmmScratch is the hubs' sums and, under bf16, a rounded copy of the dense operand, in whole groups of 8 columns.
func (s *sizes) spmmScratch(rows, slots int64, width int) int64 {
	bytes := 4 * slots * int64(width)
	if s.settings.Precision == config.PrecisionBF16 {
		bytes += 16 * rows * int64((width+7)/8)
	}
	return bytes
}

// mostSlots bounds the segments of the long rows of any pattern with so many entries.
func mostSlots(entries int64) int64 { return 2 * entries / int64(gpukern.SegmentLength(int(entries))) }

// hubSegments counts the segments of the long rows. Those of a directed graph's transpose can only be bounded.
func hubSegments(g *graph.Graph) (count int64) {
	a := g.Adjacency
	if g.Directed {
		return mostSlots(int64(a.Entries()))
	}
	for i := range a.Rows() {
		if segments := gpukern.SegmentsOf(a, i); segments > 1 {
			count += int64(segments)
		}
	}
	return count
}
