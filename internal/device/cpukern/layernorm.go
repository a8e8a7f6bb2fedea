package cpukern

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

const (
	// normRows of every slab are a task of a layer norm. They stay in cache between its passes.
	normRows   = 64
	normStride = (normRows + 1) * lanes
	// A task leaves three sums for each column, in this order.
	normBiasSum, normWeightSum, biasSum, normSums = 0, 1, 2, 3
)

// rowNorm holds the operands of a layer norm. It makes x̂, the standardised rows of X + bias,
// and leaves ReLU and dropout to the kernels of the other activations.
type rowNorm struct {
	kernels  *kernels
	rows     *rowKernels
	g, y, x  matrix
	rooms    rooms[normRoom]
	counters []uint32 // by row, for dropout

	// By column, padded with zeros to whole slabs.
	bias, inside []float32 // inside is 1
	scale, shift []float32 // Y = max(x̂·scale + shift, 0), where dropout keeps it
	keys         []uint32
	threshold    uint32

	tasks  int
	sums   region    // [slab][task][normSums][lanes]
	totals []float64 // [slab][normSums][lanes]
}

// normRoom is the scratch memory of one task.
type normRoom struct {
	invStd       [normRows]float32
	sums         [2 * lanes]float32
	standardised region // [slab][normRows+1][lanes]
}

// The jobs of a layer norm.
type (
	normalisingRows rowNorm
	passingRowsBack rowNorm
	addingNormSums  rowNorm
)

func (d *CPU) beginLayerNorm(x device.Matrix, how *device.Activation) *rowNorm {
	n := &d.rowNorm
	n.kernels, n.rows = d.kernels, rowKernelsOf(d.kernels)
	n.x, n.tasks, n.threshold = d.view(x), pieces(x.Rows, normRows), rng.Threshold(how.Dropout)
	n.counters = d.countersOf(x.Rows)
	n.rooms.open(d.pool.threads)
	padded := n.x.slabs() * lanes
	n.keys = resized(n.keys, padded)
	for _, columns := range [...]*[]float32{&n.bias, &n.inside, &n.scale, &n.shift} {
		*columns = resized(*columns, padded)
		clear(*columns)
	}
	gain := 1 / (1 - how.Dropout)
	for j := range x.Cols {
		n.bias[j], n.inside[j] = float32(d.element(how.Bias, j)), 1
		n.scale[j] = float32(gain * d.element(how.Norm.Weight, j))
		n.shift[j] = float32(gain * d.element(how.Norm.Bias, j))
		n.keys[j] = how.Key.Column(j)
	}
	return n
}

// standardise writes x̂ for the rows [first, end), and returns their 1/σ.
func (n *rowNorm) standardise(to []float32, stride int, room *normRoom, first, end int) []float32 {
	invStd := room.invStd[:end-first]
	n.rows.standardise(to, n.x.from(0, first), n.bias, n.inside, invStd, stride, n.x.stride, 1/float32(n.x.cols))
	return invStd
}

func (d *CPU) layerNorm(y, x device.Matrix, how device.Activation) {
	n := d.beginLayerNorm(x, &how)
	n.y = d.view(y)
	d.pool.run((*normalisingRows)(n), n.tasks)
}

func (job *normalisingRows) run(task int) {
	n := (*rowNorm)(job)
	room := n.rooms.borrow()
	defer n.rooms.giveBack(room)
	first, end := piece(task, n.x.rows, normRows)
	n.standardise(n.y.from(0, first), n.y.stride, room, first, end)
	for slab := range n.y.slabs() {
		c := chunk{slab, first, end}
		n.kernels.activate(c.of(&n.y), c.of(&n.y), c.columns(n.scale), c.columns(n.shift), n.keys[slab*lanes:],
			n.counters[first:], 0, n.threshold)
	}
}

// layerNormBackward computes a row of ∇X as (u − mean(u) − x̂·mean(u·x̂)) / σ, where u is ∇x̂.
func (d *CPU) layerNormBackward(g, x device.Matrix, how device.Activation, into device.ActivationGradients) {
	n := d.beginLayerNorm(x, &how)
	n.g = d.view(g)
	slabs := n.x.slabs()
	for i := range n.rooms.all {
		d.grow(&n.rooms.all[i].standardised, slabs*normStride)
	}
	if !d.grow(&n.sums, slabs*n.tasks*normSums*lanes) {
		return
	}
	n.totals = resized(n.totals, slabs*normSums*lanes)
	d.pool.run((*passingRowsBack)(n), n.tasks)
	d.pool.run((*addingNormSums)(n), slabs)
	gain := 1 / (1 - how.Dropout)
	for j := range x.Cols {
		totals := n.totals[j/lanes*normSums*lanes+j%lanes:]
		d.setElement(into.NormBias, j, gain*totals[normBiasSum*lanes])
		d.setElement(into.NormWeight, j, gain*totals[normWeightSum*lanes])
		d.setElement(into.Bias, j, totals[biasSum*lanes])
	}
}

func (n *rowNorm) sumsOf(slab, task int) []float32 {
	return n.sums.data[(slab*n.tasks+task)*normSums*lanes:][:normSums*lanes]
}

func (job *passingRowsBack) run(task int) {
	n := (*rowNorm)(job)
	room := n.rooms.borrow()
	defer n.rooms.giveBack(room)
	first, end := piece(task, n.x.rows, normRows)
	standardised := matrix{data: room.standardised.data, stride: normStride}
	invStd := n.standardise(standardised.data, normStride, room, first, end)
	for slab := range n.x.slabs() {
		c := chunk{slab, first, end}
		g, x := c.of(&n.g), standardised.block(slab, 0, end-first)
		n.kernels.passGradient(n.sumsOf(slab, task), g, x, c.columns(n.scale), c.columns(n.shift), zeroLine[:],
			n.keys[slab*lanes:], n.counters[first:], n.threshold)
		n.kernels.scaleGradient(g, x, c.columns(n.scale), zeroLine[:], zeroLine[:])
	}
	n.rows.standardiseBackward(n.g.from(0, first), standardised.data, n.inside, invStd,
		n.g.stride, normStride, 1/float32(n.x.cols))
	for slab := range n.x.slabs() {
		n.kernels.moments(room.sums[:], n.g.block(slab, first, end), zeroLine[:])
		copy(n.sumsOf(slab, task)[biasSum*lanes:], room.sums[:lanes])
	}
}

func (job *addingNormSums) run(slab int) {
	n := (*rowNorm)(job)
	totals := n.totals[slab*normSums*lanes:][:normSums*lanes]
	clear(totals)
	for task := range n.tasks {
		for k, sum := range n.sumsOf(slab, task) {
			totals[k] += float64(sum)
		}
	}
}

var zeroLine [lanes]float32
