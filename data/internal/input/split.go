package input

import (
	"fmt"
	"path/filepath"
	"strings"

	"rsc-tui/data/internal/table"
	"rsc-tui/internal/graph"
)

var RoleNames = [...]string{graph.Train: "training", graph.Val: "validation", graph.Test: "test"}

// Assign puts a node in a part of the split, and refuses to put it in two.
func Assign(g *graph.Graph, where func() string, node int, role graph.Role) error {
	if g.Roles == nil {
		g.Roles = make([]graph.Role, g.Nodes())
	}
	if had := g.Roles[node]; role == graph.Unused {
		return nil
	} else if had != graph.Unused && had != role {
		return fmt.Errorf("%s: node %s is in both the %s and the %s set: keep it in one",
			where(), NodeName(g, node), RoleNames[had], RoleNames[role])
	}
	g.Roles[node] = role
	return nil
}

// AssignAll puts the nodes with the given numbers in a part of the split.
func AssignAll(g *graph.Graph, where string, nodes []float64, role graph.Role) error {
	for _, node := range nodes {
		if !IsIndex(node, int64(g.Nodes())) {
			return NoSuchNode(where, node, int64(g.Nodes()))
		}
		if err := Assign(g, func() string { return where }, int(node), role); err != nil {
			return err
		}
	}
	return nil
}

func RoleOfWord(word string) (graph.Role, bool) {
	switch strings.ToLower(word) {
	case "train", "training", "tr":
		return graph.Train, true
	case "val", "valid", "validation", "va", "dev":
		return graph.Val, true
	case "test", "testing", "te":
		return graph.Test, true
	case "none", "unused", "-":
		return graph.Unused, true
	}
	return graph.Unused, table.Missing([]byte(word))
}

func NodeName(g *graph.Graph, node int) string {
	if g.NodeIDs != nil {
		return fmt.Sprintf("%.60q", g.NodeIDs[node])
	}
	return fmt.Sprint(node)
}

// rolesOfMask reads a mask of shape (N), or picks --split from one of shape (splits, N) or (N, splits).
func (l *Loader) rolesOfMask(g *graph.Graph, a Array, role graph.Role, splitsInRows bool) error {
	rows, columns, err := a.Table()
	if err != nil {
		return err
	}
	nodes, split := int64(g.Nodes()), int64(l.Settings.Split)
	if rows != nodes && columns != nodes {
		return a.WrongShape(fmt.Sprintf("(%d,), a value for each node, or (splits, %d)", nodes, nodes))
	}
	splits, first, stride := columns, split, columns
	if rows != nodes || columns == nodes && splitsInRows {
		splits, first, stride = rows, split*nodes, 1
	}
	if splits == 1 && role != graph.Train {
		first = 0 // some sets share one test mask among their splits
	} else if split >= splits {
		return NoSuchSplit(a.Where, split, splits)
	}
	mask, err := ReadAll[float32](l, a)
	if err != nil {
		return err
	}
	if g.Roles == nil {
		g.Roles = make([]graph.Role, nodes)
	}
	for i := range nodes {
		switch value := mask[first+i*stride]; value {
		case 0:
		case 1:
			if err := Assign(g, func() string { return a.Where }, int(i), role); err != nil {
				return err
			}
		default:
			return fmt.Errorf("%s, node %d: a mask cannot hold %v: use true and false", a.Where, i, value)
		}
	}
	l.SplitChosen = true
	return nil
}

func NoSuchSplit(where string, split, splits int64) error {
	if splits <= 1 {
		return fmt.Errorf("%s has one fixed split, so there is no split %d: leave out --split", where, split)
	}
	return fmt.Errorf("%s has %d splits, so there is no split %d: use --split 0 to %d", where, splits, split, splits-1)
}

// SplitWords is the remedy for a word that RoleOfWord does not know.
const SplitWords = "use train, val or test, or nothing for a node in none"

// RoleOfFile finds the part of the split that a file such as train.txt or val_ids.csv.gz is named after.
func RoleOfFile(path string) graph.Role {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	role, _ := RoleOfKey(name)
	return role
}
