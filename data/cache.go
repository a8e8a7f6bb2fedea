package data

import (
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"time"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/atomicfile"
	"rsc-tui/internal/sys/version"
)

const (
	// Text below cacheFrom bytes is parsed faster than anyone notices.
	cacheFrom = 1 << 20
	// An entry that goes unused for cacheLife is removed when another is written.
	cacheLife = 30 * 24 * time.Hour
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// readCached reads a source, by way of the cache if it is text. An entry holds the graph before
// the split is drawn and the features are scaled. No failure of the cache is a failure of the load.
func (l *loader) readCached(from source) (*graph.Graph, error) {
	path, stamp := l.cacheEntry(from)
	if path == "" {
		return from.read(l)
	}
	if g, err := l.readEntry(path, stamp); err == nil {
		_ = os.Chtimes(path, time.Now(), time.Now())
		return g, nil
	}
	if l.Given != nil { // its reading need not be the one that inference gives
		return from.read(l)
	}
	_ = os.Remove(path)
	g, err := from.read(l)
	if err != nil || l.Context.Err() != nil {
		return g, err
	}
	l.Progress("caching the graph", 0, 0)
	// The entry is as private as the files that it came from may be.
	if os.MkdirAll(filepath.Dir(path), 0o700) == nil {
		pruneCache(filepath.Dir(path))
		_ = atomicfile.Write(path, func(w io.Writer) error { return l.writeEntry(w, g, stamp) })
	}
	return g, nil
}

// cacheEntry returns the place for these files and settings, or "" if they are not cached, and a stamp
// of what the files hold. The stamp has a checksum, as an edit can keep both a file's size and its time.
func (l *loader) cacheEntry(from source) (path, stamp string) {
	// Features that go to a disk may not fit in the memory, which is where an entry is read to.
	if !from.text || l.FeatureRoom != nil || from.own != nil && (l.Stored != nil || l.Earlier()) {
		return "", ""
	}
	var files []*input.File
	textBytes := int64(0)
	for _, name := range from.files {
		f, err := l.Open(name)
		if err != nil {
			return "", ""
		}
		if files = append(files, f); f.IsTable() && f.Kind != input.KindParquet || f.Kind == input.KindMatrixMarket {
			textBytes += f.Size
		}
	}
	dir, err := cacheFolder("parsed")
	if err != nil || textBytes < l.cacheFrom {
		return "", ""
	}
	stamp = version.String()
	for _, f := range files {
		sum := crc32.New(castagnoli)
		if _, err := io.CopyBuffer(sum, io.NewSectionReader(f, 0, f.Size), make([]byte, 1<<18)); err != nil {
			return "", ""
		}
		stamp += fmt.Sprintf(" %d:%d:%08x", f.Size, f.Modified.UnixNano(), sum.Sum32())
	}
	parsing := l.Settings
	parsing.FeatureNorm, parsing.Metric, parsing.SplitShares = "", "", ""
	parsing.Stratify = from.own != nil && l.Settings.Draws() // a split beside the labels is then not read
	parsing.TargetScale, parsing.Legacy = "", false
	if !from.severalSplits {
		parsing.Split = 0
	}
	key := sha256.Sum256(fmt.Appendf(nil, "%q %#v %v", from.files, parsing, from.own != nil && input.MayShift(l.Settings)))
	return filepath.Join(dir, fmt.Sprintf("%s-%x.graph", shortName(from.name), key[:8])), stamp
}

func pruneCache(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		life := cacheLife
		if abandoned, _ := filepath.Match(atomicfile.TempPattern, entry.Name()); abandoned {
			life = 24 * time.Hour
		} else if filepath.Ext(entry.Name()) != ".graph" {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > life {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
