package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"rsc-tui/data/internal/table"
)

// Text is a table that is being read.
type Text struct {
	*table.Reader
	Path   string
	Stream io.Closer
	// Title is the path, and says which table it is of a file that has two.
	Title string
	file  *File
}

// plainTable reads a file of a published layout, whose form is known.
func (f *File) plainTable(separator byte) (*Text, error) {
	stream, err := f.Stream()
	if err != nil {
		return nil, Unreadable(f.Path, err)
	}
	return &Text{Reader: table.NewReader(stream, separator), Path: f.Path, Stream: stream, file: f}, nil
}

func (l *Loader) OpenPlain(path string, separator byte) (*Text, error) {
	f, err := l.OpenAs(path, KindText)
	if err != nil {
		return nil, err
	}
	return f.plainTable(separator)
}

// EachLine visits the rows of a file of a published layout.
func (l *Loader) EachLine(path string, separator byte, visit func(*Text) error) error {
	t, err := l.OpenPlain(path, separator)
	if err != nil {
		return err
	}
	return t.Each(func() error { return visit(t) })
}

// Each visits the rows that are left, and closes the table.
func (t *Text) Each(visit func() error) error {
	defer t.Close()
	for t.Next() {
		if err := visit(); err != nil {
			return err
		}
	}
	return t.Failure()
}

func (t *Text) Close() {
	if t.Stream != nil {
		_ = t.Stream.Close()
		t.Stream = nil
	}
}

// Failure words the reason why the rows ended early, if they did.
func (t *Text) Failure() error {
	if err := t.Err(); err != nil {
		return t.file.unreadableText(err)
	}
	return nil
}

func LineOf(path string, line int64) string { return fmt.Sprintf("%s, line %d", path, line) }

func (t *Text) Where() string {
	return fmt.Sprintf("%s, %s %d", cmp.Or(t.Title, t.Path), t.Unit(), t.Line)
}

// Unit is what Line counts.
func (t *Text) Unit() string {
	if t.Source != nil {
		return "row"
	}
	return "line"
}

// Errorf words a fault in the current row.
func (t *Text) Errorf(format string, values ...any) error {
	return fmt.Errorf("%s: %w", t.Where(), fmt.Errorf(format, values...))
}

// CellErrorf words a fault in a cell. The format goes on from the cell's text.
func (t *Text) CellErrorf(column int, format string, values ...any) error {
	return fmt.Errorf("%s, %s: %.60q %w", t.Where(), t.ColumnName(column), t.Cell(column), fmt.Errorf(format, values...))
}

// ColumnName words a column for a message.
func (t *Text) ColumnName(column int) string { return ColumnName(t.Header, column) }

// ColumnName words a column by its name in the header, or else by its place.
func ColumnName(header []string, column int) string {
	if column < len(header) && header[column] != "" {
		return fmt.Sprintf("column %.40q", header[column])
	}
	return fmt.Sprintf("column %d", column+1)
}

// Value reads a cell. A missing value is NaN.
func (t *Text) Value(column int) (float64, error) { return t.ValueIn(column, t.Cell(column)) }

// ValueIn reads a cell, or an item of the list in it.
func (t *Text) ValueIn(column int, item []byte) (float64, error) {
	value, err := t.Number(item)
	if errors.Is(err, table.ErrAmbiguous) {
		return 0, t.CellErrorf(column, "%w: save the numbers with a decimal point and without thousands separators", err)
	} else if err != nil {
		return 0, t.CellErrorf(column, "%w: write it as a plain one, such as 0.25", err)
	}
	return value, nil
}

func (t *Text) feature(column int) (float32, error) {
	value, err := t.Value(column)
	if err == nil && !Finite(float32(value)) {
		what := "is beyond a float32"
		if math.IsNaN(value) {
			what = "is a missing feature (NaN)"
		}
		err = t.CellErrorf(column, "%s: replace it with a finite number, such as the column's mean", what)
	}
	return float32(value), err
}

// Features fills into from the cells that start at the given column.
func (t *Text) Features(into []float32, first int) (err error) {
	for j := range into {
		if into[j], err = t.feature(first + j); err != nil {
			return err
		}
	}
	return nil
}

// FeatureRow reads a row of a published layout that holds just so many features.
func (t *Text) FeatureRow(into []float32) error {
	if err := t.CheckWidth(len(into)); err != nil {
		return err
	}
	return t.Features(into, 0)
}

// Node reads a cell that numbers one of the nodes from 0.
func (t *Text) Node(column int, nodes int64) (int32, error) {
	if id, ok := table.Index(t.Cell(column)); ok && id < nodes {
		return int32(id), nil
	}
	id, err := t.Value(column)
	if err == nil && !IsIndex(id, nodes) {
		err = NoSuchNode(t.Where(), id, nodes)
	}
	return int32(id), err
}

// CheckWidth refuses a row of a published layout that has another number of cells.
func (t *Text) CheckWidth(wanted int) error {
	if len(t.Cells) != wanted {
		return t.Errorf("it has %s, where %d are expected: the file is cut short or corrupt, "+
			"so download or save it again", Counted(len(t.Cells), "value"), wanted)
	}
	return nil
}

// ColumnsBut lists the first width columns without the given ones.
func ColumnsBut(width int, without ...int) []int {
	var columns []int
	for column := range width {
		if !slices.Contains(without, column) {
			columns = append(columns, column)
		}
	}
	return columns
}
