package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/graph"
)

// The sample from which the layout is worked out.
const (
	sampleBytes = 1 << 17
	SampleRows  = 1000
	mostTitles  = 30
)

// The values of TextForm.Comments.
const (
	noComments     uint8 = iota
	spacedComments       // "# note", but not "#hashtag"
	allComments
)

// Layout is what Open found out about a table.
type Layout struct {
	graph.TextForm
	// Titles counts the rows above the data, other than the header.
	Titles int
	// Unsure says that the first row was taken as data, though it could be a header.
	Unsure bool
	// FirstLine is the start of the file, whatever it is.
	FirstLine string
	// Sample is the first rows of data.
	Sample []Row
}

// Row is a row of the sample.
type Row struct {
	Line  int64
	Cells []string
	width int // with the empty cells at its end
}

// Cell returns cell i, which is empty if the row is shorter.
func (r Row) Cell(i int) string {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return ""
}

// CountsColumns reports whether the row is 0, 1, 2, as is the header that pandas gives an array.
func (r Row) CountsColumns() bool {
	for i, cell := range r.Cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(r.Cells) > 0
}

// Header says whether a table has one.
type Header uint8

// The choices.
const (
	HeaderAuto Header = iota
	HeaderYes
	HeaderNo
)

// Options is what the caller knows of a table.
type Options struct {
	Header    Header
	Separator byte // 0 to find it
	// IsName reports whether a cell is a likely name for a column.
	IsName func(cell string) bool
}

// Open looks at the start of a table, and returns a reader that stands before its first row of data.
func Open(source io.Reader, options Options) (*Reader, error) {
	start, rest, err := readSample(source)
	if err != nil {
		return nil, err
	}
	whole := start
	if rest != nil { // leave out the line that is cut
		whole = start[:bytes.LastIndexAny(start, "\r\n")+1]
		source = io.MultiReader(bytes.NewReader(start), rest)
	} else {
		source = bytes.NewReader(start)
	}
	return &Reader{Layout: detect(whole, options), lines: lines{source: source}}, nil
}

// readSample reads enough for the titles and some rows, however wide. rest is nil if that was all.
func readSample(source io.Reader) (start []byte, rest io.Reader, err error) {
	var sample bytes.Buffer
	for ends := 0; ends < 4*mostTitles && sample.Len() <= MaxLine && (ends < 4 || sample.Len() < 32*sampleBytes); {
		from := sample.Len()
		if _, err := io.CopyN(&sample, source, sampleBytes); errors.Is(err, io.EOF) {
			return sample.Bytes(), nil, nil
		} else if err != nil {
			return nil, nil, err
		}
		ends += bytes.Count(sample.Bytes()[from:], []byte{'\n'}) + bytes.Count(sample.Bytes()[from:], []byte{'\r'})
	}
	return sample.Bytes(), source, nil
}

// rowsOf reads the sample in a form.
func rowsOf(text []byte, form graph.TextForm) []Row {
	reader := Follow(bytes.NewReader(text), form)
	var rows []Row
	for len(rows) < SampleRows && reader.Next() {
		rows = append(rows, reader.Row())
	}
	return rows
}

func detect(text []byte, options Options) Layout {
	t := Layout{TextForm: graph.TextForm{Separator: options.Separator, Comments: allComments}}
	t.FirstLine, _, _ = strings.Cut(string(text[:min(len(text), 200)]), "\n")
	if hint, ok := bytes.CutPrefix(bytes.TrimPrefix(text, []byte(`"`)), []byte("sep=")); ok &&
		len(hint) > 0 { // Excel's own hint
		t.Separator, t.Above = hint[0], 1
	}
	if len(rowsOf(text, graph.TextForm{Separator: OneColumn, Comments: allComments})) < 2 {
		t.Comments = spacedComments
	}
	if t.Separator == 0 {
		t.Separator = t.separatorOf(text)
	}
	rows := rowsOf(text, t.TextForm)
	if t.Margin = marginOf(rows); t.Margin > 0 {
		rows = rowsOf(text, t.TextForm)
	}
	body := bodyOf(rows)
	t.Numbered = len(body.numeric) > 0 && body.numeric[0]
	if t.Comments = allComments; !t.Numbered {
		t.Comments = spacedComments
	}
	if t.Comments == spacedComments {
		t.Above = max(t.Above, openingComments(text))
	}
	rows = rowsOf(text, t.TextForm)
	if options.Header != HeaderNo {
		t.findHeader(rows, text, options)
	}
	t.Sample = rowsOf(text, t.TextForm)
	t.Decimal = markOf(t.Sample)
	if t.Decimal == markUnknown && (t.Separator == ',' || t.Separator == Spaces) && !bytes.Contains(text, []byte(`"`)) {
		t.Decimal = markPoint
	}
	return t
}

// openingComments counts the lines that open a file with #, as far as the last that is surely a comment.
func openingComments(text []byte) (count int64) {
	above, sure := lines{source: bytes.NewReader(text)}, Follow(nil, graph.TextForm{Comments: spacedComments})
	for line, ok := above.next(); ok && bytes.HasPrefix(line, []byte("#")); line, ok = above.next() {
		if sure.isComment(line) {
			count = above.number
		}
	}
	return count
}

// separatorOf picks the separator that gives the most rows of one width. Ties go to the
// character less likely inside a cell, so that semicolons beat the decimal commas between them.
func (t Layout) separatorOf(text []byte) byte {
	split := func(separator byte) (rows []Row, regular, several int) {
		t.Separator = separator
		rows = rowsOf(text, t.TextForm)
		widths := map[int]int{}
		for _, row := range rows {
			if row.width > 1 {
				widths[row.width]++
				regular, several = max(regular, widths[row.width]), several+1
			}
		}
		return rows, regular, several
	}
	best, bestRegular, bestSeveral := byte(OneColumn), 0, 0
	for _, separator := range []byte{'\t', ';', ',', '|'} {
		if bytes.IndexByte(text, separator) < 0 {
			continue
		}
		// The slack keeps a comma in a title from deciding, but a separator that fits the header too needs none.
		rows, regular, several := split(separator)
		if (regular > bestRegular+bestRegular/3 || regular > bestRegular && regular == len(rows)) && splitsBody(rows) {
			best, bestRegular, bestSeveral = separator, regular, several
		}
	}
	rows, _, several := split(Spaces)
	if !splitsBody(rows) {
		return best
	}
	// networkx ends each line with a dict of attributes, which may hold commas.
	last := rows[len(rows)-1]
	if best == OneColumn || several > 2*bestSeveral+2 || strings.HasPrefix(last.Cell(2), "{") && IsNumber(last.Cell(0)) {
		return Spaces
	}
	return best
}

// lowerRows is the part of the sample that is surely below the titles and the header.
func lowerRows(rows []Row) []Row { return rows[min(len(rows)/2, mostTitles):] }

func splitsBody(rows []Row) bool {
	return slices.ContainsFunc(lowerRows(rows), func(row Row) bool { return row.width > 1 })
}

func marginOf(rows []Row) int {
	margin := 0
	for len(rows) > 0 && !slices.ContainsFunc(rows,
		func(row Row) bool { return len(row.Cells) <= margin || row.Cells[margin] != "" }) {
		margin++
	}
	return margin
}
