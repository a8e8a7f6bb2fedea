package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/rng"
)

// histogramRows is the rows for each block of count_rates, which clears and adds up a whole histogram of its own.
const histogramRows = 4 * blockThreads

// sample is a device.Sample. Each of its vectors has four bytes for a row.
type sample struct {
	rows               int
	entryCost, rowCost float32

	importance, degrees allocation // degrees is empty without an operator
	rates               allocation
	weights             allocation // 0 for a row that was not kept
	keptRows            allocation
	tally               allocation
}

// tally is as in kernels/sampling.cuh.
type tally struct{ rows, entries int64 }

const tallyBytes = 16

func (d *gpu) NewSample(profile device.RowProfile) device.Sample {
	rows := len(profile.Importance)
	s := &sample{
		rows: rows, entryCost: profile.EntryCost, rowCost: profile.RowCost,
		importance: d.copyOf(rawbytes.Of(profile.Importance)),
		rates:      d.allocate(4 * rows), weights: d.allocate(4 * rows), keptRows: d.allocate(4 * rows),
		tally: d.allocate(tallyBytes),
	}
	d.zero(s.rates.at, s.rates.bytes)
	if profile.Operator.Handle != 0 {
		host := d.operator(profile.Operator).host
		mustFit("NewSample", host.Rows() == rows)
		degrees := profile.Degrees
		for i := len(degrees); i < rows; i++ {
			degrees = append(degrees, int32(host.Degree(i)))
		}
		s.degrees = d.copyOf(rawbytes.Of(degrees))
	}
	return device.Sample{Handle: d.add(&buffer{sample: s})}
}

func (d *gpu) sample(handle device.Sample) *sample { return d.buffer(handle.Handle).sample }

func (d *gpu) freeSample(s *sample) {
	d.release(s.importance, s.degrees, s.rates, s.weights, s.keptRows, s.tally)
}

func (d *gpu) Rate(handle device.Sample, g device.Matrix) {
	s := d.sample(handle)
	mustFit("Rate", g.Rows == s.rows)
	rates, rows := ptr(s.rates.at), i32(s.rows)
	grid, lanes := overRows(g)
	parts := d.scratchParts(8*grid.X, 8)
	sums, squares := ptr(parts[0]), ptr(parts[1])
	d.launch("row_norms", grid, rates, sums, d.matrix(g), rows, i32(g.Cols), lanes)
	d.launch("add_blocks", oneBlock, squares, sums, i32(grid.X))
	d.sumOverParts(parts[1])
	d.launch("rate_rows", threadEach(s.rows), rates, squares, ptr(s.importance.at), ptr(s.degrees.at),
		f32(s.entryCost), f32(s.rowCost), rows)
}

func (d *gpu) CountRates(into []device.Histogram, samples []device.Sample) {
	onHost := rawbytes.Of(into[:len(samples)])
	histograms := d.scratch(len(onHost))
	d.zero(histograms, len(onHost))
	for k, handle := range samples {
		s, own := d.sample(handle), histograms+cuda.Pointer(k*len(onHost)/len(samples))
		d.launch("count_rates", cuda.Grid{X: pieces(s.rows, histogramRows), Y: 1},
			ptr(own), ptr(s.rates.at), ptr(s.degrees.at), i32(s.rows))
	}
	d.download(onHost, histograms)
}

// Draw leaves the number of kept rows on the GPU, where the operations on them read it.
func (d *gpu) Draw(handle device.Sample, lambda float64, key rng.Key) device.Kept {
	s := d.sample(handle)
	grid := striding(threadEach(max(s.rows, 1)))
	ofBlocks := ptr(d.scratch(tallyBytes * grid.X))
	d.launch("draw_rows", grid, ptr(s.weights.at), ofBlocks, ptr(s.rates.at), ptr(s.degrees.at),
		f64(lambda), u64(uint64(key)), ptr(d.nodes.at), i32(s.rows))
	d.launch("list_kept", grid, ptr(s.keptRows.at), ptr(s.tally.at), ofBlocks, ptr(s.weights.at), i32(s.rows))
	return device.Kept{Sample: handle, Rows: s.rows}
}

func (d *gpu) CountKept(kept device.Kept) (rows int, entries int64) {
	var total [1]tally
	d.download(rawbytes.Of(total[:]), d.sample(kept.Sample).tally.at)
	return int(total[0].rows), total[0].entries
}

func (d *gpu) GatherKept(dst, src device.Matrix, kept device.Kept) {
	s := d.sample(kept.Sample)
	mustFit("GatherKept", device.SameShape(dst, src) && src.Rows == s.rows)
	grid, lanes := overRows(dst)
	d.launch("gather_rows", grid, d.matrix(dst), d.matrix(src), ptr(s.keptRows.at), ptr(s.weights.at), ptr(s.tally.at),
		i32(dst.Rows), i32(dst.Cols), lanes)
}
