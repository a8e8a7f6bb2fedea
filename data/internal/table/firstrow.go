package table

import (
	"slices"
	"strconv"
)

// This file recognises the first rows that particular programs write.

// rowNames recognises R's write.table, whose header leaves out the column of row names 1, 2, 3.
func rowNames(rows []Row) bool {
	for i, row := range rows {
		if row.Cell(0) != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// CountsRows reports whether a column numbers the rows, from 0 or from 1.
func CountsRows(rows []Row, column int) bool {
	for first := range 2 {
		counts := len(rows) > 2
		for i := 0; i < len(rows) && counts; i++ {
			counts = rows[i].Cell(column) == strconv.Itoa(first+i)
		}
		if counts {
			return true
		}
	}
	return false
}

// numbersColumns recognises the header that pandas gives an array: an empty cell, then 0, 1, 2.
func numbersColumns(row Row) bool {
	return len(row.Cells) > 1 && row.Cells[0] == "" && Row{Cells: row.Cells[1:]}.CountsColumns()
}

// aboveIndex recognises a header of words by the empty cell that it has above row numbers.
func aboveIndex(rows []Row) bool {
	first := rows[0]
	if len(rows) < 3 || len(first.Cells) < 2 || first.Cells[0] != "" || len(first.Cells) != rows[1].width {
		return false
	}
	return !slices.ContainsFunc(first.Cells[1:], func(cell string) bool { return cell == "" || IsNumber(cell) }) &&
		!slices.ContainsFunc(rows[1:], func(row Row) bool { _, ok := Index([]byte(row.Cell(0))); return !ok })
}

// isPandasHeaderOverBinaryRows recognises pandas' header without its index, above rows that it cannot be one of.
func isPandasHeaderOverBinaryRows(rows []Row) bool {
	spellings := []string{"True", "False"}
	if len(rows[0].Cells) > 2 {
		spellings = append(spellings, "0", "1", "0.0", "1.0")
	}
	return len(rows) > 2 && rows[0].CountsColumns() && !slices.ContainsFunc(rows[1:], func(row Row) bool {
		return len(row.Cells) != len(rows[0].Cells) ||
			slices.ContainsFunc(row.Cells, func(cell string) bool { return !slices.Contains(spellings, cell) })
	})
}

// sizeLine recognises a first row that gives the size of the rest: word2vec's rows and
// values a row, or Matrix Market's rows, columns and entries.
func (b body) sizeLine(rows []Row) bool {
	var sizes []int64
	for _, cell := range rows[0].Cells {
		size, ok := Index([]byte(cell))
		if sizes = append(sizes, size); !ok {
			return false
		}
	}
	counts := func(size int64) bool {
		return size == int64(len(rows)-1) || size >= int64(len(rows)) && len(rows) > mostTitles
	}
	return b.regular && len(sizes) != b.width &&
		(len(sizes) == 2 && counts(sizes[0]) && sizes[1] == int64(b.width-1) ||
			len(sizes) == 3 && b.width == 2 && counts(sizes[2]))
}
