package own

import (
	"bytes"
	"slices"
	"strings"

	"rsc-tui/data/internal/infer"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// firstRow follows the ends of a table's first edge, which may be a header.
type firstRow struct {
	ends [2]int32
	// uses counts the edges that each end has in the table, of so many rows. Numbers below earlier came before it.
	uses       [2]int64
	rows       int64
	earlier    int32
	hasWeights bool
}

func (f *firstRow) see(source, target int32) {
	if f.rows++; f.rows == 1 {
		f.ends = [2]int32{source, target}
	}
	for i, end := range f.ends {
		if end == source || end == target {
			f.uses[i]++
		}
	}
}

// checkFirstRows stops at a first edge whose words come nowhere else. It also stops at one that may be pandas' column
// numbers, or the counts of nodes and edges, if its ends are the only nodes that the tables of nodes lack.
func (e *edgeReader) checkFirstRows(tables []*profile.Table) error {
	unlisted := e.index.Count() - len(e.listed)
	for _, isListed := range e.listed {
		if !isListed {
			unlisted++
		}
	}
	for i, t := range tables {
		first := e.firstRows[i]
		if header, _ := t.Setting(e.Settings.Header); t.Header != nil || header == "no" || first.rows == 0 ||
			e.Schema.Tables[i].Shape != config.ShapePairs {
			continue
		}
		var words, loneWords, lone int
		for at, end := range first.ends {
			isLone := first.uses[at] == 1 && end >= first.earlier && !e.isListed(end)
			if isLone {
				lone++
			}
			if e.index.At(end).Text != nil {
				if words++; isLone {
					loneWords++
				}
			}
		}
		count, _ := table.Index([]byte(t.First().Cell(1)))
		if t.Layout.Unsure && words > 0 && loneWords == words {
			return infer.HeaderDoubt(e.Settings, t, "(%.60q) could be a header or an edge",
				strings.Join(t.First().Cells, ","))
		}
		isNumbers := first.rows >= 10 && (t.First().CountsColumns() || count == first.rows-1)
		if isNumbers && lone > 0 && lone == unlisted {
			return infer.HeaderDoubt(e.Settings, t, "could be an edge, or a header of numbers")
		}
	}
	return nil
}

// checkStrays stops at a few words or negative numbers among the ids 0, 1, 2, unless a table of nodes has them too.
// They are more likely slips, or marks for no node.
func (e *edgeReader) checkStrays(tables []*profile.Table) error {
	if e.Settings.EdgeColumns != "" || len(tables) == 0 || e.Schema.Tables[0].Shape != config.ShapePairs ||
		10*len(e.index.Texts) > e.index.Count() {
		return nil
	}
	strays, unlisted := 0, int32(-1)
	for number := range int32(e.index.Count()) {
		if id := e.index.At(number); id.Integer < 0 || len(bytes.Trim(id.Text, "0123456789")) > 0 {
			if strays++; unlisted < 0 && !e.isListed(number) {
				unlisted = number
			}
		}
	}
	if unlisted < 0 || 10*strays > e.index.Count() || tables[0].Keyed || e.Schema.Tables[0].SecondSide {
		return nil
	}
	return input.NewDoubt("edge-columns", []string{strings.Join(tables[0].FlagValues(e.Schema.Tables[0].Columns...), ",")},
		"%s: the id %.40q is unlike the others, which are whole numbers from 0; correct it or, if it is a node",
		e.describe(e.places[unlisted]), e.index.At(unlisted))
}

// isListed reports whether a table of nodes has an id.
func (n *numbering) isListed(number int32) bool {
	return int(number) < len(n.listed) && n.listed[number]
}

// checkGraph stops at what a misread graph looks like. Naming the column in doubt says that it is meant.
func checkGraph(g *graph.Graph, e *infer.Evidence, schema *graph.Schema) error {
	labels := schema.InRole(config.TableLabels)
	if len(labels) == 0 || labels[0].Shape == graph.ShapeArray || labels[0].Shape == config.ShapeCommunities {
		return nil
	}
	labelled, isolated, classes := 0, 0, map[int32]bool{}
	for node, isAlone := range g.Isolated() {
		if !g.Labelled(node) {
			continue
		}
		if labelled++; isAlone {
			isolated++
		}
		if g.Class != nil {
			classes[g.Class[node]] = true
		}
	}
	t, s := e.Labels[0], e.Settings
	idFlag, _ := t.Setting(s.IDColumn)
	switch {
	case labelled < input.FewestToJudge:
		return nil
	case 2*len(classes) > labelled && s.LabelColumn == "":
		others := input.ColumnsBut(len(t.Stats), labels[0].ID, labels[0].Columns[0])
		others = append(others[:min(len(others), 3)], labels[0].Columns[0])
		return input.NewDoubt("label-column", t.FlagValues(others...),
			"the %s labelled nodes have %s classes, so %s of %s may hold names or measurements; "+
				"name the column that is meant", plain.Count(labelled), plain.Count(len(classes)),
			t.Describe(labels[0].Columns[0]), t.Title)
	case 2*isolated > labelled && labels[0].ID >= 0 && !t.Keyed && idFlag == "" && s.EdgeColumns == "":
		return input.NewDoubt("id-column", config.ForTable(s.IDColumn, t.Key, t.FlagValues(labels[0].ID)...),
			"%s of the %s labelled nodes have no edge, so %s may not use the edges' ids; "+
				"name the column that does or, if this one is meant",
			plain.Count(isolated), plain.Count(labelled), t.Title)
	case 2*isolated > labelled:
		e.Note("%s of the %s labelled nodes have no edge", plain.Count(isolated), plain.Count(labelled))
	}
	return checkHub(g, e, schema)
}

// checkHub looks for a word such as an edge's type that was taken for a node: it has edges to most, and no label.
func checkHub(g *graph.Graph, e *infer.Evidence, schema *graph.Schema) error {
	if len(e.Edges) == 0 || schema.Tables[0].Shape != config.ShapePairs ||
		e.Settings.EdgeColumns != "" || e.Edges[0].Keyed {
		return nil
	}
	t, ends := e.Edges[0], schema.Tables[0].Columns
	if len(t.Stats) == 2 || t.Named(profile.SourceNames) == ends[0] && t.Named(profile.TargetNames) == ends[1] {
		return nil // no other column can be meant
	}
	for node := range g.Nodes() {
		degree := g.Adjacency.Degree(node)
		if 3*degree <= g.Nodes() || 8*degree <= g.Adjacency.Entries() || g.Labelled(node) {
			continue
		}
		var values []string
		for _, target := range append(input.ColumnsBut(min(len(t.Stats), 4), ends...), ends[1]) {
			values = append(values, strings.Join(t.FlagValues(ends[0], target), ","))
		}
		return input.NewDoubt("edge-columns", values,
			"node %s has %s and no label, so it may not be a node; name the edges' ends",
			input.NodeName(g, node), input.Counted(degree, "edge"))
	}
	return nil
}

// leaveOutLeaks takes the columns that are the labels under other names out of the schema, and reports if it did.
// Before schemas, only one that also had the labels' name was left out.
func (n *numbering) leaveOutLeaks(g *graph.Graph) (found bool) {
	if n.Settings.FeatureColumns != "" || n.Columns == nil || n.Earlier() && g.Class == nil {
		return false
	}
	var names []string
	for _, t := range n.Schema.InRole(config.TableLabels) {
		for _, column := range t.Columns {
			if column < len(t.Header) && (!table.IsNumber(t.Header[column]) || n.Earlier()) {
				names = append(names, input.Canonical(t.Header[column]))
			}
		}
	}
	leaks := input.FindLeaks(g, n.Columns, names)
	for _, t := range n.Schema.InRole(config.TableFeatures) {
		t.Features = slices.DeleteFunc(t.Features, func(column graph.PlacedColumn) bool {
			if !slices.ContainsFunc(leaks, func(leak input.Leak) bool { return leak.Column == column.Order }) ||
				n.Earlier() && slices.Index(names, input.Canonical(column.Name)) != 0 {
				return false
			}
			const remedy = "--feature-columns can list it"
			n.Warn("%s: left %s out of the features, as it gives the label away (%s)",
				t.Files[0].Name, input.ColumnName(t.Header, column.Place), remedy)
			n.Record(n.TitleOf(t, 0), nil, graph.PartUnused, "it gives the label away; "+remedy, column.Place)
			found = true
			return true
		})
	}
	return found
}
