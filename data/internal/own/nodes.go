package own

import (
	"fmt"
	"slices"
	"strconv"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
)

// numbering collects the ids of all files, and then knows each one's node.
type numbering struct {
	*input.Loader
	index ids.Index
	// By an id's number: where it first came, whether a table of nodes lists it, and at last its node.
	places  []place
	listed  []bool
	placeOf []int32

	files []string
	// noneWords are the edges' ends such as NA, which are nodes only if a table of nodes has a row for them.
	noneWords ids.Index
	// byRows says that some file has no ids, so that each id is the number of a row.
	byRows bool
	// closedBy names a graph of so many rows whose nodes are settled, so that a table cannot add any.
	closedBy string
	rows     int64
}

// bytesPerID is what an id takes, with room to grow.
const bytesPerID = 48

// add returns an id's number, watching the memory.
func (n *numbering) add(id ids.ID, at place) (int32, error) {
	number, known := n.index.Find(id)
	if known {
		return number, nil
	}
	number, n.places = n.index.Add(id), append(n.places, at)
	return number, n.checkCount(number, at)
}

func (n *numbering) checkCount(number int32, at place) error {
	if count := int64(number) + 1; count%(1<<20) == 0 {
		if err := n.CheckNodes(n.describe(at), count); err != nil {
			return err
		}
		return n.Reserve(count*bytesPerID, n.describe(at)+": "+input.Counted(count, "id"))
	}
	return nil
}

// fixedRows returns the number of nodes that the files without ids give, or 0, and the first such file.
func (n *numbering) fixedRows() (first string, rows int64, err error) {
	first, rows = n.closedBy, n.rows
	for i := range n.Schema.Tables {
		t := &n.Schema.Tables[i]
		namesNodes := t.ID >= 0 || t.Shape == config.ShapeMatrix && t.Header != nil ||
			slices.Contains([]string{config.ShapePairs, config.ShapeTwoRows, config.ShapeCommunities}, t.Shape)
		switch {
		case namesNodes || t.Rows == 0 || t.Rows == rows:
		case rows == 0:
			first, rows = n.TitleOf(t, 0), t.Rows
		case n.closedBy != "":
			return "", 0, input.CheckRows(n.TitleOf(t, 0), t.Rows, int(rows))
		default:
			remedy := "give each one row per node, and check that the files belong together"
			if max(t.Rows, rows)-min(t.Rows, rows) == 1 {
				remedy += "; if a first row is misread, --header with a value such as labels=yes settles it"
			}
			return "", 0, fmt.Errorf("%s has %s and %s has %s: %s",
				first, input.Counted(rows, "row"), n.TitleOf(t, 0), plain.Count(t.Rows), remedy)
		}
	}
	return first, rows, nil
}

// number gives each id its node. It returns the number of nodes, and their names unless those are 0, 1, 2.
func (n *numbering) number() (nodes int64, names []string, err error) {
	path, nodes, err := n.fixedRows()
	if err != nil {
		return 0, nil, err
	}
	if first, second, alike := input.LookAlikes(n.index.Texts); alike {
		n.Note("kept the ids %.40q and %.40q apart, though they look alike", first, second)
	}
	if nodes == 0 {
		n.placeOf, names = n.index.Sorted()
		return int64(n.index.Count()), names, nil
	}
	first := n.Schema.FirstID
	n.byRows, n.placeOf = true, make([]int32, n.index.Count())
	for number := range n.placeOf {
		id := n.index.At(int32(number))
		if row := id.Integer - first; id.Text == nil && row >= 0 && row < nodes {
			n.placeOf[number] = int32(row)
			continue
		}
		problem := fmt.Sprintf("%s: there is no node with id %.60s, "+
			"as the %s of %s have no ids and so are numbered from %d",
			n.describe(n.places[number]), id, input.Counted(nodes, "row"), path, first)
		if _, hasZero := n.index.Find(ids.ID{}); id.Integer == nodes && !hasZero {
			return 0, nil, input.NewDoubt("first-id", config.ForTable(n.Settings.FirstID, "", "1"),
				"%s, and the ids may start at 1", problem)
		}
		return 0, nil, fmt.Errorf("%s: give that file a column of ids, or check that the files belong together",
			problem)
	}
	if err = n.CheckNodes(path, nodes); err == nil && first > 0 {
		for row := range nodes {
			names = append(names, strconv.FormatInt(row+first, 10))
		}
	}
	return nodes, names, err
}
