package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

// MaxLine is the most bytes in a row.
const MaxLine = 64 << 20

// Error is a fault in the text, with its remedy.
type Error struct {
	Line    int64
	Problem string
	// Encodings lists those that may mend it, if it is one of encoding.
	Encodings []string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Problem) }

// lines splits text at LF, CRLF or CR.
type lines struct {
	source     io.Reader
	buffer     []byte
	start, end int
	afterCR    bool
	unusual    bool  // a byte has come that is not ASCII
	number     int64 // of the last line given, from 1
	err        error // io.EOF once the source has ended well
}

// next returns a line that lasts until the next call. A source that fails gives no partial line.
func (l *lines) next() ([]byte, bool) {
	for searched := 0; ; {
		rest := l.buffer[l.start:l.end]
		if at := bytes.IndexByte(rest[searched:], '\n'); at >= 0 {
			l.start += searched + at + 1
			l.number++
			return rest[:searched+at], true
		}
		if l.err != nil {
			l.start = l.end
			rest = bytes.TrimSuffix(rest, []byte{0x1a}) // the end-of-file mark of DOS
			if len(rest) == 0 || !errors.Is(l.err, io.EOF) {
				return nil, false
			}
			l.number++
			return rest, true
		}
		searched = len(rest)
		l.fill()
	}
}

func (l *lines) fill() {
	if l.start > 0 {
		l.start, l.end = 0, copy(l.buffer, l.buffer[l.start:l.end])
	}
	if l.end > MaxLine {
		l.err = &Error{Line: l.number + 1, Problem: fmt.Sprintf("it is longer than the limit of %d MiB: "+
			"check that the file is a table with a row a line", MaxLine>>20)}
		return
	}
	if l.end == len(l.buffer) {
		l.buffer = append(l.buffer, make([]byte, min(max(l.end, 1<<16), MaxLine+1-l.end))...)
	}
	n, err := l.source.Read(l.buffer[l.end:])
	fresh := l.withoutCR(l.buffer[l.end : l.end+n])
	if at := bytes.IndexByte(fresh, 0); at >= 0 {
		fresh = fresh[:at]
		err = &Error{l.number + 1 + int64(bytes.Count(fresh, []byte{'\n'})),
			"it holds a zero byte, so the file is corrupt or is not UTF-8; save it again as CSV, or name its encoding",
			[]string{"utf-16le", "utf-16be"}}
	}
	l.unusual = l.unusual || !isASCII(fresh)
	l.end, l.err = l.end+len(fresh), err
}

// withoutCR turns CRLF and CR into LF, in place.
func (l *lines) withoutCR(text []byte) []byte {
	if !l.afterCR && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	kept := text[:0]
	for _, b := range text {
		if b == '\r' {
			kept = append(kept, '\n')
		} else if b != '\n' || !l.afterCR {
			kept = append(kept, b)
		}
		l.afterCR = b == '\r'
	}
	return kept
}

func isASCII(text []byte) bool {
	var all uint64
	for ; len(text) >= 8; text = text[8:] {
		all |= binary.LittleEndian.Uint64(text)
	}
	return all&0x8080808080808080 == 0 && !slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf })
}

// checkEncoding ends the text at a line that is not UTF-8, or that its decoder could not read.
func (l *lines) checkEncoding(line []byte, decoded bool) bool {
	if utf8.Valid(line) && (!decoded || !bytes.Contains(line, []byte(string(utf8.RuneError)))) {
		return true
	}
	l.start, l.err = l.end, &Error{l.number,
		"its bytes do not fit the encoding, which is UTF-8 unless another is named; save it so, or name its encoding",
		[]string{"windows-1252"}}
	return false
}
