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

// loadGraph reads the graph of a run on one device.
func (r *run) loadGraph(ctx context.Context) (g *graph.Graph, described runlog.Graph, err error) {
	err = r.unlessStopped(ctx, func(ctx context.Context) (err error) {
		g, described, err = r.readGraph(ctx, data.Options{})
		return err
	})
	if err != nil {
		return nil, described, err
	}
	return g, described, r.adopt(described, g.Pipeline)
}

// readGraph reads the run's graph, and refuses one that has changed since the run began.
func (r *run) readGraph(ctx context.Context, options data.Options) (*graph.Graph, runlog.Graph, error) {
	options.Report = r.log.SetLoading
	var g *graph.Graph
	var err error
	if shared := r.options.Graphs; shared != nil && r.team == nil {
		g, err = shared.Read(ctx, r.settings.Data, options.Report)
	} else {
		g, err = readAsBegun(ctx, r.folder.Folder, r.settings.Data, r.storedFingerprint(), options)
	}
	if _, doubtful := errors.AsType[*graph.Doubt](err); doubtful && r.resuming() {
		err = fmt.Errorf("the data has changed since the run began, or was misread then, so it needs a new run: %w", err)
	}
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
	return g, described, nil
}

// adopt makes a graph the run's, and stores how its features were made.
func (r *run) adopt(described runlog.Graph, pipeline *graph.Pipeline) error {
	r.fingerprint = described.Fingerprint
	if stored, _ := readPipeline(r.folder.Folder); stored != nil && r.resuming() {
		return nil
	}
	return writePipeline(r.folder, pipeline)
}

// readAgain reads the graph that the run is training on.
func (r *run) readAgain(ctx context.Context) (*graph.Graph, error) {
	g, err := readAsBegun(ctx, r.folder.Folder, r.settings.Data, r.fingerprint, data.Options{})
	if err == nil && !migrate.HasFingerprint(g, r.fingerprint) {
		err = fmt.Errorf("the data of %s has changed since the run began: restore the old files, and resume", g.Name)
	}
	return g, err
}

// unlessStopped does slow work, and gives up if someone asks the run to stop meanwhile.
func (r *run) unlessStopped(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		for runlog.AwaitPoll(ctx, pollEvery) {
			if slices.ContainsFunc(r.folder.Requests(), isStop) {
				cancel()
			}
		}
	}()
	err := work(ctx)
	if ctx.Err() != nil {
		return cmp.Or(r.acknowledgeStops(), context.Canceled)
	}
	return err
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
