// Package table reads delimited text as people and programs save it, a row at a time and without allocating.
//
// Open works out the form of UTF-8 text from its first rows: the separator, the decimal mark, titles, comments and
// the header. Follow reads text whose form is known. FromSource gives the same Reader for Parquet, JSON and GraphML,
// so that all that is built on it serves every format.
package table

import (
	"bytes"
	"errors"
	"io"
	"unicode"

	"rsc-tui/internal/graph"
)

// Separators that are not one character.
const (
	Spaces    = ' '  // any run of spaces and tabs
	OneColumn = '\n' // a line is a cell
)

// Reader gives the rows of a table that are not blank.
type Reader struct {
	// Cells is the current row, trimmed and without empty cells at its end. It lasts until Next.
	Cells [][]byte
	// Line is where the current row starts, from 1.
	Line int64
	// Skipped counts the comments, repeated headers and rows of totals so far.
	Skipped int64
	Layout
	// Source is nil for delimited text.
	Source Source

	// Decoded says that the text came through a decoder, which gives U+FFFD for bytes that it cannot read.
	Decoded bool

	lines     lines
	needed    int   // if not 0, the caller reads only so many cells
	order     []int // if not nil, the file's column for each of the caller's
	arranged  [][]byte
	constants [][]byte // by the caller's columns
	ownHeader []string
	width     int // of the current row, with its empty cells
	unquoted  []byte
	ends      []int
}

// NewReader reads a table with no header, no comments, and a point for decimals.
func NewReader(source io.Reader, separator byte) *Reader {
	return Follow(source, graph.TextForm{Separator: separator, Decimal: markPoint})
}

// Follow reads a table of a known form.
func Follow(source io.Reader, form graph.TextForm) *Reader {
	return &Reader{Layout: Layout{TextForm: form}, lines: lines{source: source}}
}

// Err is the failure that made Next return false, if any.
func (r *Reader) Err() error {
	if errors.Is(r.lines.err, io.EOF) {
		return nil
	}
	return r.lines.err
}

// Lines is the number of lines read, blank ones included.
func (r *Reader) Lines() int64 { return r.lines.number }

// Width is the number of cells in the current row, with the empty ones at its end.
func (r *Reader) Width() int { return r.width }

// Cell returns cell i of the current row, which is empty if the row is shorter.
func (r *Reader) Cell(i int) []byte {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return nil
}

// Next moves to the next row.
func (r *Reader) Next() (more bool) {
	if r.Source != nil {
		more = r.nextOfSource()
	} else {
		more = r.nextOfText()
	}
	if more && r.order != nil {
		r.arrange()
	}
	return more
}

func (r *Reader) nextOfText() bool {
	for {
		line, ok := r.lines.next()
		if !ok {
			return false
		}
		if r.Line = r.lines.number; r.Line <= r.Above {
			continue
		}
		if r.Comments != noComments && r.isComment(line) {
			r.Skipped++
			continue
		}
		if r.lines.unusual && !r.lines.checkEncoding(line, r.Decoded) || !r.split(line) {
			return false
		}
		if r.tidy(line) {
			return true
		}
	}
}

func (r *Reader) isComment(line []byte) bool {
	line = trim(line)
	if len(line) > 2 && string(line[:3]) == "```" { // pasted from Markdown
		return true
	}
	if len(line) == 0 || line[0] != '#' && line[0] != '%' || IsSpreadsheetError(line) {
		return false
	}
	return r.Comments == allComments || len(line) == 1 || line[1] == line[0] || isSpace(line[1])
}

// tidy drops the empty margins of the row, and reports whether it holds data.
func (r *Reader) tidy(line []byte) bool {
	if r.Margin > 0 {
		empty := 0
		for empty < min(r.Margin, len(r.Cells)) && len(r.Cells[empty]) == 0 {
			empty++
		}
		r.Cells = r.Cells[:copy(r.Cells, r.Cells[empty:])]
	}
	r.width = len(r.Cells)
	r.dropEmptyEnd()
	if len(r.Cells) == 0 {
		return r.Separator == OneColumn && string(line) == `""` // how pandas writes a missing value
	}
	if first := r.Cells[0]; (len(first) == 0 || first[0] > '9') && (r.repeatsHeader() || r.Numbered && IsTotal(first)) {
		r.Skipped++
		return false
	}
	return true
}

func (r *Reader) dropEmptyEnd() {
	for len(r.Cells) > 0 && len(r.Cells[len(r.Cells)-1]) == 0 {
		r.Cells = r.Cells[:len(r.Cells)-1]
	}
}

// Row returns a copy of the current row.
func (r *Reader) Row() Row {
	row := Row{Line: r.Line, Cells: make([]string, len(r.Cells)), width: r.width}
	for i, cell := range r.Cells {
		row.Cells[i] = string(Text(cell))
	}
	return row
}

func (r *Reader) repeatsHeader() bool {
	if len(r.Cells) != len(r.Header) || len(r.Cells) < 2 {
		return false
	}
	for i, name := range r.Header {
		if string(r.Cells[i]) != name {
			return false
		}
	}
	return true
}

// IsTotal reports whether a cell is a word that starts a row of totals.
func IsTotal(cell []byte) bool {
	for _, word := range [...]string{"total", "totals", "sum", "subtotal", "grand total"} {
		if bytes.EqualFold(bytes.TrimSuffix(cell, []byte(":")), []byte(word)) {
			return true
		}
	}
	return false
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' }

// trim removes spaces, and the invisible characters that pasting and joining files leave.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' < 94 && cell[n-1]-'!' < 94 {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f' || r == '\u2060'
	})
}
