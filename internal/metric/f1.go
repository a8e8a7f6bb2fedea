package metric

import (
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// The F1 scores, as scikit-learn defines them.
var (
	MicroF1 = Metric{
		Name: "f1_micro", Title: "Micro-F1", Of: Classes, Scale: percent,
		FromHits: microF1, FromOutputs: byCounting(microF1),
	}
	MacroF1 = Metric{Name: "f1_macro", Title: "Macro-F1", Of: Classes, Scale: percent, FromOutputs: macroF1}
)

// microF1 is 2TP / (2TP + FP + FN), which is 0 when nothing is positive or predicted so, as in scikit-learn.
func microF1(hits device.RoleHits) Scores {
	scores := Undefined()
	for role, h := range hits {
		if h.Cases > 0 {
			scores[role] = float64(2*h.TruePositive) / float64(max(2*h.TruePositive+h.FalsePositive+h.FalseNegative, 1))
		}
	}
	return scores
}

// macroF1 is the mean of the classes' F1, as in scikit-learn. With one class a node, it is over the classes that
// occur or are predicted in the role. With several labels it is over all, and one never seen or predicted counts 0.
func macroF1(logits []float32, labels device.Labels, _ int) Scores {
	// F1 = 2·both / (actual + predicted).
	var scores Scores
	for role, byClass := range tallyClasses(logits, labels) {
		classes := 0
		for _, t := range byClass {
			classes += count(labels.Loss != device.CrossEntropy || t.actual+t.predicted > 0)
			scores[role] += float64(2*t.both) / float64(max(t.actual+t.predicted, 1))
		}
		scores[role] /= float64(classes)
	}
	return scores
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// tally counts one class's nodes: those that have it, are predicted to, or both. known is only for multi-label.
type tally struct{ known, actual, predicted, both int }

func tallyClasses(logits []float32, labels device.Labels) (tallies [len(Scores{})][]tally) {
	for i, role := range labels.Roles {
		if role == graph.Unused {
			continue
		}
		if tallies[role] == nil {
			tallies[role] = make([]tally, labels.Classes)
		}
		row := logits[i*labels.Classes:][:labels.Classes]
		largest := -1
		if labels.Loss == device.CrossEntropy {
			largest = slices.Index(row, slices.Max(row))
		}
		for class, logit := range row {
			var actual, predicted bool
			if labels.Loss == device.CrossEntropy {
				actual, predicted = class == int(labels.Class[i]), class == largest
			} else if label := labels.Labels[i*labels.Classes+class]; label != graph.UnknownLabel {
				actual, predicted = label == 1, logit > 0
				tallies[role][class].known++
			}
			t := &tallies[role][class]
			t.actual += count(actual)
			t.predicted += count(predicted)
			t.both += count(actual && predicted)
		}
	}
	return tallies
}
