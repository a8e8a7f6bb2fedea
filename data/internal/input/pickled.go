package input

import (
	"fmt"
	"io"

	"rsc-tui/data/internal/pickle"
	"rsc-tui/internal/format/npy"
)

// maxPickle is the size of the largest pickle, which is read into memory whole.
const maxPickle = 1 << 32

// Unpickle decodes the stream that open gives.
func (l *Loader) Unpickle(where string, open func() (io.ReadCloser, error)) (*pickle.Value, error) {
	stream, err := open()
	if err != nil {
		return nil, Unreadable(where, err)
	}
	defer stream.Close()
	var content []byte
	for step := int64(1 << 22); ; step = int64(len(content)) {
		more, err := io.ReadAll(io.LimitReader(stream, step))
		if err != nil {
			return nil, Unreadable(where, err)
		}
		if content = append(content, more...); int64(len(more)) < step {
			break
		}
		if len(content) >= maxPickle {
			return nil, fmt.Errorf("%s is a pickle of over 4 GB, which is the limit: save its arrays as npz", where)
		}
		if err := l.Reserve(4*int64(len(content)), where); err != nil {
			return nil, err
		}
	}
	value, err := pickle.Load(content)
	if err != nil {
		return nil, Unreadable(where, err)
	}
	return value.Unwrap(), nil
}

// PickledMatrix decodes a pickle of a CSR matrix or a dense array.
func (l *Loader) PickledMatrix(where string, open func() (io.ReadCloser, error)) (Matrix, error) {
	value, err := l.Unpickle(where, open)
	if err != nil {
		return Matrix{}, err
	}
	if !value.IsCSR() {
		dense, err := value.Array()
		if err != nil {
			return Matrix{}, Unreadable(where, err)
		}
		return Array{dense, where}.matrix()
	}
	csr, err := value.CSR()
	if err != nil {
		return Matrix{}, Unreadable(where, err)
	}
	part := func(a *npy.Array, name string) Array { return Array{a, where + ", " + name} }
	return compressedMatrix(Matrix{Where: where, Rows: csr.Rows, Columns: csr.Columns},
		part(csr.Indptr, "indptr"), part(csr.Indices, "indices"), part(csr.Data, "data"), false)
}

func (l *Loader) NamedMatrix(z Archive, name string) (Matrix, error) {
	if z.Has(name+"coords") || z.Has(name+"row") && !z.Has(name+"indptr") {
		return z.coordinates(name)
	} else if !z.Has(name) && z.Has(name+"indptr") {
		return z.compressed(name, false)
	}
	a, err := z.Member(name)
	if err != nil {
		return Matrix{}, err
	}
	if a.Kind == 'O' {
		return l.PickledMatrix(a.Where, func() (io.ReadCloser, error) { return a.Body(0) })
	}
	return a.matrix()
}
