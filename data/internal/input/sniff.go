package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/klauspost/compress/gzip"

	"rsc-tui/data/internal/parquetrows"
	"rsc-tui/internal/format/npy"
)

// Kind is what a file is by its first bytes, worded to follow "is".
type Kind string

const (
	KindText         Kind = "text"
	KindNPY          Kind = "an npy array"
	KindZip          Kind = "a zip archive"
	KindPickle       Kind = "a pickle"
	KindParquet      Kind = "a Parquet file"
	KindJSON         Kind = "JSON"
	KindGraphML      Kind = "GraphML"
	KindWorkbook     Kind = "a workbook"
	KindMatrixMarket Kind = "a Matrix Market file"
)

const gzipMagic = "\x1f\x8b"

var (
	jsonStart    = regexp.MustCompile(`^(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|\}\s*$)`)
	graphMLStart = regexp.MustCompile(`(?s)^(<\?xml[^>]*>|<!--.*?-->|<!doctype graphml[^>]*>|\s)*(<graphml|<!--([^-]|-[^-])*-?$)`)
)

// kindOf tells files apart by their first bytes, and refuses those that cannot be data.
func kindOf(where string, start []byte) (Kind, error) {
	lower, text := startAsText(start), string(start)
	for _, format := range unreadBinary {
		if strings.HasPrefix(text, format.start) {
			return "", notRead(where, format.what)
		}
	}
	switch {
	case text == "":
		return "", fmt.Errorf("%s is empty: download or save it again", where)
	case strings.HasPrefix(text, npy.Magic):
		return KindNPY, nil
	case strings.HasPrefix(text, "PK\x03\x04"), strings.HasPrefix(text, "PK\x05\x06"):
		return KindZip, nil
	case len(text) > 1 && text[0] == 0x80 && text[1] >= 2 && text[1] <= 5:
		return KindPickle, nil
	case bytes.HasPrefix(lower, []byte("%%matrixmarket")), bytes.HasPrefix(lower, []byte("%matrixmarket")):
		return KindMatrixMarket, nil
	case strings.HasPrefix(text, parquetrows.Magic+"\x15"):
		return KindParquet, nil
	case graphMLStart.Match(lower):
		return KindGraphML, nil
	case len(text) > 263 && (text[257:263] == "ustar\x00" || text[257:264] == "ustar  "):
		return "", fmt.Errorf("%s is a tar archive: unpack it, and name what it holds", where)
	}
	for _, format := range unread {
		if format.start.Match(lower[:min(len(lower), 4096)]) {
			return "", notRead(where, format.what)
		}
	}
	if jsonStart.Match(lower) {
		return KindJSON, nil
	}
	return KindText, nil
}

func notRead(path, what string) error {
	return fmt.Errorf("%s is %s", path, strings.ReplaceAll(what, `"FILE"`, strconv.Quote(path)))
}

// sniff sets the file's kind, looking inside gzip.
func (f *File) sniff() error {
	start := make([]byte, 1<<16)
	n, err := f.handle.ReadAt(start, 0)
	if f.Gzipped = bytes.HasPrefix(start[:n], []byte(gzipMagic)); f.Gzipped {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(io.NewSectionReader(f.handle, 0, f.Size)); err == nil {
			start, err = io.ReadAll(io.LimitReader(unpacked, int64(len(start))))
			n = len(start)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return Unreadable(f.Path, err)
	}
	if n == 0 && f.Gzipped { // whole, and with nothing in it
		f.Kind = KindText
		return nil
	}
	if f.Kind, err = kindOf(f.Path, start[:n]); f.Kind == KindZip && !f.Gzipped {
		f.lookForSheets()
	}
	return err
}

func (f *File) lookForSheets() {
	archive, _ := zip.NewReader(f.handle, f.Size)
	for i := 0; archive != nil && i < len(archive.File); i++ {
		f.unpacked += int64(min(archive.File[i].UncompressedSize64, 1<<40))
		if archive.File[i].Name == "xl/workbook.xml" {
			f.Kind = KindWorkbook
		}
	}
}

// OpenAs opens a file that must be of one kind.
func (l *Loader) OpenAs(path string, wanted Kind) (*File, error) {
	f, err := l.Open(path)
	if err == nil && f.Kind != wanted {
		return nil, fmt.Errorf("%s is %s, where %s is expected: download or save it again", path, f.Kind, wanted)
	}
	return f, err
}
