package input

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/graph"
)

// Numbers is a file that is not a table: an array, or else a sparse matrix.
type Numbers struct {
	Array  *Array
	Matrix Matrix
}

// Numbers opens a file that is not a table.
func (f *File) Numbers() (n Numbers, err error) {
	var a Array
	switch f.Kind {
	case KindMatrixMarket:
		n.Matrix, err = f.matrixMarket()
		return n, err
	case KindNPY:
		a, err = f.Array()
	case KindZip:
		var z Archive
		if z, err = f.Archive(); err != nil {
			return n, err
		}
		if keys := z.Keys(); len(keys) == 1 {
			a, err = z.Member(keys[0])
		} else if z.Has("tensor.shape") {
			n.Matrix, err = f.loader.NamedMatrix(z, "tensor.")
			return n, err
		} else if z.Has("shape") {
			n.Matrix, err = z.scipyMatrix()
			return n, err
		} else {
			err = fmt.Errorf("%s holds several arrays (%.100s): give it with --data, "+
				"or save the one that is meant alone", f.Path, strings.Join(keys, ", "))
		}
	default:
		err = fmt.Errorf("%s is %s, which is not read here: save it as CSV, npy or a scipy npz", f.Path, f.Kind)
	}
	if err == nil {
		n.Array = &a
		n.Matrix, err = a.matrix()
	}
	return n, err
}

// IsTable reports whether the file is read as rows and columns.
func (f *File) IsTable() bool {
	return slices.Contains([]Kind{KindText, KindParquet, KindJSON, KindGraphML, KindWorkbook}, f.Kind)
}

// IsPairs reports whether it is an array with two rows or two columns, which as edges are their ends.
func (n Numbers) IsPairs() bool {
	return n.Array != nil && len(n.Array.Shape) == 2 && (n.Matrix.Rows == 2 || n.Matrix.Columns == 2)
}

// NumbersOf opens the file of a table whose shape is an array.
func (l *Loader) NumbersOf(t *graph.Table) (Numbers, error) {
	f, err := l.FileOf(t, t.Files[0])
	if err != nil {
		return Numbers{}, err
	}
	return f.Numbers()
}
