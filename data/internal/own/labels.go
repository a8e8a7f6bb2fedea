package own

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// labelReader fills in a graph's labels from tables of one shape.
type labelReader struct {
	*numbering
	graph  *graph.Graph
	tables []*graph.Table
	title  string
}

func (n *numbering) readLabels(g *graph.Graph) error {
	tables := n.Schema.InRole(config.TableLabels)
	if len(tables) == 0 {
		return nil
	}
	l := &labelReader{n, g, tables, n.TitleOf(tables[0], 0)}
	hasShape := func(shape string) bool {
		return slices.ContainsFunc(tables, func(t *graph.Table) bool { return t.Shape == shape })
	}
	if hasShape(graph.ShapeValues) {
		return l.values()
	} else if hasShape(config.ShapeMulti) {
		return l.lists()
	}
	switch tables[0].Shape {
	case graph.ShapeArray:
		return l.array()
	case graph.ShapeBits:
		return l.bits()
	case graph.ShapeBitList:
		return l.bitLists()
	case config.ShapeCommunities:
		return l.communities()
	}
	return l.classes()
}

func (l *labelReader) array() error {
	n, err := l.NumbersOf(l.tables[0])
	if err != nil {
		return err
	} else if n.Array != nil {
		return l.UsersLabels(l.graph, *n.Array)
	} else if err := l.LabelsOfMatrix(l.graph, n.Matrix); err != nil {
		return err
	}
	return l.CollapseOneHot(l.graph, l.title)
}

// eachNode visits the rows with their nodes. Unless it may repeat, a node may come twice only with the same labels.
func (l *labelReader) eachNode(mayRepeat bool, visit func(r *rows, node int) error) error {
	seen, repeats, absent := make([]sighting, l.graph.Nodes()), 0, l.graph.Nodes()
	for _, t := range l.tables {
		last := slices.Max(t.Columns)
		err := l.eachRow(t, nil, func(r *rows) error {
			if r.row == 0 && r.Source != nil {
				r.Only(append([]int{t.ID}, t.Columns...)...)
			}
			node, err := l.nodeOf(r, l.graph)
			if err != nil || node == noNode {
				return err
			} else if len(r.Cells) > len(t.Header) && last < len(t.Header) {
				return r.Errorf("it has more cells than the header: quote any cell that holds the separator")
			}
			now := sighting{place: r.place()}
			for _, column := range t.Columns {
				now.hash = 31*now.hash + maphash.Bytes(hashSeed, r.Cell(column))
			}
			if before := seen[node]; before.place == 0 {
				seen[node], absent = now, absent-1
			} else if repeats++; !mayRepeat && before.hash != now.hash {
				return input.NewDoubt("label-shape", []string{config.ShapeMulti},
					"%s: node %s has another label %s; keep one or, if a node may have several",
					r.Where(), input.NodeName(l.graph, node), l.earlier(before.place, r))
			}
			return visit(r, node)
		})
		if err != nil {
			return err
		}
	}
	if repeats > 0 && !mayRepeat {
		l.Note("%s: merged %s", filepath.Base(l.title), input.Counted(repeats, "repeated row"))
	}
	if absent > 0 {
		l.Note("%s has no row for %s, left without a label", filepath.Base(l.title), input.Counted(absent, "node"))
	}
	return nil
}

func (l *labelReader) classes() error {
	var words input.ClassWords
	numbers := slices.Repeat([]int32{graph.NoClass}, l.graph.Nodes())
	err := l.eachNode(false, func(r *rows, node int) (err error) {
		numbers[node], err = words.Number(r.Text, r.table.Columns[0])
		return err
	})
	if err != nil {
		return err
	}
	if err = l.ClassesOfWords(l.graph, l.title, &words, numbers); l.graph.Values != nil {
		l.nameColumns()
	}
	return err
}

// values reads a column for each target of regression.
func (l *labelReader) values() error {
	g, t := l.graph, l.tables[0]
	values, err := l.NewValues(g, l.title, int64(len(t.Columns)))
	if err != nil {
		return err
	}
	err = l.eachNode(false, func(r *rows, node int) (err error) {
		if len(r.table.Columns) != len(t.Columns) {
			return fmt.Errorf("%s has other targets than %s: give the files the same columns", r.Path, l.title)
		}
		for j := 0; j < len(t.Columns) && err == nil; j++ {
			values[node*len(t.Columns)+j], err = l.Target(r.Text, r.table.Columns[j])
		}
		return err
	})
	if err != nil {
		return err
	}
	l.nameColumns()
	return l.SetValues(g, l.title, values)
}

// nameColumns names the labels or the targets after their columns.
func (l *labelReader) nameColumns() {
	t := l.tables[0]
	for i := 0; i < len(t.Columns) && slices.Max(t.Columns) < len(t.Header); i++ {
		l.graph.ClassNames = append(l.graph.ClassNames, t.Header[t.Columns[i]])
	}
}

// bits reads a column of 0 and 1 for each label.
func (l *labelReader) bits() error {
	g, t := l.graph, l.tables[0]
	if err := l.NewUnknownLabels(g, l.title, int64(len(t.Columns))); err != nil {
		return err
	}
	l.nameColumns()
	err := l.eachNode(false, func(r *rows, node int) (err error) {
		for class := 0; class < g.Classes && err == nil; class++ {
			g.Labels[node*g.Classes+class], err = r.LabelBit(t.Columns[class])
		}
		return err
	})
	if err != nil {
		return err
	}
	return l.CollapseOneHot(g, l.title)
}

// bitLists reads cells such as [0, 1, 1].
func (l *labelReader) bitLists() error {
	g, column := l.graph, l.tables[0].Columns[0]
	if err := l.NewUnknownLabels(g, l.title, int64(l.tables[0].Width)); err != nil {
		return err
	}
	err := l.eachNode(false, func(r *rows, node int) error {
		class, fits := 0, true
		for item := range table.NumbersIn(r.Cell(column)) {
			value, err := r.Number(item)
			bit, isBit := input.LabelBit(value)
			if class, fits = class+1, fits && err == nil && isBit && class < g.Classes; fits {
				g.Labels[node*g.Classes+class-1] = bit
			}
		}
		if !fits || class != g.Classes && class != 0 {
			return r.CellErrorf(column, "is not like the lists above it: give each %d values of 0 or 1", g.Classes)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return l.CollapseOneHot(g, l.title)
}

// lists reads any number of labels in a row. A row with none has no positives.
// One with only -1 or NaN, like a node without a row, is unlabelled.
func (l *labelReader) lists() error {
	var words input.ClassWords
	var pairs []int32 // a node, then the number of a word, or NoClass for an empty list
	err := l.eachNode(true, func(r *rows, node int) error {
		columns := r.table.Columns
		if first := columns[0]; len(columns) == 1 {
			r.SplitList(first)
			columns = input.ColumnsBut(max(len(r.Cells), first+1))[first:]
		}
		for i, column := range columns {
			if i > 0 && column >= len(r.Cells) {
				break
			}
			word, err := words.Number(r.Text, column)
			if err := cmp.Or(err, input.Grow(l.Loader, &pairs, 2, r.Path)); err != nil {
				return err
			}
			pairs[len(pairs)-2], pairs[len(pairs)-1] = int32(node), word
		}
		return nil
	})
	if err != nil {
		return err
	}
	classOf, err := l.SortWords(l.graph, l.title, config.ShapeMulti, &words)
	if err == nil {
		err = l.NewUnknownLabels(l.graph, l.title, int64(l.graph.Classes))
	}
	for pair := range slices.Chunk(pairs, 2) {
		if node, word := int(pair[0]), pair[1]; err == nil && word == graph.NoClass {
			l.labelsOf(node)
		} else if err == nil && classOf[word] != graph.NoClass {
			l.labelsOf(node)[classOf[word]] = 1
		}
	}
	l.Note("%s: read as a node and then any number of labels", filepath.Base(l.title))
	return err
}

// labelsOf returns a node's row of labels, which is known from now on.
func (l *labelReader) labelsOf(node int) []uint8 {
	row := l.graph.Labels[node*l.graph.Classes:][:l.graph.Classes]
	if row[0] == graph.UnknownLabel {
		clear(row)
	}
	return row
}

// communities reads a line for each class, which lists its nodes.
func (l *labelReader) communities() error {
	g, t := l.graph, l.tables[0]
	if err := l.NewUnknownLabels(g, l.title, t.Rows); err != nil {
		return err
	}
	err := l.eachRow(t, nil, func(r *rows) error {
		for column := range r.Cells {
			if node, err := l.nodeIn(r, column, g); err != nil || r.row >= t.Rows {
				return cmp.Or(err, changed(r.Path))
			} else if node != noNode {
				l.labelsOf(node)[r.row] = 1
			}
		}
		return nil
	})
	if classes, disjoint := input.OneHotClasses(g); disjoint {
		g.Class, g.Labels = classes, nil
	}
	return err
}
