package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/rng"
)

// histogramRows is the rows for each block of count_rates, which clears and adds up a whole histogram of its own.
const histogramRows = 16 * blockThreads

// sample is a device.Sample. Each of its vectors has four bytes for a row.
type sample struct {
	rows               int
	entryCost, rowCost float32
	pattern            *pattern // whose entries a Draw counts, or nil

	importance, degrees allocation // degrees is empty without an operator
	rates               allocation
	weights             allocation // 0 for a row that was not kept
	keptRows            allocation
}

func (d *gpu) NewSample(profile device.RowProfile) device.Sample {
	rows := len(profile.Importance)
	s := &sample{
		rows: rows, entryCost: profile.EntryCost, rowCost: profile.RowCost,
		importance: d.copyOf(rawbytes.Of(profile.Importance)),
		rates:      d.allocate(4 * rows), weights: d.allocate(4 * rows), keptRows: d.allocate(4 * rows),
	}
	d.zero(s.rates.at, s.rates.bytes)
	if profile.Operator.Handle != 0 {
		s.pattern = d.operator(profile.Operator).pattern
		mustFit("NewSample", s.pattern.host.Rows() == rows)
		degrees := profile.Degrees
		for i := len(degrees); i < rows; i++ {
			degrees = append(degrees, int32(s.pattern.host.Degree(i)))
		}
		s.degrees = d.copyOf(rawbytes.Of(degrees))
	}
	return device.Sample{Handle: d.add(&buffer{sample: s})}
}

func (d *gpu) sample(handle device.Sample) *sample { return d.buffer(handle.Handle).sample }

func (d *gpu) freeSample(s *sample) {
	d.release(s.importance, s.degrees, s.rates, s.weights, s.keptRows)
}

func (d *gpu) Rate(handle device.Sample, g device.Matrix) {
	s := d.sample(handle)
	mustFit("Rate", g.Rows == s.rows)
	rates, rows := ptr(s.rates.at), i32(s.rows)
	grid := cuda.Grid{X: min(threadEach(s.rows).X, enoughBlocks), Y: 1}
	parts := d.scratchParts(8*grid.X, 8)
	sums, squares := ptr(parts[0]), ptr(parts[1])
	d.launch("row_norms", warpEach(s.rows), rates, d.matrix(g), rows, i32(g.Cols))
	d.launch("sum_squares", grid, sums, rates, rows)
	d.launch("add_blocks", oneBlock, squares, sums, i32(grid.X))
	d.sumOverParts(parts[1])
	d.launch("rate_rows", threadEach(s.rows), rates, squares, ptr(s.importance.at), ptr(s.degrees.at),
		f32(s.entryCost), f32(s.rowCost), rows)
}

func (d *gpu) CountRates(into *device.Histogram, handle device.Sample) {
	s, onHost := d.sample(handle), rawbytes.Of(into[:])
	histogram := d.scratch(len(onHost))
	d.zero(histogram, len(onHost))
	d.launch("count_rates", cuda.Grid{X: pieces(s.rows, histogramRows), Y: 1},
		ptr(histogram), ptr(s.rates.at), ptr(s.degrees.at), i32(s.rows))
	d.download(onHost, histogram)
}

// Draw waits for the GPU, and reads back two numbers: the shapes of the products that follow depend on them.
func (d *gpu) Draw(handle device.Sample, lambda float64, key rng.Key) device.Kept {
	s := d.sample(handle)
	// The scan leaves the number of kept rows after their places, and the sum of their degrees comes next.
	totals := d.drawn[:]
	parts := d.scratchParts(8*(s.rows+len(totals)), 8*scanTotals(s.rows+1))
	places := parts[0]
	keptRows := places + cuda.Pointer(8*s.rows)
	keptEntries := keptRows + 8
	d.zero(keptRows, 8*len(totals))
	d.launch("draw_rows", threadEach(s.rows), ptr(s.weights.at), ptr(places), ptr(keptEntries),
		ptr(s.rates.at), ptr(s.degrees.at), f64(lambda), u64(uint64(key)), ptr(d.nodes.at), i32(s.rows))
	d.scan(places, s.rows+1, parts[1])
	d.launch("list_kept", threadEach(s.rows), ptr(s.keptRows.at), ptr(places), ptr(s.weights.at), i32(s.rows))
	clear(totals)
	d.download(rawbytes.Of(totals), keptRows)
	return device.Kept{Sample: handle, Rows: int(totals[0]), Entries: totals[1]}
}

func (d *gpu) GatherKept(dst, src device.Matrix, kept device.Kept) {
	s := d.sample(kept.Sample)
	mustFit("GatherKept", dst.Rows == kept.Rows && dst.Cols == src.Cols && src.Rows == s.rows)
	d.launch("gather_rows", warpEach(dst.Rows), d.matrix(dst), d.matrix(src), ptr(s.keptRows.at), ptr(s.weights.at),
		i32(dst.Rows), i32(dst.Cols))
}

// GemmKept moves the full matrix's kept rows through scratch memory, a chunk at a time.
func (d *gpu) GemmKept(c, a, b device.Matrix, form device.Form, accumulate bool, kept device.Kept) {
	s, full := d.sample(kept.Sample), &c
	if form == device.TN {
		full = &b
	}
	mustFit("GemmKept", a.Rows == kept.Rows && full.Rows == s.rows)
	if kept.Rows == 0 && form == device.TN && !accumulate {
		d.Clear(c)
	}
	chunk := device.KeptChunk(s.rows)
	side, all, cols := d.reserve(&d.keptChunk, 4*chunk*full.Cols), d.matrix(*full), i32(full.Cols)
	for first := 0; first < kept.Rows; first += chunk {
		rows, picked := min(chunk, kept.Rows-first), ptr(s.keptRows.at+cuda.Pointer(4*first))
		a.Rows, full.Rows = rows, rows
		p := d.productOf(c, a, b, form)
		p.A += cuda.Pointer(4 * first * a.Cols)
		if form == device.TN {
			p.B, p.Accumulate = side, accumulate || first > 0
			d.launch("gather_rows", warpEach(rows), ptr(side), all, picked, ptr(0), i32(rows), cols)
			d.gemm(p, form)
		} else {
			p.C = side
			d.gemm(p, form)
			d.launch("scatter_rows", warpEach(rows), all, ptr(side), picked, flag(accumulate), i32(rows), cols)
		}
	}
}
