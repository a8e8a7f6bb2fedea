package data

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

func (l *loader) readOGBText(files ogbFiles) (*graph.Graph, error) {
	if l.Settings.Weighted {
		return nil, input.NoWeights(files.edges)
	}
	nodes, err := l.ogbCount(files.nodeCount, l.CheckNodes)
	if err != nil {
		return nil, err
	}
	edges, err := l.ogbCount(files.edgeCount, l.CheckEdges)
	if err != nil {
		return nil, err
	}
	if err := l.checkLines(files.labels, nodes, 1); err != nil {
		return nil, err
	}
	g, err := l.ogbGraph(files, nodes, edges)
	if err != nil {
		return nil, err
	}
	if err := l.ogbLabels(g, files.labels); err != nil {
		return nil, err
	}
	if files.nodeFeatures != "" {
		err = l.ogbFeatures(g, files.nodeFeatures)
	}
	return g, err
}

// checkLines refuses a claim of more rows and columns than a file could hold.
func (l *loader) checkLines(path string, rows int64, columns int) error {
	f, err := l.Open(path)
	if err == nil && rows > (f.MostBytes()+1)/int64(columns) {
		return fmt.Errorf("%s is too small to have a row for each of %s: check that the files belong together",
			path, input.Counted(rows, "node"))
	}
	return err
}

func (l *loader) ogbCount(path string, check func(where string, count int64) error) (int64, error) {
	count := int64(-1)
	err := l.EachLine(path, ',', func(t *input.Text) error {
		if count >= 0 {
			return t.Errorf("the set has more than one graph: only node classification on a single graph is read")
		}
		value, err := t.Value(0)
		if count = int64(value); err == nil && !input.IsIndex(value, 1<<53) {
			err = t.CellErrorf(0, "is not a count: download the set again")
		}
		return err
	})
	if err != nil {
		return 0, err
	} else if count < 0 {
		return 0, fmt.Errorf("%s holds no count: download the set again", path)
	}
	return count, check(path, count)
}

func (l *loader) ogbGraph(files ogbFiles, nodes, claimed int64) (*graph.Graph, error) {
	var means *edgeMeans
	if files.edgeFeatures != "" {
		t, err := l.OpenPlain(files.edgeFeatures, ',')
		if err != nil {
			return nil, err
		}
		defer t.Close()
		means = &edgeMeans{loader: l, text: t, counts: make([]int64, nodes)}
	}
	edges, lines := sparse.NewBuilder(l.Settings.Directed), int64(0)
	err := l.EachLine(files.edges, ',', func(t *input.Text) error {
		from, fromErr := t.Node(0, nodes)
		to, toErr := t.Node(1, nodes)
		if len(t.Cells) != 2 || fromErr != nil || toErr != nil {
			return cmp.Or(t.CheckWidth(2), fromErr, toErr)
		}
		if lines++; lines > claimed {
			return nil
		}
		edges.Add(from, to)
		if means != nil {
			return means.add(from, to)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if lines != claimed {
		return nil, fmt.Errorf("%s has %s and %s says %d: one is cut short or they do not belong together, "+
			"so download the set again",
			files.edges, input.Counted(lines, "edge"), filepath.Base(files.edgeCount), claimed)
	}
	g, err := l.Connect(files.edges, edges, nodes, nil)
	if err == nil && means != nil {
		err = means.finish(g)
	}
	return g, err
}

// edgeMeans reads the edges' features in step with the edges, and sums them at both ends.
type edgeMeans struct {
	loader *loader
	text   *input.Text
	row    []float32
	sums   []float64
	counts []int64
}

func (m *edgeMeans) add(from, to int32) error {
	t := m.text
	if !t.Next() {
		return cmp.Or(t.Failure(), fmt.Errorf("%s has fewer lines than there are edges: it is cut short, "+
			"so download the set again", t.Path))
	}
	if m.row == nil {
		if err := m.loader.CheckFeatures(t.Path, 3*len(m.counts), int64(len(t.Cells))); err != nil {
			return err
		}
		m.row, m.sums = make([]float32, len(t.Cells)), make([]float64, len(m.counts)*len(t.Cells))
	}
	if err := t.FeatureRow(m.row); err != nil {
		return err
	}
	for _, node := range [2]int32{from, to} {
		m.counts[node]++
		sums := m.sums[int(node)*len(m.row):][:len(m.row)]
		for j, value := range m.row {
			sums[j] += float64(value)
		}
	}
	return nil
}

func (m *edgeMeans) finish(g *graph.Graph) error {
	if m.text.Next() {
		return m.text.Errorf("there are more lines than edges: check that the files belong together")
	}
	g.Features, g.FeatureCount = make([]float32, len(m.sums)), len(m.row)
	for at, sum := range m.sums {
		g.Features[at] = float32(sum / float64(max(1, m.counts[at/len(m.row)])))
	}
	m.loader.Note("the nodes have no features: gave each the mean of its edges' %s", input.Counted(len(m.row), "feature"))
	return m.text.Failure()
}

// ogbLabels reads a class a line, or a 0/1 for each task. An empty value means unknown, so line i is node i.
func (l *loader) ogbLabels(g *graph.Graph, path string) error {
	t, err := l.OpenPlain(path, ',')
	if err != nil {
		return err
	}
	classes := slices.Repeat([]float64{math.NaN()}, g.Nodes())
	first := true
	err = t.Each(func() (err error) {
		if first && t.Width() > 1 {
			if err := l.checkLines(path, int64(g.Nodes()), t.Width()); err != nil {
				return err
			}
			err = l.NewUnknownLabels(g, path, int64(t.Width()))
		}
		first = false
		switch node := t.Line - 1; {
		case err != nil || node >= int64(g.Nodes()):
		case t.Width() != max(1, g.Classes):
			err = t.Errorf("it has %s, unlike the lines before it: download the set again",
				input.Counted(t.Width(), "value"))
		case g.Multilabel():
			for class := 0; class < g.Classes && err == nil; class++ {
				g.Labels[int(node)*g.Classes+class], err = t.LabelBit(class)
			}
		default:
			classes[node], err = t.Value(0)
		}
		return err
	})
	if err = cmp.Or(err, input.CheckRows(path, t.Lines(), g.Nodes())); err != nil || g.Multilabel() {
		return err
	}
	return l.ClassesOfNumbers(g, path, classes)
}

func (l *loader) ogbFeatures(g *graph.Graph, path string) error {
	var sink *input.FeatureSink
	var row []float32
	rows := 0
	err := l.EachLine(path, ',', func(t *input.Text) (err error) {
		if rows++; rows > g.Nodes() {
			return nil
		} else if rows == 1 {
			if err := l.checkLines(path, int64(g.Nodes()), len(t.Cells)); err != nil {
				return err
			}
			if sink, err = l.NewFeatureSink(path, g.Nodes(), int64(len(t.Cells))); err != nil {
				return err
			}
			row = make([]float32, len(t.Cells))
		}
		if err := t.FeatureRow(row); err != nil {
			return err
		}
		return sink.SetRow(rows-1, 0, row)
	})
	if err != nil {
		return err
	}
	if err := input.CheckRows(path, int64(rows), g.Nodes()); err != nil {
		return err
	}
	return sink.GiveTo(g)
}
