package own

import (
	"fmt"
	"hash/maphash"
	"path/filepath"
	"strconv"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/graph"
)

// rows stands on one row of a table, in whichever of its files.
type rows struct {
	*input.Text
	table *graph.Table
	// row counts the table's rows from 0.
	row int64
	// file numbers the file for a place.
	file  int64
	sided []byte
}

// eachRow visits a table's rows. If only lists columns, other cells may be left out.
func (n *numbering) eachRow(t *graph.Table, only []int, visit func(*rows) error) error {
	r := &rows{table: t}
	return n.EachFile(t, func(text *input.Text) error {
		if r.Text, r.file = text, n.newFile(text.Title, text.Unit()); only != nil {
			text.Only(only...)
		}
		for ; text.Next(); r.row++ {
			if err := visit(r); err != nil {
				return err
			}
		}
		if text.Skipped > 0 {
			n.Note("%s: skipped %s of comments, totals or repeated headers",
				filepath.Base(text.Title), input.Counted(text.Skipped, "line"))
		}
		return text.Failure()
	})
}

// place is a file's number and a line of it, packed so that each id can afford one.
type place int64

const lineBits = 44

func (r *rows) place() place { return place(r.file<<lineBits | r.Line) }

// newFile returns the number by which places refer to a file. unit is what its lines are called.
func (n *numbering) newFile(title, unit string) int64 {
	n.files = append(n.files, title+", "+unit)
	return int64(len(n.files))
}

func (n *numbering) describe(at place) string {
	if at>>lineBits == 0 {
		return n.closedBy
	}
	return fmt.Sprintf("%s %d", n.files[at>>lineBits-1], at&(1<<lineBits-1))
}

// id reads a cell that names a node. mayBeTarget is false for an edge's source.
func (r *rows) id(column int, mayBeTarget bool) (ids.ID, error) {
	isTarget := mayBeTarget && r.table.SecondSide
	if integer, ok := table.Index(r.Cell(column)); ok && !isTarget {
		return ids.ID{Integer: integer + r.table.Shift}, nil
	}
	id, err := ids.ParseIn(&r.Layout, r.Cell(column), r.table.NumericIDs)
	if err != nil {
		return id, r.CellErrorf(column, "%w", err)
	}
	if id.Integer += r.table.Shift; !isTarget || id.MayMeanNone() {
		return id, nil
	}
	if r.sided = append(append(r.sided[:0], graph.SecondSide...), id.Text...); id.Text == nil {
		r.sided = strconv.AppendInt(r.sided, id.Integer, 10)
	}
	return ids.ID{Text: r.sided}, nil
}

// lacksID reports whether the cell of a table's ids is empty, or NaN as pandas writes that.
func (r *rows) lacksID() bool {
	cell := r.Cell(r.table.ID)
	return len(cell) == 0 || string(cell) == "nan" || string(cell) == "NaN"
}

// noNode is the node of a row without an id.
const noNode = -1

// nodeOf returns the node of the current row: by its id, or by its place if the table has no ids.
func (n *numbering) nodeOf(r *rows, g *graph.Graph) (int, error) {
	if r.table.ID >= 0 && r.lacksID() {
		return noNode, nil
	} else if r.table.ID >= 0 {
		return n.nodeIn(r, r.table.ID, g)
	}
	row := r.row
	if r.table.ByLine {
		row = r.Line - r.Above - 1
	}
	if row >= int64(g.Nodes()) {
		return 0, changed(r.Path)
	}
	return int(row), nil
}

// nodeIn returns the node that a cell names.
func (n *numbering) nodeIn(r *rows, column int, g *graph.Graph) (int, error) {
	id, err := r.id(column, true)
	if err != nil {
		return 0, err
	}
	if number, found := n.index.Find(id); found {
		return int(n.placeOf[number]), nil
	} else if id.MayMeanNone() {
		return noNode, nil
	}
	if row := id.Integer - n.Schema.FirstID; id.Text == nil && n.byRows && row >= 0 && row < int64(g.Nodes()) {
		return int(row), nil
	}
	return 0, r.CellErrorf(column, "is the id of no node: check that the files belong together")
}

func changed(path string) error {
	return fmt.Errorf("%s has changed since its rows were counted: try again once it is written", path)
}

// sighting is where a node first came in a table, and a hash of what its row held.
type sighting struct {
	place place
	hash  uint64
}

var hashSeed = maphash.MakeSeed()

// earlier words a place for a message about a later one.
func (n *numbering) earlier(at place, r *rows) string {
	if int64(at>>lineBits) == r.file {
		return fmt.Sprintf("on %s %d", r.Unit(), at&(1<<lineBits-1))
	}
	return "in " + n.describe(at)
}
