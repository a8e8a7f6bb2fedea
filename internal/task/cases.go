package task

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
)

// Cases is some nodes or pairs, with their targets and a model's outputs for them. A nil Cases has none.
type Cases struct {
	// One of these is set. The edges among the Pairs come first.
	Nodes []int32
	Pairs []graph.Pair

	reviewer reviewer
	graph    *graph.Graph
	labels   device.Labels // a row for each case, with the role Val
	outputs  Outputs       // a row for each case
}

// reviewer is a task's way of finding mistakes.
type reviewer interface {
	// review fills in the part of a report that is the task's own.
	review(c *Cases, report *mistakes.Report)
	// wrongness is how confidently the i-th case is wrong. It is not positive if the case is right.
	wrongness(c *Cases, i int) float64
}

// labelledNodes lists those of a role.
func labelledNodes(g *graph.Graph, role graph.Role) (nodes []int32) {
	for node, own := range g.Roles {
		if own == role && g.Labelled(node) {
			nodes = append(nodes, int32(node))
		}
	}
	return nodes
}

// nodeCases takes the outputs of the given nodes alone.
func nodeCases(r reviewer, g *graph.Graph, nodes []int32, outputs Outputs) *Cases {
	if len(nodes) == 0 {
		return nil
	}
	labels := labelsOf(g.TargetsOf(nodes))
	labels.Roles = slices.Repeat([]graph.Role{graph.Val}, len(nodes))
	return &Cases{Nodes: nodes, reviewer: r, graph: g, labels: labels, outputs: outputs}
}

// of returns some rows.
func (o Outputs) of(rows []int32) Outputs {
	o.Values = pick(o.Values, o.Width, rows)
	return o
}

// pick returns some rows of a matrix, or nil for a nil matrix.
func pick[T any](matrix []T, width int, rows []int32) []T {
	if matrix == nil {
		return nil
	}
	picked := make([]T, 0, len(rows)*width)
	for _, row := range rows {
		picked = append(picked, matrix[int(row)*width:][:width]...)
	}
	return picked
}

// Len is the number of nodes, or of edges.
func (c *Cases) Len() int {
	switch {
	case c == nil:
		return 0
	case c.Pairs != nil:
		return slices.Index(c.labels.Labels, 0)
	}
	return len(c.Nodes)
}

// Unit is what Len counts.
func (c *Cases) Unit() string {
	if c.Pairs != nil {
		return "edges"
	}
	return "nodes"
}

// Score is NaN if it is undefined.
func (c *Cases) Score(m metric.Metric) float64 {
	if c == nil {
		return math.NaN()
	}
	return scoreOf(c.outputs, c.labels, m)
}

func scoreOf(outputs Outputs, labels device.Labels, m metric.Metric) float64 {
	if m.Ranks && labels.Loss == device.CrossEntropy && labels.Classes > 2 {
		return math.NaN()
	}
	values := outputs.Values
	if !m.Ranks && outputs.Thresholds != nil {
		thresholds := make([]float32, outputs.Width)
		copy(thresholds, outputs.Thresholds)
		values = slices.Clone(values)
		shift(values, thresholds)
	}
	return m.FromOutputs(values, labels, 1)[graph.Val]
}

// Review says where the model is wrong. c must have a case.
func (c *Cases) Review(m metric.Metric) mistakes.Report {
	report := mistakes.Report{Cases: c.Len(), Unit: c.Unit(), ByDegree: c.byDegree(m)}
	c.reviewer.review(c, &report)
	return report
}

// degree is what a node hears from or, for a pair, what the end that hears less does.
func (c *Cases) degree(i int) int {
	a := c.graph.Adjacency
	if c.Pairs != nil {
		return min(a.Degree(int(c.Pairs[i].U)), a.Degree(int(c.Pairs[i].V)))
	}
	return a.Degree(int(c.Nodes[i]))
}

// A band has at least so many cases, and so large a share of all, for its score to mean something.
const (
	fewestInBand     = 20
	leastShareInBand = 0.05
)

// byDegree scores the degrees 0, 1, 2 to 3, 4 to 7 and so on, and joins those with too few cases.
// A band of edges is ranked against all the non-edges.
func (c *Cases) byDegree(m metric.Metric) (bands []mistakes.Band) {
	var byWidth [bits.UintSize + 1][]int32
	cases := c.Len()
	for i := range cases {
		width := bits.Len(uint(c.degree(i)))
		byWidth[width] = append(byWidth[width], int32(i))
	}
	var members []int32
	fewest, left := max(fewestInBand, int(leastShareInBand*float64(cases))), cases
	for _, more := range byWidth {
		members, left = append(members, more...), left-len(more)
		if len(members) == 0 || left > 0 && min(len(members), left) < fewest {
			continue
		}
		band := mistakes.Band{From: math.MaxInt, Cases: len(members)}
		for _, i := range members {
			degree := c.degree(int(i))
			band.From, band.To = min(band.From, degree), max(band.To, degree)
		}
		for nonEdge := cases; nonEdge < len(c.Pairs); nonEdge++ {
			members = append(members, int32(nonEdge))
		}
		if score := c.scoreOfSome(members, m); !math.IsNaN(score) && !math.IsInf(score, 0) {
			band.Score = &score
		}
		bands, members = append(bands, band), members[:0]
	}
	return bands
}

func (c *Cases) scoreOfSome(some []int32, m metric.Metric) float64 {
	l := c.labels
	l.Roles, l.Class = l.Roles[:len(some)], pick(l.Class, 1, some)
	l.Labels, l.Values = pick(l.Labels, l.Classes, some), pick(l.Values, l.Classes, some)
	return scoreOf(c.outputs.of(some), l, m)
}

// Worst returns at most count of the cases that are wrong, the most confident first.
func (c *Cases) Worst(count int) (nodes []int32, pairs []graph.Pair) {
	if c == nil {
		return nil, nil
	}
	wrongness, wrong := make([]float64, len(c.labels.Roles)), []int32{}
	for i := range wrongness {
		if wrongness[i] = c.reviewer.wrongness(c, i); wrongness[i] > 0 {
			wrong = append(wrong, int32(i))
		}
	}
	slices.SortStableFunc(wrong, func(a, b int32) int { return cmp.Compare(wrongness[b], wrongness[a]) })
	wrong = wrong[:min(len(wrong), count)]
	return pick(c.Nodes, 1, wrong), pick(c.Pairs, 1, wrong)
}
