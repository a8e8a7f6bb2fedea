package own

import (
	"errors"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// directLimit bounds the ids that the builder is given as they are: a place for each costs 4 bytes.
const directLimit = 1 << 26

// integerPairs reads two typed columns of small integers with no text and no look-up for each edge.
// It reports false, having added nothing, for any other table.
func (e *edgeReader) integerPairs(t *graph.Table) (bool, error) {
	if t.Weight >= 0 || t.SecondSide || t.Shift != 0 || len(e.Schema.InRole(config.TableEdges)) > 1 {
		return false, nil
	}
	var seen []uint64 // a bit for each id
	err := e.EachFile(t, func(text *input.Text) error {
		source, typed := text.Source.(table.IntegerSource)
		if !typed || text.Arranged() {
			return table.ErrNotIntegers
		}
		at := place(e.newFile(text.Title, text.Unit()) << lineBits)
		err := source.IntegerPairs(t.Columns[0], t.Columns[1], func(sources, targets []int64) (err error) {
			for i := 0; i < len(sources) && err == nil; i++ {
				at++
				for _, end := range [2]int64{sources[i], targets[i]} {
					if uint64(end) >= directLimit {
						return table.ErrNotIntegers
					} else if word := int(end >> 6); word >= len(seen) {
						seen = append(seen, make([]uint64, word+1-len(seen))...)
					}
					if bit := uint64(1) << (end & 63); seen[end>>6]&bit == 0 && err == nil {
						seen[end>>6] |= bit
						_, err = e.add(ids.ID{Integer: end}, at)
					}
				}
				if err == nil {
					err = e.AddEdge(e.builder, text.Path, int32(sources[i]), int32(targets[i]), 1)
				}
			}
			return err
		})
		if err != nil && !errors.Is(err, table.ErrNotIntegers) {
			return input.Unreadable(text.Path, err)
		}
		return err
	})
	if errors.Is(err, table.ErrNotIntegers) {
		e.builder, e.index, e.places = sparse.NewBuilder(e.Settings.Directed), ids.Index{}, nil
		return false, nil
	}
	e.directSpan = 64 * len(seen)
	return true, err
}

// renumbering gives the node of each number that the builder was given, or nil if that is the number itself.
func (e *edgeReader) renumbering() []int32 {
	renumber, same := e.placeOf, true
	if e.directSpan > 0 {
		renumber = make([]int32, e.directSpan)
	}
	for number, node := range e.placeOf {
		if id := e.index.At(int32(number)); e.directSpan == 0 {
			same = same && int(node) == number
		} else if id.Text == nil && uint64(id.Integer) < uint64(e.directSpan) {
			renumber[id.Integer], same = node, same && int64(node) == id.Integer
		}
	}
	if same {
		return nil
	}
	return renumber
}
