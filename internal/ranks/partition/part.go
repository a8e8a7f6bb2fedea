package partition

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"io"
	"slices"

	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// Whole is what every rank knows of the whole graph.
type Whole struct {
	// Outline is the graph without its features, pipeline and nodes' ids, and with only the degrees of its edges.
	Outline  *graph.Graph
	Entries  int
	Weighted bool
	// StoredFeatures is the number of values in the features if they are held sparse, and otherwise −1.
	StoredFeatures int
	Bounds         []int // as in Assignment
}

// Part is one rank's share of a graph.
type Part struct {
	Whole
	// Nodes has, for each of its rows, the node's number in the graph as it was read.
	Nodes []int32
	// Own has their features and targets. Its Adjacency has their rows, with columns in the new numbers.
	Own *graph.Graph
	// Transposed is the same rows of Aᵀ. It is nil unless the graph is directed.
	Transposed *sparse.CSR
}

func wholeOf(g *graph.Graph, bounds []int) Whole {
	outline := *g
	outline.Adjacency = &sparse.CSR{Ptr: g.Adjacency.Ptr}
	outline.Features, outline.SparseFeatures, outline.Pipeline, outline.NodeIDs = nil, nil, nil, nil
	w := Whole{Outline: &outline, Entries: g.Adjacency.Entries(), Weighted: g.Adjacency.Values != nil, Bounds: bounds}
	if w.StoredFeatures = -1; g.SparseFeatures != nil {
		w.StoredFeatures = g.SparseFeatures.Entries()
	}
	return w
}

// cutter writes the parts of a graph.
type cutter struct {
	*Assignment
	graph      *graph.Graph
	transposed *sparse.CSR
	numbers    []int32 // each node's place in Order
}

func newCutter(g *graph.Graph, a *Assignment) *cutter {
	c := &cutter{Assignment: a, graph: g, numbers: make([]int32, g.Nodes())}
	for number, node := range a.Order {
		c.numbers[node] = int32(number)
	}
	if g.Directed {
		c.transposed = g.Adjacency.Transpose()
	}
	return c
}

// rowsOf returns some rows of a, with the new numbers for columns.
func (c *cutter) rowsOf(a *sparse.CSR, nodes []int32) *sparse.CSR {
	rows := a.Select(nodes, func(column int32) int32 { return c.numbers[column] })
	type entry struct {
		column int32
		value  float32
	}
	var entries []entry
	for i := range nodes {
		if rows.Values == nil {
			slices.Sort(rows.Row(i))
			continue
		}
		columns, values := rows.Row(i), rows.Values[rows.Ptr[i]:]
		entries = entries[:0]
		for e, column := range columns {
			entries = append(entries, entry{column, values[e]})
		}
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		for e, sorted := range entries {
			columns[e], values[e] = sorted.column, sorted.value
		}
	}
	return rows
}

// write writes a rank's arrays as they lie in memory, and returns the number of other ranks' rows that it reads.
// Dense features go a row at a time, and it calls step after each node.
func (c *cutter) write(to io.Writer, rank int, step func() error) (haloRows int, err error) {
	g, first, end := c.graph, c.Bounds[rank], c.Bounds[rank+1]
	put := func(content []byte) {
		if err == nil {
			_, err = to.Write(content)
		}
	}
	putRows := func(a *sparse.CSR) {
		put(rawbytes.Of(a.Ptr))
		put(rawbytes.Of(a.Col))
		put(rawbytes.Of(a.Values))
	}
	nodes := c.Order[first:end]
	rows := c.rowsOf(g.Adjacency, nodes)
	put(rawbytes.Of(nodes))
	putRows(rows)
	if g.Directed {
		putRows(c.rowsOf(c.transposed, nodes))
	}
	if g.SparseFeatures != nil {
		putRows(g.SparseFeatures.Select(nodes, func(column int32) int32 { return column }))
	}
	for i := 0; i < len(nodes) && err == nil; i++ {
		if err = step(); g.SparseFeatures == nil {
			values, _ := g.HeldFeatures(int(nodes[i]))
			put(rawbytes.Of(values))
		}
	}

	read := make([]bool, g.Nodes())
	for _, j := range rows.Col {
		if !read[j] && (int(j) < first || int(j) >= end) {
			read[j] = true
			haloRows++
		}
	}
	return haloRows, err
}

// partReader keeps its first error.
type partReader struct {
	from io.Reader
	err  error
}

func array[T int32 | int64 | float32](r *partReader, length int) []T {
	values := make([]T, length)
	if r.err == nil {
		_, r.err = io.ReadFull(r.from, rawbytes.Of(values))
	}
	return values
}

func (r *partReader) rows(count int, valued bool) *sparse.CSR {
	a := &sparse.CSR{Ptr: array[int64](r, count+1)}
	if a.Col = array[int32](r, int(a.Ptr[count])); valued {
		a.Values = array[float32](r, len(a.Col))
	}
	return a
}

// Read reads what File.Part gives for the rank.
func Read(content io.Reader, rank int) (*Part, error) {
	p, from := &Part{}, bufio.NewReader(content) // gob would buffer for itself, and read too far
	if err := gob.NewDecoder(from).Decode(&p.Whole); err != nil {
		return nil, err
	}
	whole, r, rows := p.Outline, &partReader{from: from}, p.Bounds[rank+1]-p.Bounds[rank]
	p.Nodes = array[int32](r, rows)
	p.Own = whole.TargetsOf(p.Nodes)
	p.Own.Name, p.Own.Metric, p.Own.FeatureCount = whole.Name, whole.Metric, whole.FeatureCount
	if p.Own.Adjacency = r.rows(rows, p.Weighted); whole.Directed {
		p.Transposed = r.rows(rows, p.Weighted)
	}
	if p.StoredFeatures < 0 {
		p.Own.Features = array[float32](r, rows*whole.FeatureCount)
	} else {
		p.Own.SparseFeatures = r.rows(rows, true)
		p.Own.SparseFeatures.Width = whole.FeatureCount
	}
	return p, r.err
}
