package estimate

import (
	"rsc-tui/internal/optimizer"
	"rsc-tui/trainer/internal/model"
)

// stageWork counts one stage's work, in nanoseconds a node.
type stageWork struct {
	*model.Stage
	*sizes
	*costs
	inputShare float64 // of H that is not zero
}

func (s stageWork) readsSparse() bool { return !s.InputGradient && s.stepping.SparseFeatures }

// onInput is H·Wᵀ, or Gᵀ·H, for W [out, in].
func (s stageWork) onInput(out int) float64 {
	if s.readsSparse() {
		return s.onEntries(out, s.stepping.StoredFeatures) + s.onRow(out)
	}
	if !s.skipsZeros {
		return s.dense(s.In, out)
	}
	const markedTerm, marking = 1.25, 0.14 // against a plain term, and in terms for each column of H
	skipping := s.dense(s.In, (out+63)/64*64) * markedTerm * (s.inputShare + marking)
	return min(s.dense(s.In, out), skipping)
}

// denseWork returns the work of the neighbours' product and the self term's. That of their weights' gradients is
// the same, and back adds that of ∇H.
func (s stageWork) denseWork(back bool) (neighbours, self float64) {
	switch s.Order {
	case model.TransformFirst:
		neighbours = s.onInput(s.Inner)
	case model.AggregateFirst, model.Cached:
		neighbours = s.dense(s.In, s.Out)
	}
	if s.Self {
		self = s.onInput(s.Out)
	}
	if back && s.InputGradient && neighbours > 0 {
		neighbours += s.dense(s.In, s.Inner)
	}
	if back && s.InputGradient && self > 0 {
		self += s.dense(s.In, s.Out)
	}
	return neighbours, self
}

// exactEntries is the work of an exact sparse product on a row's entries.
func (s stageWork) exactEntries(width int) float64 {
	if s.Layer == s.stepping.Layers && s.stepping.TrainsRowsApart() {
		return s.onEntries(width, s.degree()*s.trainShare)
	}
	return s.onEntries(width, s.degree())
}

func (s stageWork) forward() float64 {
	neighbours, self := s.denseWork(false)
	width, _ := s.SparseWidths()
	products := neighbours + self + s.exactEntries(width) + s.onRow(width)
	return products + s.perActivation*float64(padded(s.Out)) + s.perStage/float64(s.batchNodes)
}

func (s stageWork) backward() float64 {
	neighbours, self := s.denseWork(true)
	_, width := s.SparseWidths()
	products := neighbours + self + s.exactEntries(width) + s.onRow(width)
	return products + s.perActivationBack*float64(padded(s.Out)) + s.perStage/float64(s.batchNodes)
}

// update is the optimiser's work. With sides a ≤ b, Muon takes about 2·a²b + 15·a³ multiply-adds for a matrix.
func (s stageWork) update() float64 {
	perWeight := s.perWeight
	wordsByAdam := s.readsSparse() && s.stepping.LeavesWordsToAdam()
	if s.settings.Optimizer == optimizer.Muon.Name && s.Layer > 0 && !wordsByAdam {
		short, long := float64(min(s.In, s.Out)), float64(max(s.In, s.Out))
		perWeight += s.perMultiplyAdd * short * (2 + 15*short/long)
	}
	return perWeight * float64(s.Weights()) / float64(s.batchNodes)
}

// sliced is how the samplers that cache slices change the backward work.
func (s stageWork) sliced() split {
	_, width := s.SparseWidths()
	switch {
	case s.Slicing == model.NoSlice || s.degree() == 0:
		return split{}
	case s.Slicing == model.SliceInput && s.Order == model.TransformFirst: // ∇W still needs the exact product
		return split{s.onRow(s.Out), s.onEntries(s.Out, s.degree())}
	}
	return split{s.onRow(s.SliceWidth()) - s.onRow(width) - s.exactEntries(width), s.onEntries(s.SliceWidth(), s.degree())}
}

// whole is how that sampler changes the backward work.
func (s stageWork) whole() (change split) {
	if s.stepping.RowCost(s.Stage, s.degree()).PerRow == 0 {
		return split{}
	}
	neighbours, cut := s.denseWork(true)
	if s.Order != model.TransformFirst {
		cut += neighbours
	}
	change = split{s.perDrawnRow + s.perRatedColumn*float64(padded(s.Out)) - cut, cut}
	change.fixed += s.perSampledStage / float64(s.batchNodes)

	sifted := 0.0
	switch products := float64(s.KeptWeights() / (s.In * s.Out)); {
	case s.readsSparse():
		sifted = products * s.stepping.StoredFeatures
	case products > 0:
		change.cuttable += s.perKeptColumn * (float64(padded(s.Out)) + 2*products*float64(padded(s.In)))
	}
	if _, width := s.SparseWidths(); width > 0 {
		sifted += s.degree()
		// Every row of the product is written, and only the kept ones are packed.
		change.fixed -= s.exactEntries(width) + s.onRow(width)/2
		change.cuttable += s.sliceSlowdown*s.onEntries(width, s.degree()) + s.onRow(width)/2
	}
	change.fixed += s.perSiftedEntry * sifted
	change.cuttable += s.perKeptEntry * sifted
	return change
}
