package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"rsc-tui/data"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// loadGraph reads the run's graph, and refuses one that has changed since the run began.
func (r *run) loadGraph(ctx context.Context) (*graph.Graph, runlog.Graph, error) {
	g, err := r.load(ctx)
	if err != nil {
		return nil, runlog.Graph{}, err
	}
	r.log.SetLoading(graph.Progress{Stage: "preparing the model"})
	described := describeGraph(g)
	described.Fingerprint = migrate.Fingerprint(g, r.storedFingerprint())
	if r.resuming() && described.Fingerprint != r.storedFingerprint() {
		why, misread := whyOtherGraph(r.folder.Folder, r.history.Start, g)
		if misread {
			return nil, described, fmt.Errorf("%s: start a new run; this one can still be viewed and exported", why)
		}
		return nil, described, fmt.Errorf("%s: restore the old files, or start a new run", why)
	}
	r.fingerprint = described.Fingerprint
	if stored, _ := readPipeline(r.folder.Folder); stored != nil && r.resuming() {
		return g, described, nil
	}
	return g, described, writePipeline(r.folder, g.Pipeline)
}

// readAgain reads the graph that the run is training on.
func (r *run) readAgain(ctx context.Context) (*graph.Graph, error) {
	g, err := readAsBegun(ctx, r.folder.Folder, r.settings.Data, r.fingerprint, data.Options{})
	if err == nil && !migrate.HasFingerprint(g, r.fingerprint) {
		err = fmt.Errorf("the data of %s has changed since the run began: restore the old files, and resume", g.Name)
	}
	return g, err
}

// load reads the graph, and gives up if someone asks the run to stop meanwhile.
func (r *run) load(ctx context.Context) (*graph.Graph, error) {
	if shared := r.options.Graphs; shared != nil {
		return shared.Read(ctx, r.settings.Data, r.log.SetLoading)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		for pause(ctx) {
			if slices.ContainsFunc(r.folder.Requests(), isStop) {
				cancel()
			}
		}
	}()
	g, err := readAsBegun(ctx, r.folder.Folder, r.settings.Data, r.storedFingerprint(),
		data.Options{Report: r.log.SetLoading})
	if ctx.Err() != nil {
		return nil, cmp.Or(r.acknowledgeStops(), context.Canceled)
	}
	if _, doubtful := errors.AsType[*graph.Doubt](err); doubtful && r.resuming() {
		err = fmt.Errorf("the data has changed since the run began, or was misread then, so it needs a new run: %w", err)
	}
	return g, err
}

// storedFingerprint is empty for a run that has not begun.
func (r *run) storedFingerprint() string {
	if !r.resuming() {
		return ""
	}
	return r.history.Start.Graph.Fingerprint
}

func describeGraph(g *graph.Graph) runlog.Graph {
	described := runlog.Describe(g)
	for _, warning := range g.Warnings {
		described.Notes = append(described.Notes, "warning: "+warning)
	}
	return described
}
