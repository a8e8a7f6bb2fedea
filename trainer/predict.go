package trainer

import (
	"fmt"
	"io"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/predict"
)

// Output is a row of Width numbers for each node.
type Output = predict.Output

// Model is a run's best weights.
type Model struct {
	trained *predict.Model
	others  []*predict.Model // the rest of an ensemble
	folder  runlog.Folder
	history *runlog.History // its outline
	// firstIsPositive is as in the run's own graph, once that has been read.
	firstIsPositive bool
}

// OpenModel reads a run's best weights.
func OpenModel(folder runlog.Folder) (*Model, error) {
	trained, err := predict.Open(folder)
	if err != nil {
		return nil, err
	}
	history, err := folder.Outline()
	if err == nil && history.Start == nil {
		err = fmt.Errorf("the log of %s has lost its start: restore it from a copy", folder.Dir)
	}
	if err != nil {
		return nil, err
	}
	return &Model{trained: trained, folder: folder, history: history}, nil
}

// Epoch is the epoch after which the weights were taken.
func (m *Model) Epoch() int { return m.trained.Epoch }

// Logits returns every node's logits. It uses up g's features.
func (m *Model) Logits(g *graph.Graph, hardware config.Run) (Output, error) {
	return m.apply(g, hardware, false)
}

// Embeddings returns every node's last hidden layer. It uses up g's features.
func (m *Model) Embeddings(g *graph.Graph, hardware config.Run) (Output, error) {
	return m.apply(g, hardware, true)
}

// Score judges logits by the run's metric, on g's labelled nodes with a role. Those that are Unused are the ones
// outside the split. The score is NaN if it is undefined.
func (m *Model) Score(g *graph.Graph, logits Output, role graph.Role) (score float64, nodes int) {
	chosen := *g
	chosen.Roles = make([]graph.Role, g.Nodes())
	for node := range chosen.Roles {
		if g.Roles[node] == role && g.Labelled(node) {
			chosen.Roles[node] = graph.Test
			nodes++
		}
	}
	return m.trained.Scores(&chosen, logits, m.history.Metric(), m.firstIsPositive)[graph.Test], nodes
}

// WriteCSV writes a row for each node: its id, split, known label, prediction, and each class's probability.
func (m *Model) WriteCSV(w io.Writer, g *graph.Graph, logits Output) error {
	return m.trained.WriteCSV(w, g, logits)
}

// WriteEmbeddings writes a table with a row for each node: its id, then its embedding.
func (m *Model) WriteEmbeddings(w io.Writer, g *graph.Graph, embeddings Output) error {
	return predict.WriteEmbeddings(w, g, embeddings)
}

func (m *Model) apply(g *graph.Graph, hardware config.Run, embeddings bool) (Output, error) {
	if len(m.others) > 0 && !embeddings {
		return m.average(g, hardware)
	}
	return applyOn(hardware, m.trained, g, embeddings)
}

func applyOn(hardware config.Run, trained *predict.Model, g *graph.Graph, embeddings bool) (Output, error) {
	d, err := backend.Open(hardware)
	if err != nil {
		return Output{}, err
	}
	defer d.Close()
	return trained.Apply(d, g, embeddings)
}
