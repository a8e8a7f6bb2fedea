package table

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// decimalMark is what a table's numbers show of how they are written.
type decimalMark = uint8

const (
	markUnknown decimalMark = 0
	markPoint   decimalMark = 1
	markComma   decimalMark = 2
)

// The ways in which a cell fails to be a number, worded to follow the cell.
var (
	ErrNotNumber = errors.New("is not a number")
	ErrAmbiguous = errors.New("may have either a decimal mark or a thousands separator")
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16}

// Index reads a cell of plain digits, which is what most ids are. Leading zeros make it text.
func Index(cell []byte) (int64, bool) {
	if len(cell) == 0 || len(cell) > 18 || cell[0] == '0' && len(cell) > 1 {
		return 0, false
	}
	value := int64(0)
	for _, b := range cell {
		if b -= '0'; b > 9 {
			return 0, false
		}
		value = 10*value + int64(b)
	}
	return value, true
}

// Number reads a cell with the table's decimal mark. True and false are 1 and 0, and a missing value is NaN.
func (t *Layout) Number(cell []byte) (float64, error) {
	mark := byte('.')
	if t.Decimal == markComma {
		mark = ','
	}
	if value, decimals, ok := shortDecimal(cell, mark); ok && (decimals != 3 || t.Decimal == markPoint || t.Decimal == markComma) {
		return value, nil
	}
	if t.Decimal == markPoint {
		if value, ok := parseFloat(string(cell)); ok {
			return value, nil
		}
	}
	value, _, err := parseNumber(cell, t.Decimal)
	return value, err
}

var grouped = regexp.MustCompile(`^[1-9]\d{0,2}(([,' \x{a0}\x{202f}]\d{3})+|(\.\d{3})+)$`)

// Grouped reads a whole number with separators between its thousands. 1.234 is one only where
// decimals have a comma, or may have: between semicolons.
func (t *Layout) Grouped(cell []byte) (int64, bool) {
	if len(cell) < 5 || cell[0] > '9' || !grouped.Match(cell) {
		return 0, false
	}
	if bytes.IndexByte(cell, '.') >= 0 && t.Decimal != markComma && (t.Decimal != markUnknown || t.Separator != ';') {
		return 0, false
	}
	return Index(slices.DeleteFunc(slices.Clone(cell), func(b byte) bool { return b-'0' > 9 }))
}

// shortDecimal reads up to 15 digits. They and the power of ten are exact, so the quotient is rounded correctly.
func shortDecimal(cell []byte, mark byte) (value float64, decimals int, ok bool) {
	digits := cell
	if len(cell) > 0 && cell[0] == '-' {
		digits = cell[1:]
	}
	if len(digits) == 0 || len(digits) > 15 || digits[0] == mark {
		return 0, 0, false
	}
	whole, markAt := int64(0), -1
	for at, b := range digits {
		if b-'0' <= 9 {
			whole = 10*whole + int64(b-'0')
		} else if b == mark && markAt < 0 {
			markAt, decimals = at, len(digits)-at-1
		} else {
			return 0, 0, false
		}
	}
	if value = float64(whole) / powersOfTen[decimals]; len(digits) < len(cell) {
		value = -value
	}
	return value, decimals, true
}

// parseFloat is strconv's without Go's own spellings: 1_000 and 0x1p4 are names.
func parseFloat(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, (err == nil || errors.Is(err, strconv.ErrRange)) && !strings.ContainsAny(text, "_xX")
}

var (
	// spellings evens out the signs and the spaces between thousands that spreadsheets write.
	spellings   = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ")
	withPoint   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d\d)*(,\d{3})+|( \d{3})+)(\.\d*)?$`)
	withComma   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|( \d{3})+)(,\d*)?$`)
	asWithPoint = strings.NewReplacer(",", "", " ", "")
	asWithComma = strings.NewReplacer(".", "", " ", "", ",", ".")
)

// parseNumber tries both decimal marks, and says which the cell proves. 1,234 proves neither, and needs the table's.
func parseNumber(cell []byte, table decimalMark) (value float64, proves decimalMark, err error) {
	switch {
	case Missing(cell):
		return math.NaN(), markUnknown, nil
	case bytes.EqualFold(cell, []byte("true")):
		return 1, markUnknown, nil
	case bytes.EqualFold(cell, []byte("false")):
		return 0, markUnknown, nil
	case len(cell) > 400 || cell[0]|0x20 >= 'a' && cell[0]|0x20 <= 'z' && cell[0]|0x20 != 'i':
		return 0, markUnknown, ErrNotNumber
	}
	text := spellings.Replace(string(Text(cell)))
	byPoint, pointFits := parseFloat(text)
	if !pointFits && withPoint.MatchString(text) {
		byPoint, pointFits = parseFloat(asWithPoint.Replace(text))
	}
	byComma, commaFits := 0.0, !strings.ContainsAny(text, ". ") || withComma.MatchString(text)
	if commaFits {
		byComma, commaFits = parseFloat(asWithComma.Replace(text))
	}
	switch {
	case !pointFits && !commaFits:
		return 0, markUnknown, ErrNotNumber
	case !commaFits:
		return byPoint, markPoint, nil
	case !pointFits:
		return byComma, markComma, nil
	case byPoint == byComma || table == markPoint:
		return byPoint, markUnknown, nil
	case table == markComma:
		return byComma, markUnknown, nil
	case table == markUnknown && !strings.Contains(text, ","):
		return byPoint, markUnknown, nil
	}
	return 0, markUnknown, ErrAmbiguous
}

// Missing reports whether a cell is one of the usual spellings of no value.
func Missing(cell []byte) bool {
	if len(cell) > 4 {
		return false
	}
	for _, word := range [...]string{"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", `\N`, "?"} {
		if len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}

var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE|SPILL)!)`)

// IsSpreadsheetError reports whether text starts with what a failed formula leaves, such as #REF!.
func IsSpreadsheetError(text []byte) bool {
	return len(text) > 3 && text[0] == '#' && spreadsheetError.Match(text)
}

// IsNumber reports whether a cell holds a number in any spelling.
func IsNumber(cell string) bool {
	if _, _, ok := shortDecimal([]byte(cell), '.'); ok {
		return true
	}
	value, _, err := parseNumber([]byte(cell), markPoint)
	return err == nil && !math.IsNaN(value)
}

var amount = regexp.MustCompile(`^[-+('\p{Sc}\s]*\d[\d.,\s\x{a0}]*(\p{Sc}|[%)-]|\s\p{L}{1,3})?$`)

// IsAmount reports whether a cell is a number with a unit or a sign of currency, such as 12%, $5, (7) or 3 kg.
func IsAmount(cell string) bool { return amount.MatchString(cell) }

// markOf finds the marks that the rows prove. If they prove both, 1.234 is ambiguous too.
func markOf(rows []Row) decimalMark {
	var marks decimalMark
	tried := 0
	for _, row := range rows {
		for _, cell := range row.Cells {
			if strings.ContainsAny(cell, ".,") && tried < 4096 {
				_, proves, _ := parseNumber([]byte(cell), markPoint)
				marks |= proves
				tried++
			}
		}
	}
	return marks
}
