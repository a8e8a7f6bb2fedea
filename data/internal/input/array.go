package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"rsc-tui/data/internal/torchfile"
	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// Array is an npy array that knows what to call itself in an error.
type Array struct {
	*npy.Array
	Where string
}

// namedArrays is an npz or a PyTorch file.
type namedArrays interface {
	Keys() []string
	Has(key string) bool
	Array(key string) (*npy.Array, error)
}

// Archive is such a file that knows its path.
type Archive struct {
	namedArrays
	Path string
}

func (l *Loader) OpenArchive(path string) (Archive, error) {
	f, err := l.Open(path)
	if err != nil {
		return Archive{}, err
	}
	return f.Archive()
}

func (f *File) Archive() (Archive, error) {
	if f.Kind != KindZip {
		return Archive{}, fmt.Errorf("%s is %s, where an npz, PyTorch or GraphML file is expected: "+
			"download it again or, if it is part of your own graph, give it with --edges, --features or --labels", f.Path, f.Kind)
	}
	if f.Gzipped {
		return Archive{}, fmt.Errorf("%s is an npz file inside gzip: unpack it with gunzip", f.Path)
	}
	z, err := npy.OpenArchive(f, f.Size)
	if err != nil {
		return Archive{}, Unreadable(f.Path, err)
	}
	if len(z.Keys()) > 0 {
		return Archive{z, f.Path}, nil
	}
	tensors, err := torchfile.Open(f, f.Size, f.Reserve)
	if errors.Is(err, torchfile.ErrNotTorch) {
		return Archive{}, fmt.Errorf("%s is a zip archive without arrays: unpack it first", f.Path)
	} else if err != nil {
		return Archive{}, Unreadable(f.Path, err)
	}
	return Archive{tensors, f.Path}, nil
}

// Array opens an npy file.
func (f *File) Array() (Array, error) {
	a, err := npy.Open(f.Stream, f.MostBytes())
	if err == nil && a.Len()*int64(a.Size) > npy.MostUnpacked(f.Size) {
		err = npy.ErrExpands
	}
	if err != nil {
		return Array{}, Unreadable(f.Path, err)
	}
	return Array{a, f.Path}, nil
}

func (z Archive) Member(key string) (Array, error) {
	if !z.Has(key) {
		return Array{}, fmt.Errorf("%s has no array %q, only %.200s: save it with that array",
			z.Path, key, strings.Join(z.Keys(), ", "))
	}
	where := fmt.Sprintf("%s, array %q", z.Path, key)
	a, err := z.Array(key)
	if err != nil {
		return Array{}, Unreadable(where, err)
	}
	return Array{a, where}, nil
}

func (a Array) WrongShape(wanted string) error {
	return fmt.Errorf("%s has shape %s: it must be %s", a.Where, a.ShapeText(), wanted)
}

// Table gives the shape as rows and columns. A vector is one column.
func (a Array) Table() (rows, columns int64, err error) {
	switch len(a.Shape) {
	case 1:
		return a.Shape[0], 1, nil
	case 2:
		return a.Shape[0], a.Shape[1], nil
	}
	return 0, 0, a.WrongShape("a vector or a matrix")
}

// ReadAll reads a whole array in row-major order.
func ReadAll[T float32 | float64](l *Loader, a Array) ([]T, error) {
	size := int64(8)
	if _, single := any(T(0)).(float32); single {
		size = 4
	}
	if err := l.Reserve(size*a.Len(), a.Where); err != nil {
		return nil, err
	}
	all, err := npy.Read[T](a.Array)
	if err != nil {
		return nil, Unreadable(a.Where, err)
	}
	return all, nil
}

// done closes a cursor on the array. A failure to read comes before the
// error that the caller met, which may only be a consequence of it.
func (a Array) done(cursor *npy.Cursor, met error) error {
	if err := cursor.Close(); err != nil {
		return Unreadable(a.Where, err)
	}
	return met
}

// IsIndex reports whether value is a whole number in [0, count).
func IsIndex(value float64, count int64) bool {
	return value >= 0 && value < float64(count) && value == math.Trunc(value)
}

// NoSuchNode words an id that is not in [0, nodes).
func NoSuchNode(where string, id float64, nodes int64) error {
	remedy := "check that the files belong together"
	if id == float64(nodes) {
		remedy = "the ids may start at 1; if so, subtract 1 from each"
	}
	return fmt.Errorf("%s: there is no node with id %s, as the %s nodes are numbered from 0: %s",
		where, NumberText(id), plain.Count(nodes), remedy)
}

// pairFunc receives the two numbers at one position.
type pairFunc func(at int64, first, second float64) error

// EachPair streams the columns of a (2, E) array, or the rows of an (E, 2) one.
func (a Array) EachPair(inRows bool, visit pairFunc) error {
	count := a.Len() / 2
	first := a.Cursor(0)
	second := first
	if inRows == a.Fortran {
		second = a.Cursor(count)
	}
	err := inStep(first, second, count, visit)
	return cmp.Or(a.done(first, nil), a.done(second, err))
}

// eachWith streams a and an array of the same length side by side.
func (a Array) eachWith(b Array) func(pairFunc) error {
	return func(visit pairFunc) error {
		first, second := a.Cursor(0), b.Cursor(0)
		err := inStep(first, second, a.Len(), visit)
		return cmp.Or(a.done(first, nil), b.done(second, err))
	}
}

func inStep(first, second *npy.Cursor, count int64, visit pairFunc) error {
	for at := range count {
		if err := visit(at, first.Next(), second.Next()); err != nil {
			return err
		}
	}
	return nil
}

// FirstOf returns the first of the matrices that is there, or "".
func (z Archive) FirstOf(names []string) string {
	for _, name := range names {
		if z.Has(name) || z.Has(name+"indices") || z.Has(name+"coords") {
			return name
		}
	}
	return ""
}

// Use passes the array called key to read.
func (z Archive) Use(key string, g *graph.Graph, read func(*graph.Graph, Array) error) error {
	a, err := z.Member(key)
	if err != nil {
		return err
	}
	return read(g, a)
}
