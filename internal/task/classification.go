package task

import (
	"fmt"
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// classification gives each node one class, by softmax cross-entropy.
type classification struct{}

func (classification) Name() string                { return "classification" }
func (classification) Fits(g *graph.Graph) bool    { return g.Class != nil }
func (classification) Outputs(g *graph.Graph) int  { return g.Classes }
func (classification) Describe(classes int) string { return plain.Count(classes) + " classes" }

func (classification) DefaultMetric(g *graph.Graph) metric.Metric {
	if g.Classes == 2 {
		return metric.ROCAUC
	}
	return metric.Accuracy
}

func (classification) CheckMetric(m metric.Metric, g *graph.Graph) error {
	if m.Ranks && g.Classes > 2 {
		return fmt.Errorf("metric cannot be %s, as %s has %d classes and not two: use accuracy, f1_micro or f1_macro",
			m.Name, g.Name, g.Classes)
	}
	return nil
}

func (classification) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	var weights []float32
	if options.BalanceClasses {
		weights = balancedWeights(g)
	}
	o := newNodeObjective(d, g, device.CrossEntropy, weights)
	// The largest logit is the best guess for accuracy, which the micro-F1 of one class per node equals.
	isAccuracy := metric.Named(g.Metric).FromHits != nil
	switch {
	case g.Classes != 2 && options.Threshold != 0 && options.Threshold != 0.5:
		return nil, fmt.Errorf("threshold is for two classes or multi-label, and %s has %d classes: leave it out",
			g.Name, g.Classes)
	case g.Classes == 2 && options.Threshold != 0.5 && (options.Threshold != 0 || !isAccuracy):
		o.decide = func(logits []float32, _ metric.Metric) []float32 { return decideTwo(logits, g, options.Threshold) }
	}
	return o, nil
}

// decideTwo is nodeObjective.decide for two classes. Only the positive one has a threshold.
func decideTwo(logits []float32, g *graph.Graph, probability float64) []float32 {
	positive, thresholds := g.PositiveClass(), make([]float32, 2)
	if probability > 0 {
		thresholds[positive] = logitOf(probability)
	} else {
		var validation cases
		for i, role := range g.Roles {
			if role == graph.Val {
				validation.add(logits[2*i+positive]-logits[2*i+1-positive], int(g.Class[i]) == positive)
			}
		}
		thresholds[positive], _ = validation.bestF1()
	}
	return shift(logits, thresholds)
}

// balancedWeights gives class k the weight n/(K·n_k) over the training nodes, as scikit-learn's "balanced" does.
func balancedWeights(g *graph.Graph) []float32 {
	counts := make([]int, g.Classes)
	for i, role := range g.Roles {
		if role == graph.Train {
			counts[g.Class[i]]++
		}
	}
	weights, training := make([]float32, g.Classes), float64(g.Count(graph.Train))
	for class, count := range counts {
		weights[class] = float32(training / float64(g.Classes*max(count, 1)))
	}
	return weights
}

func (classification) Table(g *graph.Graph, classes int, names []string, thresholds []float32) Table {
	return classTable(g, classes, names, false, func(logits []float32, chances []float64) []int {
		top, total := slices.Max(logits), 0.0
		for class, logit := range logits {
			chances[class] = math.Exp(float64(logit - top))
			total += chances[class]
		}
		for class := range chances {
			chances[class] /= total
		}
		best := 0
		for class := range logits {
			if above(logits, thresholds, class) > above(logits, thresholds, best) {
				best = class
			}
		}
		return []int{best}
	})
}
