package graph

import (
	"iter"
	"slices"
	"strings"
)

// SecondSide starts the id of each target in a graph whose sources and targets are numbered apart.
const SecondSide = "target:"

// Pair is two nodes.
type Pair struct{ U, V int32 }

// Links is the split of link prediction. The graph's Adjacency has only the training edges.
// In a graph that is only predicted on, the lists are empty, and Adjacency has every edge.
type Links struct {
	// Edges has the unordered pairs of each Role.
	Edges [Test + 1][]Pair
	// NonEdges has the fixed pairs that each role's edges are scored against. None is an edge of any role.
	NonEdges [Test + 1][]Pair
	// TwoSided says that an edge joins a node whose id starts with SecondSide to one whose id does not.
	TwoSided bool
}

// OnSecondSide reports whether a node is a target of a two-sided graph.
func (g *Graph) OnSecondSide(node int) bool {
	return g.Links != nil && g.Links.TwoSided && strings.HasPrefix(g.NodeID(node), SecondSide)
}

// Joins reports whether Adjacency has an entry between two nodes, in either direction.
func (g *Graph) Joins(u, v int32) bool { return g.hears(u, v) || g.Directed && g.hears(v, u) }

func (g *Graph) hears(listener, source int32) bool {
	_, found := slices.BinarySearch(g.Adjacency.Row(int(listener)), source)
	return found
}

// Pairs yields each unordered pair that Adjacency joins, once, with the lower node first.
func (g *Graph) Pairs() iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		for i := range int32(g.Nodes()) {
			for _, j := range g.Adjacency.Row(int(i)) {
				if (i < j || g.Directed && !g.hears(j, i)) && !yield(Pair{min(i, j), max(i, j)}) {
					return
				}
			}
		}
	}
}
