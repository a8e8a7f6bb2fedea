package cmd

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
)

// printJSON writes value to stdout as indented JSON.
func printJSON[T any](env *environment, value T) error {
	encoder := json.NewEncoder(env.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// printTable writes rows to stdout in aligned columns, with any control character spelled out.
// A terminal shows the first row in bold.
func (e *environment) printTable(rows [][]string) error {
	for r, line := range aligned(rows, math.MaxInt) {
		if _, err := fmt.Fprintln(e.stdout, lipgloss.NewStyle().Bold(r == 0 && e.interactive).Render(line)); err != nil {
			return err
		}
	}
	return nil
}

// noteTable writes rows to stderr, indented. Its first columns hold words, and the others numbers.
func (e *environment) noteTable(rows [][]string, words int) {
	for _, line := range aligned(rows, words) {
		e.notef("  %s", line)
	}
}

// aligned puts so many columns at the left, and the rest at the right.
func aligned(rows [][]string, atLeft int) (lines []string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], lipgloss.Width(plain.Text(cell)))
		}
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			side := lipgloss.Left
			if i >= atLeft {
				side = lipgloss.Right
			}
			cells[i] = lipgloss.PlaceHorizontal(widths[i], side, plain.Text(cell))
		}
		lines = append(lines, strings.TrimRight(strings.Join(cells, "  "), " "))
	}
	return lines
}
