package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/rng"
)

// sliceRoom is the memory that a slice owns. It borrows from the whole operator whatever it leaves unchanged.
type sliceRoom struct {
	entries
	right, diagonal allocation
}

func (d *gpu) NewSlice() device.Sparse {
	return device.Sparse{Handle: d.add(&buffer{operator: &operator{room: &sliceRoom{}}})}
}

// beginSlice makes dst the same as p, and returns both.
func (d *gpu) beginSlice(dst, p device.Sparse) (slice, whole *operator) {
	slice, whole = d.operator(dst), d.operator(p)
	room := slice.room
	mustFit("a slice", room != nil && slice != whole)
	*slice = *whole
	slice.room = room
	return slice, whole
}

// reserved is reserve, for a caller that keeps the allocation.
func (d *gpu) reserved(a *allocation, bytes int) allocation {
	d.reserve(a, bytes)
	return *a
}

// Slice sends the GPU only the kept nodes and their weights. It sifts the entries there.
func (d *gpu) Slice(dst, p device.Sparse, kept device.Columns) {
	mustFit("Slice", len(kept.Weights) == len(kept.Nodes))
	slice, whole := d.beginSlice(dst, p)
	vectorBytes := 4 * whole.host.Cols()
	slice.right = d.reserved(&slice.room.right, vectorBytes)

	parts := d.scratchParts(vectorBytes, vectorBytes)
	nodes, weights := parts[0], parts[1]
	d.upload(nodes, rawbytes.Of(kept.Nodes))
	d.upload(weights, rawbytes.Of(kept.Weights))
	d.zero(slice.right.at, vectorBytes)
	d.launch("slice_weigh", threadEach(len(kept.Nodes)), ptr(slice.right.at), ptr(whole.right.at), ptr(nodes),
		ptr(weights), i32(len(kept.Nodes)))
	slice.entries = d.sift(slice.room, whole, slice.right.at, kept.Entries)
}

// SliceKept only gives the other columns a weight of zero, which a product skips. For one product, that is faster
// than sifting the entries.
func (d *gpu) SliceKept(dst, p device.Sparse, kept device.Kept, weighted bool) {
	slice, whole := d.beginSlice(dst, p)
	s := d.sample(kept.Sample)
	mustFit("SliceKept", s.rows == whole.host.Cols())
	slice.right, slice.masked = d.reserved(&slice.room.right, 4*s.rows), true
	if whole.diagonal.at != 0 {
		slice.diagonal = d.reserved(&slice.room.diagonal, 4*s.rows)
	}
	d.launch("slice_keep", threadEach(s.rows), ptr(slice.right.at), ptr(slice.diagonal.at), ptr(whole.right.at),
		ptr(whole.diagonal.at), ptr(s.weights.at), flag(weighted), i32(s.rows))
}

// sift copies to room the entries of whole, at most count, whose column has a weight other than zero.
func (d *gpu) sift(room *sliceRoom, whole *operator, weights cuda.Pointer, count int64) (kept entries) {
	// Samples vary in size, so room grows with a quarter to spare.
	grown := func(a *allocation) allocation {
		if n := int(count); 4*n > a.bytes {
			d.reserve(a, 4*min(n+n/4, whole.host.Entries()))
		}
		return *a
	}
	segments := whole.segmentCount
	kept.starts, kept.col = d.reserved(&room.starts, 8*(segments+1)), grown(&room.col)
	if whole.values.at != 0 {
		kept.values = grown(&room.values)
	}
	d.launch("slice_count", warpEach(segments+1), ptr(kept.starts.at), ptr(whole.starts.at), ptr(whole.col.at),
		ptr(weights), i32(segments))
	d.scan(kept.starts.at, segments+1, d.scratch(8*scanTotals(segments+1)))
	d.launch("slice_fill", warpEach(segments), ptr(kept.col.at), ptr(kept.values.at), ptr(kept.starts.at),
		ptr(whole.starts.at), ptr(whole.col.at), ptr(whole.values.at), ptr(weights), i32(segments))
	return kept
}

// DropEntries keeps the pattern, and gives a dropped entry the value 0, for which a product reads nothing of Z.
func (d *gpu) DropEntries(dst, p device.Sparse, dropout float64, stream rng.Key, transposed bool) {
	slice, whole := d.beginSlice(dst, p)
	mustFit("DropEntries", len(whole.host.Values) == whole.host.Entries())
	slice.values = d.reserved(&slice.room.values, 4*whole.host.Entries())
	gain, key, threshold, nodes := d.dropoutArgs(dropout, stream)
	d.launch("drop_entries", warpEach(whole.segmentCount), ptr(slice.values.at), ptr(whole.starts.at),
		ptr(whole.col.at), ptr(whole.values.at), ptr(whole.segments.at), flag(transposed), gain, key, threshold, nodes,
		i32(whole.segmentCount))
}

// scan replaces each int64 by the sum of those before it. totals has room for scanTotals(count).
func (d *gpu) scan(values cuda.Pointer, count int, totals cuda.Pointer) {
	grid := threadEach(count)
	d.launch("scan_blocks", grid, ptr(values), ptr(totals), i32(count))
	if grid.X > 1 {
		d.scan(totals, grid.X, totals+cuda.Pointer(8*grid.X))
		d.launch("scan_carry", grid, ptr(values), ptr(totals), i32(count))
	}
}

// scanTotals is the number of blocks in all the levels of a scan.
func scanTotals(count int) int {
	if blocks := pieces(count, blockThreads); blocks > 1 {
		return blocks + scanTotals(blocks)
	}
	return 1
}
