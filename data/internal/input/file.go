package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"rsc-tui/data/internal/graphml"
	"rsc-tui/data/internal/jsonrows"
	"rsc-tui/data/internal/parquetrows"
	"rsc-tui/data/internal/torchfile"
	"rsc-tui/data/internal/workbook"
	"rsc-tui/internal/format/npy"
)

// File is an open input. Reading it reports progress, and fails once the load is cancelled.
type File struct {
	Path     string
	Size     int64
	Modified time.Time
	Stage    string
	Kind     Kind
	Gzipped  bool
	handle   *os.File
	loader   *Loader

	counting sync.Mutex
	read     int64

	parquet  *parquetrows.File
	book     *workbook.Book
	unpacked int64 // the size of a zip archive's members
}

// Open returns a file that stays open until the load ends.
func (l *Loader) Open(path string) (*File, error) {
	if f := l.opened[path]; f != nil {
		return f, nil
	}
	// Opening a pipe would wait for a writer, and it could not be read twice.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, NotOrdinary(path)
	}
	handle, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(path, err)
	}
	f := &File{Path: path, Stage: "reading " + filepath.Base(path), handle: handle, loader: l}
	l.files = append(l.files, f)
	info, err := handle.Stat()
	if err != nil {
		return nil, Unreadable(path, err)
	}
	f.Size, f.Modified = info.Size(), info.ModTime()
	if err := f.sniff(); err != nil {
		return nil, err
	}
	l.opened[path] = f
	return f, nil
}

func (f *File) restartProgress() {
	f.counting.Lock()
	defer f.counting.Unlock()
	f.read = 0
}

func (l *Loader) CloseFiles() {
	for _, f := range l.files {
		_ = f.handle.Close()
	}
	l.files = nil
	clear(l.opened)
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(into []byte, offset int64) (int, error) {
	if err := f.loader.Context.Err(); err != nil {
		return 0, err
	}
	n, err := f.handle.ReadAt(into, offset)
	f.counting.Lock()
	defer f.counting.Unlock()
	const step = 1 << 18
	if before := f.read; before == 0 || (before+int64(n))/step != before/step {
		f.loader.Progress(f.Stage, min(before+int64(n), f.Size), f.Size)
	}
	f.read += int64(n)
	return n, err
}

// Refusal is an error that already has its place and its remedy.
type Refusal struct{ Err error }

func (r Refusal) Error() string { return r.Err.Error() }

// Reserve is loader.reserve for what reading the file takes.
func (f *File) Reserve(bytes int64) error {
	if err := f.loader.Reserve(bytes, f.Path); err != nil {
		return Refusal{err}
	}
	return nil
}

// Unreadable words a failure to open or decode the file or array called where.
func Unreadable(where string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		if errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s does not exist: check the path", where)
		}
		return fmt.Errorf("%s cannot be read (%w): check the path and its permissions", where, cause.Err)
	}
	_, notOneTorchGraph := errors.AsType[torchfile.UnsupportedError](err)
	_, notOneXMLGraph := errors.AsType[graphml.UnsupportedError](err)
	if notOneTorchGraph || notOneXMLGraph || errors.Is(err, jsonrows.ErrShape) {
		return fmt.Errorf("%s %w", where, err)
	} else if worded, ok := errors.AsType[Refusal](err); ok {
		return worded.Err
	} else if errors.Is(err, npy.ErrExpands) {
		return fmt.Errorf("%s is refused, as %w: if it is sound, save it without compression", where, npy.ErrExpands)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s is cut short (%w): download or copy it again", where, err)
	}
	return fmt.Errorf("%s cannot be read (%w): download it or save it again", where, err)
}

func NotOrdinary(path string) error {
	return fmt.Errorf("%s is a folder, a pipe or a device: name an ordinary file", path)
}

func SameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
