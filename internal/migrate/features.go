package migrate

import (
	"math"
	"math/rand/v2"

	"rsc-tui/internal/graph/sparse"
)

// RandomFeatureCount is the width of RandomFeatures.
const RandomFeatureCount = 64

// RandomFeatures returns what earlier releases gave a graph without features: rows of a seeded sequence of normal
// values, and last ln(1 + degree). Row r of the sequence belongs to the node owners[r], unless that is −1.
func RandomFeatures(a *sparse.CSR, owners []int32) []float32 {
	const width = RandomFeatureCount
	features, spare := make([]float32, a.Rows()*width), make([]float32, width)
	random := rand.New(rand.NewPCG(0, width))
	for _, node := range owners {
		row := spare
		if node >= 0 {
			row = features[int(node)*width:][:width]
			row[width-1] = float32(math.Log1p(float64(a.Degree(int(node)))))
		}
		for j := range row[:width-1] {
			row[j] = float32(random.NormFloat64())
		}
	}
	return features
}
