package data

import (
	"context"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// findGaps tells the nodes with no feature at all, such as those that have no row in the table, from the others' gaps.
// A reader gives such a node NaN for each number, and no category or word.
func findGaps(g *graph.Graph) (gaps graph.Gaps) {
	numbers := g.FeatureCount
	for _, column := range g.Pipeline.Columns {
		if column.Kind != graph.ColumnNumber && column.Kind != graph.ColumnVector {
			numbers -= column.Width
		}
	}
	for node := range g.Nodes() {
		values, _ := g.HeldFeatures(node)
		missing, given := 0, 0
		for _, value := range values {
			if value != value {
				missing++
			} else if value != 0 {
				given++
			}
		}
		if missing == numbers && given == 0 {
			gaps.Rowless = append(gaps.Rowless, int32(node))
		} else {
			gaps.InRows += missing
		}
	}
	return gaps
}

// MakeUpFeatures gives a graph the features that a run without any made from its edges.
func MakeUpFeatures(ctx context.Context, g *graph.Graph, settings config.Data, pipeline *graph.Pipeline) error {
	l := newLoader(ctx, settings, nil)
	l.Predicting, l.Compact, l.Stored = true, true, pipeline
	g.Features, g.SparseFeatures, g.FeatureCount = nil, nil, 0
	return printable(l.finishFeatures(g))
}
