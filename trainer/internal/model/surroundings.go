package model

import (
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
)

// surroundings is a rank's own nodes and then those of its halo, as one graph for attention. A softmax cannot be
// taken a border at a time. The halo's nodes hear from nobody here, and their ∇Z goes back to their owners.
type surroundings struct {
	device device.Device
	group  *ranks.Group

	nodes             int
	own               []int32   // 0, 1, 2 ...
	places            [][]int32 // by round: the rows that it fills
	rounds            []ranks.Round
	graph, transposed device.Sparse

	output, dz     device.Matrix // Y or G, and ∇Z
	sent, received device.Matrix
	sample         device.Sample
}

// surround returns the numbers in the whole graph of the nodes that attention sees.
func (g *Graph) surround(a *sparse.CSR, part *partition.Part) (nodes []int32) {
	d, divided := g.device, ranks.NewHalo(g.Ranks, a, part.Bounds, true)
	s := &surroundings{device: d, group: g.Ranks, own: span(0, g.Nodes), rounds: divided.Rounds}
	nodes = slices.Clone(part.Nodes)
	exchanged := g.Nodes
	for r := range s.rounds {
		round := &s.rounds[r]
		s.places = append(s.places, span(len(nodes), round.Received()))
		nodes = append(nodes, ranks.Fetch(g.Ranks, round, part.Nodes)...)
		exchanged = max(exchanged, round.Received())
	}
	s.nodes = len(nodes)

	joined := &sparse.CSR{Ptr: make([]int64, s.nodes+1), Col: make([]int32, 0, a.Entries())}
	for i := range s.nodes {
		if i < g.Nodes {
			joined.Col = s.appendBorders(append(joined.Col, divided.Own.Row(i)...), i)
		}
		joined.Ptr[i+1] = int64(len(joined.Col))
	}
	for r := range s.rounds {
		s.rounds[r].Border = nil
	}
	p, width := g.Plan.kind().operator(g.Plan.Spec, joined), g.Plan.HaloWidth()
	s.graph, s.transposed = d.NewSparse(p), d.NewSparse(p.Transpose(false))
	s.output, s.dz = d.NewMatrix(s.nodes, width), d.NewMatrix(s.nodes, width)
	s.sent, s.received = d.NewMatrix(exchanged, width), d.NewMatrix(exchanged, width)
	s.sample = d.NewSample(device.RowProfile{Importance: p.Left, Operator: s.graph, RowCost: 1})
	g.surroundings = s
	return nodes
}

func (s *surroundings) appendBorders(columns []int32, row int) []int32 {
	for r, round := range s.rounds {
		if round.Border != nil {
			for _, j := range round.Border.Row(row) {
				columns = append(columns, s.places[r][j])
			}
		}
	}
	return columns
}

func span(first, count int) []int32 {
	rows := make([]int32, count)
	for i := range rows {
		rows[i] = int32(first + i)
	}
	return rows
}

// AttendedNodes is the number of rows that attention has: on a part of a graph, the halo's too.
func (g *Graph) AttendedNodes() int {
	if g.surroundings != nil {
		return g.surroundings.nodes
	}
	return g.Nodes
}

// attend is the device's Attend for the rank's own rows. It leaves Z, with the halo's rows, in all. y may be z.
func (s *surroundings) attend(y, z, all device.Matrix, how device.Attention) {
	d := s.device
	d.ScatterRows(all, z, s.own, false)
	for r, round := range s.rounds {
		sent, received := s.sent.Shaped(len(round.Sent), z.Cols), s.received.Shaped(len(s.places[r]), z.Cols)
		d.GatherRows(sent, z, round.Sent)
		s.group.Exchange(received, sent, round.Receives, round.Sends, nil)
		d.ScatterRows(all, received, s.places[r], false)
	}
	how.Graph = s.graph
	output := s.output.Shaped(s.nodes, y.Cols)
	d.Attend(output, all, how)
	d.GatherRows(y, output, s.own)
}

// attendBackward is the device's AttendBackward likewise.
func (s *surroundings) attendBackward(
	dz, g, all device.Matrix, how device.Attention, kept device.Kept, into device.AttentionGradients,
) {
	d, allG, allDZ := s.device, s.output.Shaped(s.nodes, g.Cols), s.dz.Shaped(s.nodes, dz.Cols)
	d.Clear(allG)
	if kept.All() {
		d.ScatterRows(allG, g, s.own, false)
	} else { // the same draw among these nodes: the weights are in the rows, and every row that is not zero is kept
		rows, _ := d.ListKept(kept)
		weighted := s.sent.Shaped(kept.Rows, g.Cols)
		d.GatherKept(weighted, g, kept)
		d.ScatterRows(allG, weighted.Shaped(len(rows), g.Cols), rows, false)
		d.Rate(s.sample, allG)
		kept = d.Draw(s.sample, device.KeepAll, 0)
	}
	how.Graph, how.Transposed = s.graph, s.transposed
	d.AttendBackward(allDZ, allG, all, how, kept, into)
	d.GatherRows(dz, allDZ, s.own)
	for r, round := range s.rounds {
		sent, received := s.sent.Shaped(len(s.places[r]), dz.Cols), s.received.Shaped(len(round.Sent), dz.Cols)
		d.GatherRows(sent, allDZ, s.places[r])
		s.group.Exchange(received, sent, round.Sends, round.Receives, nil)
		d.ScatterRows(dz, received, round.Sent, true)
	}
}
