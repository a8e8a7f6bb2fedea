package predict

import (
	"math"
	"runtime"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// Scores judges logits by g's labels, which it matches to the model's classes by name. A class that the model
// does not have is never predicted. The scores are undefined if the labels are not of the model's kind.
func (m *Model) Scores(g *graph.Graph, logits Output, by metric.Metric, firstIsPositive bool) metric.Scores {
	labelled := &graph.Graph{
		Adjacency: g.Adjacency, Classes: g.Classes, ClassNames: g.ClassNames,
		Class: slices.Clone(g.Class), Labels: g.Labels,
	}
	labelled.Renumber((&graph.Graph{Classes: logits.Width, ClassNames: m.ClassNames}).AllClassNames())
	if g.Classes == 0 || !m.task.Fits(g) || m.task.CheckMetric(by, labelled) != nil {
		return metric.Undefined()
	}
	labels := device.Labels{
		Loss: device.CrossEntropy, Classes: labelled.Classes, Class: labelled.Class, Labels: labelled.Labels,
		Roles: g.Roles, FirstIsPositive: firstIsPositive,
	}
	if g.Multilabel() {
		labels.Loss = device.BinaryCrossEntropy
	}
	values := slices.Repeat([]float32{-math.MaxFloat32}, g.Nodes()*labels.Classes)
	for at, logit := range logits.Values {
		if class := at % logits.Width; !by.Ranks && class < len(m.Thresholds) {
			logit -= m.Thresholds[class]
		}
		values[at/logits.Width*labels.Classes+at%logits.Width] = logit
	}
	return by.FromOutputs(values, labels, runtime.GOMAXPROCS(0))
}
