package infer

import (
	"cmp"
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

// idCandidates lists the columns whose cells are ids, nearly all different.
func idCandidates(t *profile.Table, without ...int) []int {
	return where(t, func(column int) bool {
		return t.Stats[column].IDs != nil && t.Stats[column].Unique && !slices.Contains(without, column)
	})
}

// covers is the share of the edges' ends that a column holds.
func (n *nodeEvidence) covers(t *profile.Table, column int) float64 {
	return n.ends.ShareIn(t.Stats[column].IDs)
}

// couldLackIDs reports whether the edges' ends can be the numbers of the table's rows.
func (n *nodeEvidence) couldLackIDs(t *profile.Table) bool { return n.span >= 0 && n.span <= t.Rows }

func (n *nodeEvidence) idDoubt(t *profile.Table, choices []string, format string, values ...any) error {
	return input.NewDoubt("id-column", config.ForTable(n.Settings.IDColumn, t.Key, choices...), format, values...)
}

// findIDs sets t.ID to the column that the flag, the values or else the header gives, other than those taken.
// It reports whether that settles it; if not, the first column may yet hold ids without being named so.
func (n *nodeEvidence) findIDs(t *profile.Table, taken ...int) (settled bool, err error) {
	flag, forIt := t.Setting(n.Settings.IDColumn)
	switch column := t.Chosen(flag); {
	case t.Keyed && t.Name(1) == "0" && n.ends.Added > 0 && t.Rows < int64(len(t.Stats)) && n.covers(t, 0) == 0:
		return true, fmt.Errorf(`%s has a key for each column, such as %.40q, and none for a node: `+
			`save the DataFrame with to_json(orient="records")`, t.Path, t.First().Cell(0))
	case t.Keyed && (!forIt || column < 0):
		t.ID = 0
		return true, nil
	case flag == config.None && column < 0 && (forIt || slices.Contains(t.Flags, config.TableFeatures)),
		len(t.Stats) == 1:
		return true, nil
	case column < 0 && forIt && t.Key == t.Flag:
		return true, t.NoSuchColumn("--id-column", flag)
	case column >= 0:
		if n.idFlagMet = true; !slices.Contains(taken, column) {
			t.ID = column
		}
		return t.ID >= 0, nil
	}
	if t.ID = t.Named(profile.IDNames); t.ID < 0 && (t.NumbersRows() || t.NamedLikeIDs(0)) {
		t.ID = 0
	}
	if slices.Contains(taken, t.ID) {
		t.ID = graph.NoColumn
	}
	named := t.ID
	if rivals := idCandidates(t, append(taken, max(0, named))...); len(rivals) > 0 && n.ends.Added > 0 {
		t.ID, err = n.weighIDs(t, named, rivals)
	}
	if err == nil && t.ID != named {
		n.note(t, "took the ids from %s, whose values are the edges' ends (--id-column names another)",
			t.Describe(t.ID))
	}
	return t.ID >= 0, err
}

// weighIDs chooses between the column that the header gives, which may be none, and the rival that fits best.
func (n *nodeEvidence) weighIDs(t *profile.Table, named int, rivals []int) (int, error) {
	rank := func(column int) float64 { // a name breaks a tie
		if t.NamedLikeIDs(column) {
			return n.covers(t, column) + 1e-9
		}
		return n.covers(t, column)
	}
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(rank(b), rank(a)) })
	usual, best := max(0, named), rivals[0]
	usualFit, bestFit, usualCounts := n.covers(t, usual), n.covers(t, best), t.Stats[usual].Counts
	agrees := !t.AnyRow(func(row table.Row) bool { return row.Cell(usual) != row.Cell(best) })
	likeIDs, enough, isIndex := t.NamedLikeIDs(best), t.Rows >= fewestAsEvidence, named == 0 && t.NumbersRows()
	couldLackIDs := named < 0 && n.couldLackIDs(t)
	choices := t.FlagValues(best, usual)
	holdsFewEnds := 2*bestFit < min(1, float64(t.Rows)/float64(n.ends.Added))
	switch {
	case holdsFewEnds || bestFit < usualFit || !enough && !likeIDs: // it is no rival
		return named, nil
	case isIndex && likeIDs && (usualCounts || agrees): // pandas' index, and then the real ids
		return best, nil
	case agrees, couldLackIDs && (bestFit < 1 || t.Stats[best].Counts && !likeIDs): // it adds nothing to the rows' order
		return named, nil
	case len(rivals) > 1 && rank(rivals[1]) == rank(best) && enough && bestFit > usualFit: // two rivals tie
		choices = t.FlagValues(best, rivals[1])
	case couldLackIDs && !likeIDs && bestFit > usualFit: // it may be a feature, such as a rank
		choices[1] = config.None
	case bestFit > 2*usualFit, isIndex && usualCounts && bestFit > usualFit: // it fits clearly better
		return best, nil
	case !enough, !likeIDs && !isIndex && !usualCounts && bestFit == usualFit: // a tie goes to the header
		return named, nil
	}
	return named, n.idDoubt(t, choices, "%s: %s fits the edges' ends, but may not be the nodes' ids",
		t.Path, t.Describe(best))
}

// startsWithIDs decides whether the unnamed first column of a table that has features holds ids.
func (n *nodeEvidence) startsWithIDs(t *profile.Table) (bool, error) {
	first, fit := t.Stats[0], n.covers(t, 0)
	set := first.IDs
	_, startIsGiven := t.Setting(n.Settings.FirstID)
	switch {
	case !n.couldLackIDs(t):
		return fit > .5 && set.ShareIn(n.ends) > .5 || first.Unique && !set.Repeats() && set.Texts == t.Rows, nil
	case set.Texts > 0 || set.Added < t.Rows || !first.CouldBeIDs || 10*set.Size() < 9*t.Rows:
		return false, nil
	case fit == 1 || n.ends.Added == 0 && set.High+1 == t.Rows:
		return true, nil
	case set.Low == 1 && set.High == t.Rows && !set.Repeats() && t.Rows > 3 && !startIsGiven:
		return false, n.idDoubt(t, []string{"1", config.None},
			"%s: its first column runs from 1 to %d and the edges' ids start at 0, so it may be ids or a feature",
			t.Path, t.Rows)
	}
	return startIsGiven, nil
}

// isFurtherID reports whether a column is row numbers, or ids other than those of the edges.
func (e *Evidence) isFurtherID(t *profile.Table, column int) bool {
	c, name := t.Stats[column], t.Name(column)
	isNamedSo := t.NamedLikeIDs(column) || slices.Contains(furtherIDNames, input.Canonical(name))
	switch {
	case column == 0 && (t.NumbersRows() || t.ID > 0 && c.Counts && t.Rows > 2), strings.HasPrefix(name, "Unnamed: 0"),
		t.Header != nil && name == "" && c.Counts:
		return true
	case e.Earlier: // only a column that the values had overruled
		return column == t.Named(profile.IDNames) && column != t.ID || column == 0 && t.NamedLikeIDs(0)
	}
	return isNamedSo && c.Unique && (c.Filled >= fewestAsEvidence || column == t.Named(profile.IDNames))
}

var furtherIDNames = strings.Fields("index idx level0 row rowid rownumber uid uuid guid userid")

// shift is what makes the ids of a table count from the graph's first id, if --first-id says that they do not.
func (e *Evidence) shift(t *profile.Table) int64 {
	if first, forIt := t.Setting(e.Settings.FirstID); forIt && first != config.Auto {
		return FirstID(e.Settings) - int64(first[0]-'0')
	}
	return 0
}

// alignIDs says how a table's ids are read, and stops if they may count from another start than the edges' do.
func (n *nodeEvidence) alignIDs(t *profile.Table, schema *graph.Schema) error {
	first, _ := t.Setting(n.Settings.FirstID)
	mayDoubt := shape(first) == config.Auto && !n.Earlier && t.Rows >= fewestAsEvidence && n.ends.Integers()
	if t.ID < 0 && mayDoubt && n.Rows == 0 && t.Shape != config.ShapeCommunities && n.ends.High < t.Rows &&
		mayCountFromOne(n.ends, &ids.Set{High: t.Rows - 1}) {
		return input.NewDoubt("first-id", []string{"1", "0"},
			"the edges' ids start at 1, so the first row of %s is node 1, or else a node 0 without edges", t.Path)
	} else if t.ID < 0 || t.Role == graph.RoleNodes {
		return nil
	}
	for _, edges := range schema.InRole(config.TableEdges) {
		if edges.SecondSide && edges.Columns[1] < len(edges.Header) {
			t.SecondSide = t.ByName(edges.Header[edges.Columns[1]]) == t.ID
		}
	}
	set, ends := t.Stats[t.ID].IDs, n.ends
	t.NumericIDs, t.Shift = t.Stats[t.ID].AllNumbers, n.shift(t)
	if shape(first) != config.Auto || set == nil || !set.Integers() || t.Role == config.TableSplits {
		return nil
	}
	if len(n.Edges) == 1 && n.Edges[0].Kind == input.KindMatrixMarket {
		return n.alignWithMarket(t, schema)
	}
	if mayDoubt && len(n.Edges) > 0 && mayCountFromOne(ends, set) && (n.Rows == 0 || ends.High > set.High) {
		return n.startDoubt(t, config.TableEdges)
	} else if mayDoubt && mayCountFromOne(set, ends) && set.High != ends.High {
		return n.startDoubt(t, t.Key)
	}
	return nil
}

// mayCountFromOne reports whether some ids lack the 0 that others have, and either end one higher or are nearly all
// the numbers from 1 on.
func mayCountFromOne(some, others *ids.Set) bool {
	isUnbroken := some.Low == 1 && 10*some.Size() >= 9*some.High
	return others.Low == 0 && some.Low > 0 && (some.High == others.High+1 || isUnbroken)
}

// startDoubt asks whether the files under a key count from 1, beside others that count from 0.
func (n *nodeEvidence) startDoubt(t *profile.Table, fromOne string) error {
	set := t.Stats[t.ID].IDs
	values := append(config.ForTable(n.Settings.FirstID, fromOne, "1"), config.ForTable(n.Settings.FirstID, "", "0")...)
	return input.NewDoubt("first-id", values,
		"the edges' ids run from %d to %d and those of %s from %d to %d, so one may count from 1 and the other "+
			"from 0, or else they count alike", n.ends.Low, n.ends.High, t.Path, set.Low, set.High)
}

// alignWithMarket settles whether a table calls a Matrix Market file's first vertex 1, as the file does,
// or 0, as scipy does.
func (n *nodeEvidence) alignWithMarket(t *profile.Table, schema *graph.Schema) error {
	set := t.Stats[t.ID].IDs
	switch n.startSeen = n.startSeen || set.Low == 0 || set.High > n.Rows; {
	case n.startSeen:
	case set.High == n.Rows:
		schema.FirstID, n.startSeen = 1, true
		n.Note("the ids count from 1, as the rows of %s do (--first-id 0 counts from 0)", n.Edges[0].Files[0].Name)
	default:
		return input.NewDoubt("first-id", []string{"1", "0"},
			"%s counts its %d vertices from 1, and the ids of %s, from %d to %d, could count from 1 or from 0",
			n.Edges[0].Path, n.Rows, t.Path, set.Low, set.High)
	}
	return nil
}

// listedNodes plans the nodes of GraphML files, which may have no edge. igraph numbers them n0, n1 and keeps their
// names in an attribute. If the other tables use those names, the nodes take them.
func (n *nodeEvidence) listedNodes() (tables []*profile.Table) {
	for _, p := range n.Listed {
		t, used := plan(p), false
		t.ID, t.NumericIDs = 0, t.Stats[0].AllNumbers
		var others []*ids.Set
		for _, other := range slices.Concat(n.Features, n.Labels) {
			used = used || other.Title == t.Title
			for column, c := range other.Stats {
				if c.IDs != nil && other.Title != t.Title && (column == 0 || c.Unique) {
					others = append(others, c.IDs)
				}
			}
		}
		isShared := func(column int) bool {
			return slices.ContainsFunc(others, func(set *ids.Set) bool { return set.ShareIn(t.Stats[column].IDs) > .5 })
		}
		names := slices.DeleteFunc(idCandidates(t, 0), func(column int) bool { return !isShared(column) })
		if len(names) > 0 && !isShared(0) {
			t.Columns, n.ends = names[:1], t.Stats[names[0]].IDs
			n.note(t, "took the ids from %s, whose values the other tables use", t.Describe(names[0]))
		}
		if ignored := input.ColumnsBut(len(t.Stats), append(t.Columns, 0)...); len(ignored) > 0 && !used {
			flag := "--features " + plain.ShellWord(t.Path)
			n.unused(t, flag+" uses it", ignored...)
			n.note(t, "ignored %s, which %s uses", t.Describe(ignored...), flag)
		}
		tables = append(tables, t)
	}
	return tables
}
