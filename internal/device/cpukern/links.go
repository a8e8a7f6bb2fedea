package cpukern

import (
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

const (
	// pairsInTask share one logarithm, so the product of so many numbers up to 2 must fit in a float64.
	pairsInTask = 512
	// The rows of pairsAtOnce pairs stay in L1, at a width of 64.
	pairsAtOnce = 32
)

// links is device.Links, with the operands and scratch memory of LinkLoss.
type links struct {
	device.Links
	edges, random pairList
	// unit is Z with rows of length 1, and seated is those rows in the order of the step's seats.
	unit, seated, gradient device.Matrix
	inverseLengths         []float32
	seatOf, nodeAt         []int32

	cpu *CPU
	z   matrix
	key rng.Key
}

// pairList is pairs of rows with one label. As a job, it writes each pair's slope, ∂loss/∂cosine, to its two entries.
type pairList struct {
	*links
	from, to []int32
	places   [][2]uint32
	slopes   device.Sparse
	values   []float32 // of slopes
	sign     float32   // −1 for edges, and 1 for random pairs
	losses   []float64 // by task
	rows     matrix
	scratch  [][]float32 // by thread
}

// The other jobs of LinkLoss.
type (
	normalising     links
	normalisingBack links
)

// NewLinks implements device.Device.
func (d *CPU) NewLinks(given device.Links) device.LinkTargets {
	nodes := len(given.Seats)
	l := &links{
		Links: given, cpu: d,
		unit: d.NewMatrix(nodes, given.Width), seated: d.NewMatrix(nodes, given.Width),
		gradient:       d.NewMatrix(nodes, given.Width),
		inverseLengths: make([]float32, nodes), seatOf: make([]int32, nodes), nodeAt: make([]int32, nodes),
	}
	l.edges, l.random = l.newPairList(given.Edges, -1), l.newPairList(given.SeatPairs(), 1)
	return device.LinkTargets{Handle: d.add(&buffer{links: l, bytes: int64(16*nodes + 32*len(given.Edges))})}
}

func (l *links) newPairList(pairs []graph.Pair, sign float32) pairList {
	pattern, places := device.PairPattern(pairs, len(l.Seats))
	list := pairList{
		links: l, from: make([]int32, len(pairs)), to: make([]int32, len(pairs)), places: places,
		slopes: l.cpu.NewSparse(sparse.Plain(pattern)), values: pattern.Values,
		sign: sign, losses: make([]float64, pieces(len(pairs), pairsInTask)),
	}
	for k, pair := range pairs {
		list.from[k], list.to[k] = pair.U, pair.V
	}
	for range l.cpu.pool.threads {
		list.scratch = append(list.scratch, make([]float32, 2*pieces(l.Width, lanes)*pairsAtOnce*lanes))
	}
	return list
}

func (l *links) free(s *store) {
	for _, handle := range []device.Handle{
		l.unit.Handle, l.seated.Handle, l.gradient.Handle, l.edges.slopes.Handle, l.random.slopes.Handle,
	} {
		s.Free(handle)
	}
}

// LinkLoss implements device.Device.
func (d *CPU) LinkLoss(z device.Matrix, targets device.LinkTargets, key rng.Key) {
	if d.err != nil {
		return
	}
	l := d.buffers[targets.Handle-1].links
	mustFit("LinkLoss", device.SameShape(z, l.unit))
	l.z, l.key = d.view(z), key
	d.pool.run((*normalising)(l), pieces(z.Rows, blockRows))
	d.GatherRows(l.seated, l.unit, l.nodeAt)
	d.loss = (l.edges.loss(l.unit) + l.random.loss(l.seated)) / float64(2*len(l.Edges))

	d.SpMM(l.gradient, l.edges.slopes, l.unit)
	bySeat, byNode := l.unit, l.seated // each is free once its product is taken
	d.SpMM(bySeat, l.random.slopes, l.seated)
	d.GatherRows(byNode, bySeat, l.seatOf)
	d.ScaledSum(l.gradient, 1, l.gradient, 1, byNode)
	if d.err == nil {
		d.pool.run((*normalisingBack)(l), pieces(z.Rows, blockRows))
	}
}

// run scales rows to length 1, and seats their nodes.
func (l *normalising) run(task int) {
	first, end := piece(task, l.z.rows, blockRows)
	k, unit, scales := l.cpu.kernels, l.cpu.view(l.unit), l.inverseLengths[first:end]
	k.rowNorms(scales, l.z.from(0, first), l.z.stride, l.z.slabs())
	for i, length := range scales {
		if scales[i] = 1 / length; length < device.LeastLength {
			scales[i] = 0
		}
		seat := l.Seat(first+i, l.key)
		l.seatOf[first+i], l.nodeAt[seat] = int32(seat), int32(first+i)
	}
	for slab := range l.z.slabs() {
		k.pack(unit.from(slab, first), l.z.from(slab, first), scales, inTurn[:end-first], lanes)
	}
}

// run replaces z by (g − u·⟨u, g⟩)/‖z‖, where u = z/‖z‖ and g is u's gradient.
func (l *normalisingBack) run(task int) {
	first, end := piece(task, l.z.rows, blockRows)
	k, g, scales := l.cpu.kernels, l.cpu.view(l.gradient), l.inverseLengths[first:end]
	scratch := l.cpu.pool.borrow()
	defer l.cpu.pool.giveBack(scratch)
	along := scratch[:end-first]
	rowKernelsOf(k).dots(along, l.z.from(0, first), g.from(0, first), g.stride, g.slabs())
	for i, scale := range scales {
		along[i] = along[i] * scale * scale
	}
	for slab := range g.slabs() {
		z := l.z.block(slab, first, end)
		k.pack(z, z, along, inTurn[:end-first], lanes)
		k.scaledSum(z, z, g.from(slab, first), -1, 1)
		k.pack(z, z, scales, inTurn[:end-first], lanes)
	}
}

// loss returns the sum of the pairs' losses, and leaves their slopes. The rows have length 1.
func (p *pairList) loss(rows device.Matrix) (sum float64) {
	p.rows = p.cpu.view(rows)
	p.cpu.pool.runOnThreads(p, len(p.losses))
	for _, loss := range p.losses {
		sum += loss
	}
	return sum
}

func (p *pairList) runOn(thread, task int) {
	first, end := piece(task, len(p.from), pairsInTask)
	scratch := p.cpu.pool.borrow()
	defer p.cpu.pool.giveBack(scratch)
	cosines := scratch[:end-first]
	for at := first; at < end; at += pairsAtOnce {
		until := min(at+pairsAtOnce, end)
		p.dots(cosines[at-first:until-first], p.from[at:until], p.to[at:until], p.scratch[thread])
	}

	// With w the logit, turned so that it is positive when wrong, the loss is max(w, 0) + log(1 + exp(−|w|)).
	scale, offset := p.sign*p.Scale, p.sign*p.Offset
	slope, loss, product := scale/float32(2*len(p.from)), 0.0, 1.0
	for k, cosine := range cosines {
		wrongness := scale*cosine - offset
		// Bits take the place of branches, which would be a coin's toss to predict.
		size := math.Float32frombits(math.Float32bits(wrongness) &^ (1 << 31))
		small, isWrong := expNegative(-size), float32(1-math.Float32bits(wrongness)>>31)
		loss += float64(isWrong * size)
		product *= 1 + float64(small)
		places, value := p.places[first+k], slope*(isWrong+(1-isWrong)*small)/(1+small)
		p.values[places[0]], p.values[places[1]] = value, value
	}
	p.losses[task] = loss + math.Log(product)
}

// dots writes the dot product of row from[k] with row to[k], for up to pairsAtOnce pairs.
func (p *pairList) dots(into []float32, from, to []int32, scratch []float32) {
	const stride = pairsAtOnce * lanes
	k, slabs := p.cpu.kernels, p.rows.slabs()
	x, y := scratch[:slabs*stride], scratch[slabs*stride:]
	for slab := range slabs {
		k.pack(x[slab*stride:], p.rows.from(slab, 0), ones[:len(from)], from, lanes)
		k.pack(y[slab*stride:], p.rows.from(slab, 0), ones[:len(to)], to, lanes)
	}
	rowKernelsOf(k).dots(into, x, y, stride, slabs)
}
