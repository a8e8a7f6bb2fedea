// Package input is what every reader of graphs shares: opening files within limits, their arrays, matrices
// and text, turning those into edges, features, labels and a split, and the account of what was done.
package input

import (
	"context"
	"encoding/binary"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/machine"
)

// The limits. ogbn-products has 2.4 million nodes and 124 million entries.
const (
	MaxNodes    = 2_000_000_000
	maxEntries  = 1 << 40
	MaxFeatures = 1 << 24
	MaxClasses  = 1 << 20
)

// Loader is the state of one call to Load.
type Loader struct {
	Context    context.Context
	Settings   config.Data
	Predicting bool
	Memory     func() (bytes int64, limitedBy string)
	// FeatureRoom, if not nil, takes the place of the memory for dense features.
	FeatureRoom func(count int) ([]float32, error)
	files       []*File
	opened      map[string]*File
	// Files are the user's own, with each folder of parts listed.
	Files Files
	// Given is the schema to read under. With one, nothing is doubted and no leak is looked for.
	Given *graph.Schema
	// Stored is the pipeline of the run that the graph is for, if any.
	Stored *graph.Pipeline
	Account

	reporting sync.Mutex
	report    func(graph.Progress)
}

func NewLoader(ctx context.Context, settings config.Data, report func(graph.Progress)) *Loader {
	return &Loader{Context: ctx, Settings: settings, report: report, Memory: machine.AvailableMemory,
		opened: map[string]*File{}}
}

// NeedsLabels reports whether a graph without labels is an error.
func (l *Loader) NeedsLabels() bool { return !l.Predicting && l.Settings.NeedsLabels() }

func (l *Loader) Progress(stage string, done, total int64) {
	if l.report != nil {
		l.reporting.Lock()
		defer l.reporting.Unlock()
		l.report(graph.Progress{Stage: plain.Text(stage), Done: done, Total: total})
	}
}

// Reserve refuses an allocation that the memory at hand cannot hold.
func (l *Loader) Reserve(bytes int64, what string) error {
	if bytes < 1<<20 {
		return nil
	}
	available, limitedBy := l.Memory()
	if bytes > available {
		debug.FreeOSMemory()
		available, limitedBy = l.Memory()
	}
	if bytes > available {
		return fmt.Errorf("%s would take %s of memory and %s is available, limited by %s: use a smaller graph, "+
			"or ask for more memory",
			what, plain.Bytes(bytes), plain.Bytes(available), limitedBy)
	}
	return nil
}

// Grow lengthens a slice whose final size is unknown, watching the memory.
func Grow[T float32 | int32 | uint8](l *Loader, values *[]T, by int, where string) error {
	size := len(*values) + by
	if size > cap(*values) {
		if err := l.Reserve(2*int64(size)*int64(binary.Size(T(0))), where); err != nil {
			return err
		}
	}
	*values = slices.Grow(*values, by)[:size]
	return nil
}

// Earlier reports whether the graph is that of a run from before schemas, for which nothing is mended.
func (l *Loader) Earlier() bool { return l.Given != nil && l.Given.Rules == 0 }
