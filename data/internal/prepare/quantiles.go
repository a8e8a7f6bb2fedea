package prepare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// Under --feature-norm auto, a column of numbers that is not of order one is replaced by the normal quantiles of its
// ranks. That takes care of its offset, its scale and its long tail at once.

const (
	// mostKnots bounds what a column adds to the pipeline. Values between two knots are interpolated.
	mostKnots = 256
	// alikeColumns or more, side by side, are taken for an embedding or a bag, whose columns share one scale.
	alikeColumns = 32
)

// columnStats describes all of a feature's values, with the zeros that a sparse matrix leaves out.
type columnStats struct {
	nonZero                  int
	mean, deviation, largest float64 // the last of the absolute values
	binary                   bool
}

func statsOf(g *graph.Graph) []columnStats {
	stats, n := make([]columnStats, g.FeatureCount), float64(g.Nodes())
	first, others := make([]float32, g.FeatureCount), make([]bool, g.FeatureCount)
	g.FeatureRow(first, 0) // sums are taken about it, since a large offset would drown the variance
	eachFeature(g, func(j int, value *float32) {
		if s, x := &stats[j], float64(*value); x != 0 {
			s.nonZero++
			s.mean += x - float64(first[j])
			s.deviation += float64((x - float64(first[j])) * (x - float64(first[j])))
			s.largest = max(s.largest, math.Abs(x))
			others[j] = others[j] || x != 1
		}
	})
	for j := range stats {
		s, origin := &stats[j], float64(first[j])
		zeros := n - float64(s.nonZero)
		shift := (s.mean - float64(zeros*origin)) / n
		s.deviation = math.Sqrt(max((s.deviation+float64(zeros*origin*origin))/n-float64(shift*shift), 0))
		s.mean, s.binary = origin+shift, !others[j]
	}
	return stats
}

// isOrderOne reports whether a network can learn from the column as it is.
func (s columnStats) isOrderOne() bool {
	return s.binary || s.largest <= 10 && s.deviation >= 0.01 && math.Abs(s.mean) <= 10*s.deviation
}

// featuresToScale lists the features that --feature-norm auto replaces.
func featuresToScale(g *graph.Graph) (features []int) {
	stats, columns := statsOf(g), g.Pipeline.Columns
	if columns == nil {
		columns = []graph.Column{{Kind: graph.ColumnVector, Width: g.FeatureCount}}
	}
	var numbers []int // the features that could be measurements
	first := 0
	for _, column := range columns {
		counted := column.Kind == graph.ColumnBag || column.Kind == graph.ColumnCategory
		for j := first; j < first+column.Width && !counted; j++ {
			if isWord := column.Width >= alikeColumns && 2*stats[j].nonZero < g.Nodes(); !isWord {
				numbers = append(numbers, j)
			}
		}
		first += column.Width
	}
	stands := func(s columnStats) bool { return s.isOrderOne() }
	if typical, alike := commonScale(stats, numbers); alike {
		stands = func(s columnStats) bool {
			return s.isOrderOne() || s.largest <= 10*typical && math.Abs(s.mean) <= 10*s.deviation
		}
	}
	return slices.DeleteFunc(numbers, func(j int) bool { return stands(stats[j]) })
}

// commonScale returns the median of the columns' largest values, if they are many and it is not far from one.
func commonScale(stats []columnStats, features []int) (typical float64, alike bool) {
	if len(features) < alikeColumns {
		return 0, false
	}
	var sizes []float64
	for _, j := range features {
		sizes = append(sizes, stats[j].largest)
	}
	slices.Sort(sizes)
	typical = sizes[len(sizes)/2]
	return typical, typical >= 0.001 && typical <= 100
}

// fitQuantiles makes the dense features' table for each of some columns.
func fitQuantiles(g *graph.Graph, features []int) (tables []graph.Quantiles) {
	column := make([]float32, g.Nodes())
	for _, j := range features {
		for i := range column {
			column[i] = *featureAt(g, i, j)
		}
		slices.Sort(column)
		tables = append(tables, quantilesOf(j, column))
	}
	return tables
}

// quantilesOf puts the knots at even steps of the normal quantile, so that the tails have their share.
// Tied values get the quantile of their middle rank.
func quantilesOf(feature int, sorted []float32) graph.Quantiles {
	q, n := graph.Quantiles{Feature: feature}, float64(len(sorted))
	step := 2 * distuv.UnitNormal.Quantile(1-0.5/n) / mostKnots
	for first, end := 0, 0; first < len(sorted); first = end {
		for end < len(sorted) && sorted[end] == sorted[first] {
			end++
		}
		// Rounding makes the table, and so the graph's fingerprint, the same on every processor.
		score := math.Round(distuv.UnitNormal.Quantile(float64(first+end)/2/n)*1e4) / 1e4
		if last := len(q.Scores) - 1; last < 0 || end == len(sorted) || score-float64(q.Scores[last]) >= step {
			q.Values, q.Scores = append(q.Values, sorted[first]), append(q.Scores, float32(score))
		}
	}
	return q
}

// scaleByQuantiles applies the pipeline's tables, which it first makes unless they are a run's.
func (l *preparer) scaleByQuantiles(g *graph.Graph) {
	p := g.Pipeline
	var features []int
	if l.Stored == nil {
		features = featuresToScale(g)
	}
	for _, q := range p.Quantiles {
		features = append(features, q.Feature)
	}
	if len(features) == 0 {
		return
	}
	if g.SparseFeatures != nil {
		g.SparseFeatures = withFullColumns(g.SparseFeatures, features)
	}
	if l.Stored == nil {
		p.Quantiles = fitQuantiles(g, features)
	}
	for i := range g.Nodes() {
		for _, q := range p.Quantiles {
			value := featureAt(g, i, q.Feature)
			*value = q.Score(*value)
		}
	}
	l.Note("scaled %s by rank, such as %s; --feature-norm none would not",
		input.Counted(len(features), "numeric feature"), p.Describe(features[0]))
}

// featureAt finds a value that g holds.
func featureAt(g *graph.Graph, node, feature int) *float32 {
	values, columns := g.HeldFeatures(node)
	if columns != nil {
		feature, _ = slices.BinarySearch(columns, int32(feature))
	}
	return &values[feature]
}

// withFullColumns returns x with an entry in every row of some ascending columns.
func withFullColumns(x *sparse.CSR, columns []int) *sparse.CSR {
	full := &sparse.CSR{Ptr: make([]int64, 1, len(x.Ptr)), Width: x.Width}
	for i := range x.Rows() {
		e := x.Ptr[i]
		copyUpTo := func(column int) {
			for ; e < x.Ptr[i+1] && int(x.Col[e]) <= column; e++ {
				full.Col, full.Values = append(full.Col, x.Col[e]), append(full.Values, x.Value(e))
			}
		}
		for _, j := range columns {
			if copyUpTo(j); e == x.Ptr[i] || int(x.Col[e-1]) != j {
				full.Col, full.Values = append(full.Col, int32(j)), append(full.Values, 0)
			}
		}
		copyUpTo(x.Cols())
		full.Ptr = append(full.Ptr, int64(len(full.Col)))
	}
	return full
}
