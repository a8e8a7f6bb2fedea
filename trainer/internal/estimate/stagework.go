package estimate

import "rsc-tui/trainer/internal/model"

// stageWork counts one stage's work, in nanoseconds a node.
type stageWork struct {
	*model.Stage
	*sizes
	inputShare float64 // of H that is not zero
}

// entries is the work of a sparse product on a row's entries, and rows is that on the row itself.
func entries(width int, degree float64) float64 {
	return perEntryColumn * float64(padded(width)) * degree
}
func rows(width int) float64 { return perRowColumn * float64(padded(width)) }

// dense is a product with a matrix of [in, out] weights.
func dense(in, out int) float64 { return perMultiplyAdd * float64(padded(in)*padded(out)) }

func (s stageWork) readsSparse() bool { return !s.InputGradient && s.stepping.SparseFeatures }

// onInput is H·Wᵀ, or Gᵀ·H, for W [out, in]. The CPU skips H's zeros where that is faster.
func (s stageWork) onInput(out int) float64 {
	if s.readsSparse() {
		return entries(out, s.stepping.StoredFeatures) + rows(out)
	}
	const markedTerm, marking = 1.25, 0.14 // against a plain term, and in terms for each column of H
	skipping := dense(s.In, (out+63)/64*64) * markedTerm * (s.inputShare + marking)
	return min(dense(s.In, out), skipping)
}

// denseWork returns the work of the neighbours' product and the self term's. That of their weights' gradients is
// the same, and back adds that of ∇H.
func (s stageWork) denseWork(back bool) (neighbours, self float64) {
	switch s.Order {
	case model.TransformFirst:
		neighbours = s.onInput(s.Inner)
	case model.AggregateFirst, model.Cached:
		neighbours = dense(s.In, s.Out)
	}
	if s.Self {
		self = s.onInput(s.Out)
	}
	if back && s.InputGradient && neighbours > 0 {
		neighbours += dense(s.In, s.Inner)
	}
	if back && s.InputGradient && self > 0 {
		self += dense(s.In, s.Out)
	}
	return neighbours, self
}

// exactEntries is the work of an exact sparse product on a row's entries.
func (s stageWork) exactEntries(width int) float64 {
	if s.Layer == s.stepping.Layers && s.stepping.TrainsRowsApart() {
		return entries(width, s.degree()*s.trainShare)
	}
	return entries(width, s.degree())
}

func (s stageWork) forward() float64 {
	neighbours, self := s.denseWork(false)
	width, _ := s.SparseWidths()
	return neighbours + self + s.exactEntries(width) + rows(width) + perActivation*float64(padded(s.Out))
}

func (s stageWork) backward() float64 {
	neighbours, self := s.denseWork(true)
	_, width := s.SparseWidths()
	return neighbours + self + s.exactEntries(width) + rows(width) + perActivationBack*float64(padded(s.Out))
}

// sliced is how the samplers that cache slices change the backward work.
func (s stageWork) sliced() split {
	_, width := s.SparseWidths()
	switch {
	case s.Slicing == model.NoSlice || s.degree() == 0:
		return split{}
	case s.Slicing == model.SliceInput && s.Order == model.TransformFirst: // ∇W still needs the exact product
		return split{rows(s.Out), entries(s.Out, s.degree())}
	}
	return split{rows(s.SliceWidth()) - rows(width) - s.exactEntries(width), entries(s.SliceWidth(), s.degree())}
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
	change = split{perDrawnRow + perRatedColumn*float64(padded(s.Out)) - cut, cut}
	change.fixed += perSampledStage / float64(s.batchNodes)

	sifted := 0.0
	switch products := float64(s.KeptWeights() / (s.In * s.Out)); {
	case s.readsSparse():
		sifted = products * s.stepping.StoredFeatures
	case products > 0:
		change.cuttable += perKeptColumn * (float64(padded(s.Out)) + 2*products*float64(padded(s.In)))
	}
	if _, width := s.SparseWidths(); width > 0 {
		sifted += s.degree()
		// Every row of the product is written, and only the kept ones are packed.
		change.fixed -= s.exactEntries(width) + rows(width)/2
		change.cuttable += sliceSlowdown*entries(width, s.degree()) + rows(width)/2
	}
	change.fixed += perSiftedEntry * sifted
	change.cuttable += perKeptEntry * sifted
	return change
}
