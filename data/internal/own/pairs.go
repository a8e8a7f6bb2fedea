package own

import (
	"bytes"
	"fmt"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// ReadPairs reads l's table of edges as pairs of g's nodes, in the order of its rows and with any repeats.
func ReadPairs(l *input.Loader, g *graph.Graph) (pairs []graph.Pair, err error) {
	nodes, err := numberingOf(l, g)
	if err != nil {
		return nil, err
	}
	evidence, err := start(l)
	if err != nil {
		return nil, err
	}
	for i, t := range l.Schema.InRole(config.TableEdges) {
		if t.Shape != config.ShapePairs {
			return nil, fmt.Errorf("%s is not a table of pairs: give a row of two ids for each", l.TitleOf(t, 0))
		}
		t.SecondSide = g.Links.TwoSided
		err := nodes.eachRow(t, nil, func(r *rows) error {
			u, uErr := nodes.pairEnd(r, t.Columns[0], false)
			v, vErr := nodes.pairEnd(r, t.Columns[1], true)
			switch {
			case uErr == nil && vErr == nil:
				pairs = append(pairs, graph.Pair{U: u, V: v})
				return nil
			case uErr == nil:
				return vErr
			case vErr != nil && r.row == 0 && evidence.Edges[i].Layout.Unsure: // a header after all
				return nil
			}
			return uErr
		})
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// pairEnd also takes a target's id as it is written in results, with the mark of its side.
func (n *numbering) pairEnd(r *rows, column int, isTarget bool) (int32, error) {
	for _, sided := range []bool{isTarget, false} {
		id, err := r.id(column, sided)
		if err != nil {
			return 0, err
		}
		number, found := n.index.Find(id)
		if found && (sided || !isTarget || !r.table.SecondSide || bytes.HasPrefix(id.Text, []byte(graph.SecondSide))) {
			return n.placeOf[number], nil
		}
	}
	return 0, r.CellErrorf(column, "is not a node of the graph: check the id, or join new nodes to the graph with --add")
}
