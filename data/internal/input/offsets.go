package input

import (
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// MayShift reports whether a constant can be taken off a feature, since the features will be centred anyway.
func MayShift(settings config.Data) bool {
	norm := settings.FeatureNorm
	return norm != "" && norm != config.None && norm != config.NormRow && settings.FillMissing != config.FillZero
}

// OffsetOf returns the median of some values if they lie so close to it that a float32 would lose their differences,
// as it does those of timestamps. Otherwise it returns 0. It sorts the values.
func OffsetOf(values []float64) float64 {
	const leastSpread = 1.0 / (1 << 14) // at which a float32 still has a thousand steps
	slices.Sort(values)
	for _, tail := range []int{len(values) / 4, 0} {
		if len(values) > 0 {
			median, spread := values[len(values)/2], values[len(values)-1-tail]-values[tail]
			if spread > 0 && spread < leastSpread*math.Abs(median) {
				return median
			}
		}
	}
	return 0
}

// StoredOffsets has what a run took off each of its features, or is nil if that was nothing.
func StoredOffsets(p *graph.Pipeline) []float64 {
	var offsets []float64
	for _, column := range p.Columns {
		offsets = append(offsets, slices.Repeat([]float64{column.Offset}, column.Width)...)
	}
	if p.Columns == nil && p.Schema != nil {
		offsets = p.Schema.Offsets
	}
	return orNil(offsets)
}

func orNil(offsets []float64) []float64 {
	if !slices.ContainsFunc(offsets, func(offset float64) bool { return offset != 0 }) {
		return nil
	}
	return offsets
}

// offsetsOf returns a run's offsets, or else finds them from an array's first rows. A float32 has nothing to lose.
func (l *Loader) offsetsOf(a Array, rows, columns int64) []float64 {
	const mostColumns = 1 << 12
	switch {
	case l.Given != nil:
		return l.Given.Offsets
	case l.Stored != nil:
		return StoredOffsets(l.Stored)
	case !MayShift(l.Settings) || a.Size < 4 || a.Size == 4 && a.Kind == 'f' || columns > mostColumns:
		return nil
	}
	// In Fortran's order, as pandas gives it, the last column's first rows come only at the end.
	sample, count := make([][]float64, columns), min(rows, 256)
	cursor, length := a.Cursor(0), count*columns
	defer cursor.Close()
	if a.Fortran {
		length = rows * columns
	}
	for at := range length {
		if row, column := a.placeOf(at, rows, columns); row >= count {
			cursor.Next()
		} else if value := cursor.Next(); !math.IsNaN(value) {
			sample[column] = append(sample[column], value)
		}
	}
	offsets := make([]float64, columns)
	for column, values := range sample {
		offsets[column] = OffsetOf(values)
	}
	return orNil(offsets)
}

// placeOf is the row and the column of an array's element.
func (a Array) placeOf(at, rows, columns int64) (row, column int64) {
	if a.Fortran {
		return at % rows, at / rows
	}
	return at / columns, at % columns
}

// readShifted reads a matrix in row-major order, less an offset for each column.
func (a Array) readShifted(values []float32, rows int64, offsets []float64) error {
	cursor, columns := a.Cursor(0), int64(len(offsets))
	for at := range a.Len() {
		row, column := a.placeOf(at, rows, columns)
		values[row*columns+column] = float32(cursor.Next() - offsets[column])
	}
	return a.done(cursor, nil)
}
