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
)

// multilabel gives each node any number of labels, by binary cross-entropy on each.
type multilabel struct{}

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
	return nil
}

func (multilabel) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	if options.BalanceClasses {
		return nil, errors.New("--class-weight balanced weighs a node by its one class, " +
			"and this graph's nodes have several labels: leave it out")
	}
	o := newNodeObjective(d, g, device.BinaryCrossEntropy, nil)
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

func (multilabel) Table(g *graph.Graph, classes int, names []string, thresholds []float32) Table {
	return classTable(g, classes, names, true, func(logits []float32, chances []float64) (predicted []int) {
		for class, logit := range logits {
			if chances[class] = 1 / (1 + math.Exp(-float64(logit))); above(logits, thresholds, class) > 0 {
				predicted = append(predicted, class)
			}
		}
		return predicted
	})
}
