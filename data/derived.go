package data

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/sys/version"
)

// Derived is a place in the cache for something that is made from a graph.
type Derived struct {
	Path string
	// Stamp changes whenever the graph may have.
	Stamp string
}

// CacheFor returns the place for what purpose makes of a graph, and of some other files, without reading any.
// It downloads a named data set first. What has lain there unused for a month is removed.
func CacheFor(
	ctx context.Context, settings Settings, purpose string, others []string, report func(Progress),
) (Derived, error) {
	l := newLoader(ctx, settings, report)
	defer l.CloseFiles()
	from, err := l.fetch()
	if err != nil {
		return Derived{}, printable(err)
	}
	tables, err := locateFiles(&l.Settings)
	if err != nil {
		return Derived{}, printable(err)
	}
	files := slices.Concat(from.files, slices.Concat(slices.Collect(maps.Values(tables))...), others)
	slices.Sort(files)
	stamp := version.String()
	for _, path := range files {
		var stat unix.Stat_t // whose time of change, unlike that of modification, no edit can keep
		if err := unix.Stat(path, &stat); err != nil {
			return Derived{}, printable(input.Unreadable(path, err))
		}
		stamp += fmt.Sprintf(" %q:%d:%d:%d", path, stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano())
	}

	dir, err := cacheFolder("parsed")
	if err != nil {
		return Derived{}, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return Derived{}, CacheError(err)
	}
	key := sha256.Sum256(fmt.Appendf(nil, "%q %#v", purpose, l.Settings))
	path := filepath.Join(dir, fmt.Sprintf("%s-%x.graph", shortName(from.name), key[:8]))
	_ = os.Chtimes(path, time.Now(), time.Now())
	pruneCache(dir)
	return Derived{path, fmt.Sprintf("%x", sha256.Sum256([]byte(stamp)))}, nil
}

// CacheError adds the remedy to a failure to write in the cache.
func CacheError(cause error) error {
	return fmt.Errorf("cannot write in the cache (%w): make room, or name another folder in %s", cause, cacheVariable)
}
