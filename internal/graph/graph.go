// Package graph defines a loaded graph, and what is to be predicted on it.
package graph

import (
	"rsc-tui/internal/graph/sparse"
)

// Role is the part of the split that a node belongs to.
type Role uint8

// The roles. A node without a label is always Unused.
const (
	Unused Role = iota
	Train
	Val
	Test
)

const (
	// NoClass marks an unlabelled node in Graph.Class.
	NoClass = -1
	// UnknownLabel marks a missing entry in Graph.Labels.
	UnknownLabel = 2
)

// Graph is N nodes, in the user's order, with their edges, features, labels and split.
type Graph struct {
	Name      string
	Synthetic bool

	// Adjacency is A: row i lists the nodes that i hears from. It is symmetric unless Directed.
	// It has values only when the graph was loaded as weighted.
	Adjacency *sparse.CSR
	Directed  bool

	// Features is N×FeatureCount, row-major, finite, and already normalised.
	Features     []float32
	FeatureCount int
	// SparseFeatures holds the same matrix in place of Features, once Compact has found it mostly zero.
	SparseFeatures *sparse.CSR

	// Rowless lists the nodes that no table of features has a row for, in a graph that is read for a trained model.
	Rowless []int32

	// Pipeline says how the features were made. It is nil for a graph that was not loaded from files.
	Pipeline *Pipeline

	// Exactly one of Class, Labels and Values is set.
	Classes int       // or columns of Values
	Class   []int32   // N values in [0, Classes), or NoClass
	Labels  []uint8   // multi-label: N×Classes of 0, 1 or UnknownLabel
	Values  []float64 // regression: N×Classes in the user's units, with NaN where unknown
	Scales  []Scale   // one for each column of Values, in a graph to train on
	Roles   []Role
	// Links is set if the edges are what is predicted. Then no node has a label.
	Links *Links
	// FirstIsPositive says that, of two classes, class 0 is the one to find.
	FirstIsPositive bool
	Metric          string // one of config's Metric constants

	NodeIDs    []string // the user's ids; nil when they are 0..N-1
	ClassNames []string // the user's names; nil when they are 0..Classes-1

	// Notes say what the reader merged, dropped, ignored or made up.
	Notes []string
	// Warnings say why the graph may not be what its user meant, and name the flag that helps.
	Warnings []string
	// Readings say how each file was read.
	Readings []Reading
}

// Nodes is N.
func (g *Graph) Nodes() int { return g.Adjacency.Rows() }

// Multilabel reports whether a node may have several labels.
func (g *Graph) Multilabel() bool { return g.Labels != nil }

// Count is the number of nodes with the given role or, in link prediction, of edges.
func (g *Graph) Count(role Role) int {
	if g.Links != nil {
		return len(g.Links.Edges[role])
	}
	return g.CountNodes(role)
}

// CountNodes is the number of nodes with the given role. In link prediction all are Unused.
func (g *Graph) CountNodes(role Role) int {
	count := 0
	for _, r := range g.Roles {
		if r == role {
			count++
		}
	}
	return count
}

// Edges is the number of unordered pairs of nodes that an edge joins, held out or not.
func (g *Graph) Edges() (pairs int) {
	if g.Links != nil {
		pairs = g.Count(Val) + g.Count(Test)
	}
	if !g.Directed {
		return pairs + g.Adjacency.Entries()/2
	}
	for range g.Pairs() {
		pairs++
	}
	return pairs
}

// Isolated says of each node whether it has no edge in either direction.
func (g *Graph) Isolated() []bool {
	isolated := make([]bool, g.Nodes())
	for i := range isolated {
		isolated[i] = g.Adjacency.Degree(i) == 0
	}
	if g.Directed {
		for _, j := range g.Adjacency.Col {
			isolated[j] = false
		}
	}
	return isolated
}

// Progress says how far a stage of loading has come. Total is 0 when it is unknown.
type Progress struct {
	Stage string `json:"stage"`
	Done  int64  `json:"done"`
	Total int64  `json:"total"`
}
