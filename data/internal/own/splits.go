package own

import (
	"bytes"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// readSplit puts the nodes of one table in their parts.
func (n *numbering) readSplit(g *graph.Graph, t *graph.Table) error {
	if g.Roles == nil {
		g.Roles = make([]graph.Role, g.Nodes())
	}
	switch t.Shape {
	case graph.ShapeArray:
		f, err := n.FileOf(t, t.Files[0])
		if err != nil {
			return err
		}
		return f.SplitOfArrays(g)
	case graph.ShapeLists:
		return n.eachRow(t, nil, func(r *rows) error { return n.assignList(r, g) })
	}
	named := input.RoleOfFile(t.Files[0].Name)
	return n.eachRow(t, nil, func(r *rows) error {
		node, err := n.nodeOf(r, g)
		switch {
		case err != nil || node == noNode:
			return err
		case t.Shape == graph.ShapeMembers:
			return input.Assign(g, r.Where, node, named)
		case t.Shape == graph.ShapeMasks:
			return assignMasks(r, g, node)
		}
		role, known := input.RoleOfWord(string(r.Cell(t.Columns[0])))
		if !known && t.Flag != config.TableSplits {
			return r.CellErrorf(t.Columns[0], "is not a part of the split: %s, or draw a split with "+
				"--split-shares 60,20,20", input.SplitWords)
		} else if !known {
			return r.CellErrorf(t.Columns[0], "is not a part of the split: %s", input.SplitWords)
		}
		return input.Assign(g, r.Where, node, role)
	})
}

func assignMasks(r *rows, g *graph.Graph, node int) (err error) {
	for i, column := range r.table.Columns[:3] {
		var bit uint8
		if column < 0 || err != nil {
			continue
		} else if bit, err = r.LabelBit(column); err == nil && bit == 1 {
			err = input.Assign(g, r.Where, node, graph.Train+graph.Role(i))
		}
	}
	return err
}

// assignList reads a row of a split such as {"train": [0, 1], "test": [2]}.
func (n *numbering) assignList(r *rows, g *graph.Graph) error {
	role, _ := input.RoleOfKey(string(r.Cell(0)))
	if role == graph.Unused || !bytes.HasPrefix(r.Cell(1), []byte("[")) {
		return r.CellErrorf(0, "is not a part of the split with a list of nodes: use train, val and test")
	}
	r.SplitList(1)
	for column := 1; column < len(r.Cells); column++ {
		node, err := n.nodeIn(r, column, g)
		if err == nil && node != noNode {
			err = input.Assign(g, r.Where, node, role)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
