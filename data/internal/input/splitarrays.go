package input

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/graph"
)

// RoleOfKey finds the part of the split that a name such as train_mask, valid_idx, idx_test or test stands for.
func RoleOfKey(key string) (role graph.Role, isMask bool) {
	name := Canonical(key)
	for _, kind := range strings.Fields("masks mask indices indexes index idxs idx ids id nids nid nodes set") {
		rest, found := strings.CutSuffix(name, kind)
		if !found {
			rest, found = strings.CutPrefix(name, kind)
		}
		if role, _ := RoleOfWord(rest); found && role != graph.Unused {
			return role, strings.HasPrefix(kind, "mask")
		}
	}
	role, _ = RoleOfWord(name)
	return role, false
}

// splitKeys returns the array for each role, or "". A mask beats a list of nodes, and val_mask beats valid_mask.
func (z Archive) splitKeys() (keys [graph.Test + 1]string) {
	for _, wantMask := range []bool{true, false} {
		for _, key := range z.Keys() {
			if role, isMask := RoleOfKey(key); role != graph.Unused && isMask == wantMask && keys[role] == "" {
				keys[role] = key
			}
		}
	}
	return keys
}

// SplitLength is the number of nodes that an array of words or a mask gives, or 0 for lists of nodes.
func (f *File) SplitLength() (int64, error) {
	if f.Kind == KindNPY && RoleOfFile(f.Path) == graph.Unused {
		a, err := f.Array()
		if err != nil {
			return 0, err
		}
		return a.Len(), nil
	}
	z, err := f.splitArchive()
	if err != nil {
		return 0, err
	}
	keys := z.splitKeys()
	a, err := z.Member(cmp.Or(keys[:]...))
	if err != nil {
		return 0, err
	}
	rows, columns, err := a.Table()
	if err != nil {
		return 0, err
	}
	values, err := ReadAll[float32](f.loader, a)
	if _, isMask := RoleOfKey(cmp.Or(keys[:]...)); isMask && allBits(values) || a.Kind == 'b' {
		return max(rows, columns), err
	}
	return 0, err
}

func allBits[T float32 | float64](values []T) bool {
	return len(values) > 2 && !slices.ContainsFunc(values, func(value T) bool { return value != 0 && value != 1 })
}

// oneArray is an npy file as an archive, under the file's name.
type oneArray struct {
	key   string
	array *npy.Array
}

func (a oneArray) Keys() []string                   { return []string{a.key} }
func (a oneArray) Has(key string) bool              { return key == a.key }
func (a oneArray) Array(string) (*npy.Array, error) { return a.array, nil }

// splitArchive opens arrays that are named after the parts of a split.
func (f *File) splitArchive() (Archive, error) {
	if f.Kind == KindNPY {
		a, err := f.Array()
		key, _, _ := strings.Cut(filepath.Base(f.Path), ".")
		return Archive{oneArray{key, a.Array}, f.Path}, err
	}
	z, err := f.Archive()
	if err == nil && z.splitKeys()[graph.Train] == "" {
		err = fmt.Errorf("%s has no training set among its arrays (%.200s): save train, val and test, "+
			"as masks or as lists of nodes", z.Path, strings.Join(z.Keys(), ", "))
	}
	return z, err
}

// SplitOfArrays reads a file that is there only for its split: masks, lists of nodes, or a word for each node.
func (f *File) SplitOfArrays(g *graph.Graph) error {
	if f.Kind != KindNPY || RoleOfFile(f.Path) != graph.Unused {
		z, err := f.splitArchive()
		if err != nil {
			return err
		}
		return f.loader.RolesOfArrays(g, z, false)
	}
	a, err := f.Array()
	if err != nil {
		return err
	} else if !a.Textual() {
		return fmt.Errorf("%s does not say which number is which part of the split: save the words train, "+
			"val and test, or an npz of train_mask, val_mask and test_mask", a.Where)
	}
	words, err := a.Strings()
	if err := cmp.Or(err, CheckRows(a.Where, a.Len(), g.Nodes())); err != nil {
		return err
	}
	for i, word := range words {
		var known bool
		if g.Roles[i], known = RoleOfWord(word); !known {
			return fmt.Errorf("%s, row %d (from 0): %.40q is not a part of the split: %s", a.Where, i, word, SplitWords)
		}
	}
	return nil
}

// RolesOfArrays reads whichever masks and lists of nodes there are.
func (l *Loader) RolesOfArrays(g *graph.Graph, z Archive, splitsInRows bool) error {
	for role, key := range z.splitKeys() {
		if key == "" {
			continue
		}
		a, err := z.Member(key)
		if err != nil {
			return err
		}
		l.RecordArrays(z, graph.PartSplit, key)
		// A list of nodes may be called a mask, too.
		_, isMask := RoleOfKey(key)
		if isMask && (a.Kind != 'i' || slices.Contains(a.Shape, int64(g.Nodes()))) || a.Kind == 'b' {
			err = l.rolesOfMask(g, a, graph.Role(role), splitsInRows)
		} else {
			err = l.rolesOfIndices(g, a, graph.Role(role))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rolesOfIndices reads a list of nodes, or picks --split from an array with such a list in each row.
func (l *Loader) rolesOfIndices(g *graph.Graph, a Array, role graph.Role) error {
	splits, length, err := a.Table()
	if err != nil {
		return err
	}
	nodes, err := ReadAll[float64](l, a)
	if err != nil {
		return err
	}
	if allBits(nodes) { // a mask by another name, or one of the wrong length
		return l.rolesOfMask(g, a, role, false)
	}
	if split := int64(l.Settings.Split); length > 1 && splits > 1 {
		if split >= splits {
			return NoSuchSplit(a.Where, split, splits)
		}
		nodes, l.SplitChosen = nodes[split*length:][:length], true
	}
	if err := numbersOfIDs(g, a.Where, nodes); err != nil {
		return err
	}
	return AssignAll(g, a.Where, nodes, role)
}

// numbersOfIDs turns ids into the numbers of their nodes, in a graph whose ids are the user's own.
func numbersOfIDs(g *graph.Graph, where string, ids []float64) error {
	if g.NodeIDs == nil {
		return nil
	}
	nodeOf := make(map[string]int, g.Nodes())
	for node, name := range g.NodeIDs {
		nodeOf[name] = node
	}
	for at, value := range ids {
		node, found := nodeOf[NumberText(value)]
		if !found {
			return fmt.Errorf("%s: there is no node with id %s: list the nodes by the ids that the edges use",
				where, NumberText(value))
		}
		ids[at] = float64(node)
	}
	return nil
}
