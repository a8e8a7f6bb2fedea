package own

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/graph"
)

// encoder turns the cells of one column into features.
type encoder struct {
	*graph.PlacedColumn
	first     int
	fills     bool
	featureOf map[string]int
	// unseen words the first cell with a category or a feature that the column does not have.
	unseen string
}

func newEncoder(column *graph.PlacedColumn, first int, fills bool) encoder {
	e := encoder{PlacedColumn: column, first: first, fills: fills, featureOf: map[string]int{}}
	for feature, word := range column.Categories {
		e.featureOf[word] = feature
	}
	return e
}

// encode writes the features of the current row's cell.
func (e *encoder) encode(r *rows, into []float32) (err error) {
	cell := r.Cell(e.Place)
	if e.Kind == graph.ColumnNumber {
		into[0], err = feature(r, e.Place, cell, e.Offset, e.fills)
		return err
	}
	clear(into)
	switch {
	case e.Kind == graph.ColumnVector:
		return e.vector(r, cell, into)
	case e.Kind == graph.ColumnCategory:
		for _, word := range table.WordsIn(cell) {
			at, known := e.featureOf[string(word)]
			e.set(r, into, at, known)
		}
	case !table.Missing(cell):
		for item := range table.NumbersIn(cell) {
			at, ok := table.Index(item)
			if !ok {
				return r.CellErrorf(e.Place, "is not a list of features' numbers: use whole numbers from 0")
			}
			e.set(r, into, int(at), at < int64(len(into)))
		}
	}
	return nil
}

func (e *encoder) set(r *rows, into []float32, at int, known bool) {
	if known {
		into[at] = 1
	} else if e.unseen == "" {
		e.unseen = fmt.Sprintf("%s, %s: %.40q", filepath.Base(r.Where()), r.ColumnName(e.Place), r.Cell(e.Place))
	}
}

// vector reads a list of values, or Spark's sparse form of one.
func (e *encoder) vector(r *rows, cell []byte, into []float32) (err error) {
	length := 0
	if size, indices, values, isSparse := table.SparseVector(cell); isSparse {
		places, items := slices.Collect(table.NumbersIn(indices)), slices.Collect(table.NumbersIn(values))
		for i := 0; i < max(len(places), len(items)) && err == nil && size == int64(len(into)); i++ {
			if len(places) != len(items) {
				return r.CellErrorf(e.Place, "does not have a value for each index: save it again")
			}
			at, ok := table.Index(places[i])
			if !ok || at >= size {
				return r.CellErrorf(e.Place, "has an index beyond its size: save it again")
			}
			into[at], err = feature(r, e.Place, items[i], 0, e.fills)
		}
		length = int(size)
	} else if table.Missing(cell) {
		for ; length < len(into) && err == nil; length++ {
			into[length], err = feature(r, e.Place, cell, 0, e.fills)
		}
	} else {
		for item := range table.NumbersIn(cell) {
			if length++; length <= len(into) && err == nil {
				into[length-1], err = feature(r, e.Place, item, 0, e.fills)
			}
		}
	}
	if err == nil && length != len(into) {
		err = r.CellErrorf(e.Place, "has %s, where %d are expected: give every list one length, "+
			"or leave the column out with --drop-columns", input.Counted(length, "value"), len(into))
	}
	return err
}

// feature reads a cell or an item of it, less an offset. A missing value is NaN if it will be filled in.
func feature(r *rows, column int, item []byte, offset float64, fills bool) (float32, error) {
	value, err := r.ValueIn(column, item)
	switch value -= offset; {
	case errors.Is(err, table.ErrNotNumber):
		err = fmt.Errorf("%w, or leave it empty; --one-hot and --drop-columns are for a column of words", err)
	case err != nil || input.Finite(float32(value)):
	case !math.IsNaN(value):
		err = r.CellErrorf(column, "is beyond a float32: replace it with a smaller number")
	case !fills:
		err = input.MissingFeature("%s, %s: %.60q is a missing feature (NaN)", r.Where(), r.ColumnName(column), item)
	}
	return float32(value), err
}
