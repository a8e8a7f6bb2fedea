package data

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"io"
	"reflect"
	"slices"
	"unsafe"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// A cache entry is entryMagic, then sections, then the CRC-32C of all that. A section is its length
// in bytes and then an array as it lies in memory; the first is entryHeader as JSON. Raise the number in
// entryMagic when this changes, or when a reader would make something else of the same text.
const entryMagic = "rsc-tui graph 6\n"

var errStaleEntry = errors.New("the cache entry is stale or corrupt")

type entryHeader struct {
	Stamp                 string
	Directed              bool
	FeatureCount, Classes int
	Metric                string
	NodeIDs, ClassNames   []string
	Account               input.Account
}

type element interface {
	~uint8 | int32 | int64 | float32 | float64
}

func (l *loader) writeEntry(to io.Writer, g *graph.Graph, stamp string) error {
	header, err := json.Marshal(entryHeader{stamp, g.Directed, g.FeatureCount, g.Classes, g.Metric, g.NodeIDs,
		g.ClassNames, l.Account})
	sum := crc32.New(castagnoli)
	write := func(content []byte) {
		for part := range slices.Chunk(content, 1<<24) {
			if err = errors.Join(err, l.Context.Err()); err == nil {
				_, err = io.MultiWriter(to, sum).Write(part)
			}
		}
	}
	write([]byte(entryMagic))
	sections := [][]byte{header}
	for _, a := range []*sparse.CSR{g.Adjacency, cmp.Or(g.SparseFeatures, &sparse.CSR{})} {
		sections = append(sections, rawbytes.Of(a.Ptr), rawbytes.Of(a.Col), rawbytes.Of(a.Values))
	}
	sections = append(sections, rawbytes.Of(g.Features), rawbytes.Of(g.Class), g.Labels, rawbytes.Of(g.Roles),
		rawbytes.Of(g.Values))
	for _, section := range sections {
		write(binary.NativeEndian.AppendUint64(nil, uint64(len(section))))
		write(section)
	}
	write(sum.Sum(nil))
	return err
}

// entryReader keeps its first error, after which every section is nil.
type entryReader struct {
	loader *loader
	from   io.Reader
	left   uint64
	err    error
}

func (r *entryReader) fill(into []byte) {
	for part := range slices.Chunk(into, 1<<20) {
		if r.err == nil {
			_, r.err = io.ReadFull(r.from, part)
			r.left -= uint64(len(part))
		}
	}
}

func section[T element](r *entryReader) []T {
	var length [8]byte
	r.fill(length[:])
	size, each := binary.NativeEndian.Uint64(length[:]), uint64(unsafe.Sizeof(T(0)))
	if r.err == nil && (size > r.left || size%each != 0) {
		r.err = errStaleEntry
	} else if r.err == nil {
		r.err = r.loader.Reserve(int64(size), "the graph")
	}
	if r.err != nil || size == 0 {
		return nil
	}
	values := make([]T, size/each)
	r.fill(rawbytes.Of(values))
	return values
}

// matrix reads a sparse matrix, which is nil if none was written.
func (r *entryReader) matrix(width int) *sparse.CSR {
	a := &sparse.CSR{Ptr: section[int64](r), Col: section[int32](r), Values: section[float32](r), Width: width}
	if a.Ptr == nil {
		return nil
	}
	return a
}

func (l *loader) readEntry(path, stamp string) (*graph.Graph, error) {
	f, err := l.Open(path)
	if err != nil {
		return nil, err
	}
	f.Stage = "reading the cached graph"
	return l.decodeEntry(io.NewSectionReader(f, 0, f.Size), f.Size, stamp)
}

func (l *loader) decodeEntry(from io.Reader, size int64, stamp string) (*graph.Graph, error) {
	sum := crc32.New(castagnoli)
	r := &entryReader{loader: l, from: io.TeeReader(from, sum), left: uint64(size)}
	magic := make([]byte, len(entryMagic))
	var header entryHeader
	if r.fill(magic); string(magic) != entryMagic || json.Unmarshal(section[uint8](r), &header) != nil ||
		header.Stamp != stamp {
		return nil, errStaleEntry
	}
	g := &graph.Graph{
		Directed: header.Directed, FeatureCount: header.FeatureCount, Classes: header.Classes, Metric: header.Metric,
		NodeIDs: header.NodeIDs, ClassNames: header.ClassNames,
		Adjacency: r.matrix(0), SparseFeatures: r.matrix(header.FeatureCount),
		Features: section[float32](r), Class: section[int32](r), Labels: section[uint8](r), Roles: section[graph.Role](r),
		Values: section[float64](r),
	}
	wanted, stored := sum.Sum(nil), make([]byte, crc32.Size)
	if r.fill(stored); r.err != nil || !slices.Equal(stored, wanted) || !wellFormed(g) {
		return nil, errStaleEntry
	}
	if l.Given != nil && !reflect.DeepEqual(l.Given.Tables, header.Account.Schema.Tables) && l.Given.Tables != nil {
		return nil, errStaleEntry
	}
	l.Account = header.Account
	return g, nil
}

// wellFormed reports whether every size and index in g is in range, which the kernels take on trust.
func wellFormed(g *graph.Graph) bool {
	if g.Adjacency == nil || !inRange(g.Adjacency) {
		return false
	}
	n, dense := g.Nodes(), g.Nodes()*g.FeatureCount
	if x := g.SparseFeatures; x != nil {
		if dense = 0; !inRange(x) || x.Rows() != n || len(x.Values) != len(x.Col) {
			return false
		}
	}
	perNode := func(length, each int) bool { return length == 0 || length == n*each }
	return g.FeatureCount >= 0 && g.FeatureCount <= input.MaxFeatures && len(g.Features) == dense &&
		g.Classes >= 0 && g.Classes <= 2*input.MaxClasses && (g.ClassNames == nil || len(g.ClassNames) == g.Classes) &&
		(g.NodeIDs == nil || len(g.NodeIDs) == n) && perNode(len(g.Class), 1) && perNode(len(g.Roles), 1) &&
		perNode(len(g.Labels), g.Classes) && perNode(len(g.Values), g.Classes) &&
		(g.Class == nil || g.Labels == nil) &&
		!slices.ContainsFunc(g.Class, func(class int32) bool { return class < graph.NoClass || int(class) >= g.Classes }) &&
		!slices.ContainsFunc(g.Labels, func(label uint8) bool { return label > graph.UnknownLabel }) &&
		!slices.ContainsFunc(g.Roles, func(role graph.Role) bool { return role > graph.Test })
}

func inRange(a *sparse.CSR) bool {
	rows, columns := a.Rows(), a.Cols()
	return rows > 0 && a.Ptr[0] == 0 && a.Ptr[rows] == int64(len(a.Col)) && slices.IsSorted(a.Ptr) &&
		(a.Values == nil || len(a.Values) == len(a.Col)) &&
		!slices.ContainsFunc(a.Col, func(j int32) bool { return j < 0 || int(j) >= columns })
}
