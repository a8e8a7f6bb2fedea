package prepare

import (
	"math"

	"rsc-tui/internal/graph"
)

// normaliseRows divides each row by the sum of its absolute values. A zero row stays zero.
func normaliseRows(g *graph.Graph) {
	for i := range g.Nodes() {
		row, _ := g.HeldFeatures(i)
		sum := 0.0
		for _, value := range row {
			sum += math.Abs(float64(value))
		}
		if sum > 0 {
			for j, value := range row {
				row[j] = float32(float64(value) / sum)
			}
		}
	}
}

// meansAndScales gives what makes each column of dense features have mean 0 and deviation 1.
// A constant column is only shifted.
func meansAndScales(g *graph.Graph) (mean, scale []float64) {
	width := g.FeatureCount
	mean, scale = make([]float64, width), make([]float64, width)
	seen := 0.0
	for i := range g.Nodes() {
		// Welford's update, under which a constant column's variance is exactly 0.
		seen++
		weight := 1 / seen
		for j, value := range g.Features[i*width:][:width] {
			delta := float64(value) - mean[j]
			mean[j] += float64(delta * weight) // the conversions keep a processor from fusing
			scale[j] += float64(delta * (float64(value) - mean[j]))
		}
	}
	for j, squares := range scale {
		if scale[j] = 1; squares > 0 {
			scale[j] = math.Sqrt(seen / squares)
		}
	}
	return mean, scale
}

func standardise(g *graph.Graph, mean, scale []float64) {
	for i := range g.Nodes() {
		row, _ := g.HeldFeatures(i)
		for j, value := range row {
			row[j] = float32(max(-math.MaxFloat32, min(math.MaxFloat32, (float64(value)-mean[j])*scale[j])))
		}
	}
}
