package own

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
)

// neighbours reads a node and then its neighbours, which may share one cell.
func (e *edgeReader) neighbours(r *rows) error {
	node, err := r.id(0, false)
	if err == nil {
		_, err = e.add(node, r.place())
	}
	if r.table.Shape == graph.ShapeCell && (node.Text == nil || bytes.HasPrefix(r.Cell(1), []byte("["))) {
		r.SplitList(1)
	}
	for column := r.table.Columns[0]; column < len(r.Cells) && err == nil; column++ {
		var other ids.ID
		if other, err = r.id(column, false); err == nil {
			err = e.join(node, other, 1, r.place())
		}
	}
	return err
}

// twoRows reads a line of sources, then a line of targets.
func (e *edgeReader) twoRows(t *graph.Table) error {
	var sources []ids.ID
	return e.eachRow(t, nil, func(r *rows) error {
		if r.row > 1 || r.row == 1 && len(r.Cells) != t.Columns[0]+len(sources) {
			return r.Errorf("there must be just two lines, with a target for each source: check --edge-shape")
		}
		for column := t.Columns[0]; column < len(r.Cells); column++ {
			end, err := r.id(column, false)
			if end.Text = slices.Clone(end.Text); r.row == 0 {
				sources = append(sources, end)
			} else if err == nil {
				err = e.join(sources[column-t.Columns[0]], end, 1, r.place())
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// entry takes an entry of an adjacency matrix as an edge, unless it is 0.
func (e *edgeReader) entry(from, to ids.ID, value float64, at place) error {
	if value == 0 {
		return nil
	} else if value != 1 && !e.Settings.Weighted && !e.first.hasWeights {
		e.first.hasWeights = true
		e.Note("%s: ignored the edges' weights, which --weighted uses", filepath.Base(e.path))
	}
	return e.join(from, to, value, at)
}

// matrix reads a square table. A header names its nodes.
func (e *edgeReader) matrix(t *graph.Table) error {
	first := t.Columns[0]
	var nodes []ids.ID
	return e.eachRow(t, nil, func(r *rows) error {
		for i := 0; r.row == 0 && int64(i) < min(t.Rows, int64(r.Width())); i++ {
			if nodes = append(nodes, ids.ID{Integer: int64(i) + e.Schema.FirstID}); first+i < len(t.Header) {
				nodes[i] = ids.Named(t.Header[first+i])
				nodes[i].Integer += t.Shift
				_, _ = e.add(nodes[i], r.place()) // a row has too few cells to reach the limit
			}
		}
		if r.row >= int64(len(nodes)) {
			return changed(r.Path)
		} else if name, _ := r.id(0, false); first > 0 && name.String() != nodes[r.row].String() {
			return r.CellErrorf(0, "is not the name of column %d: put a matrix's rows and columns in one order",
				r.row+2)
		}
		for i, other := range nodes {
			value, err := r.Value(first + i)
			if err == nil && e.Settings.Weighted && !math.IsNaN(value) && !input.IsWeight(value) {
				err = input.BadWeight(r.Where()+", "+r.ColumnName(first+i), value)
			} else if err == nil && !math.IsNaN(value) {
				err = e.entry(nodes[r.row], other, value, r.place())
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// array reads pairs of ids, or a dense or sparse adjacency matrix.
func (e *edgeReader) array(t *graph.Table) error {
	n, err := e.NumbersOf(t)
	if err != nil {
		return err
	}
	m, file := n.Matrix, place(e.newFile(e.path, "edge")<<lineBits)
	if n.Array != nil && !n.IsPairs() && m.Rows != m.Columns {
		return n.Array.WrongShape("(2, edges), (edges, 2) or square")
	} else if e.Settings.Weighted && (m.Pattern || n.IsPairs()) {
		return input.NoWeights(m.Where)
	}
	if n.IsPairs() {
		if err := e.CheckEdges(m.Where, n.Array.Len()/2); err != nil {
			return err
		}
		return n.Array.EachPair(m.Rows != 2, func(at int64, from, to float64) error {
			for _, end := range [2]float64{from, to} {
				if !input.IsIndex(end, 1<<53) {
					return fmt.Errorf("%s, edge %d: %s cannot be an id: use whole numbers from 0 to 2^53, "+
						"or save the edges as CSV", m.Where, at, input.NumberText(end))
				}
			}
			source, target := ids.ID{Integer: int64(from) + t.Shift}, ids.ID{Integer: int64(to) + t.Shift}
			return e.join(source, target, 1, file|place(at))
		})
	}
	if err := e.CheckSquare(m); err != nil {
		return err
	}
	return m.Each(true, func(from, to int64, value float64) error {
		if math.IsNaN(value) {
			return fmt.Errorf("%s, row %d, column %d (from 0): the entry is NaN: use 0 where there is no edge",
				m.Where, from, to)
		} else if err := e.EntryWeight(m, from, to, value); err != nil {
			return err
		}
		return e.entry(ids.ID{Integer: from + e.Schema.FirstID}, ids.ID{Integer: to + e.Schema.FirstID}, value, file)
	})
}
