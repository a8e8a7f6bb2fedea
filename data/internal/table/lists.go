package table

import (
	"bytes"
	"iter"
	"slices"
	"strings"
	"unicode"
)

// separates marks the bytes between the numbers of a list.
var separates = func() (marks [256]bool) {
	for b := range marks {
		marks[b] = b <= ' ' || strings.ContainsRune(",;|[](){}", rune(b))
	}
	return marks
}()

// NumbersIn splits a cell such as [1, 2], (1 2) or 1;2.
func NumbersIn(cell []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for start, at := 0, 0; at <= len(cell); at++ {
			if at < len(cell) && !separates[cell[at]] {
				continue
			} else if at > start && !yield(cell[start:at]) {
				return
			}
			start = at + 1
		}
	}
}

// SparseVector cuts Spark's (size,[indices],[values]) into its three parts.
func SparseVector(cell []byte) (size int64, indices, values []byte, ok bool) {
	if len(cell) == 0 || cell[0] != '(' {
		return 0, nil, nil, false
	}
	first, rest, _ := bytes.Cut(cell[1:], []byte(","))
	indices, values, found := bytes.Cut(rest, []byte("]"))
	size, ok = Index(first)
	return size, indices, values, ok && found
}

// WordsIn gives the cell, or the items of one such as ['a', 'b'].
func WordsIn(cell []byte) [][]byte {
	items := [][]byte{cell}
	if len(cell) > 1 && cell[0] == '[' && cell[len(cell)-1] == ']' {
		items = bytes.Split(cell[1:len(cell)-1], []byte(","))
		for i, item := range items {
			items[i] = bytes.Trim(item, " \t\n'\"")
		}
	}
	for i, item := range items {
		// pandas writes 3 as 3.0 in a column with a gap.
		if whole, found := bytes.CutSuffix(item, []byte(".0")); found && IsNumber(string(whole)) {
			item = whole
		}
		items[i] = Text(item)
	}
	return slices.DeleteFunc(items, func(item []byte) bool {
		return len(item) == 0 || bytes.EqualFold(item, []byte("nan"))
	})
}

// SplitList replaces the cells from the given column on by the items of that cell, which is like [1, 4], a;b or 1 4.
func (r *Reader) SplitList(column int) {
	list, separators := r.Cell(column), ",;|"
	if !bytes.ContainsFunc(list, unicode.IsLetter) {
		separators += " \n"
	}
	for r.Cells = r.Cells[:min(column, len(r.Cells))]; len(r.Cells) < column; {
		r.Cells = append(r.Cells, nil)
	}
	isSeparator := func(letter rune) bool { return strings.ContainsRune(separators, letter) }
	for item := range bytes.FieldsFuncSeq(bytes.Trim(list, "[]"), isSeparator) {
		if item = bytes.Trim(item, ` '"`); len(item) > 0 {
			r.Cells = append(r.Cells, item)
		}
	}
}
