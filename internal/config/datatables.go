package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/task"

	"golang.org/x/text/encoding/htmlindex"
)

// The files of a user's own graph.
const (
	TableEdges    = "edges"
	TableFeatures = "features"
	TableLabels   = "labels"
	TableSplits   = "splits"
)

// Tables lists them in the order in which they are read.
var Tables = []string{TableEdges, TableFeatures, TableLabels, TableSplits}

// PerTable is a setting such as "yes" or "no,labels=yes": a value for every table, values for single ones, or both.
// A table is named by its flag, or by its file's name.
type PerTable map[string]string

// ParsePerTable reads such a setting. The value for every table has the key "".
func ParsePerTable(setting string) PerTable {
	values, table := PerTable{}, ""
	for item := range strings.SplitSeq(setting, ",") {
		if name, value, found := strings.Cut(item, "="); found && namesTable(strings.TrimSpace(name)) {
			table = strings.TrimSpace(name)
			values[table] = value
		} else if before, begun := values[table]; begun { // a column's name may hold a comma
			values[table] = before + "," + item
		} else {
			values[table] = item
		}
	}
	return values
}

func (p PerTable) String() string {
	var items []string
	if p[""] != "" && p[""] != Auto {
		items = append(items, p[""])
	}
	for _, table := range slices.Sorted(maps.Keys(p)) {
		if p[table] != "" && table != "" {
			items = append(items, table+"="+p[table])
		}
	}
	return strings.Join(items, ",")
}

// Shares returns the parts of a drawn split for training, validation and test, which add up to 1.
func (d *Data) Shares() ([3]float64, error) {
	if d.SplitShares == "" && d.Task == task.Link {
		return [3]float64{.85, .05, .1}, nil
	} else if d.SplitShares == "" {
		return [3]float64{.6, .2, .2}, nil
	}
	wrong := fmt.Errorf("split-shares cannot be %q: use three shares that add up to 100 or to 1, such as 80,10,10",
		d.SplitShares)
	var shares [3]float64
	items := strings.Split(strings.ReplaceAll(d.SplitShares, "/", ","), ",")
	if len(items) != len(shares) {
		return shares, wrong
	}
	total := 0.0
	for i, item := range items {
		share, err := strconv.ParseFloat(strings.Trim(item, " %"), 64)
		if err != nil || share < 0 {
			return shares, wrong
		}
		shares[i] = share
		total += share
	}
	if addsUp := math.Abs(total-1) < .011 || math.Abs(total-100) < 1.1; !addsUp || shares[0] == 0 {
		return shares, wrong
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares, nil
}

// Draws reports whether a drawn split is asked for, even if the data has its own.
func (d *Data) Draws() bool { return d.Stratify || d.SplitShares != "" }

func namesTable(name string) bool {
	return slices.Contains(Tables, name) || strings.Contains(name, ".")
}

// ForTable gives the values of a setting that change it for one table, and keep what it says of the others.
func ForTable(setting, table string, choices ...string) []string {
	values, complete := ParsePerTable(setting), make([]string, len(choices))
	for i, choice := range choices {
		values[table] = choice
		complete[i] = values.String()
	}
	return complete
}

// checkPerTable checks the settings that may have a value for each table.
func (d *Data) checkPerTable() error {
	for key, choices := range map[string][]string{"header": {Auto, "yes", "no"}, "first-id": {Auto, "0", "1"}} {
		for _, value := range ParsePerTable((&Config{Data: *d}).Get(key)) {
			if err := oneOf(key, cmp.Or(value, Auto), choices...); err != nil {
				return fmt.Errorf("%w, for all tables or for one, as in labels=%s", err, choices[1])
			}
		}
	}
	for _, name := range ParsePerTable(d.Encoding) {
		if _, err := htmlindex.Get(cmp.Or(name, "utf-8")); err != nil {
			return fmt.Errorf("encoding cannot be %q: use a name such as windows-1252, utf-16le or shift_jis", name)
		}
	}
	return nil
}

// Paths splits the value of a setting that may be given several times, such as Data.Edges. It has a path on each line.
func Paths(setting string) []string {
	return strings.FieldsFunc(setting, func(letter rune) bool { return letter == '\n' })
}

// JoinPaths is the reverse of Paths.
func JoinPaths(paths ...string) string { return strings.Join(paths, "\n") }

// FilesOf points to the setting that names the files of one of Tables.
func (d *Data) FilesOf(table string) *string {
	return map[string]*string{
		TableEdges: &d.Edges, TableFeatures: &d.Features, TableLabels: &d.Labels, TableSplits: &d.Splits,
	}[table]
}
