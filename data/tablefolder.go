package data

import (
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/own"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

var (
	tableFile = regexp.MustCompile(`(?i)\.(csv|tsv|txt|npy|npz|mtx|edgelist|adjlist|edges|labels)(\.gz)?$`)
	// otherFile is chosen for a part only if no tableFile is.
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
func findTables(dir folder) []source {
	plain, unique := dir.namedTables(tableFile, input.Files{})
	all, allUnique := dir.namedTables(otherFile, plain)
	makesGraph := func(files input.Files) bool {
		return files[config.TableEdges] != nil && files[config.TableLabels] != nil
	}
	found := tables{files: all, folder: &dir}
	if unique && makesGraph(plain) {
		if found.earlier = plain; !allUnique {
			found.files = plain
		}
	} else if !unique || !allUnique || !makesGraph(all) {
		return nil
	}
	return []source{found.source(dir.title())}
}

// findEdges is findTables for a folder in which no file is named as the labels.
func findEdges(dir folder) []source {
	plain, unique := dir.namedTables(tableFile, input.Files{})
	all, allUnique := dir.namedTables(otherFile, plain)
	if !unique || !allUnique || all[config.TableEdges] == nil {
		return nil
	}
	found := tables{files: all, folder: &dir}
	others := slices.DeleteFunc(slices.Clone(dir.files), func(name string) bool {
		return partOfFile(name) >= 0 || !strings.EqualFold(filepath.Ext(name), ".csv")
	})
	if len(others) == 1 {
		found.likelyLabels = dir.join(others[0])
	}
	return []source{found.source(dir.title())}
}

// namedTables adds a file of some kind for each part that has none, and reports whether none had two.
func (f folder) namedTables(kind *regexp.Regexp, before input.Files) (_ input.Files, unique bool) {
	files := maps.Clone(before)
	for _, name := range slices.Concat(f.files, f.folders) {
		part := partOfFile(name)
		if part < 0 || !kind.MatchString(name) || before[partFlags[part]] != nil {
			continue
		} else if files[partFlags[part]] != nil {
			return files, false
		}
		files[partFlags[part]], _ = config.Parts(f.join(name))
	}
	return files, true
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
		flag := "--features, --labels or --splits"
		if part >= 0 {
			flag = "--" + partFlags[part] + " " + plain.ShellWord(path)
		}
		l.RecordWhole(path, graph.PartUnused, flag+" uses it")
		l.Note("%s is not used: %s uses it", name, flag)
	}
}

// tables is a user's own files, and the folder in which they were found by their names, if they were.
type tables struct {
	files  input.Files
	folder *folder
	// earlier, if not nil, has the only files of the folder that a run from before schemas read.
	earlier input.Files
	// likelyLabels is the folder's one other CSV file, where none is named as the labels.
	likelyLabels string
}

func (t tables) source(name string) source {
	read := func(l *loader) (*graph.Graph, error) {
		if l.Files = t.files; l.Earlier() && t.earlier != nil {
			maps.DeleteFunc(l.Files, func(flag string, _ []string) bool {
				return t.earlier[flag] == nil && *l.Settings.FilesOf(flag) == ""
			})
		}
		g, err := own.Read(l.Loader)
		if err == nil && t.folder != nil {
			l.accountForFolder(t)
		}
		return g, err
	}
	hasSplits := t.files[config.TableSplits] != nil
	return source{name: name, text: true, files: t.files.All(), own: &t, severalSplits: hasSplits, read: read}
}
