package data

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// The names that arrays go by, in PyG, the heterophilous graphs, DGL and OGB. The earlier is the likelier.
var (
	edgeKeys    = strings.Fields("edge_index edges adj_t. adj_t adj.")
	featureKeys = strings.Fields("x x. node_features node_feat features feats feat feature")
	labelKeys   = strings.Fields("y node_labels node_label labels label")
	weightKeys  = strings.Fields("edge_weight edge_weights weight weights edge_attr")
)

// readNPZ reads any layout that is one npz or PyTorch file.
func (l *loader) readNPZ(path string) (g *graph.Graph, err error) {
	z, err := l.OpenArchive(path)
	if err != nil {
		return nil, err
	}
	switch edges := z.FirstOf(edgeKeys); {
	case edges != "":
		name := filepath.Base(path)
		if edges == "edges" && strings.Contains(name, "directed") && !strings.Contains(name, "undirected") &&
			!l.Settings.Directed {
			l.Note("added the reverse of each edge, though the file's name says directed: --directed keeps them one way")
		}
		g, err = l.readArrays(z, edges)
	case z.FirstOf(benchmark.adjacency) != "":
		g, err = l.readBenchmark(z)
	case z.Has("format"):
		err = fmt.Errorf("%s is one scipy matrix, not a whole data set: give it with --edges, "+
			"and the labels with --labels", path)
	default:
		err = fmt.Errorf("%s holds no graph in a known layout (its arrays: %.200s): save it with the arrays x, "+
			"edge_index and y",
			path, strings.Join(z.Keys(), ", "))
	}
	if err != nil {
		return nil, err
	}
	l.accountForUnused(g, z)
	// OGB keeps a set's split beside the folder of its processed file.
	split, _ := ogbSplit(filepath.Dir(filepath.Dir(path)))
	if split == "" || filepath.Base(filepath.Dir(path)) != "processed" || g.Roles != nil || l.Earlier() ||
		l.Settings.Splits != "" {
		return g, nil
	}
	l.Note("took the split from %s", split)
	return g, l.rolesOfOGB(g, ogbSplitFiles(split))
}

// readStructure builds the graph of the edges, with a node for each row of the array called perNode.
func (l *loader) readStructure(z input.Archive, edgeKey string, inRows bool, perNode string) (*graph.Graph, error) {
	first, err := l.NamedMatrix(z, perNode)
	if err != nil {
		return nil, err
	}
	if l.RecordArrays(z, graph.PartEdges, edgeKey); strings.HasPrefix(edgeKey, "adj") {
		return l.readAdjacency(z, edgeKey)
	}
	edges, err := z.Member(edgeKey)
	if err != nil {
		return nil, err
	}
	var weights input.Array
	if l.Settings.Weighted {
		key := cmp.Or(l.Settings.WeightColumn, z.FirstOf(weightKeys))
		if key == "" {
			return nil, input.NoWeights(z.Path)
		}
		if weights, err = z.Member(key); err != nil {
			return nil, err
		}
		l.RecordArrays(z, graph.PartWeight, key)
	} else if named, err := z.Member(z.FirstOf(weightKeys[:2])); err == nil && named.Numeric() &&
		2*named.Len() == edges.Len() && !l.Earlier() {
		weights = named
	}
	return l.GraphOfPairs(edges, weights, inRows, first.Rows)
}

// readAdjacency reads the matrix that PyG's ToSparseTensor puts in place of the pairs. Row i of adj_t has i's sources.
func (l *loader) readAdjacency(z input.Archive, key string) (*graph.Graph, error) {
	m, err := l.NamedMatrix(z, key)
	if err != nil {
		return nil, err
	} else if l.Settings.Weighted && m.Pattern {
		return nil, input.NoWeights(z.Path)
	}
	if each := m.Each; strings.HasPrefix(key, "adj_t") {
		m.Each = func(values bool, visit input.EntryFunc) error {
			return each(values, func(row, column int64, value float64) error { return visit(column, row, value) })
		}
	}
	return l.GraphOfMatrix(m)
}

// readArrays reads a graph under PyG's names, or others like them.
// Under the heterophilous graphs' names an edge, and a split, is a row.
func (l *loader) readArrays(z input.Archive, edgeKey string) (*graph.Graph, error) {
	features, labels := []string{z.FirstOf(featureKeys)}, cmp.Or(z.FirstOf(labelKeys), labelKeys[0])
	if flag := l.Settings.FeatureColumns; flag != "" && l.Settings.Features == "" {
		features = strings.Split(flag, ",")
	}
	if flag := l.Settings.LabelColumn; flag != "" && l.Settings.Labels == "" {
		labels = flag
	}
	inRows := edgeKey == "edges"
	g, err := l.readStructure(z, edgeKey, inRows, cmp.Or(features[0], labels))
	if err != nil {
		return nil, err
	}
	if z.Has(labels) || l.NeedsLabels() && l.Settings.Labels == "" {
		l.RecordArrays(z, graph.PartLabel, labels)
		if err := z.Use(labels, g, l.UsersLabels); err != nil {
			return nil, err
		}
	}
	if err := l.RolesOfArrays(g, z, inRows); err != nil || features[0] == "" {
		return g, err
	}
	l.RecordArrays(z, graph.PartFeature, features...)
	if len(features) == 1 && z.Has(features[0]) {
		return g, z.Use(features[0], g, l.FeaturesOfArray)
	}
	return g, l.featuresSideBySide(g, z, features)
}

// featuresSideBySide joins the columns of several arrays or sparse matrices.
func (l *loader) featuresSideBySide(g *graph.Graph, z input.Archive, names []string) (err error) {
	parts, width := make([]input.Matrix, len(names)), int64(0)
	for i, name := range names {
		if parts[i], err = l.NamedMatrix(z, name); err != nil {
			return err
		} else if err := input.CheckRows(parts[i].Where, parts[i].Rows, g.Nodes()); err != nil {
			return err
		}
		width += parts[i].Columns
	}
	sink, err := l.NewFeatureSink(z.Path, g.Nodes(), width)
	for i, first := 0, 0; i < len(parts) && err == nil; i++ {
		err, first = sink.AddMatrix(parts[i], first, nil), first+int(parts[i].Columns)
	}
	if err != nil {
		return err
	}
	return sink.GiveTo(g)
}

// accountForUnused names each array that was not read, with the flag that would use one of its shape.
func (l *loader) accountForUnused(g *graph.Graph, z input.Archive) {
	keys := z.Keys()
	var unused []string
	for i, part := range l.Parts(z.Path, keys) {
		if part.Role != graph.PartUnused {
			continue
		}
		flag := l.flagForArray(g, z, keys[i])
		if unused = append(unused, fmt.Sprintf("%.40q", keys[i])); flag != "" {
			l.Record(z.Path, keys, graph.PartUnused, flag+" uses it", i)
			unused[len(unused)-1] += " (" + flag + " uses it)"
		}
	}
	if len(unused) > 0 {
		l.Note("%s: ignored %.400s", filepath.Base(z.Path), strings.Join(unused, ", "))
	}
}

func (l *loader) flagForArray(g *graph.Graph, z input.Archive, key string) string {
	a, err := z.Member(key)
	edges, edgesErr := z.Member(z.FirstOf(edgeKeys))
	if err != nil || edgesErr != nil {
		return ""
	}
	rows, columns, err := a.Table()
	perEdge := a.Numeric() && columns == 1 && 2*rows == edges.Len()
	switch {
	case err != nil:
	case perEdge && key == z.FirstOf(weightKeys) && !l.Settings.Weighted:
		return "--weighted"
	case rows == int64(g.Nodes()) && a.Numeric() && (columns > 1 || a.Kind == 'f'):
		return "--feature-columns " +
			plain.ShellWord(strings.TrimPrefix(cmp.Or(l.Settings.FeatureColumns, z.FirstOf(featureKeys))+","+key, ","))
	case rows == int64(g.Nodes()):
		return "--label-column " + plain.ShellWord(key)
	case perEdge:
		return "--weighted --weight-column " + plain.ShellWord(key)
	}
	return ""
}
