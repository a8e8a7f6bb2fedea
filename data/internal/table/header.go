package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/internal/graph"
)

// body is what the rows of data are like.
type body struct {
	width   int  // the commonest number of cells
	regular bool // most rows have that many
	numeric []bool
}

func bodyOf(rows []Row) body {
	rows = lowerRows(rows)
	var b body
	var balance []int // numbers less words, by column
	widths := map[int]int{}
	for _, row := range rows {
		if widths[len(row.Cells)]++; widths[len(row.Cells)] >= widths[b.width] {
			b.width = len(row.Cells)
		}
		for column, cell := range row.Cells {
			if column == len(balance) {
				balance, b.numeric = append(balance, 0), append(b.numeric, false)
			}
			if IsNumber(cell) {
				balance[column]++
				b.numeric[column] = true
			} else if !Missing([]byte(cell)) {
				balance[column]--
			}
		}
	}
	for column := range balance {
		b.numeric[column] = b.numeric[column] && balance[column] >= 0
	}
	b.regular = 4*widths[b.width] >= 3*len(rows)
	return b
}

// tally counts a row's numbers and words in the columns that hold numbers.
func (b body) tally(row Row) (numbers, words int) {
	for column, cell := range row.Cells[:min(len(row.Cells), len(b.numeric))] {
		switch {
		case !b.numeric[column] || Missing([]byte(cell)):
		case IsNumber(cell):
			numbers++
		default:
			words++
		}
	}
	return numbers, words
}

func (o Options) names(row Row) int {
	count := 0
	for _, cell := range row.Cells {
		if o.IsName != nil && o.IsName(cell) {
			count++
		}
	}
	return count
}

// findHeader sets Header, Above, Titles and Unsure.
func (t *Layout) findHeader(rows []Row, text []byte, options Options) {
	if len(rows) == 0 {
		return
	}
	b := bodyOf(rows)
	var header, data int // rows; header is -1 for none
	if slices.Contains(b.numeric, true) {
		header, data = t.aboveNumbers(rows, b, options)
	} else {
		header, data = t.aboveWords(rows, b, options)
	}
	if header < 0 && data < len(rows) && !t.Unsure {
		t.Header = t.commentedHeader(text, rows[data], options)
	}
	if header < 0 && t.Header == nil && options.Header == HeaderYes {
		if header = data; data > 0 && (data == len(rows) || b.width == 1) {
			header--
		}
		data, t.Unsure = header+1, false
	}
	if t.Titles = data; header >= 0 {
		t.Header, t.Titles = rows[header].Cells, data-1
		if b.regular && len(t.Header) == b.width-1 && rows[header].width == b.width-1 && len(t.Header) > 1 &&
			rowNames(rows[data:]) {
			t.Header = append([]string{""}, t.Header...)
		} else if rows[header].width == len(t.Header)+1 && b.width == len(t.Header)+1 && CountsRows(rows[data:], len(t.Header)) {
			t.Header = append(t.Header, "") // an index, moved to the end
		}
	}
	if data > 0 {
		// Blank lines right above the data stay, as in one column they may be missing values.
		t.Above = rows[data-1].Line
		for _, cell := range rows[data-1].Cells {
			t.Above += int64(strings.Count(cell, "\n"))
		}
	}
}

// units matches what a row of units has below the ids.
var units = regexp.MustCompile(`^(|-|\(.*\)|\[.*\])$`)

// aboveNumbers finds the header of a table with columns of numbers: it has words in them.
func (t *Layout) aboveNumbers(rows []Row, b body, options Options) (header, data int) {
	if numbersColumns(rows[0]) || isPandasHeaderOverBinaryRows(rows) || aboveIndex(rows) {
		return 0, 1
	} else if options.Header == HeaderAuto && b.sizeLine(rows) {
		return -1, 1
	}
	header = -1
	mostNames := -1
	for i, row := range rows[:min(len(rows), mostTitles)] {
		numbers, words := b.tally(row)
		names := options.names(row)
		narrow := b.regular && row.width < b.width
		if words == 0 && numbers > 0 && !narrow && (names == 0 || i > 0 || recurs(rows, i)) &&
			(mostNames > 0 || b.numeric[0] || !b.headerBelow(rows, i, options)) {
			break
		}
		if mostNames > 0 && names <= mostNames && len(rows[header].Cells) >= b.width && (names < 2 || numbers > 0) {
			if numbers == 0 && b.width > 1 && i == header+1 && units.MatchString(row.Cell(0)) {
				data = i + 1
			}
			break // below a sure header, a row with words is data to complain of
		}
		if words == 0 && !narrow && names == 0 { // nothing but missing values
			continue
		}
		if numbers > 0 && names == 0 && (len(row.Cells) == b.width || !b.regular || words == 0) &&
			!b.headerBelow(rows, i, options) {
			t.Unsure = header < 0 && words > 0
			break
		}
		data = i + 1
		fits := len(row.Cells) >= min(2, b.width) && (names > 0 || !b.regular || len(row.Cells) == b.width ||
			len(row.Cells) == b.width-1 || row.width == rows[len(rows)-1].width)
		if fits && names >= mostNames {
			header, mostNames = i, names
		}
	}
	return header, data
}

// headerBelow reports whether one of the rows soon after row i has a column's name, and no number where the data has.
func (b body) headerBelow(rows []Row, i int, options Options) bool {
	return slices.ContainsFunc(rows[i+1:min(len(rows), i+10)], func(row Row) bool {
		numbers, words := b.tally(row)
		return numbers == 0 && words > 0 && options.names(row) > 0
	})
}

// recurs reports whether a word of row i comes again in its column, other than in a copy of the row.
func recurs(rows []Row, i int) bool {
	for _, other := range rows[i+1:] {
		for column, cell := range rows[i].Cells {
			if cell != "" && cell == other.Cell(column) && !IsNumber(cell) &&
				(len(other.Cells) == 1 || !slices.Equal(other.Cells, rows[i].Cells)) {
				return true
			}
		}
	}
	return false
}

// aboveWords finds the header of a table of words, which only its names give away.
func (t *Layout) aboveWords(rows []Row, b body, options Options) (header, data int) {
	titles := 0
	for i, row := range rows[:min(len(rows), mostTitles)] {
		names := options.names(row)
		if len(row.Cells) >= min(2, b.width) && (names >= 2 || names == 1 && (i == titles || b.width == 1 && i < 6)) &&
			!recurs(rows, i) {
			return i, i + 1
		}
		apart := i+1 < len(rows) && rows[i+1].Line > row.Line+1
		if i == titles && b.regular && i+1 < len(rows) && (row.width < b.width || len(row.Cells) != b.width && apart) {
			titles++
		}
	}
	t.Unsure = !recurs(rows, titles)
	return -1, titles
}

// commentedHeader returns the names in a comment right above the data, as numpy's savetxt writes them.
func (t *Layout) commentedHeader(text []byte, first Row, options Options) []string {
	above := lines{source: bytes.NewReader(text)}
	for {
		line, ok := above.next()
		if !ok || above.number >= first.Line {
			return nil
		}
		if above.number == first.Line-1 && bytes.HasPrefix(line, []byte("#")) {
			rows := rowsOf(bytes.TrimLeft(line, "# "), graph.TextForm{Separator: t.Separator, Numbered: t.Numbered})
			if len(rows) == 1 && len(rows[0].Cells) == len(first.Cells) && options.names(rows[0]) > 0 {
				return rows[0].Cells
			}
		}
	}
}
