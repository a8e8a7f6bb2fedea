package infer

import (
	"slices"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// splits plans the files of --splits or, if there are none, a split that one of the other tables has.
func (n *nodeEvidence) splits(others []*profile.Table) (tables []*profile.Table, err error) {
	for _, p := range n.Splits {
		t := plan(p)
		if !t.IsArray() {
			if err := n.splitTable(t, others); err != nil {
				return nil, err
			}
		}
		tables = append(tables, t)
	}
	for _, other := range others {
		columns := n.splitColumns(other)
		switch {
		case columns == nil:
		case tables != nil || n.HasSplit || n.Stored != nil || n.Settings.Draws() ||
			n.Earlier && other.Kind != input.KindGraphML:
			n.unused(other, "--splits "+plain.ShellWord(other.Path)+" uses it", columns...)
		default:
			t := plan(other)
			t.Role, t.ID, t.Features, t.Width = config.TableSplits, other.ID, nil, 0
			if t.Shape, t.Columns = graph.ShapeWords, columns; len(columns) > 1 {
				t.Shape = graph.ShapeMasks
			}
			tables = append(tables, t)
			n.note(t, "took the split from %s (--split-shares draws one instead)",
				t.Describe(present(columns)...))
		}
	}
	if flag := n.Settings.SplitColumn; flag != "" && tables == nil && len(others) > 0 && !n.Earlier && n.Stored == nil &&
		!n.Settings.Draws() {
		return nil, others[0].NoSuchColumn("--split-column", flag)
	}
	return tables, nil
}

// splitColumns finds a split in a table that is there for something else: a column of words, or three of masks.
func (e *Evidence) splitColumns(t *profile.Table) []int {
	if column := t.ByName(e.Settings.SplitColumn); column >= 0 {
		return []int{column}
	}
	named := t.Named(profile.SplitNames)
	for column, c := range t.Stats {
		if len(c.Values) > 20 || t.Role == config.TableLabels && slices.Contains(t.Columns, column) {
			continue
		}
		roles, allKnown := map[graph.Role]bool{}, true
		for word := range c.Values {
			role, known := input.RoleOfWord(word)
			roles[role], allKnown = true, allKnown && known
		}
		// Under a name such as split, an unknown word is a slip that reading will point out.
		delete(roles, graph.Unused)
		isSplit := allKnown && roles[graph.Train]
		if len(roles) > 1 && (isSplit || column == named) || isSplit && column == named {
			return []int{column}
		}
	}
	// Codes such as 0, 1, 2 are no feature, and reading will ask for words in their place.
	listed, _ := t.ChosenList(strings.Join([]string{e.Settings.FeatureColumns, e.Settings.DropColumns}, ","))
	if column := t.Named([]string{"split"}); column >= 0 && !e.Earlier && e.Stored == nil &&
		!slices.Contains(slices.Concat(listed, t.Columns), column) && t.ByName(e.Settings.LabelColumn) != column &&
		t.Stats[column].Distinct > 1 && t.Stats[column].Distinct <= 4 {
		return []int{column}
	}
	masks := maskColumns(t)
	if len(present(masks)) < 2 || !t.AllBits(present(masks)...) {
		return nil
	}
	return masks
}

func present(columns []int) []int {
	return input.Filter(columns, func(column int) bool { return column != graph.NoColumn })
}

// maskColumns finds the columns for training, validation and test, of which the last two may be -1, or returns nil.
func maskColumns(t *profile.Table) []int {
	columns := []int{
		t.Named([]string{"trainmask", "train"}),
		t.Named([]string{"valmask", "validmask", "val", "valid", "validation"}),
		t.Named([]string{"testmask", "test"}),
	}
	if columns[0] < 0 {
		return nil
	}
	return columns
}

// roleColumn finds the column of words such as train in a file of --splits, or returns -1.
func roleColumn(t *profile.Table) int {
	if column := t.Named(profile.SplitNames); column >= 0 {
		return column
	}
	return slices.IndexFunc(input.ColumnsBut(min(len(t.Stats), 1<<12)), func(column int) bool {
		return t.AnyRow(func(row table.Row) bool {
			role, _ := input.RoleOfWord(row.Cell(column))
			return role != graph.Unused
		})
	})
}

func (n *nodeEvidence) splitTable(t *profile.Table, others []*profile.Table) error {
	column, masks := roleColumn(t), maskColumns(t)
	if flag := n.Settings.SplitColumn; flag != "" {
		if column = t.Chosen(flag); column < 0 {
			return t.NoSuchColumn("--split-column", flag)
		}
	}
	switch {
	case t.Keyed && strings.HasPrefix(t.First().Cell(1), "["):
		t.Shape, t.Columns, t.Rows = graph.ShapeLists, []int{1}, 0
		return nil
	case column >= 0:
		t.Shape, t.Columns = graph.ShapeWords, []int{column}
	case masks != nil:
		t.Shape, t.Columns = graph.ShapeMasks, masks
	case input.RoleOfFile(t.Path) != graph.Unused:
		t.Shape = graph.ShapeMembers
		_, err := n.findIDs(t)
		t.ID = max(0, t.ID)
		return err
	default:
		t.Shape, t.Columns = graph.ShapeWords, []int{len(t.Stats) - 1}
	}
	if at := slices.IndexFunc(others, func(other *profile.Table) bool { return other.Title == t.Title }); at >= 0 {
		t.ID = others[at].ID
		return nil
	}
	settled, err := n.findIDs(t, t.Columns...)
	if !settled && !slices.Contains(t.Columns, 0) {
		t.ID = 0
	}
	n.unusedWithout(t, "--split-column", input.ColumnsBut(len(t.Stats))...)
	return err
}
