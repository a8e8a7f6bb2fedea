package task

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
)

// multilabel gives each node any number of labels, by binary cross-entropy on each.
type multilabel struct{ ofClasses }

func (multilabel) Name() string                             { return "multilabel" }
func (multilabel) Fits(g *graph.Graph) bool                 { return g.Multilabel() }
func (multilabel) Outputs(g *graph.Graph) int               { return g.Classes }
func (multilabel) Describe(classes int) string              { return plain.Count(classes) + " classes, multi-label" }
func (multilabel) DefaultMetric(*graph.Graph) metric.Metric { return metric.MicroF1 }

func (multilabel) CheckMetric(m metric.Metric, g *graph.Graph) error {
	if m.Name == metric.Accuracy.Name {
		return fmt.Errorf("metric cannot be accuracy, as a node of %s may have several labels: use f1_micro or roc_auc",
			g.Name)
	}
	return checkTargets(m, metric.Classes, Classification)
}

func (multilabel) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	if options.BalanceClasses {
		return nil, errors.New("--class-weight balanced weighs a node by its one class, " +
			"and this graph's nodes have several labels: leave it out")
	}
	o := newNodeObjective(d, g, nil, options.Part)
	if options.Threshold == 0.5 {
		return o, nil
	}
	o.decide = func(logits []float32, m metric.Metric) []float32 {
		if options.Threshold > 0 {
			return shift(logits, slices.Repeat([]float32{logitOf(options.Threshold)}, g.Classes))
		}
		return shift(logits, labelThresholds(logits, g.Labels, g.Roles, g.Classes, m.Name == metric.MacroF1.Name))
	}
	return o, nil
}

func (multilabel) Table(g *graph.Graph, outputs Outputs) Table {
	return classTable(g, outputs, true, func(logits []float32, chances []float64) (predicted []int) {
		for class, logit := range logits {
			if chances[class] = 1 / (1 + math.Exp(-float64(logit))); above(logits, outputs.Thresholds, class) > 0 {
				predicted = append(predicted, class)
			}
		}
		return predicted
	})
}

func (multilabel) review(c *Cases, report *mistakes.Report) {
	width := c.labels.Classes
	actual := make([]int, width)
	for at, label := range c.labels.Labels {
		if label == 1 {
			actual[at%width]++
		}
	}
	classes, placeOf := listClasses(c.outputs.names(), actual)
	for at, label := range c.labels.Labels {
		class := &classes[placeOf[at%width]]
		if label == graph.UnknownLabel {
			continue
		}
		if class.Actual += int(label); above(c.outputs.Row(at/width), c.outputs.Thresholds, at%width) > 0 {
			class.Predicted++
			class.Right += int(label)
		}
	}
	report.Classes = classes
}

// wrongness is how far the worst of a node's labels is on the wrong side of its threshold.
func (multilabel) wrongness(c *Cases, i int) (worst float64) {
	for j, label := range c.labels.Labels[i*c.labels.Classes:][:c.labels.Classes] {
		if label != graph.UnknownLabel {
			worst = max(worst, (1-2*float64(label))*float64(above(c.outputs.Row(i), c.outputs.Thresholds, j)))
		}
	}
	return worst
}

func (t multilabel) Cases(g *graph.Graph, outputs Outputs, role graph.Role) *Cases {
	return classCases(t, g, outputs, role)
}
