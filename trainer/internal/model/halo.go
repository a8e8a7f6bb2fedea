package model

import (
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
)

// halo completes a rank's sparse products with the other ranks' rows, a round of them at a time:
//
//	P·Z = Own·Z_own + Σ over the rounds of Border·Z_received
//
// A graph on one device has none.
type halo struct {
	device device.Device
	group  *ranks.Group

	// The borders of P and Pᵀ, and the same for a last layer that needs only the training nodes' rows.
	p, pt, trainingP, trainingPT borders
	kept                         borders // Pᵀ's, in a sampled backward pass
	weights                      []float32

	// Two buffers take turns as the rows that are sent, those that are received, and a border's product.
	rows    int
	buffers [2]device.Matrix
	slice   device.Sparse
}

// borders is an operator's entries in other ranks' columns.
type borders []border

type border struct {
	*ranks.Round
	host     sparse.Operator
	operator device.Sparse
	entries  []int32 // in each column
	// only, unless it is nil, has the rows that are sent. The others are zero, or were not kept.
	only *ranks.Narrowed
}

// divideOperator leaves in HostP and HostPT the entries in the rank's own columns, and gives the rest to the halo.
func (g *Graph) divideOperator(p sparse.Operator, part *partition.Part) {
	h := &halo{device: g.device, group: g.Ranks, rows: g.Nodes, slice: g.device.NewSlice()}
	forward := ranks.NewHalo(g.Ranks, p.A, part.Bounds, false)
	backward := forward
	if part.Transposed != nil {
		backward = ranks.NewHalo(g.Ranks, part.Transposed, part.Bounds, false)
	}
	if g.Ranks.Err() != nil {
		return
	}
	g.halo, g.HostP, g.HostPT = h, p, p.Transpose(true)
	g.HostP.A, g.HostPT.A = forward.Own, backward.Own
	h.p, h.pt = h.newBorders(forward, g.HostP), h.newBorders(backward, g.HostPT)

	g.Share.RowSums = g.HostP.RowSums()
	for _, b := range h.p {
		if b.Border != nil {
			for i, sum := range b.host.RowSums() {
				g.Share.RowSums[i] += sum
			}
		}
	}
	h.weights = make([]float32, g.Nodes)
	if g.Plan.TrainsRowsApart() {
		h.cutTrainingRows(g.Objective.Rows())
	}
}

func (h *halo) newBorders(of *ranks.Halo, own sparse.Operator) (all borders) {
	for r := range of.Rounds {
		b := border{Round: &of.Rounds[r]}
		b.host = sparse.Operator{A: b.Border, Left: own.Left, Right: ranks.Fetch(h.group, b.Round, own.Right)}
		if b.Border != nil {
			b.operator, b.entries = h.device.NewSparse(b.host), make([]int32, b.Received())
			for _, j := range b.Border.Col {
				b.entries[j]++
			}
		}
		h.rows = max(h.rows, len(b.Sent), b.Received())
		all = append(all, b)
	}
	return all
}

func (h *halo) cutTrainingRows(rows []int32) {
	h.trainingP = slices.Clone(h.p)
	for r := range h.trainingP {
		if b := &h.trainingP[r]; b.Border != nil {
			b.operator = h.device.NewSparse(b.host.KeepRows(rows))
		}
	}
	h.narrow(&h.trainingPT, rows, nil)
}

// narrow makes into the borders of Pᵀ for a G of which only some rows count, each with its weight or else with 1.
// All ranks call it together.
func (h *halo) narrow(into *borders, rows []int32, weights []float32) {
	clear(h.weights)
	for i, row := range rows {
		if h.weights[row] = 1; weights != nil {
			h.weights[row] = weights[i]
		}
	}
	for r := len(*into); r < len(h.pt); r++ {
		*into = append(*into, h.pt[r])
		(*into)[r].only = new(ranks.Narrowed)
	}
	for _, b := range *into {
		b.Narrow(h.group, b.only, h.weights)
	}
}

// keptBorders returns those of Pᵀ with only the columns that their owners' draws kept. It is nil without a halo.
func (h *halo) keptBorders(kept device.Kept, weighted bool) borders {
	if h == nil {
		return nil
	}
	rows, weights := h.device.ListKept(kept)
	if !weighted {
		weights = nil
	}
	h.narrow(&h.kept, rows, weights)
	return h.kept
}

// reserve makes room for products of up to so many columns.
func (h *halo) reserve(cols int) {
	for i := range h.buffers {
		h.device.Free(h.buffers[i].Handle)
		h.buffers[i] = h.device.NewMatrix(h.rows, cols)
	}
}

// multiply computes Y = P·Z or Pᵀ·Z, given that operator's entries in this rank's columns and in the others'.
func (g *Graph) multiply(y device.Matrix, p operator, z device.Matrix) {
	if p.borders == nil {
		g.device.SpMM(y, p.own, z)
		return
	}
	meanwhile := func() { g.device.SpMM(y, p.own, z) }
	for r := range p.borders {
		g.halo.addBorder(y, &p.borders[r], z, meanwhile)
		meanwhile = nil
	}
}

// addBorder adds one round's part of a product to Y, which meanwhile may write while the rows are on their way.
func (h *halo) addBorder(y device.Matrix, b *border, z device.Matrix, meanwhile func()) {
	d, sends, receives, rows := h.device, b.Sends, b.Receives, b.Sent
	if b.only != nil {
		sends, receives, rows = b.only.Sends, b.only.Receives, b.only.Sent
	}
	spare, received := h.buffers[0].Shaped(len(rows), z.Cols), h.buffers[1].Shaped(ranks.RowsOf(receives), z.Cols)
	d.GatherRows(spare, z, rows)
	h.group.Exchange(received, spare, receives, sends, meanwhile)
	if received.Rows == 0 || h.group.Err() != nil {
		return
	}
	operator := b.operator
	if b.only != nil {
		columns := device.Columns{Nodes: b.only.Places, Weights: b.only.Weights}
		for _, j := range columns.Nodes {
			columns.Entries += int64(b.entries[j])
		}
		d.Slice(h.slice, b.operator, columns)
		inPlace := spare.Shaped(b.Received(), z.Cols)
		d.ScatterRows(inPlace, received, columns.Nodes, false)
		operator, received, spare = h.slice, inPlace, received
	}
	d.AddSpMM(y, operator, received, spare.Shaped(y.Rows, y.Cols))
}
