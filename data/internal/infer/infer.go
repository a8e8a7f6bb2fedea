// Package infer is the second of the three steps that read a user's tables: from their profiles and the flags to a
// schema. It opens no file, so the same profiles always give the same schema.
//
// Each choice is made in one order. A flag decides first. Then the values do, where they clearly contradict a name,
// and then the names. Where two readings fit, the result is a *graph.Doubt with the flag for each, and never a guess.
//
// Edges comes first, and Nodes once the edges are read, since their ends are the best evidence of which column of
// another table holds ids.
package infer

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// fewestAsEvidence rows are needed before values count: in a smaller table they match by chance, so names decide.
const fewestAsEvidence = 10

// Evidence is all that is known of a graph's files.
type Evidence struct {
	Settings config.Data
	// Stored is the pipeline of the run that the graph is for, if any. It says which features are wanted.
	Stored *graph.Pipeline
	// Earlier says that a run which stored no schema is being read again, so nothing is mended that it did not mend.
	Earlier bool
	// NeedsLabels is false for a graph that is only predicted on. HasSplit says that the graph came with one.
	NeedsLabels, HasSplit bool

	Edges, Features, Labels, Splits []*profile.Table
	// Listed is the nodes of the GraphML files among the edges.
	Listed []*profile.Table

	// Account takes the notes, and the reasons why columns are unused.
	*input.Account
}

// Ends is the ids that the edges have.
type Ends struct {
	Index *ids.Index
	// Rows is the number of nodes if the edges settle it, as a matrix does, and otherwise 0.
	Rows int64
}

// nodeEvidence is what the choices about tables of nodes share.
type nodeEvidence struct {
	Evidence
	Ends
	ends *ids.Set
	// span is the number of rows that a table without ids would need, or -1 if the ends are not row numbers.
	span int64
	// idFlagMet says that some table has the column of --id-column.
	idFlagMet bool
	// startSeen says that a table has shown whether the ids count from 0 or from 1.
	startSeen bool
}

// FirstID is the id of the first row of a file without ids, as far as the flags say.
func FirstID(settings config.Data) int64 {
	if config.ParsePerTable(settings.FirstID)[""] == "1" {
		return 1
	}
	return 0
}

// Nodes adds to the schema of the edges the tables of features, labels and splits.
func Nodes(e Evidence, ends Ends, schema *graph.Schema) error {
	n := &nodeEvidence{Evidence: e, Ends: ends, ends: ends.Index.Set()}
	listed := n.listedNodes()
	if n.span = -1; n.ends.Integers() {
		n.span = n.ends.High + 1 - schema.FirstID
	} else if n.ends.Added == 0 {
		n.span = 0
	}
	features, err := n.featureIDs()
	if err != nil {
		return err
	}
	labels, err := n.labels(features)
	if err != nil {
		return err
	}
	splits, err := n.splits(slices.Concat(labels, features))
	if err != nil {
		return err
	}
	if err := n.featureColumns(features, labels, splits); err != nil {
		return err
	}
	for value := range maps.Values(config.ParsePerTable(e.Settings.IDColumn)) {
		if value != "" && value != config.None && !n.idFlagMet {
			return fmt.Errorf("no table of nodes has a column %q: give --id-column a column's name, "+
				"its place from 1, or none", value)
		}
	}
	for _, t := range slices.Concat(features, labels, splits, listed) {
		if err := n.alignIDs(t, schema); err != nil {
			return err
		}
		schema.Tables = append(schema.Tables, t.Table)
	}
	return nil
}

// plan starts the schema of a table, as a copy of its profile that may be changed.
func plan(p *profile.Table) *profile.Table {
	t := *p
	t.ID, t.Weight, t.Files = graph.NoColumn, graph.NoColumn, slices.Clone(p.Files)
	return &t
}

// takeHeader makes the first row the header, which is the 0, 1, 2 that pandas writes.
func takeHeader(t *profile.Table) {
	first := t.First()
	t.Header, t.Files[0].Text.Header, t.Files[0].Text.Above = first.Cells, first.Cells, first.Line
	t.Rows, t.Layout.Sample, t.Layout.Above = t.Rows-1, t.Layout.Sample[1:], first.Line
}

// mayHavePandasHeader reports whether the first row is 0, 1, 2, and nothing says whether it is a header.
func (e *Evidence) mayHavePandasHeader(t *profile.Table) bool {
	header, _ := t.Setting(e.Settings.Header)
	return t.Header == nil && header != "no" && len(t.Layout.Sample) > 1 && t.First().CountsColumns()
}

// HeaderDoubt asks whether a table's first row is its header.
func HeaderDoubt(settings config.Data, t *profile.Table, format string, values ...any) error {
	return input.NewDoubt("header", config.ForTable(settings.Header, t.Key, "yes", "no"), "%s %s",
		input.LineOf(t.Path, t.First().Line), fmt.Sprintf(format, values...))
}

// note says something of one table.
func (e *Evidence) note(t *profile.Table, format string, values ...any) {
	e.Note("%s: %s", filepath.Base(t.Title), fmt.Sprintf(format, values...))
}

// unused records why columns are not read.
func (e *Evidence) unused(t *profile.Table, why string, columns ...int) {
	e.Record(t.Title, input.PartNames(t.Header, len(t.Stats)), graph.PartUnused, why, columns...)
}

// unusedWithout records the flag that would use each of the columns, which follows it as its value.
func (e *Evidence) unusedWithout(t *profile.Table, flag string, columns ...int) {
	names := input.PartNames(t.Header, len(t.Stats))
	for i, value := range t.FlagValues(columns[:min(len(columns), 1<<8)]...) {
		e.Record(t.Title, names, graph.PartUnused, flag+" "+plain.ShellWord(value)+" uses it", columns[i])
	}
}

// chosenList returns the columns that a flag lists, all of which the table must have.
func chosenList(t *profile.Table, flag, list string) ([]int, error) {
	columns, unknown := t.ChosenList(list)
	if unknown != nil {
		return nil, t.NoSuchColumn(flag, unknown[0])
	}
	return columns, nil
}

// where lists the columns that pass a test.
func where(t *profile.Table, test func(column int) bool) []int {
	return input.Filter(input.ColumnsBut(len(t.Stats)), test)
}

// shareFile reports whether two tables are read, at least in part, from the same rows.
func shareFile(a, b *profile.Table) bool {
	return a.Title == b.Title || a.Kind != input.KindWorkbook && slices.Contains(b.Flags, a.Flag) &&
		slices.ContainsFunc(a.Files, func(file graph.TableFile) bool { return file.Name == b.Files[0].Name })
}

// shape is a flag's value, with auto for none.
func shape(flag string) string { return cmp.Or(flag, config.Auto) }
