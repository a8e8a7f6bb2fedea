// Package task says what a network is trained to predict.
//
// A task is a file with a type that implements Task, and an entry in All. It gives the width of the network's
// output, the loss and the rows that the loss reads, the metrics that suit it, and how predictions are written.
// The model, the trainer and the console work through this interface, and never ask which task they have.
package task

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/rng"
)

// All lists the tasks. A graph poses the first that fits it.
var All = []Task{link{}, regression{}, multilabel{}, classification{}}

// The values of --task, beside auto.
const (
	Classification = "classification"
	Regression     = "regression"
	Link           = "link"
)

// Task is one kind of thing to predict.
type Task interface {
	// Name is stored with a run and with its weights.
	Name() string
	// Setting is the value of --task that reads a graph for it.
	Setting() string
	// Fits reports whether g has this task's kind of targets.
	Fits(g *graph.Graph) bool
	// Outputs is the width of the network's output, or 0 if that is an embedding, as wide as the hidden layers.
	Outputs(g *graph.Graph) int
	// Describe words the targets, such as "7 classes".
	Describe(outputs int) string

	// ForWords has the defaults that differ where the features are a bag of words, by the names of their flags.
	ForWords() map[string]string
	// DefaultMetric is the metric of a graph that names none.
	DefaultMetric(g *graph.Graph) metric.Metric
	// CheckMetric says why m cannot score g, or returns nil.
	CheckMetric(m metric.Metric, g *graph.Graph) error

	// NewObjective puts g's targets on a device.
	NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error)
	// Baseline names a simple method that a model should beat, and scores it on g. The name is empty if there is none.
	Baseline(g *graph.Graph, m metric.Metric) (name string, scores metric.Scores)

	// Meaning says what the outputs of a model that is trained on g stand for.
	Meaning(g *graph.Graph) Meaning
	// Table says how outputs on g are written, a node to a row.
	Table(g *graph.Graph, outputs Outputs) Table
	// Cases returns g's nodes or edges of one role, to judge outputs by. With Unused it is the labelled nodes outside
	// the split. g may be another graph than the model's own, and its targets are matched by name.
	Cases(g *graph.Graph, outputs Outputs, role graph.Role) *Cases
}

// usual is embedded by a task that has no baseline, or no defaults of its own.
type usual struct{}

func (usual) Baseline(*graph.Graph, metric.Metric) (string, metric.Scores) {
	return "", metric.Undefined()
}
func (usual) ForWords() map[string]string { return nil }

// Meaning is what a model's outputs stand for. It is stored with the weights.
type Meaning struct {
	// Thresholds has, for each output, what is taken from its logit before a label is decided.
	Thresholds []float32 `json:"thresholds,omitempty"`
	// ClassNames has the names of the outputs, or is nil.
	ClassNames []string `json:"class_names,omitempty"`
	// Scales has, for each output, how its target was scaled.
	Scales []graph.Scale `json:"target_scales,omitempty"`
	// Link is set if the outputs are embeddings, from which pairs are scored.
	Link *LinkScore `json:"link_score,omitempty"`
}

// Outputs is a model's row of Width numbers for each node.
type Outputs struct {
	Values []float32
	Width  int
	Meaning
}

// Row returns a node's outputs.
func (o *Outputs) Row(node int) []float32 { return o.Values[node*o.Width:][:o.Width] }

func (o *Outputs) names() []string {
	return (&graph.Graph{Classes: o.Width, ClassNames: o.ClassNames}).AllClassNames()
}

// ForUsers returns the outputs as users want them: numbers in their own units, and embeddings of length 1.
func (o *Outputs) ForUsers() []float32 {
	if o.Link != nil {
		return unitRows(o.Values, o.Width)
	}
	values := slices.Clone(o.Values)
	for at := 0; at < len(values) && o.Scales != nil; at++ {
		values[at] = float32(o.Scales[at%o.Width].Undo(float64(values[at])))
	}
	return values
}

// Options are the settings that bear on a loss or a score.
type Options struct {
	BalanceClasses bool
	// Threshold is the probability above which a label is predicted. At 0 it is chosen on the validation nodes.
	Threshold float64
	// Width is that of the network's output.
	Width int
	// Subgraphs says that steps are taken on parts of the graph.
	Subgraphs bool
	// Part, unless it is nil, has the rows that this device holds of a graph that several share.
	Part *Part
}

// refuseClassOptions is for a task that has no classes.
func (o Options) refuseClassOptions(task string) error {
	switch {
	case o.BalanceClasses:
		return fmt.Errorf("class-weight is for classes, and the task is %s: leave it out", task)
	case o.Threshold != 0 && o.Threshold != 0.5:
		return fmt.Errorf("threshold is for classes, and the task is %s: leave it out", task)
	}
	return nil
}

// checkTargets refuses a metric that scores another kind of target.
func checkTargets(m metric.Metric, targets metric.Targets, task string) error {
	if m.Of&targets != 0 {
		return nil
	}
	return fmt.Errorf("metric cannot be %s, as the task is %s: use one of %s, or choose another --task",
		m.Name, task, strings.Join(metric.NamesFor(targets), ", "))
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
	// Validation is the validation set with its outputs, to look for mistakes in.
	Validation *Cases
}

// Table is the columns of a file of predictions that follow a node's id and split.
type Table struct {
	Header []string
	// Append adds the cells of a node.
	Append func(row []string, node int) []string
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
