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
	"rsc-tui/internal/graph"
)

// Edges starts a schema with the tables of edges.
func Edges(e Evidence, schema *graph.Schema) error {
	schema.FirstID = FirstID(e.Settings)
	for _, p := range e.Edges {
		t := plan(p)
		if !t.IsArray() {
			if err := e.edgeShape(t); err != nil {
				return err
			}
		}
		if t.Shift = e.shift(t); t.Directed && !e.Settings.Directed {
			e.note(t, "added the reverse of each edge, though the file is directed: --directed keeps them one way")
		}
		weightless := []string{config.ShapeList, config.ShapeTwoRows, graph.ShapeCell}
		if e.Settings.Weighted && slices.Contains(weightless, t.Shape) {
			return input.NoWeights(t.Path)
		}
		schema.Tables = append(schema.Tables, t.Table)
	}
	return nil
}

// edgeShape settles what the flags, the names or the first rows can.
func (e *Evidence) edgeShape(t *profile.Table) error {
	ends, err := chosenList(t, "--edge-columns", e.Settings.EdgeColumns)
	if err != nil {
		return err
	} else if ends != nil && (len(ends) != 2 || ends[0] == ends[1]) {
		return fmt.Errorf("edge-columns cannot be %q: give the column of sources and that of targets, such as 1,3",
			e.Settings.EdgeColumns)
	}
	if from, to := t.Named(profile.SourceNames), t.Named(profile.TargetNames); ends == nil && min(from, to) >= 0 {
		ends = []int{from, to}
	}
	width, asked := len(t.Stats), shape(e.Settings.EdgeShape)
	name := strings.TrimSuffix(strings.ToLower(t.Files[0].Name), ".gz")
	namedList := t.Named(profile.NeighbourNames) == 1 ||
		t.Header == nil && width > 1 && strings.Contains(name, "adjlist")
	switch {
	case asked == config.ShapeList, asked == config.Auto && ends == nil && namedList:
		return e.adjacencyList(t, 1)
	case asked == config.ShapeTwoRows:
		return e.twoRows(t)
	case asked == config.ShapeMatrix:
	case ends != nil:
		return e.pairs(t, ends[0], ends[1])
	case t.Header == nil && width > 2 && strings.HasSuffix(name, ".sif"): // a node, a relation, its targets
		return e.adjacencyList(t, 2)
	case width == 2 && t.Named(profile.ValueNames) >= 0:
		return fmt.Errorf("%s has the columns %.40q and %.40q: an edge needs two ids, so add the missing one",
			t.Path, t.Name(0), t.Name(1))
	case width == 1:
		return fmt.Errorf("%s has one column (%.40q): an edge needs two ids, with a comma, a semicolon, "+
			"a tab or a space between them", input.LineOf(t.Path, t.First().Line), t.First().Cell(0))
	case asked == config.ShapePairs:
		return e.widePairs(t)
	case t.Widths == nil: // two columns, which needed no pass
		t.Width = 2
		return e.pairs(t, 0, 1)
	}
	return e.shapeOfAllRows(t)
}

// shapeOfAllRows tells pairs with further columns, an adjacency list, a matrix and two rows of ends apart.
func (e *Evidence) shapeOfAllRows(t *profile.Table) error {
	widest := t.Widest()
	regular, asked := t.Narrowest >= widest, e.Settings.EdgeShape == config.ShapeMatrix
	if e.mayHavePandasHeader(t) && t.Narrowest > 4 && (t.Rows == int64(widest+1) || t.Rows == 3) {
		takeHeader(t)
	}
	heads, rest := t.Stats[0], input.ColumnsBut(widest, 0)
	isSquare := regular && t.Rows == int64(widest)
	switch {
	// The header and the first column have the same names.
	case t.Rows > 2 && int64(len(t.Header)) == t.Rows+1 && widest <= len(t.Header) && len(t.Layout.Sample) > 1 &&
		t.Name(1) == t.First().Cell(0) && t.Name(2) == t.Layout.Sample[1].Cell(0):
		return e.matrix(t, 1)
	// Three or four edges with their attributes can be square by chance.
	case isSquare && (asked || t.Rows > 2 && t.AllBits(append(rest, 0)...) ||
		t.Rows > 4 && (heads.IDs.Repeats() || !heads.CouldBeIDs)):
		return e.matrix(t, 0)
	case asked:
		return fmt.Errorf("%s has %s and %s: a matrix must be square, so check --header or --edge-shape",
			t.Path, input.Counted(t.Rows, "row"), input.Counted(widest, "column"))
	case regular && t.Rows == 2 && widest > 4 && (t.Header == nil || t.Name(widest-1) == fmt.Sprint(widest-1) ||
		t.NumbersRows() && t.Name(widest-1) == fmt.Sprint(widest-2) || t.OneSeries(rest)):
		return e.twoRows(t)
	case t.NumbersRows(): // pandas' index, and then pairs
	// A header such as node, n1, n2.
	case !heads.IDs.Repeats() && t.OneSeries(rest) && !t.OneSeries(append(rest, 0)) && len(t.Header) > 2:
		return e.adjacencyList(t, 1)
	case len(t.Header) >= widest: // every column is named, as those of a list are not
	case heads.IDs.Repeats() || heads.IDs.Added < t.Rows || !couldListNeighbours(t):
		if !regular && !strings.HasPrefix(t.First().Cell(2), "{") {
			t.Width = len(t.First().Cells)
		}
	case regular && t.Header == nil:
		return input.NewDoubt("edge-shape", []string{config.ShapePairs, config.ShapeList},
			"%s could be edges with further columns, or an adjacency list", t.Path)
	default:
		return e.adjacencyList(t, 1)
	}
	return e.widePairs(t)
}

// couldListNeighbours reports whether the cells after the second look like more ids, rather than attributes.
func couldListNeighbours(t *profile.Table) bool {
	heads, ends := t.Stats[0].IDs, map[string]bool{}
	for _, row := range t.Layout.Sample {
		ends[row.Cell(0)], ends[row.Cell(1)] = true, true
	}
	var unseen ids.Set
	for _, row := range t.Layout.Sample {
		for _, cell := range row.Cells[min(2, len(row.Cells)):] {
			id := ids.Named(cell)
			if id.Text != nil && !ends[cell] && (ids.IsFraction(cell) || heads.Texts == 0) {
				return false
			} else if t.Narrowest >= t.Widest() && (cell == row.Cells[0] || cell == row.Cells[1]) {
				return false
			} else if !ends[cell] {
				unseen.Add(id)
			}
		}
	}
	return t.Narrowest < t.Widest() || unseen.Added == 0 || unseen.ShareIn(heads) == 1
}

func (e *Evidence) adjacencyList(t *profile.Table, first int) error {
	t.Shape, t.ID, t.Columns, t.NumericIDs = config.ShapeList, 0, []int{first}, t.Stats[0].AllNumbers
	if t.Named(profile.NeighbourNames) == 1 && len(t.Stats) == 2 {
		t.Shape = graph.ShapeCell
	}
	e.note(t, "read as an adjacency list, a node and then its neighbours")
	return nil
}

// twoRows is PyG's edge_index as text: a line of sources, then a line of targets.
func (e *Evidence) twoRows(t *profile.Table) error {
	if len(t.Layout.Sample) == 3 && e.mayHavePandasHeader(t) {
		takeHeader(t)
	} else if len(t.Layout.Sample) > 2 {
		return fmt.Errorf("%s has more than two lines: check --edge-shape", t.Path)
	}
	if t.Shape, t.Columns, t.NumericIDs = config.ShapeTwoRows, []int{0}, t.Stats[0].AllNumbers; t.NumbersRows() {
		t.Columns[0] = 1
	}
	e.note(t, "read as a line of sources and a line of targets")
	return nil
}

// matrix is a square one that starts at the given column. A header names its nodes.
func (e *Evidence) matrix(t *profile.Table, first int) error {
	t.Shape, t.Columns = config.ShapeMatrix, []int{first}
	e.note(t, "read as a %d × %d adjacency matrix", t.Rows, t.Rows)
	return nil
}

func (e *Evidence) pairs(t *profile.Table, from, to int) error {
	t.Shape, t.Columns = config.ShapePairs, []int{from, to}
	t.NumericIDs = t.Stats[from].AllNumbers && t.Stats[to].AllNumbers
	weights := weightCandidates(t)
	if err := cmp.Or(e.chooseSides(t, from, to), e.chooseWeights(t, weights)); err != nil {
		return err
	}
	ignored, remedy := input.ColumnsBut(t.Widest(), from, to), ""
	if e.Settings.Weighted {
		ignored = input.ColumnsBut(t.Widest(), from, to, t.Weight)
	} else if len(weights) == 1 {
		remedy = "; --weighted uses " + t.Describe(weights[0])
		e.unused(t, "--weighted uses it", weights[0])
	}
	e.unusedWithout(t, "--weighted --weight-column", where(t, func(column int) bool {
		return slices.Contains(ignored, column) && t.Stats[column].AllNumbers && (column > 0 || !t.NumbersRows())
	})...)
	if e.unused(t, "--edge-columns can make it an end", ignored...); len(ignored) > 0 {
		e.note(t, "ignored %s%s", t.Describe(ignored...), remedy)
	}
	return nil
}

var weightNames = strings.Fields("weight weights edgeweight w value")

// weightCandidates returns the column that is named as the weights, or else every other column of numbers.
func weightCandidates(t *profile.Table) []int {
	if column := t.Named(weightNames); column >= 0 && !slices.Contains(t.Columns, column) {
		return []int{column}
	} else if hasWeightInDict(t) {
		return []int{2}
	} else if strings.HasPrefix(t.First().Cell(2), "{") {
		return nil
	}
	return where(t, func(column int) bool {
		return t.Stats[column].AllNumbers && !slices.Contains(t.Columns, column) && !t.NamedLikeIDs(column) &&
			(column > 0 || !t.NumbersRows())
	})
}

// hasWeightInDict recognises the attributes that networkx ends a line with.
func hasWeightInDict(t *profile.Table) bool {
	return t.AnyRow(func(row table.Row) bool {
		return strings.HasPrefix(row.Cell(2), "{") && input.WeightInDict.MatchString(strings.Join(row.Cells[2:], " "))
	})
}

// chooseWeights also finds weights that are not asked for but are named as such, since an edge of weight 0 is none.
func (e *Evidence) chooseWeights(t *profile.Table, candidates []int) error {
	switch flag := e.Settings.WeightColumn; {
	case !e.Settings.Weighted:
		if len(candidates) == 1 && !e.Earlier && (t.Named(weightNames) == candidates[0] || hasWeightInDict(t)) {
			t.Weight = candidates[0]
		}
	case flag != "":
		if t.Weight = t.Chosen(flag); t.Weight < 0 {
			return t.NoSuchColumn("--weight-column", flag)
		}
	case len(candidates) == 0:
		return input.NoWeights(t.Path)
	case len(candidates) == 1:
		t.Weight = candidates[0]
		e.note(t, "took the weights from %s", t.Describe(t.Weight))
	default:
		return input.NewDoubt("weight-column", t.FlagValues(candidates...),
			"%s has several columns that could hold the weights", t.Path)
	}
	return nil
}
