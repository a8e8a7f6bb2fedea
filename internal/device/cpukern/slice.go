package cpukern

import (
	"rsc-tui/internal/device"
)

// NewSlice implements device.Device.
func (d *CPU) NewSlice() device.Sparse {
	return device.Sparse{Handle: d.add(&buffer{operator: &operator{}})}
}

// Slice implements device.Device.
func (d *CPU) Slice(dst, p device.Sparse, kept device.Columns) {
	if d.err != nil {
		return
	}
	o, src := d.operatorOf(dst), d.operatorOf(p)
	d.sift(o, src, kept.Nodes, kept.Weights, false)
	mustFit("Slice", int64(o.Entries()) == kept.Entries)
	o.diagonal = src.diagonal
	d.recount(dst)
}

// SliceKept implements device.Device.
func (d *CPU) SliceKept(dst, p device.Sparse, kept device.Kept, weighted bool) {
	if d.err != nil {
		return
	}
	src, s := d.operatorOf(p), d.sampleOf(kept)
	var weights []float32
	if weighted {
		weights = s.weights
	}
	d.sift(d.operatorOf(dst), src, s.nodes, weights, src.diagonal != nil)
	d.recount(dst)
}

// recount brings Used up to date with a slice's memory.
func (d *CPU) recount(slice device.Sparse) {
	home := d.buffers[slice.Handle-1]
	o := home.operator
	bytes := 8*int64(cap(o.ownPtr)) + 4*int64(cap(o.ownCol)+cap(o.ownValues)+cap(o.scale)+cap(o.sources))
	d.used += bytes - home.bytes
	home.bytes = bytes
}
