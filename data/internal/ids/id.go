// Package ids is the names that nodes have in a user's files.
//
// An ID is an integer or else text, so that 7 and 7.0 are one node. An Index numbers ids exactly, in the order in
// which they come. A Set sums up a column of them in fixed memory, so that any two columns can be compared.
package ids

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"

	"rsc-tui/data/internal/table"
)

// ID is an integer, unless it has Text.
type ID struct {
	Integer int64
	Text    []byte
}

// The ways in which a cell fails to be an id, worded to follow the cell.
var (
	ErrMissing = errors.New("is a missing id: fill it in, or remove the line if it is cut or is not data")
	errRounded = errors.New("is an id that a spreadsheet has rounded: save the ids as text, with all their digits")
)

var decimal = regexp.MustCompile(`^(-?(?:0|[1-9]\d*))(?:[.,](\d*))?(?:[eE]\+(\d{1,2}))?$`)

// Parse takes 2746, 2746.0 and numpy's 2.746e+03 for the same integer. 007 and 1704.01 are text.
func Parse(cell []byte) (ID, error) {
	if integer, ok := table.Index(bytes.TrimSuffix(cell, []byte(".0"))); ok {
		return ID{Integer: integer}, nil
	}
	if len(cell) == 0 || string(cell) == "nan" || string(cell) == "NaN" || table.IsSpreadsheetError(cell) {
		return ID{}, ErrMissing
	}
	isFraction := cell[len(cell)-1] > '0' && bytes.IndexByte(cell, '.') > 0 && bytes.IndexByte(cell, '+') < 0
	if cell[0] > '9' || isFraction {
		return ID{Text: table.Text(cell)}, nil
	}
	if parts := decimal.FindSubmatch(cell); parts != nil {
		whole, fraction := string(parts[1]), string(parts[2])
		shift, _ := strconv.Atoi(string(parts[3]))
		if len(fraction) >= 4 && shift > len(fraction) {
			return ID{}, errRounded
		}
		fraction += string(bytes.Repeat([]byte{'0'}, shift))
		integer, err := strconv.ParseInt(whole+fraction[:shift], 10, 64)
		if err == nil && integer > -1e18 && integer < 1e18 && len(bytes.Trim([]byte(fraction[shift:]), "0")) == 0 {
			return ID{Integer: integer}, nil
		}
	}
	return ID{Text: table.Text(cell)}, nil
}

// ParseIn is Parse for a cell of a table, which may group thousands. Among numbers, R's 3e3 is 3000.
func ParseIn(layout *table.Layout, cell []byte, amongNumbers bool) (ID, error) {
	if integer, ok := table.Index(cell); ok {
		return ID{Integer: integer}, nil
	} else if integer, ok := layout.Grouped(cell); ok {
		return ID{Integer: integer}, nil
	}
	id, err := Parse(cell)
	if at := bytes.IndexByte(id.Text, 'e'); at > 0 && id.Text[0] <= '9' && amongNumbers {
		number, err := Parse(slices.Concat(id.Text[:at+1], []byte("+"), id.Text[at+1:]))
		if err == nil && number.Text == nil {
			return number, nil
		}
	}
	return id, err
}

// Named is the reverse of String.
func Named(name string) ID {
	if id, err := Parse([]byte(name)); err == nil {
		return id
	}
	return ID{Text: []byte(name)}
}

func (id ID) String() string {
	if id.Text != nil {
		return string(id.Text)
	}
	return strconv.FormatInt(id.Integer, 10)
}

// MayMeanNone reports whether the id is a word such as NA.
func (id ID) MayMeanNone() bool {
	return id.Text != nil && (table.Missing(id.Text) || string(id.Text) == "None")
}

// Loose is the id without case, spaces or leading zeros.
func (id ID) Loose() ID {
	if id.Text == nil {
		return id
	}
	text := bytes.ReplaceAll(bytes.ToLower(id.Text), []byte(" "), nil)
	for len(text) > 1 && text[0] == '0' {
		text = text[1:]
	}
	if integer, ok := table.Index(text); ok {
		return ID{Integer: integer}
	}
	return ID{Text: text}
}

// IsFraction reports whether text is a number that is more likely a measurement than an id.
func IsFraction(text string) bool {
	return bytes.ContainsAny([]byte(text), ".,-") && table.IsNumber(text)
}
