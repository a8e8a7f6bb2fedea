package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// As in kernels/columns.cuh and kernels/layernorm.cuh.
const (
	shortestChunk, longestChunk, enoughChunks = 64, 512, 512

	sumsBytes     = 8
	rowTermsBytes = 16
)

func chunksOf(rows int) int {
	return pieces(rows, min(shortestChunk*(1+rows/(shortestChunk*enoughChunks)), longestChunk))
}

func overMatrix(m device.Matrix) cuda.Grid {
	return cuda.Grid{X: chunksOf(m.Rows) * pieces(m.Cols, warpThreads), Y: 1}
}

func overColumns(m device.Matrix) cuda.Grid { return warpEach(m.Cols) }

func chunkSumsBytes(m device.Matrix) int { return sumsBytes * chunksOf(m.Rows) * m.Cols }

// totals are the vectors for the two sums that a kernel leaves for each chunk, and one to clear. Any may be left out.
type totals struct{ first, second, zero device.Matrix }

// totalColumns adds up the sums that a kernel over m has left.
func (d *gpu) totalColumns(into totals, sums cuda.Pointer, m device.Matrix) {
	if into != (totals{}) {
		d.launch("column_totals", overColumns(m), d.matrix(into.first), d.matrix(into.second), d.matrix(into.zero),
			ptr(sums), i32(m.Rows), i32(m.Cols))
	}
}

// dropoutArgs returns the arguments by which every kernel takes its dropout.
func (d *gpu) dropoutArgs(dropout float64, stream rng.Key) (gain, key, threshold, nodes arg) {
	return f32(float32(1 / (1 - dropout))), u64(uint64(stream)), i32(int(rng.Threshold(dropout))), ptr(d.nodes.at)
}

// shift is the vector that is added last before ReLU. A batch norm's mean takes care of the layer's bias.
func shift(how *device.Activation) device.Matrix {
	if how.HasNorm() {
		return how.Norm.Bias
	}
	return how.Bias
}

func (d *gpu) Activate(y, x device.Matrix, how device.Activation) {
	mustFit("Activate", device.SameShape(y, x))
	norm, rows, cols := &how.Norm, i32(x.Rows), i32(x.Cols)
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)
	if how.HasNorm() && norm.PerRow {
		d.launch("layer_norm", warpEach(x.Rows), d.matrix(y), d.matrix(x), d.matrix(how.Bias),
			d.matrix(norm.Weight), d.matrix(norm.Bias), gain, key, threshold, nodes, rows, cols)
		return
	}
	var mean, invStd cuda.Pointer
	if how.HasNorm() {
		mean, invStd = d.normStatistics(x, &how)
	}
	d.launch("activate", overMatrix(x), d.matrix(y), d.matrix(x), ptr(mean), ptr(invStd), d.matrix(norm.Weight),
		d.matrix(shift(&how)), flag(how.ReLU), gain, key, threshold, nodes, rows, cols)
}

// normStatistics returns the vectors that a batch norm normalises X by, and stores fresh ones.
func (d *gpu) normStatistics(x device.Matrix, how *device.Activation) (mean, invStd cuda.Pointer) {
	norm, rows, cols := &how.Norm, i32(x.Rows), i32(x.Cols)
	var sums cuda.Pointer
	if how.Statistics == device.Running {
		parts := d.scratchParts(4*x.Cols, 4*x.Cols)
		mean, invStd = parts[0], parts[1]
	} else {
		mean, invStd, sums = d.address(norm.Mean), d.address(norm.InvStd), d.scratch(chunkSumsBytes(x))
		d.launch("norm_moments", overMatrix(x), ptr(sums), d.matrix(x), rows, cols)
	}
	d.launch("norm_statistics", overColumns(x), ptr(mean), ptr(invStd), d.matrix(norm.RunningMean),
		d.matrix(norm.RunningVar), ptr(sums), d.matrix(x), d.matrix(how.Bias), i32(int(how.Statistics)), rows, cols)
	if d.part != nil && how.Statistics != device.Running {
		d.part.PoolStatistics(d, how, x.Rows)
	}
	return mean, invStd
}

func (d *gpu) ActivateBackward(g, x device.Matrix, how device.Activation, into device.ActivationGradients) {
	mustFit("ActivateBackward", device.SameShape(g, x) || !how.ReLU)
	switch {
	case how.HasNorm() && how.Norm.PerRow:
		d.layerNormBackward(g, x, &how, into)
	case how.HasNorm():
		d.batchNormBackward(g, x, &how, into)
	case how.ReLU:
		d.totalColumns(totals{first: into.Bias}, d.gradientSums(g, x, &how), g)
	case into.Bias.Exists():
		d.totalColumns(totals{first: into.Bias}, d.gradientSums(g, device.Matrix{}, &how), g)
	}
}

// gradientSums returns the chunks' sums of the gradient of ReLU's input. Without a norm, that gradient replaces g.
func (d *gpu) gradientSums(g, x device.Matrix, how *device.Activation) cuda.Pointer {
	norm, sums := &how.Norm, d.scratch(chunkSumsBytes(g))
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)
	d.launch("gradient_sums", overMatrix(g), ptr(sums), d.matrix(g), d.matrix(x), d.matrix(norm.Mean),
		d.matrix(norm.InvStd), d.matrix(norm.Weight), d.matrix(shift(how)), gain, key, threshold, nodes,
		i32(g.Rows), i32(g.Cols))
	return sums
}

func (d *gpu) batchNormBackward(g, x device.Matrix, how *device.Activation, into device.ActivationGradients) {
	d.totalColumns(totals{into.NormBias, into.NormWeight, into.Bias}, d.gradientSums(g, x, how), g)
	if d.part != nil {
		d.part.PoolGradients(d, into, g.Rows)
	}
	norm := &how.Norm
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)
	d.launch("norm_backward", overMatrix(g), d.matrix(g), d.matrix(x), d.matrix(norm.Mean), d.matrix(norm.InvStd),
		d.matrix(norm.Weight), d.matrix(norm.Bias), d.matrix(into.NormWeight), d.matrix(into.NormBias),
		gain, key, threshold, nodes, i32(g.Rows), i32(g.Cols))
}

func (d *gpu) layerNormBackward(g, x device.Matrix, how *device.Activation, into device.ActivationGradients) {
	parts := d.scratchParts(rowTermsBytes*g.Rows, chunkSumsBytes(g), chunkSumsBytes(g))
	terms, normSums, biasSums := parts[0], parts[1], parts[2]
	norm, rows, cols := &how.Norm, i32(g.Rows), i32(g.Cols)
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)
	d.launch("layer_norm_rows", warpEach(g.Rows), ptr(terms), d.matrix(g), d.matrix(x), d.matrix(how.Bias),
		d.matrix(norm.Weight), d.matrix(norm.Bias), gain, key, threshold, nodes, rows, cols)
	d.launch("layer_norm_backward", overMatrix(g), ptr(normSums), ptr(biasSums), d.matrix(g), d.matrix(x), ptr(terms),
		d.matrix(how.Bias), d.matrix(norm.Weight), rows, cols)
	d.totalColumns(totals{first: into.NormBias, second: into.NormWeight}, normSums, g)
	d.totalColumns(totals{first: into.Bias}, biasSums, g)
}
