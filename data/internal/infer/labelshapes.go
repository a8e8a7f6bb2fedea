package infer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
)

// labelShape tells one class per node from the ways of giving a node several labels.
func (n *nodeEvidence) labelShape(t *profile.Table) error {
	asked, first := shape(n.Settings.LabelShape), t.Columns[0]
	if n.holdsValues(t) {
		t.Shape = graph.ShapeValues
		return nil
	}
	t.Shape = config.ShapeMulti
	if len(t.Columns) == 1 {
		if t.Width = bitListLength(t, first); t.Width > 0 {
			t.Shape = graph.ShapeBitList
		} else if asked == config.ShapeClasses || asked == config.Auto && !holdsLists(t, first) && !repeatsNodes(t) {
			t.Shape = config.ShapeClasses
		}
		return nil
	}
	longer := t.Rows - t.Widths[first+1] - t.Widths[first]
	switch isNamedOnce := t.Header != nil && len(t.Header) < t.Widest(); {
	case (t.AllBits(t.Columns...) || t.Header != nil && !n.Earlier && nearlyBits(t)) && t.Narrowest > slices.Max(t.Columns):
		t.Shape = graph.ShapeBits
	case asked == config.ShapeMulti:
	case isNamedOnce && !isPlural(t.Name(len(t.Header)-1)), t.Header == nil && 20*longer < t.Rows:
		return input.NewDoubt("label-shape", []string{config.ShapeMulti}, "%s has more cells than the other rows; "+
			"quote a label that holds the separator or, if a node may have several", t.LongRow)
	case asked == config.ShapeClasses,
		t.Header != nil && !isNamedOnce && !t.OneSeries(t.Columns) && n.Settings.LabelColumn == "":
		const problem = "%s has several columns that could hold the labels"
		if bits := input.Filter(t.Columns, func(column int) bool { return t.AllBits(column) }); len(bits) > 1 {
			all := strings.Join(t.FlagValues(bits...), ",")
			return input.NewDoubt("label-column", append([]string{all}, t.FlagValues(t.Columns...)...), problem, t.Path)
		}
		return labelDoubt(t, t.Columns, problem, t.Path)
	}
	return nil
}

// nearlyBits reports whether the first rows of the labels are 0 and 1 but for one slip, which reading will point out.
func nearlyBits(t *profile.Table) bool {
	slips := 0
	for _, row := range t.Layout.Sample {
		for _, column := range t.Columns {
			value, err := t.Layout.Number([]byte(row.Cell(column)))
			if _, isBit := input.LabelBit(value); err != nil || !isBit {
				slips++
			}
		}
	}
	return slips <= 1 && t.Rows >= fewestAsEvidence
}

// holdsValues reports whether the labels are targets of regression: by --task, or by the first rows of each column.
// A lone column of whole numbers is left to the reader, which sees them all.
func (n *nodeEvidence) holdsValues(t *profile.Table) bool {
	if n.Settings.Task == task.Regression || !n.Settings.LeavesTaskOpen() {
		return n.Settings.Task == task.Regression
	}
	areChosen := len(t.Columns) > 1 && n.Settings.LabelColumn != ""
	if !areChosen && len(t.Columns) > 1 && t.Header != nil && !t.OneSeries(t.Columns) {
		return false
	}
	var reasons []string
	for _, column := range t.Columns {
		if column >= len(t.Stats) || !t.Stats[column].AllNumbers {
			return false
		}
		var values []float64
		for _, row := range t.Layout.Sample {
			if value, err := t.Layout.Number([]byte(row.Cell(column))); err == nil {
				values = append(values, value)
			}
		}
		if why := input.WhyMeasurements(values); why != "" && (areChosen || slices.ContainsFunc(values, input.IsFraction)) {
			reasons = append(reasons, why)
		}
	}
	if len(reasons) == 0 || !areChosen && len(reasons) < len(t.Columns) {
		return false
	}
	n.TookAsValues(t.Title, reasons[0])
	return true
}

// repeatsNodes reports whether many nodes have a row for each of several labels.
func repeatsNodes(t *profile.Table) bool {
	if t.ID < 0 || len(t.Stats) != 2 || !t.Stats[t.ID].IDs.Repeats() {
		return false
	}
	further := t.Pairs.Size() - t.Stats[t.ID].IDs.Size()
	return further >= 3 && 20*further >= t.Rows
}

func isPlural(name string) bool {
	name = input.Canonical(name)
	return strings.HasSuffix(name, "s") && !slices.Contains([]string{"ss", "us", "is"}, name[max(0, len(name)-2):]) &&
		name != "species"
}

var numberList = regexp.MustCompile(`^\[[\d,\s]*\]$`)

// holdsLists reports whether a column's cells are like [1, 4] or, under a name such as labels, like a;b.
func holdsLists(t *profile.Table, column int) bool {
	plural := isPlural(t.Name(column))
	return t.AnyRow(func(row table.Row) bool {
		cell := row.Cell(column)
		isBracketed := strings.HasPrefix(cell, "[") && strings.HasSuffix(cell, "]")
		return plural && strings.ContainsAny(cell, ";|") ||
			isBracketed && (plural || t.Kind != input.KindText || numberList.MatchString(cell))
	})
}

// bitListLength is the length of a column's cells if all are like [0, 1, 0], and otherwise 0.
func bitListLength(t *profile.Table, column int) int {
	if column >= len(t.Stats) {
		return 0
	}
	c := t.Stats[column]
	isNotBit := func(item []byte) bool {
		value, err := t.Layout.Number(item)
		return err != nil || value != 0 && value != 1
	}
	if c.Kind != profile.Lists || c.Shortest != c.Longest || c.Longest < 2 || c.Longest == 2 && c.Distinct == 1 ||
		t.AnyRow(func(row table.Row) bool {
			return slices.ContainsFunc(slices.Collect(table.NumbersIn([]byte(row.Cell(column)))), isNotBit)
		}) {
		return 0
	}
	return c.Longest
}

// listsCommunities recognises a line for each class: few lines, which name many nodes, nearly all of them once.
func (n *nodeEvidence) listsCommunities(t *profile.Table) bool {
	if asked := shape(n.Settings.LabelShape); asked != config.Auto {
		return asked == config.ShapeCommunities
	} else if t.Header != nil || n.Settings.LabelColumn != "" || n.Settings.Task == task.Regression ||
		2*t.Rows >= n.ends.Added {
		return false
	}
	var cells ids.Set
	for _, row := range t.Layout.Sample {
		for _, cell := range row.Cells {
			cells.Add(ids.Named(cell))
		}
	}
	return cells.Size() >= int64(max(fewestAsEvidence, 3*len(t.Layout.Sample))) && cells.ShareIn(n.ends) >= .9
}

// countUnnamed counts the nodes of a table without ids. It may have one row too many, which is a header,
// or too few, as a blank line in a single column could be a node.
func (n *nodeEvidence) countUnnamed(t *profile.Table, features []*profile.Table) error {
	nodes := n.Rows
	for _, other := range features {
		if other.ID < 0 {
			nodes = other.Rows
		} else if set := other.Stats[other.ID].IDs; set != nil && set.Integers() {
			nodes = max(nodes, n.span, set.High+1-FirstID(n.Settings))
		}
	}
	wanted := max(nodes, n.span)
	least, most := t.LastLine-t.Layout.Above, t.Lines-t.Layout.Above
	switch hasPandasHeader := t.Rows == wanted+1 && n.mayHavePandasHeader(t); {
	case hasPandasHeader && nodes > 0:
		takeHeader(t)
		n.note(t, "took the first row as the header that pandas writes")
	case hasPandasHeader && t.Rows >= fewestAsEvidence:
		return HeaderDoubt(n.Settings, t, "could be the header that pandas writes, "+
			"or else the last row is a node without edges")
	case t.Layout.Separator != table.OneColumn || t.Skipped > 0 || t.Rows == wanted || len(t.Files) > 1:
	case least <= wanted && wanted <= most:
		t.ByLine, t.Rows = true, wanted
	case nodes == 0 && least > t.Rows && t.Rows < wanted:
		t.ByLine, t.Rows = true, least
	case nodes == 0 && least > t.Rows:
		return fmt.Errorf("%s has blank lines, which could be nodes without a label: write -1 for those, "+
			"and remove the others", t.Path)
	case nodes == 0 && t.Layout.Unsure && t.Rows == wanted+1 && 2*t.Stats[0].IDs.Size() <= t.Rows:
		return HeaderDoubt(n.Settings, t, "(%.60q) could be a header or a label", t.First().Cell(0))
	}
	return nil
}
