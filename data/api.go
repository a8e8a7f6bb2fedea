package data

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

type (
	// Settings says which graph to read and how: a field for each data flag, with Source for --data.
	// The zero value names the demo graph.
	Settings = config.Data
	// Graph is N nodes, in the order of their files, with their edges, features, labels and split.
	Graph = graph.Graph
	// Progress says how far a stage of loading has come.
	Progress = graph.Progress
	// Role is the part of the split that a node belongs to.
	Role = graph.Role
)

// The values in Graph.Roles. A node without a label is always Unused.
const (
	Unused = graph.Unused
	Train  = graph.Train
	Val    = graph.Val
	Test   = graph.Test
)

const (
	// NoClass marks an unlabelled node in Graph.Class.
	NoClass = graph.NoClass
	// UnknownLabel marks a missing entry in Graph.Labels.
	UnknownLabel = graph.UnknownLabel
)
