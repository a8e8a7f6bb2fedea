package cpukern

import (
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// chunkRows of one slab are a task, and are summed in float32. Chunks are then added in float64, in order.
const chunkRows = 1024

// activation holds the operands of Activate and ActivateBackward.
type activation struct {
	kernels  *kernels
	g, y, x  matrix
	chunks   int
	counters []uint32  // by row, for dropout
	sums     []float32 // [chunk][slab][2][lanes]

	// By column, padded with zeros to whole slabs.
	scale, shift                    []float32 // Y = max(X·scale + shift, floor), where dropout keeps it
	keys                            []uint32
	centre                          []float32
	backScale, backSlope, backShift []float32 // ∇X = passed(∇Y)·backScale + X·backSlope + backShift

	floorBits, threshold uint32

	gradients []normGradients // by column
}

// normGradients are those of one column of a batch norm, before they are rounded.
type normGradients struct{ bias, weight float64 }

// The jobs of an activation.
type (
	measuring        activation // moments about each chunk's first row
	summingColumns   activation
	activating       activation
	summingGradients activation // and clearing those that ReLU or dropout stopped
	applyingGradient activation
	passingGradient  activation // sums and applies at once, where no norm ties the rows together
)

func (d *CPU) beginActivation(x device.Matrix) (a *activation, tasks int) {
	a = &d.activation
	a.kernels, a.counters = d.kernels, d.countersOf(x.Rows)
	a.x, a.chunks = d.view(x), pieces(x.Rows, chunkRows)
	padded := a.x.slabs() * lanes
	a.sums, a.keys = resized(a.sums, 2*padded*a.chunks), resized(a.keys, padded)
	for _, columns := range [...]*[]float32{&a.centre, &a.scale, &a.shift, &a.backScale, &a.backSlope, &a.backShift} {
		*columns = resized(*columns, padded)
		clear(*columns)
	}
	return a, a.x.slabs() * a.chunks
}

// element reads a vector. An absent one is zero.
func (d *CPU) element(vector device.Matrix, j int) float64 {
	if !vector.Exists() {
		return 0
	}
	return float64(*d.elementAt(vector, j))
}

// elementAt spares a vector the work of a view, since an activation reads several elements for each column.
func (d *CPU) elementAt(vector device.Matrix, j int) *float32 {
	return &d.buffers[vector.Handle-1].floats.data[j/lanes*vectorStride+j%lanes]
}

var vectorStride = layout(1, lanes).stride

func (d *CPU) setElement(vector device.Matrix, j int, value float64) {
	if vector.Exists() {
		*d.elementAt(vector, j) = float32(value)
	}
}

// Activate implements device.Device.
func (d *CPU) Activate(y, x device.Matrix, how device.Activation) {
	if d.err != nil {
		return
	}
	mustFit("Activate", device.SameShape(y, x))
	if how.Norm.PerRow {
		d.layerNorm(y, x, how)
		return
	}
	a, tasks := d.beginActivation(x)
	a.y = d.view(y)
	if how.HasNorm() && how.Statistics != device.Running {
		d.pool.run((*measuring)(a), tasks)
		for j := range x.Cols {
			d.recordStatistics(&how, j)
		}
		if d.part != nil {
			d.part.PoolStatistics(d, &how, x.Rows)
		}
	}
	d.fold(&how)
	d.pool.run((*activating)(a), tasks)
}

// fold turns bias, norm and dropout's gain into one scale and shift for each column.
// It reads only what is stored, so the backward pass gets the same bits, and from them the same mask.
func (d *CPU) fold(how *device.Activation) {
	a, norm, gain := &d.activation, &how.Norm, 1/(1-how.Dropout)
	for j := range a.x.cols {
		scale, shift := 1.0, d.element(how.Bias, j)
		if how.HasNorm() {
			mean, invStd := d.element(norm.Mean, j), d.element(norm.InvStd, j)
			if how.Statistics == device.Running {
				mean = d.element(norm.RunningMean, j) - shift
				invStd = 1 / math.Sqrt(d.element(norm.RunningVar, j)+device.NormEpsilon)
			}
			scale = d.element(norm.Weight, j) * invStd
			shift = d.element(norm.Bias, j) - mean*scale
		}
		a.scale[j], a.shift[j], a.keys[j] = float32(gain*scale), float32(gain*shift), how.Key.Column(j)
	}
	a.threshold, a.floorBits = rng.Threshold(how.Dropout), 0
	if !how.ReLU {
		a.floorBits = math.Float32bits(float32(math.Inf(-1)))
	}
}

// recordStatistics stores the batch's statistics of column j, if asked as the running ones too.
func (d *CPU) recordStatistics(how *device.Activation, j int) {
	norm := &how.Norm
	mean, variance := d.activation.columnMoments(j)
	d.setElement(norm.Mean, j, mean)
	d.setElement(norm.InvStd, j, 1/math.Sqrt(variance+device.NormEpsilon))
	if how.Statistics == device.Fresh {
		d.setElement(norm.RunningMean, j, mean+d.element(how.Bias, j))
		d.setElement(norm.RunningVar, j, variance)
	}
}

// columnMoments moves each chunk's sums from its own first row to the matrix's, and adds them.
func (a *activation) columnMoments(j int) (mean, variance float64) {
	origin := float64(*a.x.at(0, j))
	var sum, squares float64
	for chunk := range a.chunks {
		first, end := piece(chunk, a.x.rows, chunkRows)
		s, q := a.chunkSums(j, chunk)
		offset, n := float64(*a.x.at(first, j))-origin, float64(end-first)
		sum += s + n*offset
		squares += q + offset*(2*s+n*offset)
	}
	n := float64(a.x.rows)
	return origin + sum/n, max(squares/n-sum*sum/(n*n), 0)
}

func (a *activation) chunkSums(j, chunk int) (first, second float64) {
	sums := a.sums[(chunk*a.x.slabs()+j/lanes)*2*lanes+j%lanes:]
	return float64(sums[0]), float64(sums[lanes])
}

func (a *activation) columnSums(j int) (first, second float64) {
	for chunk := range a.chunks {
		s, q := a.chunkSums(j, chunk)
		first, second = first+s, second+q
	}
	return first, second
}

// ActivateBackward implements device.Device.
func (d *CPU) ActivateBackward(g, x device.Matrix, how device.Activation, into device.ActivationGradients) {
	if d.err != nil {
		return
	}
	if !how.ReLU {
		x = g // whose columns are summed
	}
	mustFit("ActivateBackward", device.SameShape(g, x))
	if how.Norm.PerRow {
		d.layerNormBackward(g, x, how, into)
		return
	}
	a, tasks := d.beginActivation(x)
	a.g = d.view(g)
	d.fold(&how)
	gain := 1 / (1 - how.Dropout)
	switch {
	case how.HasNorm():
		d.normBackward(&how.Norm, gain, into, tasks)
		return
	case how.ReLU:
		for j := range g.Cols {
			a.backScale[j] = float32(gain)
		}
		d.pool.run((*passingGradient)(a), tasks)
	default:
		d.pool.run((*summingColumns)(a), tasks)
	}
	for j := range g.Cols {
		sum, _ := a.columnSums(j)
		d.setElement(into.Bias, j, gain*sum)
	}
}

// normBackward computes ∇X = γ/σ · (g − mean(g) − x̂·mean(g·x̂)), with x̂ = (X − μ)/σ.
func (d *CPU) normBackward(norm *device.Norm, gain float64, into device.ActivationGradients, tasks int) {
	a := &d.activation
	for j := range a.x.cols {
		a.centre[j] = float32(d.element(norm.Mean, j))
	}
	d.pool.run((*summingGradients)(a), tasks)
	a.gradients = resized(a.gradients, a.x.cols)
	for j := range a.x.cols {
		sum, centred := a.columnSums(j)
		a.gradients[j] = normGradients{bias: gain * sum, weight: gain * centred * d.element(norm.InvStd, j)}
		d.setElement(into.Bias, j, 0)
		d.setElement(into.NormBias, j, a.gradients[j].bias)
		d.setElement(into.NormWeight, j, a.gradients[j].weight)
	}
	if d.part != nil {
		d.part.PoolGradients(d, into, a.x.rows)
		for j := range a.gradients {
			a.gradients[j] = normGradients{bias: d.element(into.NormBias, j), weight: d.element(into.NormWeight, j)}
		}
	}
	n := float64(a.x.rows)
	for j, gradients := range a.gradients {
		invStd := d.element(norm.InvStd, j)
		scale := d.element(norm.Weight, j) * invStd
		slope := -scale * invStd * gradients.weight / n
		a.backScale[j], a.backSlope[j] = float32(gain*scale), float32(slope)
		a.backShift[j] = float32(-scale*gradients.bias/n - slope*float64(a.centre[j]))
	}
	d.pool.run((*applyingGradient)(a), tasks)
}

// chunk is a task's rows of one slab.
type chunk struct{ slab, first, end int }

func (c chunk) of(m *matrix) []float32             { return m.block(c.slab, c.first, c.end) }
func (c chunk) columns(values []float32) []float32 { return values[c.slab*lanes:][:lanes] }

func (a *activation) task(task int) (c chunk, sums []float32) {
	c.slab = task % a.x.slabs()
	c.first, c.end = piece(task/a.x.slabs(), a.x.rows, chunkRows)
	return c, a.sums[task*2*lanes:][:2*lanes]
}

func (a *measuring) run(task int) {
	c, sums := (*activation)(a).task(task)
	a.kernels.moments(sums, c.of(&a.x), c.of(&a.x)[:lanes])
}

func (a *summingColumns) run(task int) {
	c, sums := (*activation)(a).task(task)
	a.kernels.moments(sums, c.of(&a.x), c.columns(a.centre))
}

func (a *activating) run(task int) {
	c, _ := (*activation)(a).task(task)
	a.kernels.activate(c.of(&a.y), c.of(&a.x), c.columns(a.scale), c.columns(a.shift), a.keys[c.slab*lanes:],
		a.counters[c.first:], a.floorBits, a.threshold)
}

func (a *summingGradients) run(task int) {
	c, sums := (*activation)(a).task(task)
	a.kernels.passGradient(sums, c.of(&a.g), c.of(&a.x), c.columns(a.scale), c.columns(a.shift), c.columns(a.centre),
		a.keys[c.slab*lanes:], a.counters[c.first:], a.threshold)
}

func (a *applyingGradient) run(task int) {
	c, _ := (*activation)(a).task(task)
	a.kernels.scaleGradient(c.of(&a.g), c.of(&a.x),
		c.columns(a.backScale), c.columns(a.backSlope), c.columns(a.backShift))
}

func (a *passingGradient) run(task int) {
	(*summingGradients)(a).run(task)
	(*applyingGradient)(a).run(task)
}
