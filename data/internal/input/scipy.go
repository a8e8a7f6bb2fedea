package input

import (
	"cmp"
	"fmt"
	"strings"

	"rsc-tui/internal/format/npy"
)

// ScipyMatrix reads a file written by scipy.sparse.save_npz.
func (l *Loader) ScipyMatrix(path string) (Matrix, error) {
	z, err := l.OpenArchive(path)
	if err != nil {
		return Matrix{}, err
	}
	return z.scipyMatrix()
}

func (z Archive) scipyMatrix() (Matrix, error) {
	format, err := z.scipyFormat()
	switch {
	case err != nil:
		return Matrix{}, err
	case format == "csr" || format == "csc":
		return z.compressed("", format == "csc")
	case format == "coo":
		return z.coordinates("")
	}
	return Matrix{}, fmt.Errorf("%s is a scipy matrix in the format %.20q, which is not read: save it after .tocsr()",
		z.Path, format)
}

func (z Archive) scipyFormat() (string, error) {
	if !z.Has("format") && z.Has("indptr") {
		return "csr", nil
	} else if !z.Has("format") && z.Has("row") {
		return "coo", nil
	}
	a, err := z.Member("format")
	if err != nil {
		return "", err
	}
	if a.Len() != 1 {
		return "", a.WrongShape("one word")
	}
	words, err := a.Strings()
	if err != nil {
		return "", Unreadable(a.Where, err)
	}
	return words[0], nil
}

func (z Archive) Members(keys ...string) ([]Array, error) {
	all := make([]Array, len(keys))
	for i, key := range keys {
		var err error
		if all[i], err = z.Member(key); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// shape starts a matrix from the array that holds its rows and columns.
func (z Archive) shape(key string) (Matrix, error) {
	a, err := z.Member(key)
	if err != nil {
		return Matrix{}, err
	}
	if a.Len() != 2 {
		return Matrix{}, a.WrongShape("two numbers")
	}
	cursor := a.Cursor(0)
	rows, columns := cursor.Next(), cursor.Next()
	if !IsIndex(rows, 1<<53) || !IsIndex(columns, 1<<53) {
		err = fmt.Errorf("%s: %s × %s is not the size of a matrix: save it again",
			a.Where, NumberText(rows), NumberText(columns))
	}
	return Matrix{Where: z.Path, Rows: int64(rows), Columns: int64(columns)}, a.done(cursor, err)
}

// valuesKey names a matrix's values. torch_sparse may store none; then the indices stand in, and are not read as such.
func (z Archive) valuesKey(prefix string, m *Matrix) string {
	if m.Pattern = strings.HasSuffix(prefix, ".") && !z.Has(prefix+"data") && z.Has(prefix+"indices"); m.Pattern {
		return prefix + "indices"
	}
	return prefix + "data"
}

// compressed reads the CSR or CSC matrix whose keys start with prefix.
func (z Archive) compressed(prefix string, byColumns bool) (Matrix, error) {
	m, err := z.shape(prefix + "shape")
	if err != nil {
		return m, err
	}
	parts, err := z.Members(prefix+"indptr", prefix+"indices", z.valuesKey(prefix, &m))
	if err != nil {
		return m, err
	}
	if prefix != "" {
		m.Where = fmt.Sprintf("%s, arrays %s*", z.Path, prefix)
	}
	return compressedMatrix(m, parts[0], parts[1], parts[2], byColumns)
}

func compressedMatrix(m Matrix, indptr, indices, data Array, byColumns bool) (Matrix, error) {
	major, minor, entries := m.Rows, m.Columns, indices.Len()
	if byColumns {
		major, minor = minor, major
	}
	if major < 0 || minor < 0 || indptr.Len()-1 != major || data.Len() != entries {
		return m, fmt.Errorf("%s: a %d × %d matrix cannot have %d pointers, %d indices and %d values: save it again",
			m.Where, m.Rows, m.Columns, indptr.Len(), entries, data.Len())
	}
	m.Each = func(withValues bool, visit EntryFunc) error {
		pointers, others, values := indptr.Cursor(0), indices.Cursor(0), data.values(withValues && !m.Pattern)
		walk := func() error {
			at := int64(0)
			for line := int64(-1); line < major; line++ {
				end := pointers.Next()
				if !IsIndex(end, entries+1) || int64(end) < at || line < 0 && end != 0 ||
					line == major-1 && int64(end) != entries {
					return fmt.Errorf("%s, element %d: the pointers must rise from 0 to %d, and this one is %s: "+
						"save the matrix again", indptr.Where, line+1, entries, NumberText(end))
				}
				for ; at < int64(end); at++ {
					other := others.Next()
					if !IsIndex(other, minor) {
						return outsideMatrix(indices.Where, at, other, minor)
					}
					row, column := line, int64(other)
					if byColumns {
						row, column = column, row
					}
					if err := visit(row, column, values.next()); err != nil {
						return err
					}
				}
			}
			return nil
		}
		err := walk()
		return cmp.Or(indptr.done(pointers, nil), indices.done(others, nil), values.done(), err)
	}
	return m, nil
}

// coordinates reads the COO matrix whose keys start with prefix.
func (z Archive) coordinates(prefix string) (Matrix, error) {
	m, err := z.shape(prefix + "shape")
	if err != nil {
		return m, err
	}
	keys := []string{z.valuesKey(prefix, &m), prefix + "row", cmp.Or(z.FirstOf([]string{prefix + "indices"}), prefix+"col")}
	if z.Has(prefix + "coords") {
		keys[1], keys[2] = prefix+"coords", prefix+"coords"
	}
	parts, err := z.Members(keys...)
	if err != nil {
		return m, err
	}
	data, rows, columns := parts[0], parts[1], parts[2]
	walk, wanted := rows.eachWith(columns), data.Len()
	if z.Has(prefix + "coords") {
		walk, wanted = func(visit pairFunc) error { return rows.EachPair(false, visit) }, 2*wanted
	}
	if rows.Len() != wanted || columns.Len() != wanted {
		return m, fmt.Errorf("%s has %d values, and indices of shapes %s and %s: save the matrix again",
			z.Path, data.Len(), rows.ShapeText(), columns.ShapeText())
	}
	m.Each = func(withValues bool, visit EntryFunc) error {
		values := data.values(withValues && !m.Pattern)
		err := walk(func(at int64, row, column float64) error {
			if !IsIndex(row, m.Rows) {
				return outsideMatrix(rows.Where, at, row, m.Rows)
			} else if !IsIndex(column, m.Columns) {
				return outsideMatrix(columns.Where, at, column, m.Columns)
			}
			return visit(int64(row), int64(column), values.next())
		})
		return cmp.Or(values.done(), err)
	}
	return m, nil
}

func outsideMatrix(where string, at int64, index float64, size int64) error {
	return fmt.Errorf("%s, element %d: the index %s is outside the matrix, whose %d places are numbered from 0: "+
		"save it again", where, at, NumberText(index), size)
}

// entryValues streams a sparse matrix's values, or ones in their place.
type entryValues struct {
	array  Array
	cursor *npy.Cursor
}

func (a Array) values(wanted bool) entryValues {
	if !wanted {
		return entryValues{}
	}
	return entryValues{a, a.Cursor(0)}
}

func (v *entryValues) next() float64 {
	if v.cursor == nil {
		return 1
	}
	return v.cursor.Next()
}

func (v *entryValues) done() error {
	if v.cursor == nil {
		return nil
	}
	return v.array.done(v.cursor, nil)
}
