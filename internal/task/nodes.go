package task

import (
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/rng"
)

// nodeTask is a task that has a target for each node.
type nodeTask interface {
	Task
	reviewer
}

// nodeObjective serves the tasks that have a target for each node.
type nodeObjective struct {
	device  device.Device
	graph   *graph.Graph
	part    *Part // nil unless other devices have some of the outputs
	labels  device.Labels
	targets device.Targets
	// These are made when first needed. validation has the validation nodes in the place of the training nodes.
	validation                      device.Targets
	validationNodes, validationRows []int32 // the second are their rows on this device
	validationOutputs               device.Matrix

	// decide returns the thresholds for outputs [N, width], and moves the outputs so that each threshold is at 0.
	// It is nil if the largest output, or the sign of each, decides.
	decide func(outputs []float32, m metric.Metric) (thresholds []float32)
}

func newNodeObjective(d device.Device, g *graph.Graph, classWeights []float32, part *Part) *nodeObjective {
	labels := labelsOf(g)
	labels.ClassWeights = classWeights
	return &nodeObjective{device: d, graph: g, part: part, labels: labels, targets: part.newTargets(d, labels)}
}

// labelsOf returns the targets of g's nodes as a device and a metric take them.
func labelsOf(g *graph.Graph) device.Labels {
	labels := device.Labels{
		Loss: device.CrossEntropy, Classes: g.Classes, Class: g.Class, Labels: g.Labels, Scales: g.Scales,
		Roles: g.Roles, FirstIsPositive: g.FirstIsPositive,
	}
	switch {
	case g.Multilabel():
		labels.Loss = device.BinaryCrossEntropy
	case g.Scales != nil:
		labels.Loss, labels.Values = device.SquaredError, make([]float32, len(g.Values))
		for at, value := range g.Values {
			labels.Values[at] = float32(g.Scales[at%g.Classes].Apply(value))
		}
	}
	return labels
}

func (o *nodeObjective) Loss(outputs device.Matrix, _ rng.Key) { o.device.Loss(outputs, o.targets) }

func (o *nodeObjective) Rows() (rows []int32) {
	for i, role := range o.labels.Roles {
		if role == graph.Train {
			rows = append(rows, int32(i))
		}
	}
	return o.part.rowsOf(rows)
}

func (o *nodeObjective) Score(outputs device.Matrix, m metric.Metric) Scoring {
	validation := o.validationCases(outputs)
	if m.FromHits != nil && o.decide == nil {
		result := Result{Scores: m.FromHits(o.part.sumHits(o.device.Hits(outputs, o.targets))), Validation: validation}
		result.ValLoss = o.validationLoss(outputs)
		return Scoring{Finish: func(int) Result { return result }}
	}
	values := o.part.gatherAll(device.ValuesOf(o.device, outputs), outputs.Cols, o.graph.Nodes())
	result := Result{ValLoss: o.validationLoss(outputs), Validation: validation}
	if !o.part.scores() {
		return Scoring{Finish: func(int) Result { return result }}
	}
	return Scoring{Slow: true, Finish: func(threads int) Result {
		if m.Ranks { // before the outputs move, which could round two to one value
			result.Scores = m.FromOutputs(values, o.labels, threads)
		}
		if o.decide != nil {
			result.Thresholds = o.decide(values, m)
			if validation != nil {
				validation.outputs.Thresholds = result.Thresholds
			}
		}
		if !m.Ranks {
			result.Scores = m.FromOutputs(values, o.labels, threads)
		}
		return result
	}}
}

// validationCases brings only the validation nodes' outputs to the host.
func (o *nodeObjective) validationCases(outputs device.Matrix) *Cases {
	if !o.validationOutputs.Exists() {
		if o.validationNodes = labelledNodes(o.graph, graph.Val); o.validationNodes == nil {
			return nil
		}
		o.validationRows = o.part.rowsOf(o.validationNodes)
		o.validationOutputs = o.device.NewMatrix(len(o.validationRows), outputs.Cols)
	}
	o.device.GatherRows(o.validationOutputs, outputs, o.validationRows)
	values := o.part.gather(device.ValuesOf(o.device, o.validationOutputs), outputs.Cols, o.validationNodes, o.validationRows)
	if !o.part.scores() {
		return nil
	}
	posed := Of(o.graph).(nodeTask)
	return nodeCases(posed, o.graph, o.validationNodes, Outputs{values, outputs.Cols, posed.Meaning(o.graph)})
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
		o.validation = o.part.newTargets(o.device, labels)
	}
	o.device.Loss(outputs, o.validation)
	return o.part.sumLoss(o.device.ReadLoss())
}

func (o *nodeObjective) ForSubgraph(part *graph.Graph) Objective {
	return newNodeObjective(o.device, part, o.labels.ClassWeights, nil)
}

func (o *nodeObjective) Free() {
	o.device.Free(o.targets.Handle)
	o.device.Free(o.validation.Handle)
	o.device.Free(o.validationOutputs.Handle)
}
