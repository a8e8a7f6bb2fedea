package model

import (
	"runtime/debug"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/task"
)

// NewPart is NewGraph for one rank's rows of a larger graph. All ranks call it together, and look at group.Err after.
// It takes the part's edges and features away, and tells the device which rows it has.
func NewPart(d device.Device, plan *Plan, part *partition.Part, objective task.Objective, group *ranks.Group) *Graph {
	own := part.Own
	g := &Graph{device: d, Plan: plan, Nodes: own.Nodes(), Objective: objective, Ranks: group}
	// A row's scales follow from its own entries, so they are right before the columns are divided.
	p := plan.kind().operator(plan.Spec, own.Adjacency)
	g.Share = &Share{Nodes: part.Outline.Nodes(), Degrees: make([]int32, g.Nodes)}
	for i := range g.Share.Degrees {
		g.Share.Degrees[i] = int32(p.A.Degree(i))
	}
	g.HostP = sparse.Plain(&sparse.CSR{Ptr: make([]int64, g.Nodes+1)})
	g.HostPT = g.HostP

	nodes := part.Nodes
	if first := slices.IndexFunc(plan.Stages, func(s Stage) bool { return s.mixer != nil }); first >= 0 {
		g.Share.Entries = part.Entries
		if plan.Stages[first].HasFixedOperator() {
			g.divideOperator(p, part)
		} else {
			nodes = g.surround(p.A, part)
		}
	}
	own.Adjacency, part.Transposed = g.HostP.A, nil
	if group.Err() != nil {
		return g
	}
	debug.FreeOSMemory()

	d.SetPart(&device.Part{Nodes: nodes, Total: g.Share.Nodes, Sum: group.Sum})
	g.uploadOperators(own)
	if g.halo != nil && !plan.SparseFeatures && plan.Stages[0].Order == Cached {
		g.halo.reserve(plan.Features)
	}
	g.uploadFeatures(own)
	if g.halo != nil {
		g.halo.reserve(plan.HaloWidth())
	}
	return g
}

// Share says how a rank's rows stand in the whole graph.
type Share struct {
	Nodes, Entries int // of the whole graph
	// For each of the rank's own rows of P, with the entries that are in other ranks' columns.
	Degrees []int32
	RowSums []float32 // nil unless P is fixed
}

// Size returns the nodes of the whole graph, and the entries of its P.
func (g *Graph) Size() (nodes, entries int) {
	if g.Share != nil {
		return g.Share.Nodes, g.Share.Entries
	}
	return g.Nodes, g.HostP.A.Entries()
}

// HaloWidth is the most columns that a step exchanges.
func (p *Plan) HaloWidth() (width int) {
	for s := range p.Stages {
		switch stage := &p.Stages[s]; stage.Order {
		case TransformFirst:
			width = max(width, stage.Inner)
		case AggregateFirst:
			width = max(width, stage.In)
		}
	}
	return width
}
