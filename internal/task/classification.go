package task

import (
	"fmt"
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
)

// classification gives each node one class, by softmax cross-entropy.
type classification struct{ ofClasses }

func (classification) Name() string                { return Classification }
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
	if m.Ranks && m.Of&metric.Classes != 0 && g.Classes > 2 {
		return fmt.Errorf("metric cannot be %s, as %s has %d classes and not two: use accuracy, f1_micro or f1_macro",
			m.Name, g.Name, g.Classes)
	}
	return checkTargets(m, metric.Classes, Classification)
}

func (classification) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	var weights []float32
	if options.BalanceClasses {
		weights = balancedWeights(g)
	}
	o := newNodeObjective(d, g, weights, options.Part)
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

func (classification) Table(g *graph.Graph, outputs Outputs) Table {
	return classTable(g, outputs, false, func(logits []float32, chances []float64) []int {
		top, total := slices.Max(logits), 0.0
		for class, logit := range logits {
			chances[class] = math.Exp(float64(logit - top))
			total += chances[class]
		}
		for class := range chances {
			chances[class] /= total
		}
		return []int{predictedClass(logits, outputs.Thresholds)}
	})
}

// predictedClass is the first that is furthest above its threshold.
func predictedClass(logits, thresholds []float32) (best int) {
	for class := range logits {
		if above(logits, thresholds, class) > above(logits, thresholds, best) {
			best = class
		}
	}
	return best
}

func (classification) review(c *Cases, report *mistakes.Report) {
	predicted, actual := make([]int, c.Len()), make([]int, c.labels.Classes)
	for i, class := range c.labels.Class {
		predicted[i] = predictedClass(c.outputs.Row(i), c.outputs.Thresholds)
		actual[class]++
	}
	classes, placeOf := listClasses(c.outputs.names(), actual)
	for i := range classes {
		classes[i].TakenFor = make([]int, len(classes))
	}
	for i, class := range c.labels.Class {
		own, taken := &classes[placeOf[class]], placeOf[predicted[i]]
		own.Actual++
		own.TakenFor[taken]++
		classes[taken].Predicted++
		if predicted[i] == int(class) {
			own.Right++
		}
	}
	report.Classes = classes
}

// wrongness is the margin of the predicted class over the true one.
func (classification) wrongness(c *Cases, i int) float64 {
	logits, thresholds := c.outputs.Row(i), c.outputs.Thresholds
	return float64(above(logits, thresholds, predictedClass(logits, thresholds))) -
		float64(above(logits, thresholds, int(c.labels.Class[i])))
}

func (t classification) Cases(g *graph.Graph, outputs Outputs, role graph.Role) *Cases {
	return classCases(t, g, outputs, role)
}
