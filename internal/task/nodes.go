package task

import (
	"strconv"
	"strings"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/rng"
)

// nodeObjective serves the tasks that have a target for each node.
type nodeObjective struct {
	device  device.Device
	labels  device.Labels
	targets device.Targets
}

func newNodeObjective(d device.Device, g *graph.Graph, loss device.Loss, classWeights []float32) *nodeObjective {
	labels := device.Labels{
		Loss: loss, Classes: g.Classes, Class: g.Class, Labels: g.Labels, Roles: g.Roles, ClassWeights: classWeights,
	}
	return &nodeObjective{d, labels, d.NewTargets(labels)}
}

func (o *nodeObjective) Loss(outputs device.Matrix, _ rng.Key) { o.device.Loss(outputs, o.targets) }

func (o *nodeObjective) Rows() (rows []int32) {
	for i, role := range o.labels.Roles {
		if role == graph.Train {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

func (o *nodeObjective) Score(outputs device.Matrix, m metric.Metric) func(threads int) metric.Scores {
	if m.FromHits != nil {
		hits := o.device.Hits(outputs, o.targets)
		return func(int) metric.Scores { return m.FromHits(hits) }
	}
	values := device.ValuesOf(o.device, outputs)
	return func(threads int) metric.Scores { return m.FromOutputs(values, o.labels, threads) }
}

func (o *nodeObjective) ForSubgraph(part *graph.Graph) Objective {
	return newNodeObjective(o.device, part, o.labels.Loss, o.labels.ClassWeights)
}

func (o *nodeObjective) Free() { o.device.Free(o.targets.Handle) }

// labelSeparator joins the names of a node's labels.
const labelSeparator = "|"

// classTable has a node's known labels, its predicted ones, and each class's probability.
// decide fills in the probabilities, and returns the predicted classes.
func classTable(g *graph.Graph, classes int, names []string, decide func([]float32, []float64) []int) Table {
	table, chances := Table{Header: []string{"label", "prediction"}}, make([]float64, classes)
	for class := range classes {
		table.Header = append(table.Header, "p_"+joinNames(names, []int{class}))
	}
	table.Append = func(row []string, node int, logits []float32) []string {
		row = append(row, joinNames(g.ClassNames, g.LabelsOf(node)), joinNames(names, decide(logits, chances)))
		for _, chance := range chances {
			row = append(row, strconv.FormatFloat(chance, 'g', 6, 64))
		}
		return row
	}
	return table
}

func joinNames(names []string, classes []int) string {
	words := make([]string, len(classes))
	for i, class := range classes {
		if words[i] = strconv.Itoa(class); class < len(names) {
			words[i] = names[class]
		}
	}
	return strings.Join(words, labelSeparator)
}
