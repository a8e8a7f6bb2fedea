package runlog

import (
	"fmt"
	"slices"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
)

// Graph describes the data.
type Graph struct {
	Name          string   `json:"name"`
	Synthetic     bool     `json:"synthetic"`
	Directed      bool     `json:"directed"`
	Nodes         int      `json:"nodes"`
	Edges         int      `json:"edges"`   // unordered pairs
	Entries       int      `json:"entries"` // of A, so twice Edges unless directed
	Features      int      `json:"features"`
	Task          string   `json:"task"`
	Classes       int      `json:"classes"` // or other outputs
	Multilabel    bool     `json:"multilabel"`
	Metric        string   `json:"metric"`
	PositiveClass string   `json:"positive_class,omitempty"` // of two classes, the one to find
	Train         int      `json:"train"`
	Val           int      `json:"val"`
	Test          int      `json:"test"`
	Fingerprint   string   `json:"fingerprint"`
	Notes         []string `json:"notes,omitempty"` // what the reader merged, dropped or ignored
}

// Describe gives all of a graph's description but its fingerprint, which takes a pass over the data.
func Describe(g *graph.Graph) Graph {
	posed := task.Of(g)
	described := Graph{
		Name: g.Name, Synthetic: g.Synthetic, Directed: g.Directed,
		Nodes: g.Nodes(), Edges: g.Edges(), Entries: g.Adjacency.Entries(), Features: g.FeatureCount,
		Task: posed.Name(), Classes: posed.Outputs(g), Multilabel: g.Multilabel(), Metric: g.Metric,
		Train: g.Count(graph.Train), Val: g.Count(graph.Val), Test: g.Count(graph.Test),
		Notes: slices.Clone(g.Notes),
	}
	if g.Class != nil && g.Classes == 2 {
		described.PositiveClass = g.ClassName(g.PositiveClass())
	}
	return described
}

// Targets words what is predicted, such as "7 classes".
func (g Graph) Targets() string {
	posed, _ := task.Named(g.Task)
	if g.PositiveClass != "" {
		return fmt.Sprintf("%s with %.40q positive", posed.Describe(g.Classes), g.PositiveClass)
	}
	return posed.Describe(g.Classes)
}
