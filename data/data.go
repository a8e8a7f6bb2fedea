// Package data turns files, or the name of a public data set, into a graph.
// It recognises a layout by its contents; docs/data-formats.md lists them.
package data

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"rsc-tui/data/internal/own"
	"rsc-tui/data/internal/prepare"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// Resolve checks, without reading them, that the files which the settings name are there.
// It returns the settings with absolute paths, and a short name that is safe in a folder's name.
func Resolve(settings config.Data) (resolved config.Data, name string, err error) {
	resolved, from, err := locate(settings)
	if err != nil {
		return settings, "", printable(err)
	}
	return resolved, shortName(from.name), nil
}

// Load reads a graph to train on, with dense features, downloading it first if need be. report may be nil;
// it is called often, from one goroutine at a time, and not after Load returns.
func Load(ctx context.Context, settings config.Data, report func(graph.Progress)) (*graph.Graph, error) {
	g, err := newLoader(ctx, settings, report).loadDense()
	return g, printable(err)
}

func (l *loader) loadDense() (*graph.Graph, error) {
	g, err := l.load()
	if err != nil {
		return nil, err
	}
	return g, l.Expand(g)
}

// Options says what a graph is read for.
type Options struct {
	// Predicting allows a graph with no labels and no split. With no labels, every node is Unused with NoClass.
	Predicting bool
	// Pipeline, if not nil, makes the features as a run's were made: from the same columns, by name,
	// and with the same categories, means and random values. The caller must then judge Graph.Rowless.
	Pipeline *graph.Pipeline
	// Schema, if not nil, is what a run found its files to be. They are read under it, and nothing is doubted.
	Schema *graph.Schema
	Report func(graph.Progress)
	// Features, if not nil, makes the room for dense features, full of zeros. It may lie on a disk, and exceed the memory.
	Features func(count int) ([]float32, error)
}

// Read is Load for the trainer. Features that are mostly zero come as SparseFeatures, and are never held dense.
func Read(ctx context.Context, settings config.Data, options Options) (*graph.Graph, error) {
	l := newLoader(ctx, settings, options.Report)
	l.Predicting, l.Stored, l.Given, l.FeatureRoom = options.Predicting, options.Pipeline, options.Schema, options.Features
	g, err := l.load()
	return g, printable(err)
}

// Fetch downloads a named data set unless it is in the cache. For other data it only checks the paths.
func Fetch(ctx context.Context, settings config.Data, report func(graph.Progress)) error {
	_, err := newLoader(ctx, settings, report).fetch()
	return printable(err)
}

var unsafeInName = regexp.MustCompile(`[^\p{L}\p{N}_]+`)

func shortName(name string) string {
	letters := []rune(unsafeInName.ReplaceAllString(name, "-"))
	if name = strings.Trim(string(letters[:min(len(letters), 32)]), "-"); name == "" {
		return "graph"
	}
	return name
}

// printableError is an error whose text, which quotes the user's files, stays on one line.
type printableError struct{ error }

func (e printableError) Error() string { return plain.Text(e.error.Error()) }
func (e printableError) Unwrap() error { return e.error }

func printable(err error) error {
	if err == nil {
		return nil
	}
	return printableError{err}
}

// MakeUpFeatures gives a graph the features that a run without any made from its edges.
func MakeUpFeatures(ctx context.Context, g *graph.Graph, settings config.Data, pipeline *graph.Pipeline) error {
	l := newLoader(ctx, settings, nil)
	l.Predicting, l.Stored = true, pipeline
	g.Features, g.SparseFeatures, g.FeatureCount = nil, nil, 0
	return printable(prepare.Features(l.Loader, g))
}

// ReadPairs reads a table that has the ids of two of g's nodes in each row. g was read for link prediction.
func ReadPairs(ctx context.Context, path string, g *graph.Graph) ([]graph.Pair, error) {
	settings := config.Data{Edges: config.JoinPaths(path), Header: config.Auto, EdgeShape: config.ShapePairs, TwoSided: "no"}
	l := newLoader(ctx, settings, nil)
	defer l.CloseFiles()
	var err error
	if l.Files, err = locateFiles(&l.Settings); err != nil {
		return nil, printable(err)
	}
	pairs, err := own.ReadPairs(l.Loader, g)
	if _, isDoubt := errors.AsType[*graph.Doubt](err); isDoubt {
		err = fmt.Errorf("cannot tell which columns of %s are the pairs: give it the header source,target", path)
	}
	return pairs, printable(err)
}
