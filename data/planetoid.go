package data

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/pickle"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// planetoidParts are the endings of the files that are read. The part x repeats the start of allx.
var planetoidParts = []string{"graph", "allx", "ally", "tx", "ty", "y", "test.index"}

// planetoidValidation nodes follow the training nodes.
const planetoidValidation = 500

func findPlanetoid(dir folder) []source {
	var found []source
	for _, file := range dir.files {
		rest, ok := strings.CutPrefix(file, "ind.")
		for _, part := range planetoidParts {
			name, isPart := strings.CutSuffix(rest, "."+part)
			if !ok || !isPart || slices.ContainsFunc(found, func(s source) bool { return s.name == name }) {
				continue
			}
			prefix := dir.join("ind." + name + ".")
			set := source{name: name, read: func(l *loader) (*graph.Graph, error) { return l.readPlanetoid(prefix) }}
			set.roles = []string{graph.PartEdges, graph.PartFeature, graph.PartLabel, graph.PartFeature,
				graph.PartLabel, graph.PartSplit, graph.PartSplit}
			for _, part := range planetoidParts {
				set.files = append(set.files, prefix+part)
			}
			found = append(found, set)
		}
	}
	return found
}

// readPlanetoid reads the files whose paths start with prefix, such as "raw/ind.cora.".
func (l *loader) readPlanetoid(prefix string) (*graph.Graph, error) {
	g, err := l.planetoidGraph(prefix + "graph")
	if err != nil {
		return nil, err
	}
	parts := map[string]input.Matrix{}
	for _, part := range []string{"allx", "ally", "tx", "ty", "y"} {
		f, err := l.OpenAs(prefix+part, input.KindPickle)
		if err == nil {
			parts[part], err = l.PickledMatrix(f.Path, f.Stream)
		}
		if err != nil {
			return nil, err
		}
	}
	allx, ally, tx, ty, nodes := parts["allx"], parts["ally"], parts["tx"], parts["ty"], int64(g.Nodes())
	tests, err := l.planetoidTests(prefix+"test.index", allx.Rows, nodes)
	if err != nil {
		return nil, err
	}
	if allx.Rows > nodes || ally.Rows != allx.Rows || parts["y"].Rows > allx.Rows || tx.Rows != int64(len(tests)) ||
		ty.Rows != tx.Rows ||
		tx.Columns != allx.Columns || ty.Columns != ally.Columns {
		return nil, fmt.Errorf("%s*: the sizes disagree (%d nodes, %d test ids, allx %d × %d, ally %d × %d, "+
			"tx %d × %d, ty %d × %d, %d rows in y): check that the files belong together",
			prefix, nodes, len(tests), allx.Rows, allx.Columns, ally.Rows, ally.Columns,
			tx.Rows, tx.Columns, ty.Rows, ty.Columns, parts["y"].Rows)
	}
	if err := l.planetoidRows(g, parts, tests); err != nil {
		return nil, err
	}
	g.Roles = make([]graph.Role, nodes)
	for i := range min(parts["y"].Rows+planetoidValidation, allx.Rows) {
		if g.Roles[i] = graph.Val; i < parts["y"].Rows {
			g.Roles[i] = graph.Train
		}
	}
	for _, node := range tests {
		g.Roles[node] = graph.Test
	}
	if missing := nodes - allx.Rows - tx.Rows; missing > 0 {
		l.Note("gave zero features and no label to %s without a row", input.Counted(missing, "node"))
	}
	return g, nil
}

// planetoidRows gives row i of allx and ally to node i, and row k of tx and ty to the k-th test node.
func (l *loader) planetoidRows(g *graph.Graph, parts map[string]input.Matrix, tests []int64) error {
	allx, ally := parts["allx"], parts["ally"]
	if err := input.CheckClasses(ally.Where, ally.Columns); err != nil {
		return err
	}
	sink, err := l.NewFeatureSink(allx.Where, g.Nodes(), allx.Columns)
	if err != nil {
		return err
	}
	g.Class, g.Classes = slices.Repeat([]int32{graph.NoClass}, g.Nodes()), int(ally.Columns)
	for _, rows := range []struct {
		prefix string
		nodeOf func(row int64) int64
	}{{"all", func(row int64) int64 { return row }}, {"t", func(row int64) int64 { return tests[row] }}} {
		if err := sink.AddMatrix(parts[rows.prefix+"x"], 0, rows.nodeOf); err != nil {
			return err
		}
		if err := classesOfOneHot(g, parts[rows.prefix+"y"], rows.nodeOf); err != nil {
			return err
		}
	}
	return sink.GiveTo(g)
}

func classesOfOneHot(g *graph.Graph, m input.Matrix, nodeOf func(row int64) int64) error {
	return m.Each(true, func(row, column int64, value float64) error {
		class := &g.Class[nodeOf(row)]
		if value != 1 || *class != graph.NoClass {
			return fmt.Errorf("%s, row %d (from 0) is not one-hot: give each row a single 1", m.Where, row)
		}
		*class = int32(column)
		return nil
	})
}

func (l *loader) planetoidGraph(path string) (*graph.Graph, error) {
	f, err := l.OpenAs(path, input.KindPickle)
	if err != nil {
		return nil, err
	}
	lists, err := l.Unpickle(path, f.Stream)
	if err != nil {
		return nil, err
	}
	malformed := fmt.Errorf("%s is not a dict from each node to a list of its neighbours: download it again", path)
	if lists.Kind != pickle.Dict {
		return nil, malformed
	}
	nodes, edges := int64(len(lists.Items)/2), sparse.NewBuilder(l.Settings.Directed)
	for pair := range slices.Chunk(lists.Items, 2) {
		node, neighbours := pair[0], pair[1]
		if neighbours.Kind != pickle.List || edges.Added() > pickle.MaxValues {
			return nil, malformed
		}
		for _, other := range neighbours.Items {
			for _, end := range [2]*pickle.Value{node, other} {
				if end.Kind != pickle.Int {
					return nil, malformed
				} else if end.Int < 0 || end.Int >= nodes {
					return nil, input.NoSuchNode(fmt.Sprintf("%s, key %d", path, node.Int), float64(end.Int), nodes)
				}
			}
			edges.Add(int32(node.Int), int32(other.Int))
		}
	}
	return l.Connect(path, edges, nodes, nil)
}

// planetoidTests reads the test nodes in file order. They come after those that allx describes.
func (l *loader) planetoidTests(path string, first, nodes int64) ([]int64, error) {
	var tests []int64
	seen := make([]bool, nodes)
	err := l.EachLine(path, table.OneColumn, func(t *input.Text) error {
		id, ok := table.Index(t.Cell(0))
		if !ok || id < first || id >= nodes || seen[id] {
			return t.CellErrorf(0, "is not a new test node from %d to %d: check that the files belong together",
				first, nodes-1)
		}
		tests, seen[id] = append(tests, id), true
		return nil
	})
	return tests, err
}
