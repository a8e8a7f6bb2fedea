package own

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// addTables adds the ids of every table of nodes. The names in a GraphML file come first, as others may use them.
func (n *numbering) addTables() error {
	hasEdges := n.index.Count() > 0
	var done []*graph.Table
	for _, role := range []string{graph.RoleNodes, config.TableFeatures, config.TableLabels, config.TableSplits} {
		for _, t := range n.Schema.InRole(role) {
			isDone := slices.ContainsFunc(done, func(other *graph.Table) bool {
				return n.TitleOf(other, 0) == n.TitleOf(t, 0) && len(other.Files) == len(t.Files) && other.ID == t.ID
			})
			if t.ID < 0 && t.Shape != config.ShapeCommunities || isDone {
				continue
			}
			if err := n.addTable(t, hasEdges && role != config.TableSplits); err != nil {
				return err
			}
			done = append(done, t)
		}
	}
	return nil
}

// newIDs is what one table adds.
type newIDs struct {
	ids.Index
	places []place
	// known says of each earlier id whether the table has it.
	known []bool
	// none counts the rows whose id is empty or a word such as NA.
	none      map[string]int
	lastPlace place
}

// collect reads the ids in some columns, or in every cell if columns is nil. It ends early if enough says so.
func (n *numbering) collect(t *graph.Table, columns []int, enough func(*newIDs, *rows) bool) (*newIDs, error) {
	fresh := &newIDs{known: make([]bool, n.index.Count()), none: map[string]int{}}
	err := n.eachRow(t, columns, func(r *rows) (err error) {
		if fresh.lastPlace = r.place(); enough != nil && enough(fresh, r) {
			return errEnough
		} else if t.ID >= 0 && r.lacksID() {
			fresh.none[""]++
			return nil
		}
		cells := columns
		if columns == nil {
			cells = input.ColumnsBut(len(r.Cells))
		}
		for i := 0; i < len(cells) && err == nil; i++ {
			err = n.see(fresh, r, cells[i])
		}
		return err
	})
	if errors.Is(err, errEnough) {
		return fresh, nil
	}
	return fresh, err
}

var errEnough = errors.New("the rest of the ids are not needed")

func (n *numbering) see(fresh *newIDs, r *rows, column int) error {
	id, err := r.id(column, true)
	if number, known := n.index.Find(id); err != nil {
		return err
	} else if known {
		fresh.known[number] = true
	} else if id.MayMeanNone() {
		fresh.none[id.String()]++
	} else if _, seen := fresh.Find(id); !seen {
		fresh.places = append(fresh.places, r.place())
		return n.checkCount(fresh.Add(id), r.place())
	}
	return nil
}

// addTable makes nodes of a table's ids. A split adds none: it must name those of the other files.
func (n *numbering) addTable(t *graph.Table, mustShare bool) error {
	var columns []int
	if t.ID >= 0 {
		columns = []int{t.ID}
	}
	fresh, err := n.collect(t, columns, nil)
	if err != nil {
		return err
	}
	title, before := n.TitleOf(t, 0), n.index.Count()
	if !n.Earlier() {
		n.matchLoosely(fresh, filepath.Base(title))
	}
	if mustShare && !slices.Contains(fresh.known, true) && fresh.Count() > 0 {
		return fmt.Errorf("%s shares no id with the edges (it starts with %.40q, and the edges with %.40q): "+
			"check that the files belong together, and that --id-column names the ids",
			title, fresh.At(0), n.index.At(0))
	}
	for number := int32(0); int(number) < fresh.Count() && t.Role != config.TableSplits; number++ {
		id, at := fresh.At(number), fresh.places[number]
		if _, matched := n.index.Find(id); n.closedBy != "" && !matched {
			return fmt.Errorf("%s: %s has no node with this id: check that the files belong together",
				n.describe(at), n.closedBy)
		} else if !matched && mustShare && at == fresh.lastPlace && table.IsTotal(id.Text) {
			return fmt.Errorf("%s: %q could be a row of totals or a node without edges: remove the row or, "+
				"if it is a node, move it up", n.describe(at), id)
		} else if _, err := n.add(id, at); err != nil {
			return err
		}
	}
	if added := n.index.Count() - before; added > 0 && mustShare {
		n.Note("%s names %s that no edge has", filepath.Base(title), input.Counted(added, "node"))
	}
	if err := n.settleNone(t, fresh); err != nil {
		return err
	}
	n.listed = append(n.listed, make([]bool, n.index.Count()-len(n.listed))...)
	for number := range n.listed {
		n.listed[number] = n.listed[number] || number >= before || fresh.known[number]
	}
	if t.Role == graph.RoleNodes && len(t.Columns) > 0 {
		return n.rename(t)
	}
	return nil
}

// settleNone makes a node of a word such as NA if the edges have it too, and it has just one row. Namibia is NA.
func (n *numbering) settleNone(t *graph.Table, fresh *newIDs) error {
	left := 0
	for _, word := range slices.Sorted(maps.Keys(fresh.none)) {
		id, rows := ids.ID{Text: []byte(word)}, fresh.none[word]
		_, isEnd := n.noneWords.Find(id)
		isOne := rows == 1 || t.Shape == config.ShapeTriples || t.Shape == config.ShapeMulti
		isNode := word != "" && (isEnd && isOne || n.Earlier())
		if !isNode || n.closedBy != "" || t.Role == config.TableSplits {
			left += rows
		} else if _, err := n.add(id, fresh.lastPlace); err != nil {
			return err
		}
	}
	if left > 0 {
		n.Note("%s: left out %s without an id", filepath.Base(n.TitleOf(t, 0)), input.Counted(left, "row"))
	}
	return nil
}

// matchLoosely takes a new id for an earlier one that differs only in case, spaces or leading zeros, if no other
// id on either side does, and the table does not have the earlier one as well.
func (n *numbering) matchLoosely(fresh *newIDs, name string) {
	if len(fresh.Texts)+len(n.index.Texts) == 0 || fresh.Count() == 0 || !slices.Contains(fresh.known, false) {
		return
	}
	const unmatched, several = -1, -2
	var loose ids.Index
	var pairs [][2]int32 // by loose id: the number of the new one, and of the earlier one
	for side, index := range []*ids.Index{&fresh.Index, &n.index} {
		for number := range int32(index.Count()) {
			id := index.At(number).Loose()
			at, found := loose.Find(id)
			if !found && side == 0 {
				loose.Add(id)
				pairs = append(pairs, [2]int32{number, unmatched})
			} else if found && pairs[at][side] == unmatched {
				pairs[at][side] = number
			} else if found {
				pairs[at][side] = several
			}
		}
	}
	pairs = input.Filter(pairs, func(pair [2]int32) bool { return min(pair[0], pair[1]) >= 0 && !fresh.known[pair[1]] })
	for _, pair := range pairs {
		n.index.Alias(pair[1], fresh.At(pair[0]))
		fresh.known[pair[1]] = true
	}
	if len(pairs) > 0 {
		n.Note("%s: matched %s despite case, spaces or leading zeros, such as %.40q with %.40q",
			name, input.Counted(len(pairs), "id"), fresh.At(pairs[0][0]), n.index.At(pairs[0][1]))
	}
}

// rename gives the nodes of a GraphML file the ids in one of their attributes.
func (n *numbering) rename(t *graph.Table) error {
	return n.eachRow(t, nil, func(r *rows) error {
		old, oldErr := r.id(0, false)
		name, err := r.id(t.Columns[0], false)
		number, found := n.index.Find(old)
		if other, taken := n.index.Find(name); err == nil && taken && other != number {
			return r.CellErrorf(t.Columns[0], "names two nodes: give each a name of its own")
		} else if err == nil && oldErr == nil && found {
			n.index.Rename(number, name)
		}
		return err
	})
}
