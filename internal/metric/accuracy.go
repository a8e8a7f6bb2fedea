package metric

import "rsc-tui/internal/device"

// Accuracy is the share of right predictions.
var Accuracy = Metric{
	Name: "accuracy", Title: "Accuracy", Of: Classes, Scale: percent,
	FromHits: accuracy, FromOutputs: byCounting(accuracy),
}

func accuracy(hits device.RoleHits) (scores Scores) {
	for role, h := range hits {
		scores[role] = float64(h.Right) / float64(h.Cases)
	}
	return scores
}

// byCounting scores outputs on the host as a device's Hits would count them.
func byCounting(score func(device.RoleHits) Scores) func([]float32, device.Labels, int) Scores {
	return func(logits []float32, labels device.Labels, _ int) Scores {
		var hits device.RoleHits
		for role, byClass := range tallyClasses(logits, labels) {
			h := &hits[role]
			for _, t := range byClass {
				h.Add(device.Hits{
					Cases: int64(t.known), TruePositive: int64(t.both), Right: int64(t.both),
					FalsePositive: int64(t.predicted - t.both), FalseNegative: int64(t.actual - t.both),
				})
			}
			if labels.Loss == device.CrossEntropy {
				h.Cases = h.TruePositive + h.FalseNegative
			} else {
				h.Right = h.Cases - h.FalsePositive - h.FalseNegative
			}
		}
		return score(hits)
	}
}
