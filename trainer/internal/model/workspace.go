package model

import "rsc-tui/internal/device"

// Workspace is the buffers of a pass. Networks of one shape may take turns with it.
type Workspace struct {
	stages []stageBuffers

	input device.Matrix // [N, features]: a subgraph's rows of X, or X after dropout
	// Sparse features after dropout, and the transpose of a first weight or of its gradient.
	droppedX, droppedXT device.Sparse
	transposedWeight    device.Matrix // [features, inner]

	initial, initialGradient device.Matrix // H₀ and ∇H₀, [N, hidden]

	slice device.Sparse // the kept columns of Pᵀ or Xᵀ, in a sampled backward pass

	// evaluated names the weights whose first products the buffers hold, from an evaluation.
	evaluated weightsVersion
}

type weightsVersion struct {
	network *Network
	version int
}

// stageBuffers each have N rows. The backward pass writes gradients over values that it has finished with.
type stageBuffers struct {
	// pre is the sum of the products, and later the kept rows of G, or ∇Z.
	pre device.Matrix
	// post is the stage's output, and later G: first the output's gradient, then pre's.
	// Before all that it may hold a product on its way to pre.
	post device.Matrix
	// work is P·H, and later G·W; or Z = H·Wᵀ, if the mixer needs it again.
	work   device.Matrix
	extras []device.Matrix // the mixer's
}

// NewWorkspace makes room for graphs of up to the given number of nodes.
func NewWorkspace(d device.Device, plan *Plan, nodes int) *Workspace {
	return newWorkspace(d, plan, nodes, nodes)
}

// NewWorkspace makes room for this graph alone.
func (g *Graph) NewWorkspace() *Workspace {
	return newWorkspace(g.device, g.Plan, g.Nodes, g.AttendedNodes())
}

func newWorkspace(d device.Device, plan *Plan, nodes, attended int) *Workspace {
	w := &Workspace{slice: d.NewSlice(), droppedX: d.NewSlice(), droppedXT: d.NewSlice()}
	w.allocate(plan, nodes, attended, func(rows, cols int) device.Matrix {
		m := d.NewMatrix(rows, cols)
		d.Clear(m) // so that page faults do not count in the first step's times
		return m
	})
	return w
}

// WorkspaceShapes lists the rows and columns of a workspace's buffers. attended is as Graph.AttendedNodes.
func WorkspaceShapes(plan *Plan, nodes, attended int) (shapes []device.Matrix) {
	new(Workspace).allocate(plan, nodes, attended, func(rows, cols int) device.Matrix {
		shapes = append(shapes, device.Matrix{Rows: rows, Cols: cols})
		return device.Matrix{}
	})
	return shapes
}

func (w *Workspace) allocate(plan *Plan, nodes, attended int, buffer func(rows, cols int) device.Matrix) {
	first := &plan.Stages[0]
	if plan.SparseFeatures {
		w.transposedWeight = buffer(plan.Features, first.Inner)
	} else if plan.changesFeatures() {
		w.input = buffer(nodes, plan.Features)
	}
	if first.writesInitial {
		w.initial = buffer(nodes, first.Out)
	}
	if !plan.trains() {
		w.shareBuffers(plan, func(cols int) device.Matrix { return buffer(nodes, cols) })
		return
	}
	if first.writesInitial {
		w.initialGradient = buffer(nodes, first.Out)
	}
	for s := range plan.Stages {
		stage := &plan.Stages[s]
		b := stageBuffers{pre: buffer(nodes, stage.Inner), post: buffer(nodes, stage.Out)}
		switch {
		case stage.Order == AggregateFirst:
			b.work = buffer(nodes, stage.In)
		case stage.Order == TransformFirst && !stage.mixer.commutes():
			b.work = buffer(attended, stage.Inner)
		default:
			b.work = b.post
		}
		for _, width := range stage.extras {
			b.extras = append(b.extras, buffer(attended, width))
		}
		w.stages = append(w.stages, b)
	}
}

// shareBuffers gives all stages the same few buffers, since a forward pass looks back only one stage.
func (w *Workspace) shareBuffers(plan *Plan, buffer func(cols int) device.Matrix) {
	widest := 0
	var extraWidths []int
	for s := range plan.Stages {
		stage := &plan.Stages[s]
		widest = max(widest, stage.Inner)
		if stage.Order == AggregateFirst {
			widest = max(widest, stage.In)
		}
		for e, width := range stage.extras {
			if e == len(extraWidths) {
				extraWidths = append(extraWidths, 0)
			}
			extraWidths[e] = max(extraWidths[e], width)
		}
	}
	var extras []device.Matrix
	for _, width := range extraWidths {
		extras = append(extras, buffer(width))
	}
	pre, posts := buffer(widest), [2]device.Matrix{buffer(widest), buffer(widest)}
	for s := range plan.Stages {
		w.stages = append(w.stages, stageBuffers{pre: pre, post: posts[s%2], work: posts[s%2], extras: extras})
	}
}
