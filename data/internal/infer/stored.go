package infer

import (
	"cmp"
	"fmt"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// storedColumns finds the columns that a run was trained on: by name or, without a header on either side, in order.
func (n *nodeEvidence) storedColumns(features, labels []*profile.Table) error {
	stored, found := n.Stored.Columns, map[int]bool{}
	isWhole := func(c graph.Column) bool { return c.Kind == graph.ColumnTriples || c.Kind == graph.ColumnArray }
	for _, t := range features {
		take := func(order, place int) {
			t.Features = append(t.Features, graph.PlacedColumn{Column: stored[order], Place: place, Order: order})
			found[order] = true
		}
		wanted := slices.DeleteFunc(input.ColumnsBut(len(stored)), func(order int) bool {
			return found[order] || isWhole(stored[order]) == (t.Shape == config.ShapeRows)
		})
		switch {
		case t.Shape != config.ShapeRows && len(features) == 1 && (len(wanted) == 0 || t.IsArray()):
			t.Features = []graph.PlacedColumn{{Column: wholeColumn(t)}}
			n.warnOfOrder(t)
			return nil
		case len(wanted) == 0:
		case t.Shape != config.ShapeRows:
			take(wanted[0], 0)
		default:
			free, _ := n.freeColumns(t, labels)
			if err := n.matchColumns(t, free, wanted, take); err != nil {
				return err
			}
		}
		if t.Features == nil && len(features) > 1 {
			return fmt.Errorf("%s adds no column that the model was trained on: leave it out, "+
				"or give it the columns of the file that it continues", t.Title)
		}
	}
	for order, column := range stored {
		if !found[order] && len(features) > 0 {
			return fmt.Errorf("%s has no column %.40q, which the model was trained on: add it, "+
				"or give it that name again", features[0].Title, cmp.Or(column.Name, column.Kind))
		}
	}
	return nil
}

// matchColumns calls take with each of the wanted stored columns that the table has, and its place there.
func (n *nodeEvidence) matchColumns(t *profile.Table, free, wanted []int, take func(order, place int)) error {
	if t.Header != nil && n.Stored.Columns[wanted[0]].Name != "" {
		for _, order := range wanted {
			name := n.Stored.Columns[order].Name
			at := slices.IndexFunc(free, func(place int) bool { return t.Name(place) == name })
			if at < 0 {
				at = slices.Index(free, t.ByName(name))
			}
			if at >= 0 {
				take(order, free[at])
				free = slices.Delete(free, at, at+1)
			}
		}
		n.unused(t, "the model was not trained on it", free...)
		return nil
	}
	if len(free) != len(wanted) {
		free = slices.DeleteFunc(free, func(column int) bool {
			kind := t.Stats[column].Kind
			return n.isFurtherID(t, column) || kind != profile.Numbers && kind != profile.Lists
		})
	}
	if len(free) > len(wanted) || len(free) < len(wanted) && len(n.Features) == 1 {
		return fmt.Errorf("%s has %s of features and the model was trained on %d: give it the same columns, "+
			"under the same header", t.Title, input.Counted(len(free), "column"), len(wanted))
	}
	for i, place := range free {
		take(wanted[i], place)
	}
	n.warnOfOrder(t)
	return nil
}

// warnOfOrder is for new features without names, where the run's had them.
func (n *nodeEvidence) warnOfOrder(t *profile.Table) {
	if stored := n.Stored.Columns; len(stored) > 1 && stored[0].Name != "" {
		n.Warn("%s does not name its features, so they are taken to be in the order of training, from %.40q on",
			t.Files[0].Name, stored[0].Name)
	}
}
