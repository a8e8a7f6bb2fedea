package profile

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/graphml"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/jsonrows"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

var errNoRows = errors.New("has no rows of data: check that it was saved whole")

// open looks at the start of one file.
func (p *Profiler) open(flag, role string, index int) (*Table, error) {
	l, path := p.Loader, p.Loader.Files[flag][index]
	f, err := l.Open(path)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path, Title: path, Kind: f.Kind, Key: flag}
	t.Role, t.Flag, t.Files = role, flag, []graph.TableFile{{Index: index, Name: filepath.Base(path)}}
	t.Flags = input.Filter(config.Tables, func(other string) bool {
		return other == flag || l.Files.Has(other, path) && f.Kind != input.KindWorkbook
	})
	if len(l.Files[flag]) > 1 {
		t.Key = t.Files[0].Name
	}
	if !f.IsTable() {
		return t, t.measureArray(f)
	}
	if f.Kind == input.KindWorkbook {
		if t.Files[0].Sheet, err = t.chooseSheet(f, l.Settings); err != nil {
			return nil, err
		}
	}
	t.Files[0].Encoding, _ = t.Setting(l.Settings.Encoding)
	header, _ := t.Setting(l.Settings.Header)
	mentioned := p.namesInFlags(t)
	text, err := f.OpenTable(role, t.Files[0], &table.Options{
		Header: map[string]table.Header{"yes": table.HeaderYes, "no": table.HeaderNo}[header],
		IsName: func(cell string) bool { return isHeaderName(cell, mentioned) },
	})
	if err != nil {
		return nil, err
	}
	defer text.Close()
	t.Title, t.Layout, t.Header, t.Stats = text.Title, text.Layout, text.Header, []Column{}
	switch source := text.Source.(type) {
	case nil:
		t.Files[0].Text = text.TextForm
	case *jsonrows.Rows:
		t.Keyed = source.Keyed
	case *graphml.Rows:
		t.Keyed, t.Directed = true, source.Directed
	}
	if len(text.Sample) == 0 && text.Next() {
		return nil, text.Errorf("the table starts too far down, or its first row is too long: remove what is above it")
	}
	return t, cmp.Or(text.Failure(), t.checkSample())
}

func (t *Table) measureArray(f *input.File) (err error) {
	if t.Shape = graph.ShapeArray; t.Role == config.TableSplits {
		t.Rows, err = f.SplitLength()
		return err
	}
	n, err := f.Numbers()
	if t.Rows, t.Width = n.Matrix.Rows, int(n.Matrix.Columns); t.Role == config.TableEdges && n.IsPairs() {
		t.Rows = 0
	}
	return err
}

// sheetNames match the names of the sheets for each role. The earlier is the likelier.
var sheetNames = map[string][]*regexp.Regexp{
	config.TableEdges:    {regexp.MustCompile(`(?i)edge|link|adj|relation`)},
	config.TableFeatures: {regexp.MustCompile(`(?i)feat|attr`), nodeSheet},
	config.TableLabels:   {regexp.MustCompile(`(?i)label|class|target`), nodeSheet},
	config.TableSplits:   {regexp.MustCompile(`(?i)split`), nodeSheet},
}

var nodeSheet = regexp.MustCompile(`(?i)node|vert`)

// chooseSheet returns the sheet that --sheet names, or the only one, or the one named for the table's role.
func (t *Table) chooseSheet(f *input.File, settings config.Data) (string, error) {
	book, err := f.Workbook()
	if err != nil {
		return "", input.Unreadable(f.Path, err)
	}
	if name, _ := t.Setting(settings.Sheet); name != "" {
		at := slices.IndexFunc(book.Sheets, func(sheet string) bool { return strings.EqualFold(sheet, name) })
		if at < 0 {
			return "", fmt.Errorf("%s has no sheet %q: give --sheet one of %.200s",
				f.Path, name, strings.Join(book.Sheets, ", "))
		}
		return book.Sheets[at], nil
	}
	for _, pattern := range sheetNames[t.Role] {
		if named := input.Filter(book.Sheets, pattern.MatchString); len(named) == 1 {
			return named[0], nil
		}
	}
	if len(book.Sheets) == 1 {
		return book.Sheets[0], nil
	}
	return "", input.NewDoubt("sheet", config.ForTable(settings.Sheet, t.Key, book.Sheets...),
		"%s has several sheets that could hold the %s", f.Path, t.Role)
}

// namesInFlags lists the columns that the flags, or a run's features, expect of a table.
func (p *Profiler) namesInFlags(t *Table) []string {
	s, stored := p.Loader.Settings, p.Loader.Stored
	lists := []string{s.LabelColumn, s.SplitColumn}
	if column, _ := t.Setting(s.IDColumn); column != config.None {
		lists = append(lists, column)
	}
	if slices.Contains(t.Flags, config.TableEdges) {
		lists = append(lists, s.EdgeColumns, s.WeightColumn)
	}
	if slices.Contains(t.Flags, config.TableFeatures) {
		if lists = append(lists, s.FeatureColumns, s.DropColumns); s.OneHot != config.Auto && s.OneHot != config.None {
			lists = append(lists, s.OneHot)
		}
		if stored != nil && stored.Columns != nil {
			lists = append(lists, stored.Columns[0].Name)
		}
	}
	return append(strings.Split(strings.Join(lists, ","), ","), lists...)
}
