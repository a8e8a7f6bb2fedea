// Package task says what a network is trained to predict.
//
// A task is a file with a type that implements Task, and an entry in All. It gives the width of the network's
// output, the loss and the rows that the loss reads, the metrics that suit it, and how predictions are written.
// The model, the trainer and the console work through this interface, and never ask which task they have.
package task

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/rng"
)

// All lists the tasks. A graph poses the first that fits it.
var All = []Task{multilabel{}, classification{}}

// Task is one kind of thing to predict.
type Task interface {
	// Name is stored with a run and with its weights.
	Name() string
	// Fits reports whether g has this task's kind of targets.
	Fits(g *graph.Graph) bool
	// Outputs is the width of the network's output.
	Outputs(g *graph.Graph) int
	// Describe words the targets, such as "7 classes".
	Describe(outputs int) string

	// DefaultMetric is the metric of a graph that names none.
	DefaultMetric(g *graph.Graph) metric.Metric
	// CheckMetric says why m cannot score g, or returns nil.
	CheckMetric(m metric.Metric, g *graph.Graph) error

	// NewObjective puts g's targets on a device.
	NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error)
	// Table says how a model's outputs on g are written. names are those of the outputs, or nil.
	// thresholds are those of the Result of the model's epoch.
	Table(g *graph.Graph, outputs int, names []string, thresholds []float32) Table
}

// Options are the settings that bear on a loss or a score.
type Options struct {
	BalanceClasses bool
	// Threshold is the probability above which a label is predicted. At 0 it is chosen on the validation nodes.
	Threshold float64
}

// Objective is a task's targets for one graph, on a device.
type Objective interface {
	// Loss replaces outputs [N, width] by the loss's gradient. The device's ReadLoss then has the loss.
	// key differs from step to step, for a loss that draws.
	Loss(outputs device.Matrix, key rng.Key)
	// Rows lists, in order, the nodes whose outputs the loss reads. A step may leave the others uncomputed.
	Rows() []int32
	// Score reads what m needs from the device, and may write over the outputs.
	Score(outputs device.Matrix, m metric.Metric) Scoring
	// ForSubgraph returns the same objective on a part of the graph.
	ForSubgraph(part *graph.Graph) Objective
	Free()
}

// Scoring is the part of an evaluation that is left for the host.
type Scoring struct {
	Finish func(threads int) Result
	Slow   bool // it goes over every node, so a GPU should not wait for it
}

// Result is what an evaluation found.
type Result struct {
	metric.Scores
	ValLoss float64
	// Thresholds has, for each output, the value that is taken from it before a decision. Nil is all zero.
	Thresholds []float32
}

// Table is the columns of a file of predictions that follow a node's id and split.
type Table struct {
	Header []string
	// Append adds the cells of a node, given its outputs.
	Append func(row []string, node int, outputs []float32) []string
}

// Of returns the task that g poses.
func Of(g *graph.Graph) Task {
	for _, t := range All {
		if t.Fits(g) {
			return t
		}
	}
	return classification{}
}

// Named returns the task called name, and false if there is none.
func Named(name string) (Task, bool) {
	for _, t := range All {
		if t.Name() == name {
			return t, true
		}
	}
	return classification{}, false
}
