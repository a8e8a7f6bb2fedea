package own

import (
	"bytes"
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// edgeReader collects the edges of all tables.
type edgeReader struct {
	*numbering
	builder *sparse.Builder
	// path is that of the table being read, and first is its first row.
	path      string
	first     *firstRow
	firstRows []*firstRow
	// deferred edges have an end such as NA.
	deferred []deferredEdge
	// weightless counts the rows of weight 0, where the builder is given no weights.
	weightless int64
	// directSpan is not 0 if the builder was given the ids below it, rather than their numbers.
	directSpan int
}

type deferredEdge struct {
	ends   [2]ids.ID
	weight float64
	place  place
}

func newEdgeReader(n *numbering) *edgeReader {
	return &edgeReader{numbering: n, builder: sparse.NewBuilder(n.Settings.Directed), path: n.Files.All()[0]}
}

func (e *edgeReader) read(t *graph.Table) error {
	e.path, e.first = e.TitleOf(t, 0), &firstRow{earlier: int32(e.index.Count())}
	e.firstRows = append(e.firstRows, e.first)
	switch t.Shape {
	case graph.ShapeArray:
		return e.array(t)
	case config.ShapeMatrix:
		return e.matrix(t)
	case config.ShapeTwoRows:
		return e.twoRows(t)
	case config.ShapeList, graph.ShapeCell:
		return e.eachRow(t, nil, e.neighbours)
	}
	if done, err := e.integerPairs(t); done || err != nil {
		return err
	}
	for i := range t.Files {
		file := *t
		file.Files = t.Files[i:][:1]
		if err := e.matchEnds(&file); err != nil {
			return err
		} else if err := e.eachRow(&file, nil, e.pair); err != nil {
			return err
		}
	}
	return nil
}

// matchEnds lets a further file of edges spell ids otherwise than those before it. That takes a pass of its own,
// which plain integers are spared, and so are the many parts that one program writes.
func (e *edgeReader) matchEnds(t *graph.Table) error {
	const mostFiles, enoughRows = 16, 1000
	if e.Earlier() || e.index.Count() == 0 || t.SecondSide || len(e.Files[t.Flag]) > mostFiles {
		return nil
	}
	fresh, err := e.collect(t, t.Columns, func(fresh *newIDs, r *rows) bool {
		return r.row == enoughRows && len(fresh.Texts)+len(e.index.Texts) == 0
	})
	if err == nil {
		e.matchLoosely(fresh, t.Files[0].Name)
	}
	return err
}

// join adds an edge. One of weight 0 is none, but its ends are nodes.
func (e *edgeReader) join(from, to ids.ID, weight float64, at place) error {
	source, err := e.add(from, at)
	if err != nil {
		return err
	}
	target, err := e.add(to, at)
	if err != nil {
		return err
	}
	if e.first.see(source, target); weight == 0 && !e.Settings.Weighted {
		e.weightless++
		return nil
	}
	return e.AddEdge(e.builder, e.path, source, target, weight)
}

func (e *edgeReader) pair(r *rows) error {
	t := r.table
	if t.Width > 0 && len(r.Cells) != t.Width && (len(r.Cells) > 1 || r.Width() == 1) {
		return input.NewDoubt("edge-shape", []string{config.ShapePairs, config.ShapeList},
			"%s has %s and the first row has %d, so it is cut or wrong, "+
				"or else the table is edges with further columns or an adjacency list",
			r.Where(), input.Counted(len(r.Cells), "cell"), t.Width)
	}
	from, fromErr := r.id(t.Columns[0], false)
	to, toErr := r.id(t.Columns[1], true)
	if fromErr != nil || toErr != nil {
		return cmp.Or(fromErr, toErr)
	}
	weight, err := e.weight(r)
	if from.MayMeanNone() || to.MayMeanNone() {
		if err != nil { // a row that is no edge needs no weight
			weight = math.NaN()
		}
		return e.deferEdge([2]ids.ID{from, to}, weight, r.place())
	} else if err != nil {
		return err
	}
	return e.join(from, to, weight, r.place())
}

// weight reads the current edge's. Without --weighted, all that counts is whether it is 0.
func (e *edgeReader) weight(r *rows) (value float64, err error) {
	column := r.table.Weight
	if column < 0 {
		return 1, nil
	}
	if !bytes.HasPrefix(r.Cell(column), []byte("{")) {
		value, err = r.Value(column)
	} else if match := input.WeightInDict.FindSubmatch(bytes.Join(r.Cells[column:], []byte(" "))); match == nil {
		return 1, nil // as networkx takes it
	} else if value, err = strconv.ParseFloat(string(match[1]), 64); err != nil {
		err = r.Errorf("the weight %.40q is not a number: write it as a plain one, such as 0.25", match[1])
	}
	if isZero := err == nil && value == 0; !e.Settings.Weighted && !isZero {
		return 1, nil
	} else if err == nil && !input.IsWeight(value) {
		err = input.BadWeight(r.Where(), value)
	}
	return value, err
}

func (e *edgeReader) deferEdge(ends [2]ids.ID, weight float64, at place) error {
	for i, end := range ends {
		ends[i].Text = slices.Clone(end.Text)
		if _, known := e.noneWords.Find(end); end.MayMeanNone() && !known {
			e.noneWords.Add(end)
		} else if !end.MayMeanNone() {
			if _, err := e.add(end, at); err != nil {
				return err
			}
		}
	}
	e.deferred = append(e.deferred, deferredEdge{ends, weight, at})
	return nil
}

// addDeferred adds the edges whose ends both turned out to be nodes.
func (e *edgeReader) addDeferred() error {
	dropped, word := 0, ""
	for _, edge := range e.deferred {
		at := slices.IndexFunc(edge.ends[:], func(end ids.ID) bool { _, known := e.index.Find(end); return !known })
		if at >= 0 {
			dropped, word = dropped+1, edge.ends[at].String()
		} else if !input.IsWeight(edge.weight) {
			return input.BadWeight(e.describe(edge.place), edge.weight)
		} else if err := e.join(edge.ends[0], edge.ends[1], edge.weight, edge.place); err != nil {
			return err
		}
	}
	if dropped > 0 {
		e.Note("%s: took %q to mean no node, and kept only the other end of %s (if it is a node, "+
			"give it a row among the labels)", filepath.Base(e.path), word, input.Counted(dropped, "row"))
	}
	return nil
}

// build numbers the nodes, and makes the graph of the edges.
func (e *edgeReader) build() (*graph.Graph, error) {
	if err := e.addDeferred(); err != nil {
		return nil, err
	}
	e.NoteWeightless(e.weightless)
	nodes, names, err := e.number()
	if err != nil {
		return nil, err
	}
	g, err := e.Connect(e.path, e.builder, nodes, e.renumbering())
	if err == nil {
		g.NodeIDs = names
	}
	return g, err
}
