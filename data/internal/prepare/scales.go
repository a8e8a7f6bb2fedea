package prepare

import (
	"math"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// checkScales compares the features' largest values.
func (l *preparer) checkScales(g *graph.Graph) error {
	const (
		overflows = 1e19 // its square is near the largest float32
		large     = 30
		wildRatio = 100
	)
	if l.Settings.FeatureNorm != config.None {
		return nil
	}
	sizes := make([]float32, g.FeatureCount)
	for i := range g.Nodes() {
		values, columns := g.HeldFeatures(i)
		for at, value := range values {
			if size, j := float32(math.Abs(float64(value))), input.ColumnAt(columns, at); size > sizes[j] {
				sizes[j] = size
			}
		}
	}
	largest := slices.Max(sizes)
	smallest, top := largest, g.Pipeline.Describe(slices.Index(sizes, largest))
	for _, size := range sizes {
		if size > 0 {
			smallest = min(smallest, size)
		}
	}
	if largest >= overflows {
		return input.NewDoubt("feature-norm", []string{config.NormStandard},
			"%s reaches %.3g, on which training overflows a float32", top, largest)
	}
	// Counts of words differ as widely, and are best left sparse.
	if largest >= large && largest >= wildRatio*smallest && !g.MostlyZero() {
		l.Warn("the features' scales differ wildly (%s reaches %.3g, and %s only %.3g), which slows learning: "+
			"--feature-norm auto scales them",
			top, largest, g.Pipeline.Describe(slices.Index(sizes, smallest)), smallest)
	}
	return nil
}
