// Package predict applies a run's best weights to a graph.
package predict

import (
	"errors"
	"fmt"
	"io/fs"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/model"
)

// Model is saved weights and what they are.
type Model struct {
	model.Card
	task    task.Task
	weights *tensorfile.File
}

// Open reads a run's best weights.
func Open(folder runlog.Folder) (*Model, error) {
	path := folder.Path(runlog.BestFile)
	weights, err := tensorfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s has no best weights yet: let it train up to an evaluated epoch", folder.Dir)
	}
	m := &Model{weights: weights}
	if err == nil {
		err = m.readCard()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use %s: %w: restore it from a copy", path, err)
	}
	if m.Format > runlog.Format {
		return nil, fmt.Errorf("%s has format %d, and this rsc-tui reads up to %d: upgrade rsc-tui", path, m.Format, runlog.Format)
	}
	return m, nil
}

func (m *Model) readCard() error {
	settings := config.Default()
	var err error
	if m.Card, err = model.ParseCard(m.weights.Note); err != nil || m.Spec.Classes < 1 || m.Spec.Features < 1 {
		return errors.New("it does not say which model it is for")
	}
	var known bool
	if m.task, known = task.Named(m.Task); !known {
		return fmt.Errorf("its task, %q, is not one of this rsc-tui's", m.Task)
	}
	if (m.Link != nil) != (m.Task == task.Link) || m.Task == task.Regression && len(m.Scales) != m.Spec.Classes ||
		m.Task != task.Regression && m.Scales != nil || m.ClassNames != nil && len(m.ClassNames) != m.Spec.Classes {
		return errors.New("it does not say what its outputs mean")
	}
	settings.Model, settings.Sampler = m.Spec.Model, config.SamplerWhole // which suits every model
	return settings.Validate()
}

// Output is a row of numbers for each node.
type Output struct {
	Values []float32
	Width  int
}

func (m *Model) outputs(o Output) task.Outputs {
	return task.Outputs{Values: o.Values, Width: o.Width, Meaning: m.Meaning}
}

// TaskSetting is the value of --task that reads a graph for the model.
func (m *Model) TaskSetting() string { return m.task.Setting() }

// Cases returns g's nodes or edges of a role, to judge the outputs by. firstIsPositive is as in the model's own graph.
func (m *Model) Cases(g *graph.Graph, outputs Output, role graph.Role, firstIsPositive bool) *task.Cases {
	judged := *g
	judged.FirstIsPositive = firstIsPositive
	return m.task.Cases(&judged, m.outputs(outputs), role)
}

// ForUsers returns outputs as users want them: numbers in their own units, and embeddings of length 1.
func (m *Model) ForUsers(outputs Output) Output {
	converted := m.outputs(outputs)
	return Output{converted.ForUsers(), outputs.Width}
}

// Apply returns every node's logits, or its last hidden layer. It uses up g's features.
func (m *Model) Apply(d device.Device, g *graph.Graph, embeddings bool) (Output, error) {
	if g.FeatureCount != m.Spec.Features {
		return Output{}, fmt.Errorf("%s has %d features and the model was trained on %d: give a graph with the same features", g.Name, g.FeatureCount, m.Spec.Features)
	}
	if embeddings && !m.Spec.HasEmbeddings() {
		return Output{}, errors.New("a model of one layer has no hidden layer: leave out --embeddings")
	}
	if m.Spec.Weighted && g.Adjacency.Values == nil {
		return Output{}, errors.New("the model was trained with the edges' weights: give this graph's too, with --weighted")
	}
	network := model.New(d, m.Spec, 0)
	if err := network.SetWeights(m.weights); err != nil {
		return Output{}, fmt.Errorf("the weights do not fit their model: %w: restore them from a copy", err)
	}
	g.Compact()
	plan := model.NewPlan(m.Spec, model.Conditions{Use: model.Predicting, SparseFeatures: g.SparseFeatures != nil})
	result := network.Evaluate(model.NewGraph(d, plan, g, nil), model.NewWorkspace(d, plan, g.Nodes()))
	if embeddings {
		result = network.Embeddings()
	}
	out := Output{Values: device.ValuesOf(d, result), Width: result.Cols}
	return out, d.Err()
}
