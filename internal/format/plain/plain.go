// Package plain turns values into text that is safe and short enough to show to a person.
package plain

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Text spells out control characters and bidirectional overrides, so that a
// user's text can neither steer a terminal nor break a line.
func Text(s string) string {
	var out strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Count groups the digits of n in threes: 11,758.
func Count[T int | int64](n T) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Bytes gives a size in decimal units: 2.1 GB.
func Bytes(n int64) string {
	size := float64(n)
	switch {
	case size >= 1e12:
		return fmt.Sprintf("%.1f TB", size/1e12)
	case size >= 1e9:
		return fmt.Sprintf("%.1f GB", size/1e9)
	case size >= 1e6:
		return fmt.Sprintf("%.0f MB", size/1e6)
	case size >= 1e3:
		return fmt.Sprintf("%.0f kB", size/1e3)
	}
	return fmt.Sprintf("%d B", n)
}

var needsNoQuotes = regexp.MustCompile(`^[\p{L}\p{N}_@%+:,./-][\p{L}\p{N}_@%+:,./=-]*$`)

// ShellWord quotes s, if it needs it, so that a shell reads it as one word and expands nothing.
func ShellWord(s string) string {
	if needsNoQuotes.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// Clock gives a length of time as a stopwatch does: 0:24, 1:05:09.
func Clock(seconds float64) string {
	whole := int64(math.Round(max(seconds, 0)))
	if whole >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", whole/3600, whole/60%60, whole%60)
	}
	return fmt.Sprintf("%d:%02d", whole/60, whole%60)
}

// Figure writes a measurement of any size with about four digits: 0.001234, 12.35, 12,346 or 1.235e+09.
func Figure(value float64) string {
	switch size := math.Abs(value); {
	case size >= 999.95 && size < 1e9 && value < 0:
		return "-" + Figure(size)
	case size >= 999.95 && size < 1e9:
		return Count(int(math.Round(size)))
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}

// Signed writes a gap in points with two decimals, and gives 0 no sign.
func Signed(gap float64) string {
	if math.Abs(gap) < 0.005 {
		return "0.00"
	}
	return fmt.Sprintf("%+.2f", gap)
}

// NumberIn reads a setting's value as a finite number. It returns NaN for a word.
func NumberIn(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}
