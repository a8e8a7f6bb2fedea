package prepare

import (
	"fmt"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// Features makes up, fills in and scales the features, as a run did if one is given, and records how.
func Features(load *input.Loader, g *graph.Graph) error {
	l, p := &preparer{Loader: load}, &graph.Pipeline{Columns: load.Columns}
	replacesConstants := l.Stored == nil && !l.Settings.Legacy || l.Stored != nil && l.Stored.Projected
	if replacesConstants && g.FeatureCount > 0 && hasOnlyConstantFeatures(g) {
		g.Features, g.SparseFeatures, g.FeatureCount = nil, nil, 0
	}
	if err := l.checkAgainstRun(g); err != nil {
		return err
	}
	if g.FeatureCount == 0 {
		if err := l.makeUpFeatures(g, p); err != nil {
			return err
		}
	}
	g.Pipeline, p.Width = p, g.FeatureCount
	if l.Stored != nil {
		p.Fill, p.Mean, p.Scale, p.Quantiles = l.Stored.Fill, l.Stored.Mean, l.Stored.Scale, l.Stored.Quantiles
	}
	if l.Fills() {
		l.fillMissing(g)
	}
	norm := l.Settings.FeatureNorm
	if p.Projected { // the rows share one large direction, which this takes out
		norm = config.NormStandard
	}
	switch norm {
	case config.Auto:
		l.scaleByQuantiles(g)
	case config.NormRow:
		normaliseRows(g)
	case config.NormStandard:
		if err := l.Expand(g); err != nil {
			return err
		}
		if p.Mean == nil {
			p.Mean, p.Scale = meansAndScales(g)
		}
		standardise(g, p.Mean, p.Scale)
	}
	g.Compact()
	return nil
}

// checkAgainstRun refuses features of another kind or number than those that a run was trained on.
func (l *preparer) checkAgainstRun(g *graph.Graph) error {
	switch stored := l.Stored; {
	case stored == nil:
	case stored.RandomRows > 0 && g.FeatureCount > 0:
		return fmt.Errorf("%s has features and the model was trained without any: leave them out, or train on them", g.Name)
	case stored.RandomRows == 0 && g.FeatureCount == 0:
		return fmt.Errorf("%s has no features and the model was trained on %s: give them with --features",
			g.Name, plain.Count(stored.Width))
	case stored.RandomRows == 0 && g.FeatureCount != stored.Width:
		return fmt.Errorf("%s has %d features and the model was trained on %d: give a graph with the same features",
			g.Name, g.FeatureCount, stored.Width)
	}
	return nil
}

// fillMissing replaces each NaN by 0, or by the mean of its feature's other values.
func (l *preparer) fillMissing(g *graph.Graph) {
	p := g.Pipeline
	sums, gaps := make([]float64, p.Width), make([]int, p.Width)
	eachFeature(g, func(feature int, value *float32) {
		if *value != *value {
			gaps[feature]++
		} else {
			sums[feature] += float64(*value)
		}
	})
	if p.Fill == nil {
		p.Fill = make([]float32, p.Width)
		for j := 0; j < p.Width && l.Settings.FillMissing == config.FillMean; j++ {
			p.Fill[j] = float32(sums[j] / float64(max(1, g.Nodes()-gaps[j])))
		}
	}
	filled := 0
	eachFeature(g, func(feature int, value *float32) {
		if *value != *value {
			*value = p.Fill[feature]
			filled++
		}
	})
	if filled > 0 {
		first := slices.IndexFunc(gaps, func(count int) bool { return count > 0 })
		l.Note("filled in %s, such as with %.4g in %s",
			input.Counted(filled, "missing feature"), p.Fill[first], p.Describe(first))
	}
}

// eachFeature visits the values that g holds.
func eachFeature(g *graph.Graph, visit func(feature int, value *float32)) {
	for i := range g.Nodes() {
		values, columns := g.HeldFeatures(i)
		for at := range values {
			visit(input.ColumnAt(columns, at), &values[at])
		}
	}
}
