package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"rsc-tui/data/internal/graphml"
	"rsc-tui/data/internal/jsonrows"
	"rsc-tui/data/internal/parquetrows"
	"rsc-tui/data/internal/table"
	"rsc-tui/data/internal/workbook"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// Files has the paths of a user's own files, under the flags that name them.
type Files map[string][]string

// All lists the paths in the order in which they are read.
func (f Files) All() (paths []string) {
	for _, flag := range config.Tables {
		paths = append(paths, f[flag]...)
	}
	return paths
}

// Has reports whether a flag names the file at path.
func (f Files) Has(flag, path string) bool {
	return slices.ContainsFunc(f[flag], func(other string) bool { return SameFile(other, path) })
}

// FileOf opens one of a table's files.
func (l *Loader) FileOf(t *graph.Table, file graph.TableFile) (*File, error) {
	paths := l.Files[t.Flag]
	if file.Index < 0 || file.Index >= len(paths) {
		return nil, fmt.Errorf("%s is no longer among the files of --%s: put it back", file.Name, t.Flag)
	}
	return l.Open(paths[file.Index])
}

// jsonValueNames head the values of a JSON map, so that it is read as a table with that header would be.
var jsonValueNames = map[string]string{
	config.TableEdges: "neighbours", config.TableFeatures: "features",
	config.TableLabels: "label", config.TableSplits: "split",
}

var jsonLinesName = regexp.MustCompile(`(?i)\.(jsonl|ndjson)(\.gz)?$`)

// OpenTable starts reading a file in a role. With options, the form of delimited text is found rather than followed.
func (f *File) OpenTable(role string, file graph.TableFile, options *table.Options) (*Text, error) {
	if !f.IsTable() {
		return nil, fmt.Errorf("%s is %s, which is not read here: save it as CSV, npy or a scipy npz", f.Path, f.Kind)
	}
	stream, err := f.Stream()
	if err != nil {
		return nil, Unreadable(f.Path, err)
	}
	t := &Text{Path: f.Path, Title: f.Title(role, file), Stream: stream, file: f}
	var text io.Reader
	var source table.Source
	switch f.Kind {
	case KindText:
		text = decoded(stream, file.Encoding)
	case KindWorkbook:
		text, err = f.sheet(file.Sheet)
	case KindJSON:
		valid := transform.NewReader(decoded(stream, file.Encoding), encoding.UTF8Validator)
		source, err = jsonrows.Open(valid, jsonValueNames[role], jsonLinesName.MatchString(f.Path))
	case KindGraphML:
		source, err = graphml.Open(decoded(stream, ""), elementFor(role), f.loader.Settings.Directed)
	default:
		source, err = f.parquetRows()
	}
	switch {
	case err != nil:
	case source != nil:
		t.Reader, err = table.FromSource(source)
	case options != nil:
		t.Reader, err = table.Open(text, *options)
	default:
		t.Reader = table.Follow(text, file.Text)
	}
	if err != nil {
		t.Close()
		return nil, f.unreadableText(err)
	}
	t.Decoded = file.Encoding != ""
	return t, nil
}

// Title is the file's path, and says which table is meant of a file that has several.
func (f *File) Title(role string, file graph.TableFile) string {
	switch f.Kind {
	case KindGraphML:
		return f.Path + " (" + elementFor(role) + "s)"
	case KindWorkbook:
		return fmt.Sprintf("%s (sheet %.40s)", f.Path, file.Sheet)
	}
	return f.Path
}

// unreadableText words a fault in a table's text. Bytes that are not of its encoding are a doubt.
func (f *File) unreadableText(err error) error {
	fault, hasLine := errors.AsType[*table.Error](err)
	switch {
	case errors.Is(err, encoding.ErrInvalidUTF8):
		return f.doubtEncoding([]string{"windows-1252"}, "%s is not UTF-8; save it so, or name its encoding", f.Path)
	case hasLine && fault.Encodings != nil && len(f.loader.Files) > 0:
		return f.doubtEncoding(fault.Encodings, "%s, %v", f.Path, err)
	case hasLine:
		return fmt.Errorf("%s, %w", f.Path, err)
	}
	return Unreadable(f.Path, err)
}

func (f *File) doubtEncoding(names []string, format string, values ...any) error {
	key := f.loader.Files.KeyOf(f.Path)
	return NewDoubt("encoding", config.ForTable(f.loader.Settings.Encoding, key, names...), format, values...)
}

func elementFor(role string) string {
	if role == config.TableEdges {
		return graphml.Edges
	}
	return graphml.Nodes
}

func (f *File) parquetRows() (_ table.Source, err error) {
	if f.Gzipped {
		return nil, Refusal{Err: fmt.Errorf("%s is a Parquet file inside gzip: unpack it with gunzip", f.Path)}
	}
	if f.parquet == nil {
		if f.parquet, err = parquetrows.Open(f, f.Size, f.Reserve); err != nil {
			return nil, err
		}
	}
	return f.parquet.Rows(), nil
}

// Workbook opens a file of that kind.
func (f *File) Workbook() (_ *workbook.Book, err error) {
	if f.book == nil {
		if err = f.Reserve(2 * min(f.unpacked, workbook.MaxBytes)); err == nil {
			f.book, err = workbook.Open(io.NewSectionReader(f, 0, f.Size))
		}
	}
	return f.book, err
}

func (f *File) sheet(name string) (io.Reader, error) {
	book, err := f.Workbook()
	if err != nil {
		return nil, err
	}
	text, err := book.CSV(name)
	return bytes.NewReader(text), err
}

// EachFile opens a table's files in turn. Their rows come with the columns in the order of the table's header.
func (l *Loader) EachFile(t *graph.Table, visit func(*Text) error) error {
	for _, file := range t.Files {
		f, err := l.FileOf(t, file)
		if err != nil {
			return err
		}
		text, err := f.OpenTable(t.Role, file, nil)
		if err != nil {
			return err
		}
		if t.Header != nil {
			text.Arrange(t.Header, file.Partition)
		}
		err = visit(text)
		if text.Close(); err != nil {
			return err
		}
	}
	return nil
}

// KeyOf is how a setting such as --header names one file: by its flag if that has no other, and else by its name.
func (f Files) KeyOf(path string) string {
	for _, flag := range config.Tables {
		if len(f[flag]) == 1 && f.Has(flag, path) {
			return flag
		}
	}
	return filepath.Base(path)
}

// TitleOf names one of a table's files.
func (l *Loader) TitleOf(t *graph.Table, file int) string {
	f, err := l.FileOf(t, t.Files[file])
	if err != nil {
		return t.Files[file].Name
	}
	return f.Title(t.Role, t.Files[file])
}
