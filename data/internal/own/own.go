// Package own reads a user's own files of edges, features, labels and splits.
//
// It is the last of three steps, and drives the other two. Package profile describes the files, package infer turns
// that into a graph.Schema, and the readers here follow the schema and never guess. Given a schema that a run stored,
// the first two steps are skipped.
//
// The edges are read first. Then the tables of nodes add their ids, the nodes are numbered in sorted order, and each
// table is read into place. What only the whole graph can show to be a misreading is caught last, in checks.go.
package own

import (
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/infer"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// Read reads a graph from l.Files.
func Read(l *input.Loader) (*graph.Graph, error) {
	evidence, err := start(l)
	if err != nil {
		return nil, err
	}
	nodes := &numbering{Loader: l}
	edges := newEdgeReader(nodes)
	for _, t := range l.Schema.InRole(config.TableEdges) {
		if err := edges.read(t); err != nil {
			return nil, err
		}
	}
	if evidence != nil {
		if err := nodes.infer(*evidence); err != nil {
			return nil, err
		}
	}
	if err := nodes.addTables(); err != nil {
		return nil, err
	}
	if evidence != nil {
		if err := edges.checkFirstRows(evidence.Edges); err != nil {
			return nil, err
		}
	}
	g, err := edges.build()
	if err != nil {
		return nil, err
	}
	if err = nodes.fill(g, evidence); err == nil && l.Given == nil && !l.Predicting {
		err = edges.checkStrays(evidence.Edges)
	}
	return g, err
}

// numberingOf knows the nodes of a graph that is already read.
func numberingOf(l *input.Loader, g *graph.Graph) (*numbering, error) {
	nodes := &numbering{Loader: l, closedBy: g.Name, rows: int64(g.Nodes())}
	for node := range int32(g.Nodes()) {
		id := ids.ID{Integer: int64(node)}
		if g.NodeIDs != nil {
			id = ids.Named(g.NodeIDs[node])
		}
		if number, err := nodes.add(id, 0); err != nil {
			return nil, err
		} else if int(number) == len(nodes.placeOf) {
			nodes.placeOf = append(nodes.placeOf, node)
		}
	}
	return nodes, nil
}

// ReplaceParts gives a graph that is already read the features, labels and split of l.Files.
func ReplaceParts(l *input.Loader, g *graph.Graph) error {
	nodes, err := numberingOf(l, g)
	if err != nil {
		return err
	}
	if l.Files[config.TableFeatures] != nil {
		l.Columns, l.Schema.Offsets = nil, nil
		l.Replaced(graph.PartFeature, "--features")
	}
	if l.Files[config.TableLabels] != nil {
		g.DropTargets()
		l.Replaced(graph.PartLabel, "--labels")
	}
	if l.Files[config.TableSplits] != nil {
		g.Roles, l.SplitChosen = nil, false
		l.Replaced(graph.PartSplit, "--splits")
	}
	evidence, err := start(l)
	if evidence != nil {
		evidence.HasSplit = g.Roles != nil
		err = nodes.infer(*evidence)
	}
	if err != nil {
		return err
	}
	if err := nodes.addTables(); err != nil {
		return err
	}
	if _, _, err := nodes.fixedRows(); err != nil {
		return err
	}
	return nodes.fill(g, evidence)
}

// start profiles the files and infers the tables of edges. If the schema is given, there is no evidence to return.
func start(l *input.Loader) (_ *infer.Evidence, err error) {
	if l.Given != nil && l.Given.Tables != nil {
		l.Schema = *l.Given
		return nil, nil
	}
	e := &infer.Evidence{
		Settings: l.Settings, Stored: l.Stored, Earlier: l.Earlier(), NeedsLabels: l.NeedsLabels(),
		Account: &l.Account,
	}
	profiler := profile.Profiler{Loader: l}
	for i, tables := range []*[]*profile.Table{&e.Edges, &e.Features, &e.Labels, &e.Splits} {
		if *tables, err = profiler.Tables(config.Tables[i], config.Tables[i]); err != nil {
			return nil, err
		}
		for _, t := range *tables {
			if titles := t.Layout.Titles; titles > 0 {
				l.Note("%s: skipped %s above the table", filepath.Base(t.Title), input.Counted(titles, "title row"))
			}
			if !t.IsArray() { // so that the account has the files in this order
				l.Parts(t.Title, input.PartNames(t.Header, len(t.Stats)))
			}
		}
	}
	if e.Listed, err = profiler.Tables(config.TableEdges, graph.RoleNodes); err != nil {
		return nil, err
	}
	if err = infer.Edges(*e, &l.Schema); err != nil {
		return nil, err
	}
	return e, nil
}

// infer completes the schema, now that the edges' ends are known.
func (n *numbering) infer(evidence infer.Evidence) error {
	before := n.Schema.FirstID
	_, rows, err := n.fixedRows()
	if err == nil {
		err = infer.Nodes(evidence, infer.Ends{Index: &n.index, Rows: rows}, &n.Schema)
	}
	if by := n.Schema.FirstID - before; by != 0 { // the edges are a matrix, whose rows now have other ids
		old := n.index
		n.index = ids.Index{}
		for number := range int32(old.Count()) {
			n.index.Add(ids.ID{Integer: old.At(number).Integer + by})
		}
	}
	return err
}

// fill reads the tables of nodes into g. The features come last, so that a copy of the labels can be left out.
func (n *numbering) fill(g *graph.Graph, evidence *infer.Evidence) error {
	if err := n.readLabels(g); err != nil {
		return err
	}
	for _, t := range n.Schema.InRole(config.TableSplits) {
		if err := n.readSplit(g, t); err != nil {
			return err
		}
	}
	isTraining := n.Given == nil && n.Stored == nil
	if isTraining {
		if err := checkGraph(g, evidence, &n.Schema); err != nil {
			return err
		}
	}
	err := n.readFeatures(g)
	if err == nil && evidence != nil && n.Stored == nil && n.leaveOutLeaks(g) {
		err = n.readFeatures(g)
	}
	for i := range n.Schema.Tables {
		n.account(&n.Schema.Tables[i])
	}
	return err
}

// shapeDetails describe the tables that have no columns to tell apart.
var shapeDetails = map[string]string{
	config.ShapeList:        "a node, then its neighbours; --edge-shape reads it otherwise",
	graph.ShapeCell:         "a node, then its neighbours; --edge-shape reads it otherwise",
	config.ShapeTwoRows:     "a line of sources and a line of targets; --edge-shape reads it otherwise",
	config.ShapeMatrix:      "an adjacency matrix; --edge-shape reads it otherwise",
	config.ShapeCommunities: "a line lists the nodes of a class",
	graph.ShapeLists:        "a list of nodes for each part",
	graph.ShapeArray:        "",
}

// account records how each file of a table was read, for inspect.
func (n *numbering) account(t *graph.Table) {
	role := map[string]string{
		config.TableEdges: graph.PartEdges, config.TableFeatures: graph.PartFeature,
		config.TableLabels: graph.PartLabel, config.TableSplits: graph.PartSplit, graph.RoleNodes: graph.PartID,
	}[t.Role]
	title := n.TitleOf(t, 0)
	for i := range t.Files[1:] {
		n.RecordWhole(n.TitleOf(t, i+1), role, "more rows of "+t.Files[0].Name)
	}
	if detail, isWhole := shapeDetails[t.Shape]; isWhole {
		if t.Shape != graph.ShapeArray || t.Role != config.TableSplits || len(n.Parts(title, nil)) == 0 {
			n.RecordWhole(title, role, detail)
		}
		return
	}
	names := input.PartNames(t.Header, max(t.Width, t.ID+1, t.Weight+1, slices.Max(append([]int{0}, t.Columns...))+1))
	n.Record(title, names, graph.PartID, "", t.ID)
	n.Record(title, names, role, "", t.Columns...)
	if t.Shape == config.ShapePairs {
		n.Record(title, names, graph.PartSource, "", t.Columns[0])
		n.Record(title, names, graph.PartTarget, "", t.Columns[1])
	}
	if n.Settings.Weighted {
		n.Record(title, names, graph.PartWeight, "", t.Weight)
	}
	for _, column := range t.Features {
		if t.Shape == config.ShapeTriples {
			column.Place = t.Columns[0]
		}
		n.Record(title, names, graph.PartFeature, detailOf(column.Column), column.Place)
	}
}
