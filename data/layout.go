package data

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// source is a graph that has been found but not read.
type source struct {
	name string
	// files must all be there. If they are text, what is read from them is cached.
	files []string
	text  bool
	// roles says what each of the files holds, unless the reader says so part by part.
	roles []string
	// own is set if the files are a user's tables.
	own *tables
	// severalSplits says that --split may choose among splits in the files.
	severalSplits bool
	read          func(*loader) (*graph.Graph, error)
	// refusal says why a layout that was recognised is not read.
	refusal error
	public  *publicSet
}

// spreadLayouts finds the graphs in a folder that are made of several files with fixed names.
func (f folder) spreadLayouts() []source {
	return slices.Concat(findOGB(f), findGraphSAINT(f), findReddit(f), findPlanetoid(f), findLINQS(f))
}

// graphs finds the graphs in a folder, or else in the folders up to depth levels below it.
func (f folder) graphs(depth int) []source {
	found := f.spreadLayouts()
	if len(found) > 0 {
		return found
	}
	if found = findTables(f); len(found) > 0 {
		return found
	}
	for _, name := range f.files {
		if strings.EqualFold(filepath.Ext(name), ".npz") {
			found = append(found, npzSource(f.join(name)))
		}
	}
	if len(found) > 0 || depth == 0 {
		return found
	}
	for _, name := range f.folders {
		if below, err := list(f.join(name)); err == nil && name != "processed" {
			found = append(found, below.graphs(depth-1)...)
		}
	}
	return found
}

// saved finds the PyTorch and GraphML files in a folder, or else up to depth levels below it.
// They count only where there is no other layout, so that PyG's raw/ beats its processed/.
func (f folder) saved(depth int) []source {
	var found []source
	for _, name := range f.files {
		if isGraphMLName(name) {
			found = append(found, wholeFile(f.join(name)))
		} else if filepath.Ext(name) == ".pt" &&
			!slices.Contains([]string{"pre_filter.pt", "pre_transform.pt", "split_dict.pt"}, name) {
			found = append(found, npzSource(f.join(name)))
		}
	}
	if len(found) > 0 || depth == 0 {
		return found
	}
	for _, name := range f.folders {
		if below, err := list(f.join(name)); err == nil {
			found = append(found, below.saved(depth-1)...)
		}
	}
	return found
}

func npzSource(path string) source {
	name := stem(path)
	if dir := filepath.Dir(path); filepath.Base(dir) == "processed" {
		name = filepath.Base(filepath.Dir(dir))
	}
	return source{
		name: name, files: []string{path},
		read: func(l *loader) (*graph.Graph, error) { return l.readNPZ(path) },
	}
}

// stem is a file's name without its extensions.
func stem(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), ".gz")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// holdsTables reports whether a file has both a table of edges and one of nodes, as GraphML and a workbook can.
func holdsTables(path string) bool {
	quiet := newLoader(context.Background(), config.Data{}, nil)
	defer quiet.CloseFiles()
	f, err := quiet.Open(path)
	return err == nil && (f.Kind == input.KindGraphML || f.Kind == input.KindWorkbook)
}

// recognise finds the one graph that a file belongs to, or that a folder holds.
func recognise(path string) (source, error) {
	info, err := os.Stat(path)
	if err != nil {
		return source{}, input.Unreadable(path, err)
	}
	if !info.IsDir() {
		dir, _ := list(filepath.Dir(path))
		if above := filepath.Dir(dir.path); filepath.Base(above) == "split" { // OGB's split/<kind>
			dir, _ = list(filepath.Join(filepath.Dir(above), "raw"))
		}
		for _, found := range dir.spreadLayouts() {
			if found.includes(path) {
				return found, nil
			}
		}
		if holdsTables(path) {
			return wholeFile(path), nil
		}
		return npzSource(path), nil
	}
	dir, err := list(path)
	if err != nil {
		return source{}, input.Unreadable(path, err)
	}
	// PyG keeps a set in <root>/<name>/raw, and unpacking may add a level.
	found := dir.graphs(3)
	if len(found) == 0 {
		found = dir.saved(3)
	}
	if len(found) == 0 {
		found = findEdges(dir)
	}
	switch len(found) {
	case 0:
		return source{}, fmt.Errorf("%s holds no graph in a known layout: name a data set's file or folder, "+
			"or give your own tables with --edges and --labels", path)
	case 1:
		return found[0], nil
	default:
		relative := func(s source) string { return strings.TrimPrefix(s.files[0], path+string(filepath.Separator)) }
		return source{}, fmt.Errorf("%s holds %d graphs, such as %s and %s: name the file or folder of one",
			path, len(found), relative(found[0]), relative(found[1]))
	}
}

// findWhole is recognise for a graph that must have all its files.
func findWhole(path string) (source, error) {
	from, err := recognise(path)
	if err == nil {
		err = from.checkPresent()
	}
	if err != nil {
		return source{}, err
	}
	return from, nil
}

// includes reports whether path is one of the files, or an optional one that lies beside them.
func (s source) includes(path string) bool {
	name := filepath.Base(path)
	return slices.Contains(s.files, path) || name == "adj_train.npz" || name == "ind."+s.name+".x"
}

// checkPresent names every file that is missing.
func (s source) checkPresent() error {
	var missing []string
	for _, path := range s.files {
		if _, err := os.Stat(path); os.IsNotExist(err) {
			missing = append(missing, path)
		} else if err != nil {
			return input.Unreadable(path, err)
		}
	}
	switch len(missing) {
	case 0:
		return s.refusal
	case 1:
		return fmt.Errorf("%s is missing from the data set: download or copy it again", missing[0])
	}
	return fmt.Errorf("%s are missing from the data set: download or copy it again", strings.Join(missing, ", "))
}

func isGraphMLName(name string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".graphml")
}

// wholeFile reads one file as the edges, the features and the labels.
func wholeFile(path string) source {
	files := input.Files{config.TableEdges: {path}, config.TableFeatures: {path}, config.TableLabels: {path}}
	return tables{files: files}.source(stem(path))
}
