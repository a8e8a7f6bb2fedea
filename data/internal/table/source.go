package table

import (
	"errors"
	"slices"
)

// Source gives the rows of a table that is not delimited text. A list is a cell such as [1,2].
type Source interface {
	Header() []string
	// Next returns a row that lasts until the next call, or io.EOF.
	Next() ([][]byte, error)
}

// IntegerSource is a Source that can give two of its columns as numbers, all its rows from the first.
type IntegerSource interface {
	IntegerPairs(first, second int, visit func(a, b []int64) error) error
}

// ColumnSource is a Source that stores its columns apart.
type ColumnSource interface {
	// Only leaves the cells of all other columns empty from now on.
	Only(columns []int)
}

// Only says that the caller needs no other cells of the rows to come, which spares the work of cutting them out.
func (r *Reader) Only(columns ...int) {
	if r.order != nil {
		return
	}
	r.needed = slices.Max(columns) + 1 + r.Margin
	if source, ok := r.Source.(ColumnSource); ok {
		source.Only(columns)
	}
}

// Arrange gives the rows to come the columns of another header, which has all of this file's names.
// A column that the file lacks is empty, unless constants has its value.
func (r *Reader) Arrange(header []string, constants map[string]string) {
	if r.Header != nil && !slices.Equal(r.Header, header) {
		r.ownHeader = r.Header
		for _, name := range header {
			r.order, r.constants = append(r.order, slices.Index(r.Header, name)), append(r.constants, []byte(constants[name]))
		}
	}
	r.Header = header
}

// Arranged reports whether the file's columns are moved.
func (r *Reader) Arranged() bool { return r.order != nil }

func (r *Reader) arrange() {
	r.arranged = append(r.arranged[:0], r.constants...)
	for i, column := range r.order {
		if column >= 0 {
			r.arranged[i] = r.Cell(column)
		}
	}
	beyond := r.Cells[min(len(r.Cells), len(r.ownHeader)):]
	r.Cells, r.arranged = append(r.arranged, beyond...), r.Cells
	r.width = len(r.Cells)
	r.dropEmptyEnd()
}

// ErrNotIntegers says that a column has another type, or a missing value.
var ErrNotIntegers = errors.New("the column does not hold integers alone")

// FromSource returns a reader that stands before the first row. Its lines are the rows, from 1.
func FromSource(source Source) (*Reader, error) {
	r := NewReader(nil, ',')
	r.Source, r.Header = source, source.Header()
	var sample []Row
	for size := 0; len(sample) < SampleRows && size < 32*sampleBytes && r.Next(); {
		row := r.Row()
		for _, cell := range row.Cells {
			size += len(cell) + 1
		}
		sample = append(sample, row)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	r.Sample, r.lines.number = sample, 0
	return r, nil
}

// nextOfSource gives the rows of the sample again, and then the rest.
func (r *Reader) nextOfSource() bool {
	r.Cells = r.Cells[:0]
	if at := int(r.lines.number); at < len(r.Sample) {
		for _, cell := range r.Sample[at].Cells {
			r.Cells = append(r.Cells, []byte(cell))
		}
	} else if r.lines.err != nil {
		return false
	} else {
		cells, err := r.Source.Next()
		if r.lines.err = err; err != nil {
			return false
		}
		for _, cell := range cells {
			r.Cells = append(r.Cells, trim(cell))
		}
	}
	r.lines.number++
	r.Line, r.width = r.lines.number, len(r.Header)
	r.dropEmptyEnd()
	return true
}
