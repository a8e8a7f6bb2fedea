package model

// SparseWidths returns the columns that an exact step's sparse products spend on an entry of P. 0 means no product.
func (s *Stage) SparseWidths() (forward, backward int) {
	switch {
	case s.Order == TransformFirst:
		return max(s.Inner, s.entryCost), max(s.Inner, s.entryCost)
	case s.Order != AggregateFirst:
		return 0, 0
	case !s.InputGradient:
		return s.In, 0
	}
	return s.In, s.In
}

// denseCost is how many dense multiply-adds cost as much as one column of one entry in a sparse product.
// It is the same on every device, so that runs repeat. AVX2 measures 3 on a graph that fits the cache, and 5 beyond.
const denseCost = 4

// RowCost is what a stage's backward pass spends on a row of G with nnz entries in P: nnz·PerEntry + PerRow.
// It counts only what leaving the row out would save.
type RowCost struct{ PerEntry, PerRow float64 }

// RowCost returns a stage's, or zero if it is best left exact on a graph of this mean degree.
func (p *Plan) RowCost(s *Stage, degree float64) RowCost {
	cost := p.fullRowCost(s)
	if degree*cost.PerEntry+cost.PerRow < samplingCost(s, cost, degree) {
		return RowCost{}
	}
	return cost
}

func (p *Plan) fullRowCost(s *Stage) RowCost {
	_, sparseWidth := s.SparseWidths()
	cost := RowCost{PerEntry: float64(sparseWidth)}
	// A row has an entry of its own too, and meets each weight that takes only the kept rows.
	weights := float64(s.KeptWeights())
	switch {
	case s.InputGradient:
		cost.PerRow = cost.PerEntry + 2*weights/denseCost
	case p.SparseFeatures:
		cost.PerRow = cost.PerEntry + weights/float64(s.In)*p.StoredFeatures
	default:
		cost.PerRow = cost.PerEntry + weights/denseCost
	}
	return cost
}

// KeptWeights is those of Weights whose backward products need only the kept rows of G.
func (s *Stage) KeptWeights() int {
	if s.Order == TransformFirst {
		return s.Weights() - s.In*s.Inner
	}
	return s.Weights()
}

// samplingCost is the mean cost of a row below which sampling a stage hardly pays: that of rating and
// drawing the row, of gathering its share, and of sifting its entries or clearing its ∇H.
// In BenchmarkWholeThreshold a stage breaks even near it.
func samplingCost(s *Stage, cost RowCost, degree float64) float64 {
	overhead := 5*float64(s.Out) + 70
	if cost.PerEntry > 0 {
		overhead += 7 * degree
	} else if s.InputGradient {
		overhead += 4 * float64(s.In)
	}
	return overhead
}
