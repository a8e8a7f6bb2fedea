package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph/sparse"
)

// pattern is a CSR whose rows are cut into segments. The operators made from one CSR share it.
type pattern struct {
	host  *sparse.CSR
	users int

	whole          entries
	segments, hubs allocation
	order          allocation // of the segments
	followsRows    bool       // that order is the one that an operator gave its rows

	segmentCount, hubCount, slotCount int

	fasterLanes map[int]int // by the bytes of a gathered row, where both tiles have been timed
}

// entries is those of a pattern or of a slice: segment s has the ones from starts[s] to starts[s+1].
// values is empty if all are 1.
type entries struct{ starts, col, values allocation }

// operator is a sparse.Operator, or a slice of one.
type operator struct {
	*pattern
	entries
	left, right, diagonal allocation
	masked                bool // many of right are zero

	room *sliceRoom // nil unless it is a slice
}

func (d *gpu) sharePattern(a *sparse.CSR, order []int32) *pattern {
	p := d.patterns[a]
	if p == nil {
		starts, segments, hubs := divide(a)
		p = &pattern{
			host: a, fasterLanes: map[int]int{},
			whole: entries{
				starts: d.copyOf(rawbytes.Of(starts)),
				col:    d.copyOf(rawbytes.Of(a.Col)),
				values: d.copyOf(rawbytes.Of(a.Values)),
			},
			segments: d.copyOf(rawbytes.Of(segments)), hubs: d.copyOf(rawbytes.Of(hubs)),
			segmentCount: len(segments), hubCount: len(hubs), slotCount: len(segments) - (a.Rows() - len(hubs)),
		}
		d.patterns[a] = p
	}
	if p.users == 0 || (order != nil && !p.followsRows) {
		mustFit("NewSparse", order == nil || len(order) == a.Rows())
		d.upload(d.reserve(&p.order, 4*p.segmentCount), rawbytes.Of(orderSegments(a, order)))
		p.followsRows = order != nil
	}
	p.users++
	return p
}

func (d *gpu) NewSparse(p sparse.Operator) device.Sparse {
	shared := d.sharePattern(p.A, p.Order)
	o := &operator{
		pattern: shared, entries: shared.whole,
		left: d.copyOf(rawbytes.Of(p.Left)), right: d.copyOf(rawbytes.Of(p.Right)),
		diagonal: d.copyOf(rawbytes.Of(p.Diagonal)),
	}
	return device.Sparse{Handle: d.add(&buffer{operator: o})}
}

func (d *gpu) operator(handle device.Sparse) *operator { return d.buffer(handle.Handle).operator }

func (d *gpu) freeOperator(o *operator) {
	if room := o.room; room != nil {
		d.release(room.starts, room.col, room.values, room.right, room.diagonal)
		return
	}
	d.release(o.left, o.right, o.diagonal)
	if o.users--; o.users == 0 {
		d.release(o.starts, o.col, o.values, o.segments, o.hubs, o.order)
		delete(d.patterns, o.host)
	}
}

// groupEach is the grid with a group of so many lanes for each of count segments or rows, in each tile.
func groupEach(count, lanes, tiles int) cuda.Grid {
	return cuda.Grid{X: pieces(count, blockThreads/lanes), Y: tiles}
}
