package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// linkLanes is as in kernels/links.cuh.
const linkLanes = 8

// links is device.Links on the GPU, with the scratch memory of LinkLoss.
type links struct {
	device.Links
	edges, random pairList
	seats, seatOf allocation
	// unit is Z with rows of length 1, and seated is those rows in the order of the step's seats.
	unit, seated, gradient device.Matrix
}

// pairList is pairs of rows with one label, and the matrix that gets each pair's slope, ∂loss/∂cosine.
type pairList struct {
	pairs, places allocation
	slopes        device.Sparse
	sign          float32 // −1 for edges, and 1 for random pairs
}

func (d *gpu) NewLinks(given device.Links) device.LinkTargets {
	nodes := len(given.Seats)
	newPairList := func(pairs []graph.Pair, sign float32) pairList {
		pattern, places := device.PairPattern(pairs, nodes)
		return pairList{
			pairs: d.copyOf(rawbytes.Of(pairs)), places: d.copyOf(rawbytes.Of(places)),
			slopes: d.NewSparse(sparse.Plain(pattern)), sign: sign,
		}
	}
	l := &links{
		Links: given, edges: newPairList(given.Edges, -1), random: newPairList(given.SeatPairs(), 1),
		seats: d.copyOf(rawbytes.Of(given.Seats)), seatOf: d.allocate(4 * nodes),
		unit: d.NewMatrix(nodes, given.Width), seated: d.NewMatrix(nodes, given.Width),
		gradient: d.NewMatrix(nodes, given.Width),
	}
	return device.LinkTargets{Handle: d.add(&buffer{links: l})}
}

func (d *gpu) freeLinks(l *links) {
	d.release(l.seats, l.seatOf, l.edges.pairs, l.edges.places, l.random.pairs, l.random.places)
	for _, handle := range []device.Handle{
		l.unit.Handle, l.seated.Handle, l.gradient.Handle, l.edges.slopes.Handle, l.random.slopes.Handle,
	} {
		d.Free(handle)
	}
}

func (d *gpu) LinkLoss(z device.Matrix, targets device.LinkTargets, key rng.Key) {
	l := d.buffer(targets.Handle).links
	mustFit("LinkLoss", device.SameShape(z, l.unit))
	seatOf, nodes, width, nodeGrid := ptr(l.seatOf.at), i32(z.Rows), i32(z.Cols), threadEach(linkLanes*z.Rows)
	d.launch("link_seats", threadEach(z.Rows), seatOf, ptr(l.seats.at), u64(uint64(key)), i32(l.FirstSide), nodes)
	d.launch("link_unit_rows", nodeGrid, d.matrix(l.unit), d.matrix(l.seated), d.matrix(z), seatOf, nodes, width)

	pairGrid := striding(threadEach(linkLanes * len(l.Edges)))
	sums, terms := d.scratch(2*8*pairGrid.X), 2*len(l.Edges)
	takeSlopes := func(list *pairList, rows device.Matrix, sums cuda.Pointer) {
		scale := list.sign * l.Scale
		d.launch("link_slopes", pairGrid, ptr(sums), ptr(d.operator(list.slopes).values.at), d.matrix(rows),
			ptr(list.pairs.at), ptr(list.places.at), f32(scale), f32(list.sign*l.Offset), f32(scale/float32(terms)),
			i32(len(l.Edges)), width)
	}
	takeSlopes(&l.edges, l.unit, sums)
	takeSlopes(&l.random, l.seated, sums+cuda.Pointer(8*pairGrid.X))
	d.keepLoss(sums, 2*pairGrid.X, float64(terms))

	d.SpMM(l.gradient, l.edges.slopes, l.unit)
	bySeat := l.unit // which is free now
	d.SpMM(bySeat, l.random.slopes, l.seated)
	d.launch("link_backward", nodeGrid, d.matrix(z), d.matrix(l.gradient), d.matrix(bySeat), seatOf, nodes, width)
}
