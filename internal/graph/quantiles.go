package graph

import "slices"

// Quantiles maps one feature's values to the normal quantiles of their ranks.
type Quantiles struct {
	Feature int       `json:"feature"`
	Values  []float32 `json:"values"` // ascending
	Scores  []float32 `json:"scores"` // one for each of Values
}

// Score interpolates between the two nearest Values. Beyond the first and the last it is constant.
func (q *Quantiles) Score(value float32) float32 {
	at, _ := slices.BinarySearch(q.Values, value)
	if at == 0 || at == len(q.Values) {
		return q.Scores[max(at-1, 0)]
	}
	low, high := float64(q.Values[at-1]), float64(q.Values[at])
	rise := float64(q.Scores[at]-q.Scores[at-1]) * (float64(value) - low) / (high - low)
	return q.Scores[at-1] + float32(rise)
}

// quantilesFit reports whether the tables are well formed, and in the order of their features.
func (p *Pipeline) quantilesFit() bool {
	previous := -1
	for _, q := range p.Quantiles {
		if q.Feature <= previous || q.Feature >= p.Width || len(q.Values) == 0 || len(q.Scores) != len(q.Values) {
			return false
		}
		previous = q.Feature
	}
	return true
}
