package model

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/task"
)

// product names the operator of a sparse product.
type product int

const (
	forwardProduct  product = iota // P
	backwardProduct                // Pᵀ
)

// halo completes a rank's sparse products with the other ranks' rows. A graph on one device has none.
type halo struct {
	parts             [2]ranks.Part // by product
	borders           [2]device.Sparse
	received, partial device.Matrix // Z_halo, and Border·Z_halo
}

// NewPart is NewGraph for one rank's rows of a larger graph, given its parts of P and of Pᵀ.
// own has those rows' features. The objective divides by the weight of all ranks' targets.
func NewPart(
	d device.Device, plan *Plan, own *graph.Graph, objective task.Objective, others ranks.Communicator, p, pt ranks.Part,
) *Graph {
	h := &halo{parts: [2]ranks.Part{p, pt}}
	rows, width := 0, 0
	for i, part := range h.parts {
		h.borders[i] = d.NewSparse(part.Border)
		rows = max(rows, len(part.Border.Right))
	}
	for _, stage := range plan.Stages {
		width = max(width, stage.In, stage.Inner)
	}
	on := &Graph{
		device: d, Plan: plan, Nodes: p.Own.A.Rows(), Objective: objective,
		Ranks: others, halo: h, HostP: p.Own, HostPT: pt.Own,
	}
	h.received, h.partial = d.NewMatrix(rows, width), d.NewMatrix(on.Nodes, width)
	on.uploadOperators(own)
	on.uploadFeatures(own)
	return on
}

// multiply computes Y = P·Z or Pᵀ·Z, of which own is the part in this rank's columns.
func (g *Graph) multiply(y device.Matrix, own device.Sparse, z device.Matrix, which product) {
	g.device.SpMM(y, own, z)
	h := g.halo
	if h == nil {
		return
	}
	part := &h.parts[which]
	received, partial := h.received.Shaped(len(part.Border.Right), z.Cols), h.partial.Shaped(y.Rows, y.Cols)
	g.Ranks.Exchange(received, z, part.Routes)
	g.device.SpMM(partial, h.borders[which], received)
	g.device.ScaledSum(y, 1, y, 1, partial)
}
