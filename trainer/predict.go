package trainer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/mistakes"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/predict"
)

// Output is a row of Width numbers for each node.
type Output = predict.Output

// Model is a run's best weights.
type Model struct {
	trained *predict.Model
	members predict.Ensemble // nil for a single run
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

// Logits returns the network's outputs for every node, which ForUsers converts. It uses up g's features.
func (m *Model) Logits(g *graph.Graph, hardware config.Run) (Output, error) {
	return m.apply(g, hardware, false)
}

// Embeddings returns every node's last hidden layer or, for links, the embedding that pairs are scored by.
// It uses up g's features.
func (m *Model) Embeddings(g *graph.Graph, hardware config.Run) (Output, error) {
	if !m.ScoresPairs() {
		return m.apply(g, hardware, true)
	}
	outputs, err := m.Logits(g, hardware)
	if err != nil {
		return outputs, err
	}
	return m.ForUsers(outputs), nil
}

// ForUsers takes the logits of regression to the user's units, and scales those of link prediction to length 1.
func (m *Model) ForUsers(logits Output) Output { return m.trained.ForUsers(logits) }

// Score judges logits by the run's metric, on g's labelled nodes or its edges with a role, and counts those. The nodes
// that are Unused are the ones outside the split. The score is NaN if it is undefined.
func (m *Model) Score(g *graph.Graph, logits Output, role graph.Role) (score float64, cases int) {
	judged := m.cases(g, logits, role)
	return judged.Score(m.history.Metric()), judged.Len()
}

func (m *Model) cases(g *graph.Graph, logits Output, role graph.Role) *task.Cases {
	return m.trained.Cases(g, logits, role, m.firstIsPositive)
}

// reviewed is the validation set or, in a graph that has none, the labelled nodes outside the split.
func (m *Model) reviewed(g *graph.Graph, logits Output) (*task.Cases, graph.Role) {
	if cases := m.cases(g, logits, graph.Val); cases != nil {
		return cases, graph.Val
	}
	return m.cases(g, logits, graph.Unused), graph.Unused
}

// Mistakes says where the model is wrong: on the validation set or, in a graph that has none, on the labelled nodes
// outside the split. It returns the role of those, and a nil report if there are none.
func (m *Model) Mistakes(g *graph.Graph, logits Output) (*mistakes.Report, graph.Role) {
	cases, role := m.reviewed(g, logits)
	if cases == nil {
		return nil, role
	}
	return new(cases.Review(m.history.Metric())), role
}

// WriteMistakes writes the most confident mistakes among the cases of Mistakes, as WriteCSV or WritePairs would.
func (m *Model) WriteMistakes(w io.Writer, g *graph.Graph, logits Output, count int) error {
	cases, _ := m.reviewed(g, logits)
	nodes, pairs := cases.Worst(count)
	if m.ScoresPairs() {
		return m.WritePairs(w, g, logits, pairs)
	}
	return m.trained.WriteCSV(w, g, logits, slices.Values(nodes))
}

// ScoresPairs reports whether the model predicts links.
func (m *Model) ScoresPairs() bool { return m.trained.Link != nil }

var errNoPairs = errors.New("this model predicts the labels of nodes, and not links: train one with --task link")

// WritePairs writes a row for each pair: its ids, its score from 0 to 1, and whether it is a known edge.
func (m *Model) WritePairs(w io.Writer, g *graph.Graph, logits Output, pairs []graph.Pair) error {
	if !m.ScoresPairs() {
		return errNoPairs
	}
	return m.trained.WritePairs(w, g, logits, pairs)
}

// WriteRecommendations writes, for each node, the top new links by score.
func (m *Model) WriteRecommendations(ctx context.Context, w io.Writer, g *graph.Graph, logits Output, top int,
	hardware config.Run,
) error {
	if !m.ScoresPairs() {
		return errNoPairs
	} else if top < 1 {
		return fmt.Errorf("top cannot be %d: use 1 or more", top)
	}
	d, err := backend.Open(hardware)
	if err != nil {
		return err
	}
	defer d.Close()
	return m.trained.WriteRecommendations(ctx, w, d, g, logits, top)
}

// WriteCSV writes a row for each node: its id, split, known label, prediction, and any class's probability.
func (m *Model) WriteCSV(w io.Writer, g *graph.Graph, logits Output) error {
	if m.ScoresPairs() {
		return errors.New("this model scores pairs of nodes: use WritePairs or WriteRecommendations")
	}
	return m.trained.WriteCSV(w, g, logits, func(yield func(int32) bool) {
		for node := int32(0); int(node) < g.Nodes() && yield(node); node++ {
		}
	})
}

// WriteEmbeddings writes a table with a row for each node: its id, then its embedding.
func (m *Model) WriteEmbeddings(w io.Writer, g *graph.Graph, embeddings Output) error {
	return predict.WriteEmbeddings(w, g, embeddings)
}

func (m *Model) apply(g *graph.Graph, hardware config.Run, embeddings bool) (Output, error) {
	if len(m.members) > 0 && !embeddings {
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
