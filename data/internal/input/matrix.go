package input

import (
	"cmp"
	"fmt"
	"math"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/task"
)

// EntryFunc receives an entry of a matrix. Row and column are in range.
type EntryFunc func(row, column int64, value float64) error

// Matrix is a sparse or dense matrix in a file, read entry by entry. Entries may repeat.
type Matrix struct {
	Where         string
	Rows, Columns int64
	// Each visits the entries. Without values, it may skip reading them and give 1 for each.
	Each func(values bool, visit EntryFunc) error
	// Pattern says that the file stores no values.
	Pattern bool
	// line, in a text file, points to the line of the entry being visited.
	line *int64
}

// place names the entry being visited.
func (m Matrix) place(row, column int64) string {
	if m.line != nil {
		return LineOf(m.Where, *m.line)
	}
	return fmt.Sprintf("%s, row %d, column %d (from 0)", m.Where, row, column)
}

// matrix presents a dense array by its non-zero entries.
func (a Array) matrix() (Matrix, error) {
	rows, columns, err := a.Table()
	return Matrix{Where: a.Where, Rows: rows, Columns: columns, Each: func(_ bool, visit EntryFunc) error {
		return a.eachStored(func(row, column int64, value float64) error {
			if value == 0 {
				return nil
			}
			return visit(row, column, value)
		})
	}}, err
}

// eachStored visits the entries of a vector or a matrix that are not +0.
func (a Array) eachStored(visit EntryFunc) error {
	rows, columns, err := a.Table()
	cursor := a.Cursor(0)
	for at, count := int64(0), a.Len(); at < count && err == nil; at++ {
		if value := cursor.Next(); math.Float64bits(value) != 0 {
			row, column := a.placeOf(at, rows, columns)
			err = visit(row, column, value)
		}
	}
	return a.done(cursor, err)
}

func (l *Loader) CheckSquare(m Matrix) error {
	if m.Rows != m.Columns {
		return fmt.Errorf("%s is a %d × %d matrix: an adjacency matrix must be square", m.Where, m.Rows, m.Columns)
	}
	return l.CheckNodes(m.Where, m.Rows)
}

// GraphOfMatrix takes each stored entry (i, j) as the edge i→j. Its value counts only as a weight.
func (l *Loader) GraphOfMatrix(m Matrix) (*graph.Graph, error) {
	if err := l.CheckSquare(m); err != nil {
		return nil, err
	}
	edges := sparse.NewBuilder(l.Settings.Directed)
	err := m.Each(l.Settings.Weighted, func(from, to int64, weight float64) error {
		if err := l.EntryWeight(m, from, to, weight); err != nil {
			return err
		}
		return l.AddEdge(edges, m.Where, int32(from), int32(to), weight)
	})
	if err != nil {
		return nil, err
	}
	return l.Connect(m.Where, edges, m.Rows, nil)
}

// FeaturesOfMatrix gives g the rows of m as its features.
func (l *Loader) FeaturesOfMatrix(g *graph.Graph, m Matrix) error {
	if err := CheckRows(m.Where, m.Rows, g.Nodes()); err != nil {
		return err
	}
	sink, err := l.NewFeatureSink(m.Where, g.Nodes(), m.Columns)
	if err != nil {
		return err
	}
	if err := sink.AddMatrix(m, 0, nil); err != nil {
		return err
	}
	return sink.GiveTo(g)
}

// AddMatrix adds each row of m to the features of its node, from the first on. With nodeOf nil, row i is node i.
func (s *FeatureSink) AddMatrix(m Matrix, first int, nodeOf func(row int64) int64) error {
	return m.Each(true, func(row, column int64, value float64) error {
		if nodeOf != nil {
			row = nodeOf(row)
		}
		return s.Add(int(row), first+int(column), float32(value))
	})
}

// LabelsOfMatrix reads a column of classes, a 0/1 matrix, or targets of regression.
func (l *Loader) LabelsOfMatrix(g *graph.Graph, m Matrix) error {
	if err := CheckRows(m.Where, m.Rows, g.Nodes()); err != nil {
		return err
	}
	var notBits error
	if m.Columns > 1 && l.Settings.Task != task.Regression {
		if err := l.newLabelMatrix(g, m.Where, m.Columns); err != nil {
			return err
		}
		notBits = m.Each(true, func(row, column int64, value float64) error {
			return SetLabel(g, m.Where, row, column, value)
		})
		if notBits == nil {
			return nil
		}
	}
	values, err := l.valuesOfMatrix(g, m)
	switch {
	case err != nil:
		return cmp.Or(notBits, err)
	case m.Columns == 1:
		return l.ClassesOfNumbers(g, m.Where, values)
	case l.areValues(m.Where, values):
		return l.SetValues(g, m.Where, values)
	}
	return notBits
}
