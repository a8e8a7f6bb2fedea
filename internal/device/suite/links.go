package suite

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/rng"
)

func linkCases() (cases []Case) {
	for i, shape := range []struct{ nodes, width, edges, firstSide int }{
		{3, 2, 1, 0}, {70, 20, 150, 25}, {300, 17, 90, 0}, {1100, 64, 4300, 0}, {40, 130, 700, 31},
	} {
		name := fmt.Sprintf("link loss %d×%d", shape.nodes, shape.width)
		cases = append(cases, Case{name, i == 1, func(t *trial) {
			t.checkLinks(t.links(shape.nodes, shape.width, shape.edges, shape.firstSide))
		}})
	}
	return cases
}

// links gives node 0 a third of the edges.
func (t *trial) links(nodes, width, edges, firstSide int) device.Links {
	links := device.Links{FirstSide: firstSide, Width: width, Scale: 6, Offset: 1.5}
	for _, seat := range t.random.Perm(nodes) {
		links.Seats = append(links.Seats, int32(seat))
	}
	for k := range edges {
		u := min(k%3, 1) * t.random.IntN(nodes)
		links.Edges = append(links.Edges, graph.Pair{U: int32(u), V: int32((u + 1 + t.random.IntN(nodes-1)) % nodes)})
	}
	return links
}

func (t *trial) checkLinks(links device.Links) {
	nodes, width, key, made := len(links.Seats), links.Width, rng.New(3, rng.Dropout), 0
	z := t.filled(nodes, width, func() float64 {
		if made++; (made-1)/width == 5 { // a row with no direction
			return 0
		}
		return t.random.NormFloat64()
	})
	nodeAt := make([]int, nodes)
	for node := range nodes {
		nodeAt[links.Seat(node, key)] = node
	}

	loss, gradient, terms := 0.0, make([]float64, nodes*width), float64(2*len(links.Edges))
	add := func(u, v int, label float64) {
		zu, zv := z.values[u*width:][:width], z.values[v*width:][:width]
		lengthU, lengthV, cosine := floats.Norm(zu, 2), floats.Norm(zv, 2), 0.0
		if lengthU*lengthV > 0 {
			cosine = floats.Dot(zu, zv) / (lengthU * lengthV)
		}
		logit := float64(links.Scale)*cosine - float64(links.Offset)
		loss += (math.Log1p(math.Exp(logit)) - label*logit) / terms
		slope := float64(links.Scale) * (1/(1+math.Exp(-logit)) - label) / terms
		for j := 0; j < width && lengthU*lengthV > 0; j++ {
			gradient[u*width+j] += slope * (zv[j]/lengthV - cosine*zu[j]/lengthU) / lengthU
			gradient[v*width+j] += slope * (zu[j]/lengthU - cosine*zv[j]/lengthV) / lengthV
		}
	}
	for k, seats := range links.SeatPairs() {
		add(int(links.Edges[k].U), int(links.Edges[k].V), 1)
		add(nodeAt[seats.U], nodeAt[seats.V], 0)
	}

	targets := t.NewLinks(links)
	t.made = append(t.made, targets.Handle)
	t.LinkLoss(z.Matrix, targets, key)
	t.expectValues([]float32{float32(t.ReadLoss())}, func(int) float64 { return loss })
	t.expect(z.Matrix, func(i, j int) float64 { return gradient[i*width+j] })
}
