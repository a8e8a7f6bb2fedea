package gpukern

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

// A lane holds 16 bytes of each row that it gathers: four floats, or eight bf16.
// So a wide tile has up to 512 bytes of a row, and a narrow one has 128, which is one line of the cache.
const (
	laneBytes   = 16
	wideLanes   = warpThreads
	narrowLanes = 8
	fewestLanes = 4 // as in kernels/segments.cuh
)

// SpMMVariants lists what SetSpMM may choose. All give the same bits.
func (d *gpu) SpMMVariants() []string { return []string{config.SpMMWide, config.SpMMNarrow} }

// SetSpMM chooses the tiles of the sparse products that follow. Anything but a variant leaves the choice to tileLanes.
func (d *gpu) SetSpMM(variant string) { d.spmmVariant = variant }

// wideTileLanes is the smallest group that holds a row of so many bytes, or else a whole warp.
func wideTileLanes(rowBytes int) int {
	lanes := fewestLanes
	for lanes < wideLanes && lanes*laneBytes < rowBytes {
		lanes *= 2
	}
	return lanes
}

// tileLanes chooses the tile for a product that gathers rows of so many bytes. A narrow one finds more of its rows in
// the cache, but reads the pattern more often. Where that may pay, the first such product is timed with each.
func (d *gpu) tileLanes(o *operator, rowBytes int, multiply func(lanes int)) int {
	wide := wideTileLanes(rowBytes)
	narrow := min(wide, narrowLanes)
	wideFits := o.host.Cols()*min(rowBytes, wide*laneBytes) <= d.card.L2Bytes
	switch {
	case d.spmmVariant == config.SpMMNarrow:
		return narrow
	case d.spmmVariant == config.SpMMWide, wideFits, narrow == wide, o.room != nil:
		return wide
	}
	if o.fasterLanes[rowBytes] == 0 {
		o.fasterLanes[rowBytes] = wide
		if d.timed(func() { multiply(narrow) }) < d.timed(func() { multiply(wide) }) {
			o.fasterLanes[rowBytes] = narrow
		}
	}
	return o.fasterLanes[rowBytes]
}

func (d *gpu) SpMM(y device.Matrix, p device.Sparse, z device.Matrix) {
	if d.err != nil {
		return
	}
	o, width := d.operator(p), z.Cols
	mustFit("SpMM", y.Rows == o.host.Rows() && z.Rows == o.host.Cols() && y.Cols == width)
	kernel, rowBytes, packedBytes := "spmm", 4*width, 0
	bf16 := d.precision == config.PrecisionBF16
	if bf16 {
		kernel, rowBytes = "spmm_bf16", laneBytes*pieces(2*width, laneBytes)
		packedBytes = z.Rows * rowBytes
	}
	parts := d.scratchParts(4*o.slotCount*width, packedBytes)
	slots, packed, right := ptr(parts[0]), ptr(parts[1]), ptr(0)
	if bf16 {
		d.launch("pack_bf16", threadEach(packedBytes/laneBytes), packed, d.matrix(z), ptr(o.right.at), i32(z.Rows), i32(width))
	}
	if !bf16 || o.masked {
		right = ptr(o.right.at)
	}
	multiply := func(lanes int) {
		d.launch(kernel, groupEach(o.segmentCount, lanes, pieces(rowBytes, lanes*laneBytes)),
			d.matrix(y), slots, d.matrix(z), packed, ptr(o.starts.at), ptr(o.col.at), ptr(o.values.at), ptr(o.segments.at),
			ptr(o.order.at), ptr(o.left.at), right, ptr(o.diagonal.at), i32(o.segmentCount), i32(lanes), i32(width))
	}
	multiply(d.tileLanes(o, rowBytes, multiply))
	d.launch("spmm_hubs", threadEach(o.hubCount*width), d.matrix(y), slots, d.matrix(z), ptr(o.hubs.at),
		ptr(o.left.at), ptr(o.diagonal.at), i32(o.hubCount), i32(width))
}
