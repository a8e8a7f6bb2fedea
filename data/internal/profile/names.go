package profile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
)

// The names that people give columns, as input.Canonical spells them. The earlier is the likelier.
var (
	IDNames     = strings.Fields("id nodeid node nodeidx nodeindex vertex vertexid nid")
	SourceNames = strings.Fields("source src from sourceid srcid fromid sourcenode srcnode fromnode fromnodeid " +
		"startid citing node1 id1 u")
	TargetNames = strings.Fields("target dst to targetid dstid toid targetnode dstnode tonode tonodeid endid cited " +
		"dest destination tgt node2 id2 v")
	NeighbourNames = strings.Fields("neighbours neighbors adjacent adjacency")
	LabelNames     = strings.Fields("label labels class classes y target classlabel nodelabel classid labelid " +
		"category community group")
	FeatureNames = strings.Fields("feature featureid featureindex featureidx feat featid attribute attr col column " +
		"dim word term j")
	SplitNames = strings.Fields("split set role subset partition mask")
	ValueNames = strings.Fields("weight value")

	likeIDNames    = strings.Fields("name nodename nodes key user paper")
	rowNumberNames = []string{"", "unnamed0", "index", "idx"}
	headerNames    = slices.Concat(IDNames, likeIDNames, rowNumberNames[1:], SourceNames, TargetNames, NeighbourNames,
		LabelNames, FeatureNames, SplitNames, ValueNames)

	// EndsInID matches user_id and userId, but not paid.
	EndsInID = regexp.MustCompile(`[^A-Za-z][iI][dD]$|[a-z]I[dD]$`)
)

// isHeaderName reports whether a cell gives a header away. u, y and node1 might as well be data.
func isHeaderName(cell string, mentioned []string) bool {
	if cell == "" || len(cell) > 200 || table.IsNumber(cell) || strings.HasSuffix(cell, "':") { // a key of networkx's
		return false
	}
	name := input.Canonical(cell)
	isKnown := len(name) > 1 && slices.Contains(headerNames, name) && !strings.ContainsAny(name, "12")
	return isKnown || EndsInID.MatchString(cell) ||
		slices.ContainsFunc(mentioned, func(name string) bool { return strings.EqualFold(cell, name) })
}

// Name is a column's name in the header, or "".
func (t *Table) Name(column int) string {
	if column >= 0 && column < len(t.Header) {
		return t.Header[column]
	}
	return ""
}

// Named returns the column with the likeliest of the names, or -1.
func (t *Table) Named(names []string) int {
	found, rank := -1, len(names)
	for column, name := range t.Header {
		if at := slices.Index(names, input.Canonical(name)); at >= 0 && at < rank {
			found, rank = column, at
		}
	}
	return found
}

// NamedLikeIDs reports whether a column's name is one that ids may have.
func (t *Table) NamedLikeIDs(column int) bool {
	name := input.Canonical(t.Name(column))
	return EndsInID.MatchString(t.Name(column)) || slices.Contains(likeIDNames, name) || slices.Contains(IDNames, name)
}

// NumbersRows reports whether the first column is the row numbers that pandas and R add.
func (t *Table) NumbersRows() bool {
	first := t.Name(0)
	return len(t.Header) > 1 && slices.Contains(rowNumberNames, input.Canonical(first)) &&
		(first == "" || first == "#" || input.Canonical(first) != "")
}

// Chosen returns the column that a flag gives by its name or by its place from 1, or -1.
func (t *Table) Chosen(flag string) int {
	if column := t.ByName(flag); column >= 0 {
		return column
	}
	if place, err := strconv.Atoi(strings.TrimSpace(flag)); err == nil && place >= 1 && place <= len(t.Stats) {
		return place - 1
	}
	return -1
}

// ByName returns the column with a name or, failing that, with one that differs in case or punctuation. It may be -1.
func (t *Table) ByName(name string) int {
	if name = strings.TrimSpace(name); name == "" {
		return -1
	} else if column := slices.Index(t.Header, name); column >= 0 || table.IsNumber(name) {
		return column
	}
	column := slices.IndexFunc(t.Header, func(other string) bool { return strings.EqualFold(other, name) })
	if column >= 0 {
		return column
	} else if name = input.Canonical(name); name == "" {
		return -1
	}
	return t.Named([]string{name})
}

// ChosenList returns the columns that a flag lists, in its order, and the items that are no column.
func (t *Table) ChosenList(list string) (columns []int, unknown []string) {
	if list == "" {
		return nil, nil
	} else if column := slices.Index(t.Header, list); column >= 0 { // a name may hold a comma
		return []int{column}, nil
	}
	for name := range strings.SplitSeq(list, ",") {
		if column := t.Chosen(name); column >= 0 {
			columns = append(columns, column)
		} else {
			unknown = append(unknown, name)
		}
	}
	return columns, unknown
}

// FlagValues says how a flag names each of the columns.
func (t *Table) FlagValues(columns ...int) []string {
	values := make([]string, len(columns))
	for i, column := range columns {
		if values[i] = t.Name(column); t.Chosen(values[i]) != column || strings.Contains(values[i], ",") {
			values[i] = strconv.Itoa(column + 1)
		}
	}
	return values
}

// NoSuchColumn words a flag's value that names none of the columns.
func (t *Table) NoSuchColumn(flag, value string) error {
	if t.Header == nil {
		return fmt.Errorf("%s has no header, so no column %q: give %s a place from 1 to %d, or add --header yes",
			t.Title, value, flag, len(t.Stats))
	}
	return fmt.Errorf("%s has no column %q: give %s one of %.200s", t.Title, value, flag, strings.Join(t.Header, ", "))
}

// Describe words some columns for a message.
func (t *Table) Describe(columns ...int) string {
	var names []string
	for _, column := range columns[:min(len(columns), 4)] {
		names = append(names, input.ColumnName(t.Header, column))
	}
	if len(columns) > len(names) {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(columns)-len(names))
	}
	return strings.Join(names, ", ")
}

// OneSeries reports whether the columns are named like label1, label2.
func (t *Table) OneSeries(columns []int) bool {
	stems := map[string]bool{}
	for _, column := range columns {
		if column < len(t.Header) {
			stems[strings.TrimRight(input.Canonical(t.Header[column]), "0123456789")] = true
		}
	}
	return len(stems) == 1
}
