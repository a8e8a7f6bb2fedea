package infer

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

var joinableShapes = []string{config.ShapeClasses, config.ShapeMulti, graph.ShapeValues}

// labels plans the tables of labels. Several must each give words or numbers to nodes that they name.
func (n *nodeEvidence) labels(features []*profile.Table) (tables []*profile.Table, err error) {
	for _, p := range n.Labels {
		t := plan(p)
		if !t.IsArray() {
			if t.Columns, err = n.namedLabels(t); err != nil {
				return nil, err
			}
			if t.Columns == nil && slices.Contains(t.Flags, config.TableEdges) && !n.NeedsLabels {
				continue // a whole graph in one file, to predict on
			}
			if err := n.labelTable(t, features); err != nil {
				return nil, err
			}
		}
		if len(n.Labels) > 1 && (t.ID < 0 || !slices.Contains(joinableShapes, t.Shape)) {
			return nil, fmt.Errorf("%s cannot be joined with the other files of --labels: "+
				"give them all the same header, with a column of ids", t.Path)
		}
		tables = append(tables, t)
	}
	return tables, nil
}

// namedLabels returns the columns that --label-column lists or else the one that the header marks, or nil.
func (n *nodeEvidence) namedLabels(t *profile.Table) ([]int, error) {
	if columns, err := chosenList(t, "--label-column", n.Settings.LabelColumn); columns != nil || err != nil {
		slices.Sort(columns)
		return columns, err
	}
	named := t.Named(profile.LabelNames)
	if named < 0 {
		return nil, nil
	}
	// Gephi's Label is a node's name, and y beside x is a coordinate. Either gives way to a likelier column.
	isNames := t.Stats[named].IsNames() && !holdsLists(t, named)
	if !isNames && (input.Canonical(t.Name(named)) != "y" || t.Named([]string{"x"}) < 0) {
		return []int{named}, nil
	}
	others := where(t, func(column int) bool {
		c := t.Stats[column]
		return column != named && c.Distinct > 1 && !c.IsNames() && (isNames || c.Distinct < t.Stats[named].Distinct)
	})
	likely := slices.IndexFunc(others, func(column int) bool {
		name := input.Canonical(t.Name(column))
		return slices.Contains(profile.LabelNames, name) ||
			strings.HasSuffix(name, "class") || strings.HasSuffix(name, "label")
	})
	// Only words are surely names: a column of different numbers may be measurements to learn.
	isMisnamed := isNames && t.Stats[named].Kind == profile.Words && len(others) > 0 && !n.Earlier
	switch {
	case likely < 0 && !isMisnamed:
		return []int{named}, nil
	case likely < 0 && len(others) > 1:
		return nil, labelDoubt(t, others, "%s: %s holds names, and several columns could hold the labels",
			t.Path, t.Describe(named))
	}
	column := others[max(0, likely)]
	n.note(t, "took the labels from %s, as %s does not look like classes (--label-column names another)",
		t.Describe(column), t.Describe(named))
	return []int{column}, nil
}

// labelDoubt offers the columns as the labels, those with the fewest values first.
func labelDoubt(t *profile.Table, columns []int, format string, values ...any) error {
	variety := func(column int) int {
		if column >= len(t.Stats) || t.Stats[column].Distinct < 2 {
			return table.SampleRows + 1
		}
		return t.Stats[column].Distinct
	}
	columns = slices.SortedStableFunc(slices.Values(columns), func(a, b int) int { return variety(a) - variety(b) })
	return input.NewDoubt("label-column", t.FlagValues(columns[:min(len(columns), 12)]...), format, values...)
}

func (n *nodeEvidence) labelTable(t *profile.Table, features []*profile.Table) error {
	shared := slices.IndexFunc(features, func(other *profile.Table) bool { return shareFile(other, t) })
	switch {
	case shared >= 0 && len(t.Stats) == 1 && t.Keyed:
		return fmt.Errorf("%s gives its nodes no attributes, so it has no labels to learn: add --labels FILE", t.Path)
	case shared >= 0 && t.Columns == nil:
		return labelDoubt(t, input.ColumnsBut(len(t.Stats)),
			"%s is both the features and the labels, and no column is named as the labels", t.Title)
	case n.listsCommunities(t):
		t.Shape = config.ShapeCommunities
		n.note(t, "read each line as the nodes of one class (with --label-shape multi it is a node and its labels)")
		return nil
	case shared >= 0 && features[shared].Title == t.Title:
		t.ID = features[shared].ID
	default:
		if err := n.labelIDs(t); err != nil {
			return err
		}
	}
	if err := n.labelColumns(t, shared >= 0); err != nil {
		return err
	}
	if err := n.labelShape(t); err != nil {
		return err
	}
	if t.ID < 0 {
		return n.countUnnamed(t, features)
	}
	if _, known := n.Index.Find(ids.Named(t.First().Cell(t.ID))); t.Layout.Unsure && !known && n.covers(t, t.ID) > 0 {
		return HeaderDoubt(n.Settings, t, "(%.60q) could be a header or a node", strings.Join(t.First().Cells, ","))
	}
	return nil
}

func (n *nodeEvidence) labelIDs(t *profile.Table) error {
	settled, err := n.findIDs(t, t.Columns...)
	first, widest := t.Stats[0], t.Widest()
	switch {
	case settled || err != nil || slices.Contains(t.Columns, 0):
	case t.Layout.Separator == table.Spaces && first.IDs.Texts > 0 && n.ends.Added > 0 && first.IDs.Repeats() &&
		n.covers(t, 0) == 0: // the spaces are inside the labels
		t.Files[0].Text.Separator, t.Layout.Separator = table.OneColumn, table.OneColumn
		t.Stats, t.Widths, t.Header = t.Stats[:1], nil, nil
	case t.Columns != nil && widest > 2 && (len(t.Header) >= widest || n.Settings.LabelColumn != ""):
		found, err := n.startsWithIDs(t)
		if found || first.Unique && first.IDs.ShareIn(n.ends) == 1 {
			t.ID = 0
		}
		return err
	case !t.AllBits(input.ColumnsBut(len(t.Stats))...) || t.Rows <= 2 && !first.IDs.Repeats():
		t.ID = 0
	}
	return err
}

// labelColumns takes all the other columns if none is named, and accounts for those that are left.
func (n *nodeEvidence) labelColumns(t *profile.Table, hasFeatures bool) error {
	isOther := func(column int) bool {
		return column < len(t.Stats) && (n.isFurtherID(t, column) || slices.Contains(n.splitColumns(t), column))
	}
	free := slices.DeleteFunc(input.ColumnsBut(t.Widest(), append([]int{t.ID}, t.Columns...)...), isOther)
	if t.Columns == nil || n.Settings.LabelColumn == "" && t.Columns[0] == len(t.Header)-1 {
		// A header may name only the first of several.
		first := slices.Max(append([]int{-1}, t.Columns...))
		later, _ := slices.BinarySearch(free, first)
		t.Columns, free = append(t.Columns, free[later:]...), free[:later]
	}
	if len(t.Columns) == 0 {
		return fmt.Errorf("%s has ids and no labels: add a column of labels", t.Path)
	}
	if len(free) > 0 && !hasFeatures {
		remedy := ""
		if flag := "--features " + plain.ShellWord(t.Path); len(n.Features) == 0 {
			remedy = "; " + flag + " learns from them"
			n.unused(t, flag+" uses it", free...)
		}
		n.unusedWithout(t, "--label-column", free...)
		n.note(t, "took the labels from %s, and ignored %s%s", t.Describe(t.Columns...), t.Describe(free...), remedy)
	}
	return nil
}
