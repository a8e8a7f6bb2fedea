package own

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
)

// featureReader lays the features of all tables side by side.
type featureReader struct {
	*numbering
	graph *graph.Graph
	sink  *input.FeatureSink
	// firstOf is the first feature of each column.
	firstOf map[*graph.PlacedColumn]int
	// hasRow says of each node whether some table has its features.
	hasRow []bool
}

// tableOfRows is a table with one row per node, and where each node came in it.
type tableOfRows struct {
	*graph.Table
	encoders []encoder
	seen     []sighting
}

func (n *numbering) readFeatures(g *graph.Graph) (err error) {
	tables := n.Schema.InRole(config.TableFeatures)
	if len(tables) == 0 {
		return nil
	}
	if len(tables) == 1 && tables[0].Shape == graph.ShapeArray {
		numbers, err := n.NumbersOf(tables[0])
		if err != nil {
			return err
		} else if numbers.Array != nil {
			return n.FeaturesOfArray(g, *numbers.Array)
		}
		return n.FeaturesOfMatrix(g, numbers.Matrix)
	}
	f, width := &featureReader{numbering: n, graph: g, firstOf: map[*graph.PlacedColumn]int{}}, 0
	g.Features, g.SparseFeatures, n.Columns, f.hasRow = nil, nil, nil, make([]bool, g.Nodes())
	for _, column := range n.Schema.FeatureColumns() {
		f.firstOf[column], width = width, width+min(column.Width, input.MaxFeatures+1)
		n.Columns = append(n.Columns, column.Column)
	}
	if f.sink, err = n.NewFeatureSink(n.TitleOf(tables[0], 0), g.Nodes(), int64(width)); err != nil {
		return err
	}
	var ofRows []*tableOfRows
	for _, t := range tables {
		switch {
		case len(t.Features) == 0:
		case t.Shape == config.ShapeRows:
			ofRows = append(ofRows, &tableOfRows{Table: t, seen: make([]sighting, g.Nodes())})
			err = f.rows(ofRows[len(ofRows)-1])
		case t.Shape == config.ShapeTriples:
			err = f.triples(t)
		default:
			err = f.array(t)
		}
		if err != nil {
			return err
		}
	}
	for _, t := range ofRows {
		if err := f.markAbsent(t); err != nil {
			return err
		}
	}
	for node, hasRow := range f.hasRow {
		if !hasRow && n.Stored != nil && width > 0 {
			g.Rowless = append(g.Rowless, int32(node))
		}
	}
	if err = f.sink.GiveTo(g); f.sink.Repeats > 0 {
		n.Note("added up %s", input.Counted(f.sink.Repeats, "repeated feature"))
	}
	return err
}

func (f *featureReader) array(t *graph.Table) error {
	n, err := f.NumbersOf(t)
	if err != nil {
		return err
	}
	m, column := n.Matrix, &t.Features[0]
	if m.Columns != int64(column.Width) {
		return fmt.Errorf("%s has %d features and the model was trained on %d: give it the same ones",
			m.Where, m.Columns, column.Width)
	}
	if err := input.CheckRows(m.Where, m.Rows, f.graph.Nodes()); err != nil {
		return err
	}
	f.hasRow = slices.Repeat([]bool{true}, f.graph.Nodes())
	return f.sink.AddMatrix(m, f.firstOf[column], nil)
}

func (f *featureReader) triples(t *graph.Table) error {
	column := &t.Features[0]
	var names ids.Index
	for _, name := range column.Categories {
		names.Add(ids.Named(name))
	}
	first, unseen := f.firstOf[column], 0
	err := f.eachRow(t, nil, func(r *rows) error {
		node, nodeErr := f.nodeOf(r, f.graph)
		name, nameErr := ids.ParseIn(&r.Layout, r.Cell(t.Columns[0]), column.Categories == nil)
		value, valueErr := feature(r, t.Columns[1], r.Cell(t.Columns[1]), 0, f.Fills())
		if nameErr != nil {
			nameErr = r.CellErrorf(t.Columns[0], "%w", nameErr)
		}
		if err := cmp.Or(nodeErr, nameErr, valueErr); err != nil || node == noNode {
			return err
		}
		at, known := int32(name.Integer), name.Text == nil && uint64(name.Integer) < uint64(column.Width)
		if column.Categories != nil {
			at, known = names.Find(name)
		}
		if f.hasRow[node] = true; !known {
			unseen++
			return nil
		}
		return f.sink.Add(node, first+int(at), value)
	})
	if unseen > 0 {
		f.Warn("%s: left out %s of features that training did not see", t.Files[0].Name, input.Counted(unseen, "row"))
	}
	return err
}

// rows reads a table with one row per node. A node may come twice only with the same features.
func (f *featureReader) rows(t *tableOfRows) error {
	encoders, width := make([]encoder, len(t.Features)), 0
	for i := range t.Features {
		encoders[i] = newEncoder(&t.Features[i], f.firstOf[&t.Features[i]], f.Fills())
		width += t.Features[i].Width
	}
	t.encoders = encoders
	values, repeats := make([]float32, width), 0
	err := f.eachRow(t.Table, nil, func(r *rows) error {
		if len(r.Cells) > t.Width {
			return r.Errorf("it has %d cells and the table has %s: quote any cell that holds the separator, "+
				"decimal commas included", len(r.Cells), input.Counted(t.Width, "column"))
		}
		node, err := f.nodeOf(r, f.graph)
		for i, rest := 0, values; i < len(encoders) && err == nil && node != noNode; i++ {
			err, rest = encoders[i].encode(r, rest[:encoders[i].Width]), rest[encoders[i].Width:]
		}
		if err != nil || node == noNode {
			return err
		}
		now := sighting{r.place(), maphash.Bytes(hashSeed, rawbytes.Of(values))}
		if before := t.seen[node]; before.place == 0 {
			t.seen[node], f.hasRow[node] = now, true
			return f.setRow(node, encoders, values)
		} else if repeats++; before.hash != now.hash {
			return r.Errorf("node %s has other features %s: keep one row per node, give other features other names "+
				"or, for triples, add --feature-shape triples",
				input.NodeName(f.graph, node), f.earlier(before.place, r))
		}
		return nil
	})
	if repeats > 0 {
		f.Note("%s: merged %s", t.Files[0].Name, input.Counted(repeats, "repeated row"))
	}
	for _, e := range encoders {
		if e.unseen != "" {
			f.Warn("%s holds a value that training did not see; all such values are left out", e.unseen)
		}
	}
	return err
}

// setRow hands a table's features to the sink. They lie together, unless a run had them in other tables.
func (f *featureReader) setRow(node int, encoders []encoder, values []float32) (err error) {
	if last := encoders[len(encoders)-1]; last.first+last.Width-encoders[0].first == len(values) {
		return f.sink.SetRow(node, encoders[0].first, values)
	}
	for i := 0; i < len(encoders) && err == nil; i++ {
		err, values = f.sink.SetRow(node, encoders[i].first, values[:encoders[i].Width]), values[encoders[i].Width:]
	}
	return err
}

// markAbsent gives the nodes without a row missing values, if those will be filled in.
// For a trained model, a node that is in no table is left to Graph.Rowless.
func (f *featureReader) markAbsent(t *tableOfRows) error {
	var missing []float32
	for _, e := range t.encoders {
		value := float32(0)
		if e.Kind == graph.ColumnNumber || e.Kind == graph.ColumnVector {
			value = float32(math.NaN())
		}
		missing = append(missing, slices.Repeat([]float32{value}, e.Width)...)
	}
	absent, title := 0, f.TitleOf(t.Table, 0)
	for node, sighting := range t.seen {
		if sighting.place != 0 || f.Stored != nil && !f.hasRow[node] && !f.Fills() {
			continue
		}
		if absent++; !f.Fills() {
			where := title
			if number := slices.Index(f.placeOf, int32(node)); number >= 0 {
				where = f.describe(f.places[number])
			}
			return input.MissingFeature("%s: node %s has no row in %s; check that the files belong together",
				where, input.NodeName(f.graph, node), title)
		}
		if err := f.setRow(node, t.encoders, missing); err != nil {
			return err
		}
	}
	if absent > 0 {
		f.Note("%s has no row for %s, whose features are filled in",
			filepath.Base(title), input.Counted(absent, "node"))
	}
	return nil
}

// detailOf words what a column gives, for inspect.
func detailOf(c graph.Column) string {
	return map[string]string{
		graph.ColumnVector:   "a list of " + input.Counted(c.Width, "value"),
		graph.ColumnBag:      "a bag of " + plain.Count(c.Width),
		graph.ColumnCategory: "one-hot, " + input.Counted(c.Width, "value"),
		graph.ColumnTriples:  "which of " + input.Counted(c.Width, "feature"),
	}[c.Kind]
}
