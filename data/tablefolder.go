package data

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/own"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

var (
	tableFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt|npy|npz|mtx|edgelist|adjlist|edges|labels)(\.gz)?$`)
	// otherFile is chosen for the edges or the labels only if no tableFile is, and never for another part.
	otherFile = regexp.MustCompile(`(?i)\.(json|jsonl|ndjson|xlsx|parquet|pq|pt)(\.gz)?$`)
	// tableParts match the names of the splits, the labels, the features and the edges, which go by the first match.
	tableParts = []*regexp.Regexp{
		regexp.MustCompile(`(?i)split`), regexp.MustCompile(`(?i)label|target|class`),
		regexp.MustCompile(`(?i)feat|attr`), regexp.MustCompile(`(?i)edge|adj|link`),
	}
	partFlags = []string{config.TableSplits, config.TableLabels, config.TableFeatures, config.TableEdges}
)

func partOfFile(name string) int {
	return slices.IndexFunc(tableParts, func(pattern *regexp.Regexp) bool { return pattern.MatchString(name) })
}

// findTables recognises a user's own files by their names, if there is just one for each part.
// Files of the other formats count only where the tables alone make no graph.
func findTables(dir folder) []source {
	files := input.Files{}
	for _, kind := range []*regexp.Regexp{tableFile, otherFile} {
		before := maps.Clone(files)
		for _, name := range slices.Concat(dir.files, dir.folders) {
			part := partOfFile(name)
			if part < 0 || !kind.MatchString(name) || before[partFlags[part]] != nil {
				continue
			}
			if files[partFlags[part]] != nil {
				return nil
			}
			files[partFlags[part]], _ = partsOf(dir.join(name))
		}
		if files[config.TableEdges] != nil && files[config.TableLabels] != nil {
			return []source{tables{files, &dir}.source(dir.title())}
		}
	}
	return nil
}

// accountForFolder says which files of a folder were chosen, and how to use the others.
func (l *loader) accountForFolder(t tables) {
	files := t.files
	for _, flag := range partFlags {
		if paths := files[flag]; paths != nil {
			l.Note("took the %s from %s", flag, strings.TrimPrefix(paths[0], t.folder.path+"/"))
		}
	}
	for _, name := range t.folder.files {
		path, part := t.folder.join(name), partOfFile(name)
		isData := otherFile.MatchString(name) || tableFile.MatchString(name) && !strings.HasSuffix(name, ".txt")
		if !isData || slices.ContainsFunc(files.All(), func(used string) bool { return input.SameFile(used, path) }) {
			continue
		}
		flag, tell := "--features, --labels or --splits", l.Note
		if part >= 0 {
			flag, tell = "--"+partFlags[part]+" "+input.ShellWord(path), l.Warn
		}
		l.RecordWhole(path, graph.PartUnused, flag+" uses it")
		tell("%s is not used: %s uses it", name, flag)
	}
}

// tables is a user's own files, and the folder in which they were found by their names, if they were.
type tables struct {
	files  input.Files
	folder *folder
}

func (t tables) source(name string) source {
	read := func(l *loader) (*graph.Graph, error) {
		l.Files = t.files
		g, err := own.Read(l.Loader)
		if err == nil && t.folder != nil {
			l.accountForFolder(t)
		}
		return g, err
	}
	hasSplits := t.files[config.TableSplits] != nil
	return source{name: name, text: true, files: t.files.All(), own: &t, severalSplits: hasSplits, read: read}
}
