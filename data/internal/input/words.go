package input

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// Counted gives "1 edge" or "1,200 edges".
func Counted[T int | int64](n T, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return plain.Count(n) + " " + thing + "s"
}

// Canonical keeps the letters and digits of a name, in lower case.
func Canonical(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// NewDoubt words a choice between readings, each of which a value of the flag stands for.
func NewDoubt(flag string, values []string, format string, arguments ...any) *graph.Doubt {
	choices := make([]string, min(len(values), 4))
	for i := range choices {
		choices[i] = "--" + flag + " " + plain.ShellWord(values[i])
	}
	message := fmt.Sprintf(format, arguments...) + ": add " + strings.Join(choices, " or ")
	if len(values) > len(choices) {
		message += ", or name another"
	}
	return &graph.Doubt{Flag: flag, Values: values, Message: plain.Text(message)}
}

func NumberText(value float64) string {
	if math.Abs(value) < 1e21 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// Filter returns the items that pass a test, in a slice of their own.
func Filter[T any](items []T, keep func(T) bool) (kept []T) {
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
