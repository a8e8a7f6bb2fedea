package prepare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/task"
)

// Link prediction needs so many edges that each part of the usual split has one, and pairs that are none.
const (
	fewestEdges = 20
	mostEdges   = math.MaxInt32
	mostDensity = 0.9
)

// dropLabels is for a task that has no use for them.
func (l *preparer) dropLabels(g *graph.Graph) {
	g.DropTargets()
	g.Roles = make([]graph.Role, g.Nodes())
	l.Replaced(graph.PartLabel, "--task link")
	l.Replaced(graph.PartSplit, "the split of the edges")
}

// splitEdges takes the validation and test edges out of g's adjacency, in both directions, and draws the non-edges
// that they are scored against. A graph that is only predicted on keeps all its edges.
func (l *preparer) splitEdges(g *graph.Graph) error {
	tables := l.Schema.InRole(config.TableEdges)
	links := &graph.Links{TwoSided: slices.ContainsFunc(tables, func(t *graph.Table) bool { return t.SecondSide })}
	edges := g.Edges()
	if g.Links = links; l.Predicting {
		return nil
	}
	sides := task.Sides(g)
	if err := checkEdges(g, edges, sides); err != nil {
		return err
	}
	if tables != nil && !links.TwoSided && edges > g.Nodes() && isBipartite(g) {
		l.Warn("every edge joins two separate sets of nodes, as users and items are, so pairs within a set are too " +
			"easy to reject: if the sources and the targets are two kinds of node, add --two-sided yes")
	}
	shares, err := l.Settings.Shares()
	if err != nil {
		return err
	}
	sizes, key, k := partSizes(edges, shares, true), rng.New(int64(l.Settings.Split), rng.LinkSplit), 0
	for pair := range g.Pairs() {
		role := graph.Test
		if place := key.Permute(k, edges); place < sizes[0] {
			role = graph.Train
		} else if place < sizes[0]+sizes[1] {
			role = graph.Val
		}
		links.Edges[role], k = append(links.Edges[role], pair), k+1
	}
	sizes[0] = min(sizes[0], max(sizes[1], sizes[2])) // a sample is enough for the training score
	for i, size := range sizes {
		links.NonEdges[graph.Train+graph.Role(i)] = drawNonEdges(g, sides, size, key.At(-2-i))
	}
	g.Adjacency = without(g.Adjacency, slices.Concat(links.Edges[graph.Val], links.Edges[graph.Test]))
	l.Note("split the edges at random, %.3g/%.3g/%.3g, with --split %d as the seed: the model sees only the first part",
		100*shares[0], 100*shares[1], 100*shares[2], l.Settings.Split)
	return l.Context.Err()
}

func checkEdges(g *graph.Graph, edges int, sides [2][]int32) error {
	pairs := g.Nodes() * (g.Nodes() - 1) / 2
	if g.Links.TwoSided {
		pairs = len(sides[0]) * len(sides[1])
	}
	switch {
	case edges < fewestEdges:
		return fmt.Errorf("%s has %s, and link prediction needs at least %d, to hold some out: "+
			"give more, or check how the edges were read with `rsc-tui inspect`",
			g.Name, input.Counted(edges, "edge"), fewestEdges)
	case edges > mostEdges:
		return fmt.Errorf("%s has %s, and link prediction takes at most %s: use a part of the graph",
			g.Name, input.Counted(edges, "edge"), plain.Count(mostEdges))
	case float64(edges) > mostDensity*float64(pairs):
		return fmt.Errorf("%s of the %s pairs of nodes in %s are edges, which leaves too few others to tell them from: "+
			"list only the pairs that are linked", plain.Count(edges), plain.Count(pairs), g.Name)
	}
	return nil
}

// drawNonEdges draws pairs that g does not join, each on its own, and across the sides if there are two.
func drawNonEdges(g *graph.Graph, sides [2][]int32, count int, key rng.Key) []graph.Pair {
	from, to := sides[0], sides[0]
	if g.Links.TwoSided {
		to = sides[1]
	}
	pairs := make([]graph.Pair, 0, count)
	for draw := 0; len(pairs) < count; draw += 2 {
		u, v := from[key.Below(draw, len(from))], to[key.Below(draw+1, len(to))]
		if u != v && !g.Joins(u, v) {
			pairs = append(pairs, graph.Pair{U: min(u, v), V: max(u, v)})
		}
	}
	slices.SortFunc(pairs, func(a, b graph.Pair) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) })
	return pairs
}

// without returns a copy of a that has neither entry of any of the pairs.
func without(a *sparse.CSR, pairs []graph.Pair) *sparse.CSR {
	dropped := make([]bool, a.Entries())
	drop := func(row, column int32) {
		if at, found := slices.BinarySearch(a.Row(int(row)), column); found {
			dropped[a.Ptr[row]+int64(at)] = true
		}
	}
	for _, pair := range pairs {
		drop(pair.U, pair.V)
		drop(pair.V, pair.U)
	}
	kept := &sparse.CSR{Ptr: make([]int64, 1, len(a.Ptr)), Col: make([]int32, 0, a.Entries()-len(pairs))}
	for i := range a.Rows() {
		for e := a.Ptr[i]; e < a.Ptr[i+1]; e++ {
			if dropped[e] {
				continue
			}
			if kept.Col = append(kept.Col, a.Col[e]); a.Values != nil {
				kept.Values = append(kept.Values, a.Values[e])
			}
		}
		kept.Ptr = append(kept.Ptr, int64(len(kept.Col)))
	}
	return kept
}

// isBipartite reports whether an undirected graph has no cycle of odd length.
func isBipartite(g *graph.Graph) bool {
	side := make([]int8, g.Nodes()) // 0 until a node is reached, and then ±1
	var waiting []int32
	for root := range int32(g.Nodes()) {
		if side[root] == 0 {
			side[root], waiting = 1, append(waiting, root)
		}
		for len(waiting) > 0 {
			node := waiting[len(waiting)-1]
			waiting = waiting[:len(waiting)-1]
			for _, neighbour := range g.Adjacency.Row(int(node)) {
				switch side[neighbour] {
				case side[node]:
					return false
				case 0:
					side[neighbour], waiting = -side[node], append(waiting, neighbour)
				}
			}
		}
	}
	return !g.Directed
}
