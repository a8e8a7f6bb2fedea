// Package profile is the first of the three steps that read a user's tables: it describes them, and decides nothing
// about the graph.
//
// The files of one flag that have the same columns are parts of one Table. Its first rows show what kind of values
// each column holds. One pass over the rest then collects what that kind needs: a Set for a column that could hold
// ids, the words of a column of words, the lengths of lists. A column of plain measurements costs nothing.
//
// Package infer turns profiles into a schema, and package own reads under it.
package profile

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// Table describes the files of one table. Of the embedded schema, only Flag, Files, Header and Rows are filled in.
type Table struct {
	graph.Table
	// Path is that of its first file, and Title also names a sheet.
	Path, Title string
	Kind        input.Kind
	// Flags lists those that name its first file, and Key is how a setting such as --header names it alone.
	Flags []string
	Key   string
	// Layout is that of its first file, with the first rows of all.
	Layout table.Layout
	// Keyed says that the format itself makes the first column the ids. Directed is what a GraphML file says.
	Keyed, Directed bool

	// Stats has an entry for each column. It is nil for an array, whose Width is its number of columns.
	Stats []Column
	// Widths counts the rows by their number of cells. Narrowest counts empty cells at a row's end, too.
	Widths    map[int]int64
	Narrowest int
	// Pairs has the distinct rows of a table of two columns.
	Pairs ids.Set
	// LastLine holds the last row, of Lines in all. LongRow words the place of the first row with the most cells.
	LastLine, Lines int64
	LongRow         string
	mostCells       int
	// Skipped counts the comments, repeated headers and rows of totals.
	Skipped int64
}

// IsArray reports whether it is an array or a matrix, rather than rows of cells.
func (t *Table) IsArray() bool { return t.Stats == nil }

// Setting returns what a setting such as --header says of the table, and whether it names this table to say so.
func (t *Table) Setting(setting string) (value string, forIt bool) {
	values := config.ParsePerTable(setting)
	for _, key := range append([]string{t.Files[0].Name, t.Flag}, t.Flags...) {
		if values[key] != "" {
			return values[key], true
		}
	}
	return values[""], false
}

// Profiler describes a graph's files. One that serves several flags is read once.
type Profiler struct {
	Loader *input.Loader
	done   []*Table
}

// Tables describes the files of a flag, read in a role. Only GraphML files have the role of nodes.
func (p *Profiler) Tables(flag, role string) ([]*Table, error) {
	var tables []*Table
	paths := p.Loader.Files[flag]
	// A trained model can be asked about nodes that have no edges.
	mayBeEmpty := role == graph.RoleNodes || role == config.TableEdges && p.Loader.Stored != nil
	for index, path := range paths {
		if f, err := p.Loader.Open(path); role == graph.RoleNodes && err == nil && f.Kind != input.KindGraphML {
			continue
		}
		part, err := p.open(flag, role, index)
		if errors.Is(err, errNoRows) && (len(paths) > 1 || mayBeEmpty) {
			p.Loader.RecordWhole(path, graph.PartUnused, "it has no rows")
			continue
		} else if err != nil {
			return nil, err
		}
		inFolder := !slices.Contains(config.Paths(*p.Loader.Settings.FilesOf(flag)), path)
		if inFolder {
			if err := p.addPartition(part); err != nil {
				return nil, err
			}
		}
		at := slices.IndexFunc(tables, func(t *Table) bool { return t.takes(part, inFolder) })
		if at < 0 {
			tables = append(tables, part)
		} else {
			tables[at].join(part)
		}
	}
	if len(tables) == 0 && len(paths) > 0 && !mayBeEmpty {
		return nil, fmt.Errorf("%s %w", paths[0], errNoRows)
	}
	for i, t := range tables {
		at := slices.IndexFunc(p.done, t.sameAs)
		if at >= 0 {
			again := *p.done[at]
			again.Role, again.Flag, again.Files, again.Key, again.Flags = t.Role, t.Flag, t.Files, t.Key, t.Flags
			tables[i] = &again
		} else if !t.IsArray() {
			if err := p.scan(t); err != nil {
				return nil, err
			}
			p.done = append(p.done, t)
		}
	}
	return tables, nil
}

func (t *Table) sameAs(other *Table) bool {
	return t.Title == other.Title && len(t.Files) == len(other.Files) && slices.Equal(t.Header, other.Header) &&
		other.Role != config.TableEdges &&
		slices.EqualFunc(t.Files, other.Files, func(a, b graph.TableFile) bool { return a.Name == b.Name })
}

// takes reports whether a file is a further part of the table: one's names are among the other's.
// A part without a header, or with only pandas' 0, 1, 2, must lie in a folder of parts.
func (t *Table) takes(part *Table, inFolder bool) bool {
	within := func(few, many []string) bool {
		return len(few) > 1 && !slices.ContainsFunc(few, func(name string) bool { return !slices.Contains(many, name) })
	}
	switch {
	case t.IsArray() || part.IsArray() || t.Role == config.TableSplits, t.Keyed && t.Role == config.TableFeatures && !inFolder:
		return false
	case len(part.Header) == 0, t.Role == config.TableFeatures && table.Row{Cells: part.Header[1:]}.CountsColumns():
		return inFolder
	}
	return slices.Equal(part.Header, t.Header) || within(part.Header, t.Header) || within(t.Header, part.Header)
}

func (t *Table) join(part *Table) {
	t.Files, t.Header = append(t.Files, part.Files...), slices.Clone(t.Header)
	for _, name := range part.Header {
		if !slices.Contains(t.Header, name) {
			t.Header = append(t.Header, name)
		}
	}
}

var errEnough = errors.New("there are enough rows")

// sampleParts fills the sample from all the files, as the first may be short.
func (p *Profiler) sampleParts(t *Table) error {
	var sample []table.Row
	cells := 0
	err := p.Loader.EachFile(&t.Table, func(text *input.Text) error {
		return text.Each(func() error {
			if sample, cells = append(sample, text.Row()), cells+len(text.Cells); len(sample) == table.SampleRows ||
				cells > 1<<20 {
				return errEnough
			}
			return nil
		})
	})
	if t.Layout.Sample = sample; errors.Is(err, errEnough) {
		return nil
	}
	return cmp.Or(err, t.checkSample())
}

func (t *Table) checkSample() error {
	if len(t.Layout.Sample) == 0 {
		return fmt.Errorf("%s %w", t.Title, errNoRows)
	}
	return nil
}

// scan makes the one pass. Edges whose ends are plain from the first rows need none.
func (p *Profiler) scan(t *Table) error {
	if len(t.Files) > 1 || t.Files[0].Partition != nil {
		if err := p.sampleParts(t); err != nil {
			return err
		}
	}
	t.describeColumns(p.Loader.Settings)
	if t.Role == config.TableEdges && t.hasPlainEnds(p.Loader.Settings) {
		return nil
	}
	t.Widths, t.Narrowest = map[int]int64{}, 1<<30
	watched := slices.DeleteFunc(input.ColumnsBut(len(t.Stats)), func(at int) bool { return t.Stats[at].settled() })
	return p.Loader.EachFile(&t.Table, func(text *input.Text) error {
		defer func() { t.Lines, t.Skipped = text.Lines(), t.Skipped+text.Skipped }()
		if text.Source != nil && len(t.Stats) > 2 {
			text.Only(append(watched, 0)...)
		}
		return text.Each(func() error {
			t.addRow(text)
			for _, at := range watched {
				t.Stats[at].add(text, text.Cell(at))
			}
			return nil
		})
	})
}

func (t *Table) addRow(text *input.Text) {
	t.Rows++
	t.LastLine, t.Narrowest = text.Line, min(t.Narrowest, text.Width())
	if len(text.Cells) > t.mostCells {
		t.LongRow, t.mostCells = text.Where(), len(text.Cells)
	}
	if text.Source != nil {
		t.Widths[len(t.Header)]++
	} else {
		t.Widths[len(text.Cells)]++
	}
	if len(t.Stats) == 2 {
		first, second := crc32.ChecksumIEEE(text.Cell(0)), crc32.ChecksumIEEE(text.Cell(1))
		t.Pairs.Add(ids.ID{Integer: int64(first)<<31 ^ int64(second)})
	}
}

func (t *Table) hasPlainEnds(settings config.Data) bool {
	if settings.EdgeShape == config.ShapeMatrix {
		return false
	}
	isShort := func(row table.Row) bool { return len(row.Cells) < 2 }
	isPairs := len(t.Stats) == 2 && (t.Header != nil || !t.AnyRow(isShort))
	return isPairs || settings.EdgeColumns != "" || t.Named(SourceNames) >= 0 && t.Named(TargetNames) >= 0
}

// Widest is the most cells in a row or in the header.
func (t *Table) Widest() int {
	widest := len(t.Stats)
	for width := range t.Widths {
		widest = max(widest, width)
	}
	return widest
}

// AnyRow reports whether one of the first rows passes a test.
func (t *Table) AnyRow(test func(table.Row) bool) bool {
	return slices.ContainsFunc(t.Layout.Sample, test)
}

// First is the first row.
func (t *Table) First() table.Row { return t.Layout.Sample[0] }
