package data

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// saintFiles leaves out adj_train.npz, which follows from the others.
var saintFiles = []string{"adj_full.npz", "feats.npy", "class_map.json", "role.json"}

func findGraphSAINT(dir folder) []source {
	if !dir.has(saintFiles[0]) && !dir.has(saintFiles[2]) {
		return nil
	}
	return []source{{
		name: dir.title(), files: dir.joinAll(saintFiles...),
		roles: []string{graph.PartEdges, graph.PartFeature, graph.PartLabel, graph.PartSplit},
		read:  func(l *loader) (*graph.Graph, error) { return l.readGraphSAINT(dir) },
	}}
}

func (l *loader) readGraphSAINT(dir folder) (*graph.Graph, error) {
	paths := dir.joinAll(saintFiles...)
	f, err := l.OpenAs(paths[1], input.KindNPY)
	if err != nil {
		return nil, err
	}
	features, err := f.Array()
	if err != nil {
		return nil, err
	}
	g, err := l.graphOfScipy(paths[0], features)
	if err != nil {
		return nil, err
	}
	if err := l.readClassMap(g, paths[2]); err != nil {
		return nil, err
	}
	if err := l.readRoles(g, paths[3]); err != nil {
		return nil, err
	}
	return g, l.FeaturesOfArray(g, features)
}

// readClassMap reads {"node": class} or {"node": [0, 1, ...]}. A node that is left out has no label.
func (l *loader) readClassMap(g *graph.Graph, path string) error {
	var classes []float64
	seen := make([]bool, g.Nodes())
	err := l.eachMember(path, func(key []byte, numbers []float64, isList bool) error {
		where := func() string { return fmt.Sprintf("%s, key %.40q", path, key) }
		node, ok := table.Index(key)
		switch {
		case !ok:
			return fmt.Errorf("%s is not a node's number: use keys from \"0\" to \"%d\"", where(), g.Nodes()-1)
		case node >= int64(g.Nodes()):
			return input.NoSuchNode(where(), float64(node), int64(g.Nodes()))
		case seen[node]:
			return fmt.Errorf("%s comes twice: keep one", where())
		case classes == nil && g.Labels == nil && isList:
			if err := l.NewUnknownLabels(g, where(), int64(len(numbers))); err != nil {
				return err
			}
		case classes == nil && g.Labels == nil:
			classes = slices.Repeat([]float64{math.NaN()}, g.Nodes())
		}
		if seen[node] = true; isList != g.Multilabel() || isList && len(numbers) != g.Classes {
			return fmt.Errorf("%s has %s, unlike the keys before it: give every node one class, "+
				"or a list of one length", where(), input.Counted(len(numbers), "value"))
		}
		if !isList {
			classes[node] = numbers[0]
			return nil
		}
		for class, value := range numbers {
			if err := input.SetLabel(g, path, node, int64(class), value); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || classes == nil {
		return err
	}
	return l.ClassesOfNumbers(g, path, classes)
}

// readRoles reads {"tr": [nodes], "va": [nodes], "te": [nodes]}.
func (l *loader) readRoles(g *graph.Graph, path string) error {
	g.Roles = make([]graph.Role, g.Nodes())
	return l.eachMember(path, func(key []byte, nodes []float64, _ bool) error {
		where := fmt.Sprintf("%s, key %.40q", path, key)
		role, ok := input.RoleOfWord(string(key))
		if !ok || role == graph.Unused {
			return fmt.Errorf("%s is not a part of the split: use tr, va and te", where)
		}
		return input.AssignAll(g, where, nodes, role)
	})
}

// eachMember streams a JSON object whose values are numbers or lists of numbers.
func (l *loader) eachMember(path string, visit func(key []byte, numbers []float64, isList bool) error) error {
	f, err := l.OpenAs(path, input.KindJSON)
	if err != nil {
		return err
	}
	t, err := f.OpenTable(config.TableLabels, graph.TableFile{}, nil)
	if err != nil {
		return err
	}
	var numbers []float64
	return t.Each(func() error {
		numbers = numbers[:0]
		for item := range table.NumbersIn(t.Cell(1)) {
			value, err := t.ValueIn(1, item)
			if err != nil {
				return err
			}
			numbers = append(numbers, value)
		}
		isList := bytes.HasPrefix(t.Cell(1), []byte("["))
		if !isList && len(numbers) == 0 {
			numbers = append(numbers, math.NaN())
		}
		return visit(t.Cell(0), numbers, isList)
	})
}
