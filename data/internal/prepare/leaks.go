package prepare

import (
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
)

// blankLeaks sets to 0 each feature of an array or of a list that gives the label away, or those that a run did.
// A table's own columns have been left out by now, unless --feature-columns names them.
func (l *preparer) blankLeaks(g *graph.Graph) {
	described := graph.Pipeline{Columns: l.Columns}
	switch {
	case l.Given != nil:
		l.Schema.Blank = l.Given.Blank
	case l.Stored != nil && l.Stored.Schema != nil:
		l.Schema.Blank = l.Stored.Schema.Blank
	case l.Stored == nil && !g.Synthetic:
		for _, leak := range input.FindLeaks(g, l.Columns, nil) {
			if l.Settings.FeatureColumns != "" {
				l.Warn("%s gives the label away, so the scores will mean nothing; it is kept, "+
					"as --feature-columns lists it", described.Describe(leak.First))
				return
			}
			l.Schema.Blank = append(l.Schema.Blank, leak.First)
		}
		if blank := l.Schema.Blank; blank != nil {
			l.Warn("left out %s that gave the label away, such as %s (what --feature-columns lists is kept)",
				input.Counted(len(blank), "feature"), described.Describe(blank[0]))
		}
	}
	for node := 0; node < g.Nodes() && l.Schema.Blank != nil; node++ {
		values, columns := g.HeldFeatures(node)
		for at := range values {
			if _, isBlank := slices.BinarySearch(l.Schema.Blank, input.ColumnAt(columns, at)); isBlank {
				values[at] = 0
			}
		}
	}
}
