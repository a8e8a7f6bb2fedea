package predict

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"

	"rsc-tui/internal/export"
	"rsc-tui/internal/graph"
)

var (
	roleNames   = [...]string{graph.Unused: "", graph.Train: "train", graph.Val: "val", graph.Test: "test"}
	plainNumber = regexp.MustCompile(`^[-+]?\d+(\.\d+)?$`)
)

// cell keeps a user's text from being a formula. A number with a sign is none, and stays as it is.
func cell(text string) string {
	if strings.IndexAny(text, "+-") == 0 && plainNumber.MatchString(text) {
		return text
	}
	return export.Inert(text)
}

func nameOf(names []string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return strconv.Itoa(i)
}

// WriteCSV writes a row for each node: its id, its split, and the columns of the model's task.
func (m *Model) WriteCSV(w io.Writer, g *graph.Graph, outputs Output) error {
	columns, table := m.task.Table(g, outputs.Width, m.ClassNames, m.Thresholds), csv.NewWriter(w)
	row := append([]string{"node", "split"}, columns.Header...)
	for node := 0; ; node++ {
		for i, text := range row {
			row[i] = cell(text)
		}
		if err := table.Write(row); err != nil {
			return err
		}
		if node == g.Nodes() {
			table.Flush()
			return table.Error()
		}
		row = append(row[:0], nameOf(g.NodeIDs, node), roleNames[g.Roles[node]])
		row = columns.Append(row, node, outputs.Values[node*outputs.Width:][:outputs.Width])
	}
}
