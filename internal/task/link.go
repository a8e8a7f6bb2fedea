package task

import (
	"errors"
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
	"rsc-tui/internal/rng"
)

// link gives each node an embedding, and scores a pair by the cosine of its two. It trains by binary cross-entropy
// on the training edges and as many random pairs, which each step draws afresh with no look at any edge.
type link struct{ usual }

// linkScore is that of a new model. A plain dot product scored two points lower on Cora.
var linkScore = LinkScore{Scale: 8, Offset: 3}

func (link) Name() string                             { return Link }
func (link) Setting() string                          { return Link }
func (link) Fits(g *graph.Graph) bool                 { return g.Links != nil }
func (link) Outputs(*graph.Graph) int                 { return 0 }
func (link) Describe(int) string                      { return "links" }
func (link) DefaultMetric(*graph.Graph) metric.Metric { return metric.ROCAUC }
func (link) Meaning(*graph.Graph) Meaning             { return Meaning{Link: new(linkScore)} }

func (link) CheckMetric(m metric.Metric, _ *graph.Graph) error {
	return checkTargets(m, metric.Links, Link)
}

// Table has no columns, since predictions are of pairs.
func (link) Table(*graph.Graph, Outputs) Table {
	return Table{Append: func(row []string, _ int) []string { return row }}
}

// scoredPairs is the edges of some roles, each followed by its non-edges, as the cases of one label.
type scoredPairs struct {
	pairs  []graph.Pair
	labels device.Labels
}

// pairsOf takes only as many training edges as there are non-edges for them, evenly spaced.
func pairsOf(links *graph.Links, roles ...graph.Role) (s scoredPairs) {
	s.labels = device.Labels{Loss: device.BinaryCrossEntropy, Classes: 1}
	for _, role := range roles {
		edges, count := links.Edges[role], len(links.NonEdges[role])
		for k := range count {
			s.pairs = append(s.pairs, edges[k*len(edges)/count])
		}
		s.pairs = append(s.pairs, links.NonEdges[role]...)
		s.labels.Labels = slices.Concat(s.labels.Labels, slices.Repeat([]uint8{1}, count), make([]uint8, count))
		s.labels.Roles = append(s.labels.Roles, slices.Repeat([]graph.Role{role}, 2*count)...)
	}
	return s
}

// cases takes the pairs of one role, given their logits.
func (s scoredPairs) cases(g *graph.Graph, logits []float32) *Cases {
	if len(s.pairs) == 0 {
		return nil
	}
	s.labels.Roles = slices.Repeat([]graph.Role{graph.Val}, len(s.pairs))
	return &Cases{Pairs: s.pairs, reviewer: link{}, graph: g, labels: s.labels, outputs: Outputs{Values: logits, Width: 1}}
}

func (link) Cases(g *graph.Graph, outputs Outputs, role graph.Role) *Cases {
	if g.Links == nil {
		return nil
	}
	s := pairsOf(g.Links, role)
	return s.cases(g, outputs.Link.Logits(outputs, s.pairs, 0))
}

func (link) review(c *Cases, report *mistakes.Report) {
	report.Pairs = &mistakes.Pairs{}
	for i, logit := range c.outputs.Values {
		counts := &report.Pairs.NonEdges
		if c.labels.Labels[i] == 1 {
			counts = &report.Pairs.Edges
		}
		if score := Sigmoid(logit); !math.IsNaN(score) {
			counts[min(int(score*mistakes.ScoreBins), mistakes.ScoreBins-1)]++
		}
	}
}

func (link) wrongness(c *Cases, i int) float64 {
	return (1 - 2*float64(c.labels.Labels[i])) * float64(c.outputs.Values[i])
}

// Baseline counts common neighbours over the training edges. A two-sided graph's pairs have none.
func (link) Baseline(g *graph.Graph, m metric.Metric) (string, metric.Scores) {
	if g.Links.TwoSided {
		return "", metric.Undefined()
	}
	s := pairsOf(g.Links, graph.Val, graph.Test)
	return "common neighbours", m.FromOutputs(commonNeighbours(g, s.pairs), s.labels, 1)
}

func commonNeighbours(g *graph.Graph, pairs []graph.Pair) []float32 {
	a := g.Adjacency
	if g.Directed {
		a, _ = device.PairPattern(g.Links.Edges[graph.Train], g.Nodes())
	}
	counts := make([]float32, len(pairs))
	inParts(len(pairs), 0, func(first, end int) {
		markedBy, marked := make([]int32, g.Nodes()), int32(0) // from 1, the last node to mark its neighbours
		for k := first; k < end; k++ {
			if pairs[k].U+1 != marked {
				marked = pairs[k].U + 1
				for _, neighbour := range a.Row(int(pairs[k].U)) {
					markedBy[neighbour] = marked
				}
			}
			for _, neighbour := range a.Row(int(pairs[k].V)) {
				if markedBy[neighbour] == marked {
					counts[k]++
				}
			}
		}
	})
	return counts
}

type linkObjective struct {
	device  device.Device
	graph   *graph.Graph
	targets device.LinkTargets
	// validation is the first part of all.
	all, validation scoredPairs
}

func (link) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	if options.Subgraphs {
		return nil, errors.New("link prediction draws its pairs from the whole graph, so it cannot train on subgraphs: " +
			"use --model sage")
	}
	if err := options.refuseClassOptions(Link); err != nil {
		return nil, err
	}
	links := device.Links{
		Edges: g.Links.Edges[graph.Train], Seats: make([]int32, g.Nodes()),
		Width: options.Width, Scale: linkScore.Scale, Offset: linkScore.Offset,
	}
	sides := Sides(g)
	for seat, node := range slices.Concat(sides[0], sides[1]) {
		links.Seats[node] = int32(seat)
	}
	if len(sides[1]) > 0 {
		links.FirstSide = len(sides[0])
	}
	return &linkObjective{
		device: d, graph: g, targets: d.NewLinks(links),
		all: pairsOf(g.Links, graph.Val, graph.Test, graph.Train), validation: pairsOf(g.Links, graph.Val),
	}, nil
}

// Sides lists the nodes of each side. Unless g is two-sided, all are on the first.
func Sides(g *graph.Graph) (sides [2][]int32) {
	for node := range g.Nodes() {
		side := &sides[0]
		if g.OnSecondSide(node) {
			side = &sides[1]
		}
		*side = append(*side, int32(node))
	}
	return sides
}

func (o *linkObjective) Loss(outputs device.Matrix, key rng.Key) {
	o.device.LinkLoss(outputs, o.targets, key)
}

// Rows is all of them, as any node may be drawn.
func (o *linkObjective) Rows() []int32 {
	rows := make([]int32, o.graph.Nodes())
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

func (o *linkObjective) Score(outputs device.Matrix, m metric.Metric) Scoring {
	embeddings := Outputs{Values: device.ValuesOf(o.device, outputs), Width: outputs.Cols}
	return Scoring{Slow: true, Finish: func(threads int) Result {
		logits := linkScore.Logits(embeddings, o.all.pairs, max(threads, 1))
		validation := o.validation.cases(o.graph, slices.Clone(logits[:len(o.validation.pairs)]))
		loss := 0.0
		for i := range o.validation.pairs {
			loss += math.Log1p(math.Exp(link{}.wrongness(validation, i)))
		}
		return Result{
			Scores: m.FromOutputs(logits, o.all.labels, threads), ValLoss: loss / float64(len(o.validation.pairs)),
			Validation: validation,
		}
	}}
}

// ForSubgraph is never called, as NewObjective refuses subgraphs.
func (o *linkObjective) ForSubgraph(*graph.Graph) Objective { return nil }

func (o *linkObjective) Free() { o.device.Free(o.targets.Handle) }
