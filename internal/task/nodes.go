package task

import (
	"slices"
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
	// validation has the validation nodes in the place of the training nodes. It is made when first needed.
	validation device.Targets

	// decide returns the thresholds for outputs [N, width], and moves the outputs so that each threshold is at 0.
	// It is nil if the largest output, or the sign of each, decides.
	decide func(outputs []float32, m metric.Metric) (thresholds []float32)
}

func newNodeObjective(d device.Device, g *graph.Graph, loss device.Loss, classWeights []float32) *nodeObjective {
	labels := device.Labels{
		Loss: loss, Classes: g.Classes, Class: g.Class, Labels: g.Labels, Roles: g.Roles,
		ClassWeights: classWeights, FirstIsPositive: g.FirstIsPositive,
	}
	return &nodeObjective{device: d, labels: labels, targets: d.NewTargets(labels)}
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

func (o *nodeObjective) Score(outputs device.Matrix, m metric.Metric) Scoring {
	if m.FromHits != nil && o.decide == nil {
		result := Result{Scores: m.FromHits(o.device.Hits(outputs, o.targets))}
		result.ValLoss = o.validationLoss(outputs)
		return Scoring{Finish: func(int) Result { return result }}
	}
	values := device.ValuesOf(o.device, outputs)
	result := Result{ValLoss: o.validationLoss(outputs)}
	return Scoring{Slow: true, Finish: func(threads int) Result {
		if m.Ranks { // before the outputs move, which could round two to one value
			result.Scores = m.FromOutputs(values, o.labels, threads)
		}
		if o.decide != nil {
			result.Thresholds = o.decide(values, m)
		}
		if !m.Ranks {
			result.Scores = m.FromOutputs(values, o.labels, threads)
		}
		return result
	}}
}

// validationLoss uses up the outputs.
func (o *nodeObjective) validationLoss(outputs device.Matrix) float64 {
	if o.validation.Handle == 0 {
		labels := o.labels
		labels.Roles = slices.Clone(labels.Roles)
		for i, role := range labels.Roles {
			if labels.Roles[i] = graph.Unused; role == graph.Val {
				labels.Roles[i] = graph.Train
			}
		}
		o.validation = o.device.NewTargets(labels)
	}
	o.device.Loss(outputs, o.validation)
	return o.device.ReadLoss()
}

func (o *nodeObjective) ForSubgraph(part *graph.Graph) Objective {
	return newNodeObjective(o.device, part, o.labels.Loss, o.labels.ClassWeights)
}

func (o *nodeObjective) Free() {
	o.device.Free(o.targets.Handle)
	o.device.Free(o.validation.Handle)
}

// labelSeparator joins the names of a node's labels.
const labelSeparator = "|"

// inList marks a separator that is part of a name, in a cell that may list several.
var inList = strings.NewReplacer(`\`, `\\`, labelSeparator, `\`+labelSeparator)

// listable escapes the names of labels, if one of them has the separator.
func listable(names []string) []string {
	if !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, labelSeparator) }) {
		return names
	}
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = inList.Replace(name)
	}
	return escaped
}

// classTable has a node's known labels, its predicted ones, and each class's probability.
// decide fills in the probabilities, and returns the predicted classes.
func classTable(g *graph.Graph, classes int, names []string, several bool, decide func([]float32, []float64) []int) Table {
	table, chances := Table{Header: []string{"label", "prediction"}}, make([]float64, classes)
	for class := range classes {
		table.Header = append(table.Header, "p_"+joinNames(names, []int{class}))
	}
	known := g.ClassNames
	if several {
		known, names = listable(known), listable(names)
	}
	table.Append = func(row []string, node int, logits []float32) []string {
		row = append(row, joinNames(known, g.LabelsOf(node)), joinNames(names, decide(logits, chances)))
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
