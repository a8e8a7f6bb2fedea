package predict

import (
	"encoding/csv"
	"io"
	"strconv"

	"rsc-tui/internal/graph"
)

// WriteEmbeddings writes a row for each node: its id, then its embedding under e0, e1 and so on.
func WriteEmbeddings(w io.Writer, g *graph.Graph, embeddings Output) error {
	table, row := csv.NewWriter(w), []string{"node"}
	for j := range embeddings.Width {
		row = append(row, "e"+strconv.Itoa(j))
	}
	if err := table.Write(row); err != nil {
		return err
	}
	for i := range g.Nodes() {
		row = append(row[:0], cell(g.NodeID(i)))
		for _, value := range embeddings.Values[i*embeddings.Width:][:embeddings.Width] {
			row = append(row, strconv.FormatFloat(float64(value), 'g', -1, 32))
		}
		if err := table.Write(row); err != nil {
			return err
		}
	}
	table.Flush()
	return table.Error()
}
