// Package parquetrows presents a Parquet file as a table of text cells, as if pandas had saved it as CSV.
package parquetrows

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"rsc-tui/data/internal/table"
)

// Magic starts and ends a Parquet file.
const Magic = "PAR1"

// File is an open Parquet file, whose rows can be read any number of times.
type File struct {
	file    *parquet.File
	header  []string
	columns []*parquet.Column // nil for pandas' range index
	index   rangeIndex
	logical []format.LogicalTypeValue // by leaf
}

// rangeIndex is an index that pandas describes rather than stores.
type rangeIndex struct {
	Name        *string
	Start, Step int64
}

// guard turns a panic of the library, which a corrupt file can cause, into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: %v", errCorrupt, cause)
	}
}

// Open reads the file's description. reserve may refuse the memory that reading it will take.
func Open(file io.ReaderAt, size int64, reserve func(bytes int64) error) (_ *File, err error) {
	defer guard(&err)
	if err := checkLimits(file, size, reserve); err != nil {
		return nil, err
	}
	opened, err := parquet.OpenFile(file, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	f := &File{file: opened}
	for _, element := range opened.Metadata().Schema[1:] {
		if element.NumChildren.V == 0 {
			f.logical = append(f.logical, element.LogicalType.Value)
		}
	}
	for _, column := range opened.Root().Columns() {
		f.addLeaves(column, column.Name())
	}
	if len(f.columns) == 0 {
		return nil, errors.New("it has no columns")
	}
	f.placeIndex()
	return f, nil
}

// addLeaves names a list by its top, and each field of a struct by its path.
func (f *File) addLeaves(column *parquet.Column, name string) {
	if column.Leaf() || sparkFields(column) != nil {
		f.header, f.columns = append(f.header, name), append(f.columns, column)
		return
	}
	for _, child := range column.Columns() {
		if len(column.Columns()) > 1 {
			f.addLeaves(child, name+"."+child.Name())
		} else {
			f.addLeaves(child, name)
		}
	}
}

// placeIndex puts pandas' index first, unless it only counts the rows from 0 and has no name.
func (f *File) placeIndex() {
	var pandas struct {
		IndexColumns []json.RawMessage `json:"index_columns"`
	}
	description, _ := f.file.Lookup("pandas")
	if json.Unmarshal([]byte(description), &pandas) != nil || len(pandas.IndexColumns) != 1 {
		return
	}
	var name string
	var column *parquet.Column
	if json.Unmarshal(pandas.IndexColumns[0], &name) == nil && slices.Contains(f.header, name) {
		at := slices.Index(f.header, name)
		column = f.columns[at]
		f.header, f.columns = slices.Delete(f.header, at, at+1), slices.Delete(f.columns, at, at+1)
	} else if json.Unmarshal(pandas.IndexColumns[0], &f.index) != nil || f.index == (rangeIndex{Step: 1}) {
		return
	} else if f.index.Name != nil {
		name = *f.index.Name
	}
	if strings.HasPrefix(name, "__index_level_") {
		name = ""
	}
	f.header, f.columns = slices.Insert(f.header, 0, name), slices.Insert(f.columns, 0, column)
}

// Rows is one pass over a file. It implements table's Source, ColumnSource and IntegerSource.
type Rows struct {
	*File
	cursors []*cursor
	cells   [][]byte
	row     int64
	wanted  []bool // nil for all
}

// Rows starts a pass.
func (f *File) Rows() *Rows { return &Rows{File: f, cells: make([][]byte, len(f.columns))} }

// Header names the columns.
func (r *Rows) Header() []string { return r.header }

// Only stops reading the other columns.
func (r *Rows) Only(columns []int) {
	r.wanted = make([]bool, len(r.columns))
	for _, column := range columns {
		if column >= 0 && column < len(r.wanted) {
			r.wanted[column] = true
		}
	}
}

// Next returns a row that lasts until the next call, or io.EOF.
func (r *Rows) Next() (_ [][]byte, err error) {
	defer guard(&err)
	if r.row >= r.file.NumRows() {
		return nil, io.EOF
	}
	for _, column := range r.columns[len(r.cursors):] {
		r.cursors = append(r.cursors, r.newCursor(column))
	}
	for i, cursor := range r.cursors {
		if r.wanted != nil && !r.wanted[i] {
			r.cells[i] = nil
		} else if cursor == nil {
			r.cells[i] = strconv.AppendInt(r.cells[i][:0], r.index.Start+r.row*r.index.Step, 10)
		} else if r.cells[i], err = cursor.appendCell(r.cells[i][:0]); err != nil {
			return nil, fmt.Errorf("row %d, column %.40q: %w", r.row+1, r.header[i], err)
		}
	}
	r.row++
	return r.cells, nil
}

// IntegerPairs gives two columns in stretches of one length.
func (r *Rows) IntegerPairs(first, second int, visit func(a, b []int64) error) (err error) {
	defer guard(&err)
	cursors := [2]*cursor{r.newCursor(r.columns[first]), r.newCursor(r.columns[second])}
	if !cursors[0].holdsIntegers() || !cursors[1].holdsIntegers() {
		return table.ErrNotIntegers
	}
	var pages, rest [2][]int64
	for left := r.file.NumRows(); left > 0; {
		for i, cursor := range cursors {
			for len(rest[i]) == 0 {
				if pages[i], err = cursor.appendPage(pages[i][:0]); err != nil {
					return err
				}
				rest[i] = pages[i]
			}
		}
		count := min(len(rest[0]), len(rest[1]))
		if err := visit(rest[0][:count], rest[1][:count]); err != nil {
			return err
		}
		rest[0], rest[1], left = rest[0][count:], rest[1][count:], left-int64(count)
	}
	return nil
}
