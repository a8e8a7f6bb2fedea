package trainer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// writePipeline stores how a run's features were made, for predict.
func writePipeline(folder runlog.Held, p *graph.Pipeline) error {
	return folder.WriteFile(runlog.PipelineFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(p) })
}

// readPipeline returns nil for a run from before pipelines were stored.
func readPipeline(folder runlog.Folder) (*graph.Pipeline, error) {
	path := folder.Path(runlog.PipelineFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	p := &graph.Pipeline{}
	if err != nil || json.Unmarshal(text, p) != nil || !p.Consistent() {
		return nil, fmt.Errorf("%s is damaged: restore it from a copy, "+
			"or delete it to have it rebuilt from the training data", path)
	}
	return p, nil
}

// readAsBegun reads the graph with the given fingerprint, under the schema that the run stored.
//
// A run of an earlier release stored none. Its files are read by the rules of its day and, where those now end in a
// doubt, in each of the ways that settle it. If no reading gives the fingerprint, the files are read as for a new
// run, so that the caller can say what differs.
func readAsBegun(ctx context.Context, folder runlog.Folder, settings config.Data, fingerprint string,
	options data.Options,
) (*graph.Graph, error) {
	const mostReadings = 8
	asBegun := options
	asBegun.Schema = &graph.Schema{}
	if stored, _ := readPipeline(folder); stored != nil && stored.Schema != nil {
		asBegun.Schema = stored.Schema
	}
	readings := []config.Data{settings}
	for i := 0; i < min(len(readings), mostReadings) && fingerprint != "" && ctx.Err() == nil; i++ {
		g, err := data.Read(ctx, readings[i], asBegun)
		if err == nil && migrate.HasFingerprint(g, fingerprint) {
			return g, nil
		}
		readings = append(readings, readingsOf(readings[i], err)...)
	}
	return data.Read(ctx, settings, options)
}

// readingsOf gives the settings that would settle err, if it is a doubt.
func readingsOf(settings config.Data, err error) (readings []config.Data) {
	if doubt, ok := errors.AsType[*graph.Doubt](err); ok {
		for _, value := range doubt.Values {
			if all := (config.Config{Data: settings}); all.Set(doubt.Flag, value) == nil {
				readings = append(readings, all.Data)
			}
		}
	}
	return readings
}

// whyOtherGraph says why g is not the graph that a run began on. If the run
// is from before schemas were stored and its files are older than it, they were misread.
func whyOtherGraph(folder runlog.Folder, start *runlog.Start, g *graph.Graph) (why string, misread bool) {
	stored, err := readPipeline(folder)
	older := err == nil && (stored == nil || stored.Schema == nil)
	touched := slices.ContainsFunc(g.Readings, func(r graph.Reading) bool {
		info, err := os.Stat(r.File)
		return err == nil && info.ModTime().After(start.Time)
	})
	was, now := start.Graph, describeGraph(g)
	var changes []string
	for _, count := range []struct {
		what     string
		was, now int
	}{
		{"nodes", was.Nodes, now.Nodes}, {"edges", was.Edges, now.Edges}, {"features", was.Features, now.Features},
		{"classes", was.Classes, now.Classes}, {"training nodes", was.Train, now.Train}, {"validation nodes", was.Val,
			now.Val},
	} {
		if count.was != count.now {
			changes = append(changes, fmt.Sprintf("%s %s then and %s now", plain.Count(count.was), count.what,
				plain.Count(count.now)))
		}
	}
	why = fmt.Sprintf("the data of %s has changed since the run began", g.Name)
	if older {
		for _, note := range slices.Concat(g.Warnings, g.Notes) {
			reworded := func(old string) bool { return strings.HasPrefix(note, old) || strings.HasPrefix(old, note) }
			if !slices.ContainsFunc(was.Notes, reworded) {
				changes = append(changes, "now, "+note)
			}
		}
		if why += ", or the rsc-tui that began it misread the files"; !touched {
			why = fmt.Sprintf("the rsc-tui that began this run misread the data of %s", g.Name)
		}
	}
	if len(changes) > 0 {
		why += " (" + strings.Join(changes, "; ") + ")"
	}
	return why, older && !touched
}
