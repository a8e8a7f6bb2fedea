// Package workbook turns the sheets of an xlsx file into CSV, so that they are read as any other text is: with
// titles, blank rows and totals skipped. A number keeps all its digits however it is shown, and a date stays a date.
package workbook

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// MaxBytes bounds what a workbook unpacks to, and a sheet as CSV. Both are held in memory.
const MaxBytes = 1 << 30

// Book is an open workbook.
type Book struct {
	// Sheets lists those that are not hidden.
	Sheets []string

	file *excelize.File
	text map[string][]byte
}

// guard turns a panic of the library, which a corrupt file can cause, into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is corrupt: %v", cause)
	}
}

// Open reads the list of sheets.
func Open(source io.Reader) (_ *Book, err error) {
	defer guard(&err)
	// With equal limits the library writes no temporary files.
	file, err := excelize.OpenReader(source, excelize.Options{UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes})
	if err != nil {
		return nil, err
	}
	book := &Book{file: file, text: map[string][]byte{}}
	for _, name := range file.GetSheetList() {
		if visible, _ := file.GetSheetVisible(name); visible {
			book.Sheets = append(book.Sheets, name)
		}
	}
	if book.Sheets == nil {
		return nil, errors.New("it has no sheets")
	}
	return book, nil
}

// notNumber matches how a cell is shown if it stores a number for a date, a time or a truth value.
var notNumber = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d[-/ ]\pL{3}|\pL{3}[-/ ]\d\d|\d:\d\d|^TRUE$|^FALSE$`)

// CSV returns a sheet whose line i is its row i.
func (b *Book) CSV(sheet string) (_ []byte, err error) {
	if text, done := b.text[sheet]; done {
		return text, nil
	}
	defer guard(&err)
	stored, storedErr := b.file.Rows(sheet)
	shown, shownErr := b.file.Rows(sheet)
	if err := errors.Join(storedErr, shownErr); err != nil {
		return nil, err
	}
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	for width := 0; stored.Next() && shown.Next(); {
		cells, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
		looks, shownErr := shown.Columns()
		if err := errors.Join(storedErr, shownErr); err != nil {
			return nil, err
		} else if text.Len() > MaxBytes {
			return nil, fmt.Errorf("the sheet is over the limit of %d GiB", MaxBytes>>30)
		}
		for i := range min(len(cells), len(looks)) {
			if looks[i] != cells[i] && notNumber.MatchString(looks[i]) {
				cells[i] = looks[i]
			}
			cells[i] = strings.ReplaceAll(cells[i], "\n", " ")
		}
		width = max(width, len(cells))
		_ = writer.Write(append(cells, make([]string, width-len(cells))...)) // a buffer takes everything
	}
	writer.Flush()
	b.text[sheet] = text.Bytes()
	return text.Bytes(), stored.Error()
}
