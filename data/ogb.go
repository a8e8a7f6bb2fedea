package data

import (
	"fmt"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// ogbFiles are the paths of an OGB set. Those that it does not have are empty.
type ogbFiles struct {
	edges, nodeCount, edgeCount, labels string
	nodeFeatures, edgeFeatures          string
	binary                              bool // edges is data.npz, which also holds the counts and the features
	split, otherSplits                  []string
}

// csv finds a table that may have been unpacked, and otherwise gives the name that OGB uses.
func (f folder) csv(name string) (path string, found bool) {
	if f.has(name+".csv") && !f.has(name+".csv.gz") {
		return f.join(name + ".csv"), true
	}
	return f.join(name + ".csv.gz"), f.has(name + ".csv.gz")
}

// findOGB recognises the folder raw.
func findOGB(raw folder) []source {
	set := source{name: raw.title(), text: true}
	if _, mixed := raw.csv("triplet-type-list"); mixed {
		set.files, set.refusal = []string{raw.path}, fmt.Errorf("%s is a heterogeneous graph, "+
			"with several types of node: only graphs with one type are read", filepath.Dir(raw.path))
		return []source{set}
	}
	var files ogbFiles
	if _, counted := raw.csv("num-node-list"); counted || raw.has("edge.csv.gz") && filepath.Base(raw.path) == "raw" {
		files.edges, _ = raw.csv("edge")
		files.nodeCount, _ = raw.csv("num-node-list")
		files.edgeCount, _ = raw.csv("num-edge-list")
		files.labels, _ = raw.csv("node-label")
		if path, found := raw.csv("node-feat"); found {
			files.nodeFeatures = path
		} else if path, found := raw.csv("edge-feat"); found {
			files.edgeFeatures = path
		}
	} else if raw.has("data.npz") && raw.has("node-label.npz") {
		files.edges, files.labels, files.binary, set.text = raw.join("data.npz"), raw.join("node-label.npz"), true, false
	} else {
		return nil
	}
	if split, others := ogbSplit(filepath.Dir(raw.path)); split != "" {
		files.split, files.otherSplits = ogbSplitFiles(split), others
	}
	for _, part := range [][2]string{
		{files.edges, graph.PartEdges}, {files.nodeCount, graph.PartID}, {files.edgeCount, graph.PartEdges},
		{files.labels, graph.PartLabel}, {files.nodeFeatures, graph.PartFeature}, {files.edgeFeatures, graph.PartFeature},
	} {
		if part[0] != "" {
			set.files, set.roles = append(set.files, part[0]), append(set.roles, part[1])
		}
	}
	set.files = append(set.files, files.split...)
	set.read = func(l *loader) (*graph.Graph, error) { return l.readOGB(files) }
	return []source{set}
}

// officialSplits are the kinds of split that OGB's own table names for its sets.
var officialSplits = []string{"time", "species", "sales_ranking"}

// ogbSplit returns the folder of the official kind of split, or else of the first, and the names of the others.
func ogbSplit(root string) (chosen string, others []string) {
	kinds, _ := list(filepath.Join(root, "split"))
	if len(kinds.folders) == 0 {
		return "", nil
	}
	at := max(0, slices.IndexFunc(kinds.folders, func(name string) bool { return slices.Contains(officialSplits, name) }))
	return kinds.join(kinds.folders[at]), slices.Concat(kinds.folders[:at], kinds.folders[at+1:])
}

// ogbSplitFiles returns the three tables in a split's folder, or its split_dict.pt if it has no tables.
func ogbSplitFiles(folder string) []string {
	dir, _ := list(folder)
	if _, found := dir.csv("train"); !found && dir.has("split_dict.pt") {
		return dir.joinAll("split_dict.pt")
	}
	var paths []string
	for _, name := range []string{"train", "valid", "test"} {
		path, _ := dir.csv(name)
		paths = append(paths, path)
	}
	return paths
}

func (l *loader) readOGB(files ogbFiles) (*graph.Graph, error) {
	read := l.readOGBText
	if files.binary {
		read = l.readOGBBinary
	}
	g, err := read(files)
	if err != nil {
		return nil, err
	}
	if g.Multilabel() {
		g.Metric = metric.ROCAUC.Name
	}
	if files.split == nil {
		return g, nil
	}
	if dir := filepath.Dir(files.split[0]); len(files.otherSplits) > 0 {
		which := "the first by name"
		if slices.Contains(officialSplits, filepath.Base(dir)) {
			which = "the official one"
		}
		l.Note("of the splits, took %s, %s; --splits %s takes another", filepath.Base(dir), which,
			plain.ShellWord(filepath.Join(filepath.Dir(dir), files.otherSplits[0])))
	}
	return g, l.rolesOfOGB(g, files.split)
}

// rolesOfOGB reads the files of ogbSplitFiles.
func (l *loader) rolesOfOGB(g *graph.Graph, paths []string) error {
	g.Roles = make([]graph.Role, g.Nodes())
	if len(paths) == 1 {
		f, err := l.Open(paths[0])
		if err != nil {
			return err
		}
		return f.SplitOfArrays(g)
	}
	for i, path := range paths {
		l.RecordWhole(path, graph.PartSplit, "")
		err := l.EachLine(path, ',', func(t *input.Text) error {
			node, err := t.Node(0, int64(g.Nodes()))
			if err != nil {
				return err
			}
			return input.Assign(g, t.Where, int(node), graph.Train+graph.Role(i))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// readOGBBinary reads the layout of ogbn-papers100M.
func (l *loader) readOGBBinary(files ogbFiles) (*graph.Graph, error) {
	z, err := l.OpenArchive(files.edges)
	if err != nil {
		return nil, err
	}
	labels, err := l.OpenArchive(files.labels)
	if err != nil {
		return nil, err
	}
	g, err := l.readStructure(z, "edge_index", false, "node_feat")
	if err != nil {
		return nil, err
	}
	if err := labels.Use("node_label", g, l.LabelsOfArray); err != nil {
		return nil, err
	}
	return g, z.Use("node_feat", g, l.FeaturesOfArray)
}
