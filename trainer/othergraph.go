package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// Graph reads a graph for the model, with its features made as they were in training, or says why they cannot be.
// Its nodes have the run's split if it is the run's graph, or one that grew from it. Otherwise they have the split
// that its files give, if any: none is drawn.
func (m *Model) Graph(ctx context.Context, settings config.Data, report func(graph.Progress)) (*graph.Graph, error) {
	trained := m.history.Config.Data
	ownGraph := sync.OnceValues(func() (*graph.Graph, error) { return m.ownGraph(ctx, report) })
	if settings == trained {
		if g, err := ownGraph(); !errors.Is(err, errOtherGraph) {
			return g, err
		}
	}
	settings, err := m.asTrained(settings)
	if err != nil {
		return nil, err
	}
	pipeline, err := readPipeline(m.folder)
	if err != nil {
		return nil, err
	}
	var lost error
	if pipeline == nil {
		var own *graph.Graph
		if own, lost = ownGraph(); lost == nil {
			pipeline = own.Pipeline
		}
	}
	g, err := readForModel(ctx, settings, pipeline, report)
	if err != nil {
		return nil, err
	}
	filledInTraining := settings.Source == trained.Source && settings.Edges == trained.Edges &&
		settings.Features == trained.Features && g.Pipeline.Fill != nil && trained.FillMissing != ""
	// Triples leave out a node whose features are all 0.
	fewAreZero := 2*len(g.Rowless) < g.Nodes() &&
		slices.ContainsFunc(g.Pipeline.Columns, func(c graph.Column) bool { return c.Kind == graph.ColumnTriples })
	if rowless := g.Rowless; len(rowless) > 0 && !filledInTraining && !fewAreZero {
		return nil, fmt.Errorf("%s of the nodes have no features, such as %.60q: "+
			"use --add to join these files to the run's own graph, or give each node a row",
			plain.Count(len(rowless)), g.NodeID(int(rowless[0])))
	}
	if p := g.Pipeline; lost != nil && (p.Columns != nil || p.Mean != nil || p.RandomRows > 0) {
		if migrate.HasFingerprint(g, m.history.Start.Graph.Fingerprint) { // the training data itself, in a new place
			return g, nil
		}
		return nil, fmt.Errorf("this run did not store how its features were made, so it needs its training data: %w", lost)
	}
	if settings == trained {
		g.Warnings = append(g.Warnings, "the data has changed since the run began, and these answers are for the new data")
	}
	return g, m.relate(g, settings, ownGraph)
}

// GraphWith returns the run's own graph with the nodes, edges and labels of other files added to it.
// Its nodes keep their places and their split, and the new ones follow.
func (m *Model) GraphWith(ctx context.Context, added config.Data, report func(graph.Progress)) (*graph.Graph, error) {
	added, err := m.asTrained(added)
	if err != nil {
		return nil, err
	}
	g, err := m.ownGraph(ctx, report)
	if err != nil {
		return nil, fmt.Errorf("--add needs the run's own graph: %w", err)
	}
	pipeline, featureless := g.Pipeline, g.Pipeline.RandomRows > 0
	onlyEdges := added.Source == "" && added.Features == ""
	var more *graph.Graph
	if onlyEdges {
		more, err = readForModel(ctx, added, nil, report)
	} else {
		more, err = readForModel(ctx, added, pipeline, report)
	}
	if err != nil {
		return nil, err
	}
	places, rowless := more.PlacesIn(g), slices.Repeat([]bool{onlyEdges}, more.Nodes())
	for _, node := range more.Rowless {
		rowless[node] = true
	}
	for node, place := range places {
		if place == graph.NoNode && rowless[node] && !featureless {
			return nil, fmt.Errorf("node %.60q is new to the run and has no features: give it a row in --features",
				more.NodeID(node))
		}
	}
	if featureless {
		g.FeatureCount = 0
	}
	g.Join(more, places, rowless)
	if g.Warnings = more.Warnings; featureless {
		return g, data.MakeUpFeatures(ctx, g, m.history.Config.Data, pipeline)
	}
	return g, nil
}

// readForModel lets a node have no row of features, for its caller to judge. Any other gap needs --fill-missing.
func readForModel(ctx context.Context, settings config.Data, pipeline *graph.Pipeline, report func(graph.Progress),
) (*graph.Graph, error) {
	return data.Read(ctx, settings, data.Options{Predicting: true, Pipeline: pipeline, Report: report})
}

// asTrained gives other data the run's task and its treatment of features.
func (m *Model) asTrained(settings config.Data) (config.Data, error) {
	trained := m.history.Config.Data
	if cmp.Or(settings.FeatureNorm, trained.FeatureNorm) != trained.FeatureNorm {
		return settings, fmt.Errorf("feature-norm cannot be %s, as the model was trained with %s: "+
			"leave it out, and give the features unscaled, as in training", settings.FeatureNorm, trained.FeatureNorm)
	}
	own := m.trained.TaskSetting()
	if !slices.Contains([]string{"", config.Auto, own}, settings.Task) {
		return settings, fmt.Errorf("task cannot be %s, as the model was trained for %s: leave it out", settings.Task, own)
	}
	settings.Task = own
	settings.FeatureNorm, settings.Legacy = trained.FeatureNorm, trained.Legacy
	return settings, nil
}

func (m *Model) ownGraph(ctx context.Context, report func(graph.Progress)) (*graph.Graph, error) {
	g, err := GraphOf(ctx, m.folder, report)
	if err == nil {
		g.Warnings, m.firstIsPositive = nil, g.FirstIsPositive // training has told of them
	}
	return g, err
}

// relate gives g its split, and refuses it if the model knows only the nodes of another graph.
// Ids can match by chance, so two graphs are taken to be related only if they share edges too.
func (m *Model) relate(g *graph.Graph, settings config.Data, ownGraph func() (*graph.Graph, error)) error {
	given := !settings.Draws() && slices.ContainsFunc(g.Readings, func(r graph.Reading) bool {
		return slices.ContainsFunc(r.Parts, func(p graph.Part) bool { return p.Role == graph.PartSplit })
	})
	if !given {
		clear(g.Roles)
	}
	featureless := g.Pipeline.RandomRows > 0
	if !featureless && g.Classes == 0 {
		return nil
	}
	own, _ := ownGraph() // a model may be used where its training data is not
	if own == nil {
		g.Warnings = append(g.Warnings, "the training data has moved or changed, so nothing shows which of these nodes "+
			"the model has seen")
		return nil
	}
	places := g.PlacesIn(own)
	between, shared := g.SharedEntries(own, places)
	if featureless && 2*shared < own.Adjacency.Entries() {
		return fmt.Errorf("the model was trained without features, so it knows only its own graph, and %s has %d%% of "+
			"that graph's edges: use --add to join these files to it, or train with --features",
			g.Name, 100*shared/own.Adjacency.Entries())
	}
	if 2*shared < between || between == 0 && given {
		return nil
	}
	for node, place := range places {
		if g.Roles[node] = graph.Unused; place != graph.NoNode && g.Labelled(node) {
			g.Roles[node] = own.Roles[place]
		}
	}
	return nil
}

var errOtherGraph = errors.New("restore the old files")

// GraphOf reads the graph that a run has trained on. It is an error if its files have changed since.
func GraphOf(ctx context.Context, folder runlog.Folder, report func(graph.Progress)) (*graph.Graph, error) {
	history, err := folder.Outline()
	if err != nil {
		return nil, err
	} else if history.Start == nil {
		return nil, fmt.Errorf("%s has not begun: let it train first", folder.Dir)
	}
	fingerprint := history.Start.Graph.Fingerprint
	g, err := readAsBegun(ctx, folder, history.Config.Data, fingerprint, data.Options{Report: report})
	if err != nil {
		return nil, err
	}
	if !migrate.HasFingerprint(g, fingerprint) {
		why, _ := whyOtherGraph(folder, history.Start, g)
		return nil, fmt.Errorf("%s: %w", why, errOtherGraph)
	}
	return g, nil
}
