package data

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/own"
	"rsc-tui/data/internal/prepare"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// loader is the state of one call to Load.
type loader struct {
	*input.Loader
	cacheFrom  int64
	retryPause time.Duration // 0 for the usual
}

func newLoader(ctx context.Context, settings config.Data, report func(graph.Progress)) *loader {
	return &loader{Loader: input.NewLoader(ctx, settings, report), cacheFrom: cacheFrom}
}

const demoName = "demo"

// locate finds what the settings name, and makes their paths absolute.
func locate(settings config.Data) (config.Data, source, error) {
	settings.Header, settings.FeatureNorm = cmp.Or(settings.Header, config.Auto), cmp.Or(settings.FeatureNorm,
		config.None)
	if err := settings.Validate(); err != nil {
		return settings, source{}, err
	}
	files, err := locateFiles(&settings)
	if err != nil {
		return settings, source{}, err
	}
	if settings.Edges != "" {
		return settings, ownSource(settings, files), nil
	}
	if from, ok := demoCalled(settings.Source); ok {
		return settings, from, nil
	}
	path, err := filepath.Abs(settings.Source)
	if err != nil {
		return settings, source{}, err
	}
	from, err := findWhole(path)
	// A graph here beats a public one of the same name.
	if set, isPublic := publicSetCalled(settings.Source); isPublic && from.read == nil {
		settings.Source = set.name
		return settings, source{name: set.name, public: &set}, nil
	}
	if _, statErr := os.Stat(path); os.IsNotExist(statErr) && !strings.ContainsAny(settings.Source, "/.") {
		err = fmt.Errorf("%s does not exist and is not a public graph: check the path, or use one of %s",
			settings.Source, strings.Join(PublicNames(), ", "))
	}
	if settings.Source = path; from.own != nil {
		// The settings keep the choice, so that a run is not stranded when the folder gains a file.
		if likely := from.own.likelyLabels; likely != "" && settings.Labels == "" && settings.NeedsLabels() {
			settings.Labels, files[config.TableLabels] = config.JoinPaths(likely), []string{likely}
		}
		maps.Copy(from.own.files, files)
		from = from.own.source(from.name)
	}
	return settings, from, err
}

// locateFiles makes the paths of --edges and its like absolute, and lists the files that they stand for.
func locateFiles(settings *config.Data) (input.Files, error) {
	files := input.Files{}
	for _, flag := range config.Tables {
		paths := config.Paths(*settings.FilesOf(flag))
		for i, path := range paths {
			info, err := os.Stat(path)
			if err != nil {
				return nil, input.Unreadable(path, err)
			} else if !info.IsDir() && !info.Mode().IsRegular() {
				return nil, input.NotOrdinary(path)
			} else if paths[i], err = filepath.Abs(path); err != nil {
				return nil, err
			}
			parts, err := partsOf(paths[i], flag == config.TableSplits)
			if err != nil {
				return nil, err
			}
			files[flag] = append(files[flag], parts...)
		}
		*settings.FilesOf(flag) = config.JoinPaths(paths...)
	}
	return files, nil
}

// partsOf lists the files that a path stands for. Those of a split may differ in kind, unlike a table's parts.
func partsOf(path string, isSplit bool) ([]string, error) {
	parts, err := config.Parts(path)
	if err != nil {
		return nil, input.Unreadable(path, err)
	} else if len(parts) == 0 || len(parts) > config.MostParts {
		return nil, fmt.Errorf("%s must hold from 1 to %d files: name a table, "+
			"or the folder of its parts", path, config.MostParts)
	}
	ending := func(part string) string { return filepath.Ext(strings.TrimSuffix(part, ".gz")) }
	for _, part := range parts {
		if !isSplit && !strings.EqualFold(ending(part), ending(parts[0])) {
			return nil, fmt.Errorf("%s holds files of several kinds, such as %s and %s: move what is not a part of "+
				"the table, or name each part with a flag of its own", path, filepath.Base(parts[0]), filepath.Base(part))
		}
	}
	return parts, nil
}

func ownSource(settings config.Data, files input.Files) source {
	path := config.Paths(settings.Edges)[0]
	name := stem(path)
	plain := strings.TrimRight(input.Canonical(name), "0123456789")
	if slices.Contains(strings.Fields("edges edge edgelist edgeindex adj adjacency links graph"), plain) {
		name = filepath.Base(filepath.Dir(path))
	}
	return tables{files: files}.source(name)
}

// fetch finds the graph, downloading it if need be.
func (l *loader) fetch() (source, error) {
	settings, from, err := locate(l.Settings)
	if l.Settings = settings; err != nil || from.public == nil {
		return from, err
	}
	return l.fetchPublic(*from.public)
}

func (l *loader) load() (*graph.Graph, error) {
	defer l.CloseFiles()
	from, err := l.fetch()
	if err != nil {
		return nil, err
	}
	if from.own != nil && from.own.files[config.TableLabels] == nil && l.NeedsLabels() {
		return nil, fmt.Errorf("%s has no labels to learn: add --labels FILE, or predict its edges with --task link",
			cmp.Or(l.Settings.Edges, l.Settings.Source))
	}
	g, err := l.readSource(from)
	if l.Context.Err() != nil {
		return nil, l.Context.Err()
	}
	if err != nil && from.public != nil {
		return nil, fmt.Errorf("%w (a file that is deleted is fetched anew)", err)
	} else if err != nil {
		return nil, err
	}
	if err := prepare.Graph(l.Loader, g); err != nil {
		return nil, err
	}
	if g.Pipeline.Schema = new(l.Schema); !l.Earlier() {
		g.Pipeline.Schema.Rules = graph.LatestRules
	}
	return g, nil
}

// readSource reads the graph, and then any files that replace parts of it.
func (l *loader) readSource(from source) (*graph.Graph, error) {
	whole := l.Settings
	if whole.Splits != "" && from.own == nil || whole.Draws() { // --split is not for the source's own split
		l.Settings.Split = 0
	}
	g, err := l.readCached(from)
	if l.Settings = whole; err != nil {
		return nil, err
	}
	for i, role := range from.roles {
		l.RecordWhole(from.files[i], role, "")
	}
	if g.Name = shortName(from.name); from.own == nil {
		if l.Files, err = locateFiles(&whole); len(l.Files) > 0 {
			err = own.ReplaceParts(l.Loader, g)
		}
	}
	return g, err
}
