package infer

import (
	"fmt"
	"maps"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// featureIDs plans the tables of features as far as their shapes and their ids.
func (n *nodeEvidence) featureIDs() (tables []*profile.Table, err error) {
	for _, p := range n.Features {
		t := plan(p)
		if tables = append(tables, t); t.IsArray() {
			continue
		}
		labels := n.labelsAmong(t)
		settled, err := n.findIDs(t, labels...)
		if err != nil {
			return nil, err
		}
		if labels == nil && (t.ID >= 0 || !settled) {
			if err := n.findTriples(t); err != nil {
				return nil, err
			}
		}
		if t.Shape == "" {
			err = n.featureRows(t, settled || slices.Contains(labels, 0))
		}
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// labelsAmong finds the columns of a table of features that are named as labels, by the flag or by the header.
func (n *nodeEvidence) labelsAmong(t *profile.Table) []int {
	flag := n.Settings.LabelColumn
	isShared := slices.ContainsFunc(n.Labels, func(labels *profile.Table) bool { return shareFile(t, labels) })
	// A place means a column of the labels' own table.
	if flag != "" && (isShared || !table.IsNumber(flag) || len(n.Labels) == 0) {
		columns, _ := t.ChosenList(flag)
		return columns
	} else if column := t.Named(profile.LabelNames[:4]); column >= 0 {
		return []int{column}
	}
	return nil
}

// featureRows plans a table with one row per node.
func (n *nodeEvidence) featureRows(t *profile.Table, idsSettled bool) error {
	t.Shape, t.Width = config.ShapeRows, len(t.Header)
	for _, width := range slices.Sorted(maps.Keys(t.Widths)) {
		if t.Header == nil && t.Widths[width] >= t.Widths[t.Width] {
			t.Width = width
		}
	}
	if !idsSettled {
		found, err := n.startsWithIDs(t)
		if err != nil {
			return err
		} else if found {
			t.ID = 0
			n.note(t, "took the first column as the nodes' ids (--id-column none keeps it as a feature)")
		}
	}
	switch cells := len(t.First().Cells); {
	case t.ID >= 0:
	case n.mayHavePandasHeader(t) && cells > 1 && n.span >= 0 && t.Rows > n.span &&
		(cells > 3 || ids.IsFraction(t.Layout.Sample[1].Cell(0))):
		return HeaderDoubt(n.Settings, t, "could be the column numbers that pandas writes, or features")
	case t.Header == nil && t.Layout.Titles > 0 && t.Layout.Separator == ',' &&
		t.Widest() == 2 && t.Stats[0].IDs.Texts == 0:
		return fmt.Errorf("%s has one name above two columns, so its commas may be decimal commas: "+
			"write decimal points, or name both columns", t.Path)
	}
	return nil
}

// findTriples gives t that shape if its rows are a node, a feature and a value.
func (n *nodeEvidence) findTriples(t *profile.Table) error {
	node, asked := max(0, t.ID), shape(n.Settings.FeatureShape)
	feature, value := t.Named(profile.FeatureNames), t.Named([]string{"value"})
	rest, nodes := input.ColumnsBut(len(t.Stats), node), t.Stats[node].IDs
	switch {
	case asked == config.ShapeTriples && len(rest) < 2:
		return fmt.Errorf("%s has %s: triples need a node, a feature and a value",
			t.Path, input.Counted(len(t.Stats), "column"))
	case asked == config.ShapeTriples && min(feature, value) < 0:
		feature, value = rest[0], rest[1]
	case asked == config.ShapeTriples:
	case asked != config.Auto || len(rest) < 2:
		return nil
	case t.Header == nil:
		if found, err := n.lookLikeTriples(t); !found {
			return err
		}
		feature, value = 1, 2
	case feature < 0 || feature == node || value < 0 && len(rest) != 2,
		!nodes.Repeats() && (value < 0 || len(rest) > 2):
		return nil
	case value < 0:
		value = input.ColumnsBut(3, node, feature)[0]
	}
	t.Shape, t.ID, t.Columns = config.ShapeTriples, node, []int{feature, value}
	n.note(t, "read as triples of node, feature and value")
	if ignored := input.ColumnsBut(len(t.Stats), node, feature, value); len(ignored) > 0 {
		n.note(t, "ignored %s", t.Describe(ignored...))
		n.unused(t, "--feature-shape rows uses it", ignored...)
	}
	return nil
}

// lookLikeTriples tells lines of node,feature,value without a header from rows of three columns.
func (n *nodeEvidence) lookLikeTriples(t *profile.Table) (bool, error) {
	nodes := t.Stats[0]
	if t.Widest() != 3 || t.ID > 0 || t.Stats[1].IDs == nil || !t.Stats[1].IDs.Integers() ||
		!nodes.IDs.Repeats() || !nodes.CouldBeIDs || n.ends.Added > 0 && n.covers(t, 0) < .5 {
		return false, nil
	}
	// As rows, a column of 0 and 1 repeats too; as rows with ids, one row may have been doubled.
	if t.Rows == n.span && t.ID < 0 && !nodes.Bits {
		return false, input.NewDoubt("feature-shape", []string{config.ShapeRows, config.ShapeTriples},
			"%s could be three features for each node, or triples of node, feature and value", t.Path)
	}
	return (t.Rows != n.span || t.ID >= 0) && 100*(t.Rows-nodes.IDs.Size()) >= t.Rows, nil
}

// wholeColumn describes the features of an array, or of triples. Their features are numbers, each of which is its own
// place, or else names in sorted order.
func wholeColumn(t *profile.Table) graph.Column {
	if t.IsArray() {
		return graph.Column{Kind: graph.ColumnArray, Width: t.Width}
	}
	c, column := t.Stats[t.Columns[0]], graph.Column{Kind: graph.ColumnTriples}
	if c.IDs != nil && c.IDs.Integers() {
		column.Width = int(min(c.IDs.High, input.MaxFeatures) + 1)
		return column
	}
	var names ids.Index
	for word := range c.Values {
		if _, known := names.Find(ids.Named(word)); !known {
			names.Add(ids.Named(word))
		}
	}
	_, column.Categories = names.Sorted()
	column.Width = names.Count()
	return column
}

// featureColumns chooses the features of each table, which lie side by side in the order of the tables.
func (n *nodeEvidence) featureColumns(features, labels, splits []*profile.Table) error {
	if n.Stored != nil && n.Stored.Columns != nil {
		return n.storedColumns(features, labels)
	}
	if err := n.checkFeatureFlags(features); err != nil {
		return err
	}
	order := 0
	for _, t := range features {
		if t.Shape != config.ShapeRows {
			column := wholeColumn(t)
			if n.Stored != nil && len(features) == 1 && column.Categories == nil && !t.IsArray() {
				column.Width = max(column.Width, n.Stored.Width)
			}
			t.Features = []graph.PlacedColumn{{Column: column}}
		} else if free, isShared := n.freeColumns(t, slices.Concat(labels, splits)); !isShared || !n.wantsNoFeatures() {
			if err := n.chooseColumns(t, free, isShared); err != nil {
				return err
			}
		}
		for i := range t.Features {
			t.Features[i].Order, order = order, order+1
		}
	}
	return nil
}

// wantsNoFeatures reports whether the graph is for a run that had none.
func (n *nodeEvidence) wantsNoFeatures() bool { return n.Stored != nil && n.Stored.RandomRows > 0 }

// freeColumns lists the columns that hold neither ids, labels nor a split, and says if the file has another role too.
func (n *nodeEvidence) freeColumns(t *profile.Table, others []*profile.Table) (free []int, isShared bool) {
	taken := append([]int{t.ID}, n.splitColumns(t)...)
	for _, other := range others {
		if !shareFile(t, other) {
			continue
		}
		isShared = true
		for _, column := range other.Columns {
			if other.Title != t.Title && other.Name(column) != "" {
				column = slices.Index(t.Header, other.Name(column))
			}
			taken = append(taken, column)
		}
	}
	only, _ := t.ChosenList(n.Settings.FeatureColumns)
	isNamedByRun := n.Stored != nil && n.Stored.Columns != nil && t.Header != nil
	for _, column := range n.labelsAmong(t) {
		if !isShared && !slices.Contains(only, column) && !isNamedByRun {
			n.note(t, "left %s out of the features, as it holds labels", t.Describe(column))
			n.unused(t, "it holds labels; --feature-columns can list it", column)
			taken = append(taken, column)
		}
	}
	free = input.ColumnsBut(min(t.Width, len(t.Stats)), taken...)
	return free, isShared || slices.Contains(t.Flags, config.TableEdges)
}
