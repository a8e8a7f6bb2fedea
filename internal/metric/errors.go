package metric

import (
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// The scores of regression, as scikit-learn defines them. With several targets each is the plain mean of theirs.
// R² is on the scale that was trained on, and the errors are in the user's units.
var (
	R2   = Metric{Name: "r2", Title: "R²", Of: Numbers, Scale: percent, FromOutputs: r2}
	MAE  = Metric{Name: "mae", Title: "MAE", Of: Numbers, LowerIsBetter: true, Scale: 1, FromOutputs: mae}
	RMSE = Metric{Name: "rmse", Title: "RMSE", Of: Numbers, LowerIsBetter: true, Scale: 1, FromOutputs: rmse}
)

// r2 is 1 − Σ (ŷ − y)² / Σ (y − ȳ)². It is undefined if y does not vary.
func r2(outputs []float32, labels device.Labels, _ int) Scores {
	labels.Scales = nil
	return meanOverTargets(outputs, labels, func(m *misses) float64 {
		if m.spread == 0 {
			return math.NaN()
		}
		return 1 - m.squares/m.spread
	})
}

func mae(outputs []float32, labels device.Labels, _ int) Scores {
	return meanOverTargets(outputs, labels, func(m *misses) float64 { return m.sizes / m.count })
}

func rmse(outputs []float32, labels device.Labels, _ int) Scores {
	return meanOverTargets(outputs, labels, func(m *misses) float64 { return math.Sqrt(m.squares / m.count) })
}

// misses sums over the nodes whose y is known: |ŷ − y|, its square and, by Welford's method, ȳ and (y − ȳ)².
type misses struct{ count, sizes, squares, mean, spread float64 }

func (m *misses) add(predicted, actual float64) {
	m.count++
	m.sizes += math.Abs(predicted - actual)
	m.squares += (predicted - actual) * (predicted - actual)
	offset := actual - m.mean
	m.mean += offset / m.count
	m.spread += offset * (actual - m.mean)
}

// meanOverTargets undoes the labels' Scales, if there are any. It leaves out the targets that have no score.
func meanOverTargets(outputs []float32, labels device.Labels, score func(*misses) float64) Scores {
	var sums, counts Scores
	for j := range labels.Classes {
		var byRole [len(Scores{})]misses
		for i, role := range labels.Roles {
			predicted, actual := float64(outputs[i*labels.Classes+j]), float64(labels.Values[i*labels.Classes+j])
			if role == graph.Unused || math.IsNaN(actual) {
				continue
			}
			if labels.Scales != nil {
				predicted, actual = labels.Scales[j].Undo(predicted), labels.Scales[j].Undo(actual)
			}
			byRole[role].add(predicted, actual)
		}
		for role := range byRole {
			if value := score(&byRole[role]); !math.IsNaN(value) {
				sums[role] += value
				counts[role]++
			}
		}
	}
	for role := range sums {
		sums[role] /= counts[role]
	}
	return sums
}
