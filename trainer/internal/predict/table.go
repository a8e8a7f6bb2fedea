package predict

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"strings"

	"rsc-tui/internal/export"
	"rsc-tui/internal/graph"
)

var (
	roleNames   = [...]string{graph.Unused: "", graph.Train: "train", graph.Val: "val", graph.Test: "test"}
	plainNumber = regexp.MustCompile(`^[-+]?\d+(\.\d+)?(e[-+]\d+)?$`)
)

// cell keeps a user's text from being a formula. A number with a sign is none, and stays as it is.
func cell(text string) string {
	if strings.IndexAny(text, "+-") == 0 && plainNumber.MatchString(text) {
		return text
	}
	return export.Inert(text)
}

// WriteCSV writes a row for each of the nodes: its id, its split, and the columns of the model's task.
func (m *Model) WriteCSV(w io.Writer, g *graph.Graph, outputs Output, nodes iter.Seq[int32]) error {
	columns := m.task.Table(g, m.outputs(outputs))
	return writeTable(w, append([]string{"node", "split"}, columns.Header...), func(yield func([]string) bool) {
		var row []string
		for node := range nodes {
			row = columns.Append(append(row[:0], g.NodeID(int(node)), roleNames[g.Roles[node]]), int(node))
			if !yield(row) {
				return
			}
		}
	})
}

// writeTable writes CSV in which no cell is a formula. It changes the rows that it is given.
func writeTable(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	table := csv.NewWriter(w)
	write := func(row []string) bool {
		for i, text := range row {
			row[i] = cell(text)
		}
		return table.Write(row) == nil
	}
	if write(header) {
		rows(write)
	}
	table.Flush()
	return table.Error()
}
