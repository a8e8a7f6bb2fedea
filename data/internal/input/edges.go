package input

import (
	"cmp"
	"fmt"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// bytesPerNode is what a node takes apart from its features and edges, scratch included.
const bytesPerNode = 32

// CheckNodes refuses a node count that a file claims and that cannot be held.
func (l *Loader) CheckNodes(where string, nodes int64) error {
	if nodes < 1 || nodes > MaxNodes {
		return fmt.Errorf("%s has %s nodes: a graph needs from 1 to %s", where, plain.Count(nodes), plain.Count(MaxNodes))
	}
	return l.Reserve(nodes*bytesPerNode, fmt.Sprintf("%s: %s", where, Counted(nodes, "node")))
}

// CheckEdges does the same for edges, by what each takes while the rows are built.
func (l *Loader) CheckEdges(where string, edges int64) error {
	if edges > maxEntries {
		return fmt.Errorf("%s has %s edges: the limit is %s", where, plain.Count(edges), plain.Count(int64(maxEntries)))
	}
	each := int64(8)
	if l.Settings.Weighted {
		each = 32
	}
	return l.Reserve(each*edges, fmt.Sprintf("%s: %s", where, Counted(edges, "edge")))
}

// AddEdge collects an edge, watching the memory. Its weight, which the caller has checked, counts if it is asked for.
func (l *Loader) AddEdge(edges *sparse.Builder, where string, from, to int32, weight float64) error {
	if l.Settings.Weighted {
		edges.AddWeighted(from, to, float32(weight))
	} else {
		edges.Add(from, to)
	}
	if added := edges.Added(); added%(1<<22) == 0 && added > 0 && from != to {
		return l.CheckEdges(where, added)
	}
	return nil
}

// Connect builds the graph of the edges collected, and notes what was dropped.
func (l *Loader) Connect(where string, edges *sparse.Builder, nodes int64, renumber []int32) (*graph.Graph, error) {
	if err := l.CheckNodes(where, nodes); err != nil {
		return nil, err
	}
	if err := l.CheckEdges(where, edges.Added()); err != nil {
		return nil, err
	}
	l.Progress("sorting the edges", 0, 0)
	adjacency, dropped := edges.Build(int(nodes), renumber)
	if dropped.SelfLoops > 0 {
		l.Note("dropped %s", Counted(dropped.SelfLoops, "self loop"))
	}
	l.NoteWeightless(dropped.Weightless)
	if err := checkWeightSums(where, adjacency); err != nil {
		return nil, err
	}
	if dropped.Repeats > 0 && l.Settings.Directed {
		l.Note("merged %s", Counted(dropped.Repeats, "repeated edge"))
	} else if dropped.Repeats > 0 {
		l.Note("merged %s", Counted(dropped.Repeats, "repeated or reversed edge"))
	}
	return &graph.Graph{Adjacency: adjacency, Directed: l.Settings.Directed}, l.Context.Err()
}

// GraphOfPairs builds the graph of a (2, E) or an (E, 2) array; inRows settles a (2, 2) one.
// weights has a value for each edge, or is empty. If weights are not asked for, it only says which edges are none.
func (l *Loader) GraphOfPairs(a, weights Array, inRows bool, nodes int64) (*graph.Graph, error) {
	if len(a.Shape) != 2 || a.Shape[0] != 2 && a.Shape[1] != 2 {
		return nil, a.WrongShape("(2, edges) or (edges, 2)")
	}
	if a.Shape[0] != a.Shape[1] {
		inRows = a.Shape[1] == 2
	}
	if l.Settings.Weighted && weights.Len() != a.Len()/2 {
		return nil, weights.WrongShape(fmt.Sprintf("(%d,), a weight for each edge", a.Len()/2))
	}
	if err := l.CheckNodes(a.Where, nodes); err != nil {
		return nil, err
	}
	if err := l.CheckEdges(a.Where, a.Len()/2); err != nil {
		return nil, err
	}
	edges, values := sparse.NewBuilder(l.Settings.Directed), weights.values(weights.Array != nil)
	weightless := 0
	err := a.EachPair(inRows, func(at int64, from, to float64) error {
		for _, id := range [2]float64{from, to} {
			if !IsIndex(id, nodes) {
				return NoSuchNode(fmt.Sprintf("%s, edge %d", a.Where, at), id, nodes)
			}
		}
		weight := values.next()
		if weight == 0 && !l.Settings.Weighted {
			weightless++
			return nil
		} else if !IsWeight(weight) && l.Settings.Weighted {
			return BadWeight(fmt.Sprintf("%s, edge %d", weights.Where, at), weight)
		}
		return l.AddEdge(edges, a.Where, int32(from), int32(to), weight)
	})
	if err := cmp.Or(values.done(), err); err != nil {
		return nil, err
	}
	l.NoteWeightless(int64(weightless))
	return l.Connect(a.Where, edges, nodes, nil)
}
