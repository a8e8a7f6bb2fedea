package data

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/own"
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
	if err := locateFiles(&settings); err != nil {
		return settings, source{}, err
	}
	if settings.Edges != "" {
		return settings, ownSource(settings), nil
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
		from = from.own.with(settings).source(from.name)
	}
	return settings, from, err
}

// locateFiles checks the files that flags name one by one.
func locateFiles(settings *config.Data) error {
	for _, path := range []*string{&settings.Edges, &settings.Features, &settings.Labels, &settings.Splits} {
		if *path == "" {
			continue
		}
		if path == &settings.Splits {
			*path = splitIn(*path)
		}
		info, err := os.Stat(*path)
		if err != nil {
			return input.Unreadable(*path, err)
		} else if !info.Mode().IsRegular() && (path != &settings.Splits || !info.IsDir()) {
			return input.NotOrdinary(*path)
		}
		if *path, err = filepath.Abs(*path); err != nil {
			return err
		}
	}
	return nil
}

// splitIn returns the file in a folder that holds only one. Any other folder is read as OGB's.
func splitIn(path string) string {
	if dir, _ := list(path); len(dir.files) == 1 {
		return dir.join(dir.files[0])
	}
	return path
}

func ownSource(settings config.Data) source {
	name := stem(settings.Edges)
	if slices.Contains(strings.Fields("edges edge edgelist edgeindex adj adjacency links graph"), input.Canonical(name)) {
		name = filepath.Base(filepath.Dir(settings.Edges))
	}
	return tables{files: own.Files{Edges: settings.Edges}}.with(settings).source(name)
}

// with puts the files that flags name in place of t's. A folder of splits is read apart.
func (t tables) with(settings config.Data) tables {
	f := &t.files
	f.Features, f.Labels = cmp.Or(settings.Features, f.Features), cmp.Or(settings.Labels, f.Labels)
	if f.Splits = cmp.Or(settings.Splits, f.Splits); isFolder(f.Splits) {
		f.Splits = ""
	}
	return t
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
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
	if l.Settings.Edges != "" && l.Settings.Labels == "" && !l.Predicting {
		return nil, fmt.Errorf("%s has no labels to learn: add --labels FILE", l.Settings.Edges)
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
	if err := l.finish(g, from); err != nil {
		return nil, err
	}
	return g, nil
}

// readSource reads the graph, and then any files that replace parts of it.
func (l *loader) readSource(from source) (*graph.Graph, error) {
	whole := l.Settings
	others := own.Files{Features: whole.Features, Labels: whole.Labels, Splits: whole.Splits}
	if from.own != nil {
		others = own.Files{}
	}
	splitFolder := isFolder(whole.Splits)
	if others.Splits != "" || splitFolder || whole.Draws() { // --split is not for the source's own split
		l.Settings.Split = 0
	}
	g, err := l.readCached(from)
	if l.Settings = whole; err != nil {
		return nil, err
	}
	for i, role := range from.roles {
		l.RecordWhole(from.files[i], role, "")
	}
	if g.Name = shortName(from.name); splitFolder {
		l.Replaced(graph.PartSplit, "--splits")
		others.Splits, l.SplitChosen = "", false
		if err := l.rolesOfOGB(g, ogbSplitFiles(whole.Splits)); err != nil {
			return nil, err
		}
	}
	if len(others.All()) == 0 {
		return g, nil
	}
	return g, own.ReplaceParts(l.Loader, g, others)
}
