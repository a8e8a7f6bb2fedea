package metric

import "rsc-tui/internal/device"

// Accuracy is the share of right predictions.
var Accuracy = Metric{Name: "accuracy", Title: "Accuracy", Scale: percent, FromHits: accuracy}

func accuracy(hits device.RoleHits) (scores Scores) {
	for role, h := range hits {
		scores[role] = float64(h.Right) / float64(h.Cases)
	}
	return scores
}
