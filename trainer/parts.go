package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime/debug"

	"rsc-tui/data"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/spill"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/team"
)

// buildOnRanks gives each rank its part of the graph and a learner.
func (r *run) buildOnRanks(ctx context.Context) (described runlog.Graph, err error) {
	if err := team.Refusal(new(r.history.SettingsAt(r.history.LastEpoch() + 1))); err != nil {
		return described, err
	}
	var parts *partition.File
	err = r.unlessStopped(ctx, func(ctx context.Context) (err error) {
		parts, err = r.openParts(ctx, r.partition)
		return err
	})
	if err != nil {
		return described, err
	}
	defer parts.Close()
	debug.FreeOSMemory()
	part, err := r.team.Share(parts, r.log.SetLoading)
	if err := cmp.Or(err, r.adopt(parts.Graph, parts.Pipeline)); err != nil {
		return described, err
	}
	r.log.SetLoading(graph.Progress{Stage: "preparing the model"})
	r.suit(suitedUnder(learner.PartPlan(&r.settings, part), task.Of(part.Outline), parts.Pipeline))
	if r.learner, r.counted, err = r.team.Build(&r.settings); err != nil {
		return described, err
	}
	r.describeModel(part.Outline)
	described = parts.Graph
	described.Notes = append(described.Notes, fmt.Sprintf("shared among %d ranks by %s, with %.2f halo rows for each node",
		r.team.Size(), parts.Method, float64(parts.HaloRows)/float64(described.Nodes)))
	return described, nil
}

// openParts finds the graph's parts in the cache, or else makes them there.
func (r *run) openParts(ctx context.Context, method string) (*partition.File, error) {
	var others []string
	if path := (&Hardware{Partition: method}).PartitionFile(); path != "" {
		absolute, err := filepath.Abs(path)
		if err != nil {
			return nil, err
		}
		method, others = absolute, []string{absolute}
	}
	purpose := fmt.Sprintf("%d parts by %s, in format %d", r.team.Size(), method, partition.Format)
	place, err := data.CacheFor(ctx, r.settings.Data, purpose, others, r.log.SetLoading)
	if err != nil {
		return nil, err
	}
	if parts, err := partition.Open(ctx, place.Path, place.Stamp, r.log.SetLoading); err == nil {
		if r.resuming() && parts.Graph.Fingerprint == r.storedFingerprint() || !r.resuming() && !parts.Resumed {
			return parts, nil
		}
		parts.Close()
	}
	if err := r.writeParts(ctx, place, method); err != nil {
		return nil, err
	}
	return partition.Open(ctx, place.Path, place.Stamp, r.log.SetLoading)
}

// writeParts reads the graph as any run does, except that its dense features go to the disk as they are read.
func (r *run) writeParts(ctx context.Context, place data.Derived, method string) error {
	store := &spill.Store{Dir: filepath.Dir(place.Path)}
	defer store.Close()
	g, described, err := r.readGraph(ctx, data.Options{Features: func(count int) ([]float32, error) {
		values, err := store.Floats(count)
		if err != nil {
			return nil, data.CacheError(err)
		}
		return values, nil
	}})
	if err != nil {
		return err
	}
	g.Compact()
	r.log.SetLoading(graph.Progress{Stage: "partitioning the graph"})
	assignment, err := partition.Assign(ctx, g, r.team.Size(), method)
	if err != nil {
		return err
	}
	manifest := partition.Manifest{Stamp: place.Stamp, Graph: described, Pipeline: g.Pipeline, Resumed: r.resuming()}
	err = partition.Write(ctx, place.Path, g, assignment, manifest, r.log.SetLoading)
	if err != nil && !errors.Is(err, context.Canceled) {
		return data.CacheError(err)
	}
	return err
}
