package estimate

import (
	"unsafe"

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
	hubSegment = 1024                // a longer row takes a row of scratch for each so many entries
	splitDepth = 512                 // a weight's gradient takes a copy of itself for each so many nodes,
	splitBytes = 4 * 1024 * 128 * 64 // up to this much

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
	return bytes + rows*s.gpuRowBytes() + weights + s.gpuScratch() + s.gpuKeptBytes()
}

// gpuKeptBytes is what `whole` holds of the kept rows of a layer's input, or of sparse features.
func (s *sizes) gpuKeptBytes() (bytes int64) {
	if s.sites() == 0 || s.settings.SamplerKind().Slices {
		return 0
	}
	widest := 0
	for _, stage := range s.stepping.Stages {
		switch {
		case stage.KeptWeights() == 0:
		case !stage.InputGradient && s.stepping.SparseFeatures:
			bytes = 8 * s.storedFeatures
		default:
			widest = max(widest, stage.In)
		}
	}
	return bytes + 4*int64(device.KeptChunk(int(s.batchNodes)))*int64(widest)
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
	most, slots := max(scratchRow*s.nodes, histogramBytes), hubSegments(s.g)
	for _, plan := range []*model.Plan{s.stepping, s.evaluating} {
		for i := range plan.Stages {
			stage := &plan.Stages[i]
			weight := 4 * int64(stage.In) * int64(stage.Inner)
			most = max(most, min(splitBytes, weight*(s.batchNodes/splitDepth+1)), s.productScratch(stage, slots))
		}
	}
	if s.stepping.SparseFeatures { // a common feature is a hub of Xᵀ
		rows := max(s.nodes, int64(s.g.FeatureCount))
		most = max(most, s.spmmScratch(rows, 2*s.storedFeatures/hubSegment, s.stepping.Stages[0].Inner))
	}
	// Sums down the columns take four doubles for each so many nodes.
	return most + 32*(s.nodes/splitDepth+1)*int64(max(s.settings.Hidden, s.settings.Heads*s.stepping.Classes))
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

// hubSegments counts the segments of the long rows. Those of a directed graph's transpose can only be bounded.
func hubSegments(g *graph.Graph) (count int64) {
	a := g.Adjacency
	if g.Directed {
		return 2 * int64(a.Entries()) / hubSegment
	}
	for i := range a.Rows() {
		if degree := a.Degree(i); degree > hubSegment {
			count += int64(degree+hubSegment-1) / hubSegment
		}
	}
	return count
}
