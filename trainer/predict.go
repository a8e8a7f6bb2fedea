package trainer

import (
	"context"
	"errors"
	"fmt"
	"io"

	"rsc-tui/data"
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
	folder  runlog.Folder
}

// OpenModel reads a run's best weights.
func OpenModel(folder runlog.Folder) (*Model, error) {
	trained, err := predict.Open(folder)
	if err != nil {
		return nil, err
	}
	return &Model{trained, folder}, nil
}

// Epoch is the epoch after which the weights were taken.
func (m *Model) Epoch() int { return m.trained.Epoch }

// Graph reads a graph for the model, with its features made as they were in training. Its Warnings say if they may not be.
func (m *Model) Graph(ctx context.Context, settings config.Data, report func(graph.Progress)) (*graph.Graph, error) {
	history, err := m.folder.History()
	if err != nil {
		return nil, err
	}
	pipeline, err := readPipeline(m.folder)
	if err != nil {
		return nil, err
	}
	isOwn, warning := settings == history.Config.Data, ""
	if (isOwn || pipeline == nil) && history.Start != nil {
		fingerprint := history.Start.Graph.Fingerprint
		g, err := loadAsBegun(history.Config.Data, fingerprint, func(settings config.Data) (*graph.Graph, error) {
			return data.Read(ctx, settings, data.Options{Predicting: true, Report: report})
		})
		switch {
		case err != nil && isOwn:
			return nil, err
		case err != nil:
			warning = fmt.Sprintf("the training data cannot be read (%v)", err)
		case g.Fingerprint() != fingerprint:
			warning, _ = whyOtherGraph(m.folder, history.Start, g)
		case isOwn:
			g.Warnings = nil // training has told of them
			return g, nil
		default:
			pipeline = g.Pipeline
		}
	}
	if warning != "" && pipeline == nil {
		warning += ". This run did not store how its features were made, so they are taken in the file's order, " +
			"and scaled or made up anew, which may make the answers wrong: train again to be sure"
	}
	g, err := data.Read(ctx, settings, data.Options{Predicting: true, Pipeline: pipeline, Report: report})
	if err == nil && warning != "" {
		g.Warnings = append(g.Warnings, warning)
	}
	return g, err
}

// GraphOf reads the graph that a run has trained on. It is an error if its files have changed since.
func GraphOf(ctx context.Context, folder runlog.Folder, report func(graph.Progress)) (*graph.Graph, error) {
	history, err := folder.Outline()
	if err != nil {
		return nil, err
	} else if history.Start == nil {
		return nil, fmt.Errorf("%s has not begun: let it train first", folder.Dir)
	}
	fingerprint := history.Start.Graph.Fingerprint
	g, err := loadAsBegun(history.Config.Data, fingerprint, func(settings config.Data) (*graph.Graph, error) {
		return data.Read(ctx, settings, data.Options{Report: report})
	})
	if err == nil && g.Fingerprint() != fingerprint {
		why, _ := whyOtherGraph(folder, history.Start, g)
		err = errors.New(why)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: restore the old files", err)
	}
	return g, nil
}

// Logits returns every node's logits. It uses up g's features.
func (m *Model) Logits(g *graph.Graph, hardware config.Run) (Output, error) {
	return m.apply(g, hardware, false)
}

// Embeddings returns every node's last hidden layer. It uses up g's features.
func (m *Model) Embeddings(g *graph.Graph, hardware config.Run) (Output, error) {
	return m.apply(g, hardware, true)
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
	d, err := backend.Open(hardware)
	if err != nil {
		return Output{}, err
	}
	defer d.Close()
	return m.trained.Apply(d, g, embeddings)
}
