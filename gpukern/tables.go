package gpukern

import (
	"bytes"
	"slices"

	"rsc-tui/gpukern/internal/cuda"
)

// table is operands that are too many for a launch's arguments, with their copy on the GPU.
type table struct {
	content []byte
	copy    allocation
}

// mostTables is enough for the optimisers and the weights of a run and of its twin.
const mostTables = 10

// table returns a copy of content on the GPU. Steps repeat their tables, so it seldom has to wait for an upload.
func (d *gpu) table(content []byte) cuda.Pointer {
	var t table
	at := slices.IndexFunc(d.tables, func(t table) bool { return bytes.Equal(t.content, content) })
	found := at >= 0
	if found || len(d.tables) == mostTables {
		at = max(at, 0) // the one that was used longest ago
		t = d.tables[at]
		d.tables = slices.Delete(d.tables, at, at+1)
	}
	if !found {
		t.content = append(t.content[:0], content...)
		d.upload(d.reserve(&t.copy, len(content)), content)
	}
	d.tables = append(d.tables, t)
	return t.copy.at
}
