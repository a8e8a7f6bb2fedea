package cpukern

import "rsc-tui/internal/device"

// multiplyRows of A stay in L2 while every panel of B passes over them.
const multiplyRows = 4 * tileRows

// gemm holds the operands of a dense product.
type gemm struct {
	set        *kernels
	kernels    *gemmKernels
	c, a, b    matrix
	transposed bool // B is to be transposed
	accumulate bool
	// kept lists the rows of the full matrix in GemmKept, and is nil in Gemm.
	kept []int32

	scratch region
	small   matrix     // B with whole slabs of rows, or the shape of one part's sum
	rooms   []gemmRoom // by thread

	reduction
	marking
	pairing pairing
}

// gemmRoom is the scratch memory of one thread.
type gemmRoom struct {
	kept  region // a block of kept rows, side by side
	marks [markedRows]uint64
}

// The jobs of A·B and A·Bᵀ.
type (
	copyingB    gemm
	multiplying gemm
)

// Gemm implements device.Device.
func (d *CPU) Gemm(c, a, b device.Matrix, form device.Form, accumulate bool) {
	tall := c
	if form == device.TN {
		tall = b
	}
	mustFit("Gemm", a.Rows == tall.Rows)
	d.product(c, a, b, form, accumulate, nil)
}

// product is Gemm or GemmKept, once the heights are checked.
func (d *CPU) product(c, a, b device.Matrix, form device.Form, accumulate bool, kept []int32) {
	if d.err != nil {
		return
	}
	g := &d.gemm
	g.set, g.c, g.a, g.b = d.kernels, d.view(c), d.view(a), d.view(b)
	g.transposed, g.accumulate, g.kept = form == device.NT, accumulate, kept
	if g.rooms == nil {
		g.rooms = make([]gemmRoom, d.pool.threads)
	}
	d.choosePairing(form)
	if form == device.TN {
		mustFit("Gemm", c.Rows == a.Cols && c.Cols == b.Cols)
		d.reduce()
		return
	}
	if g.transposed {
		b.Rows, b.Cols = b.Cols, b.Rows
	}
	mustFit("Gemm", a.Cols == b.Rows && c.Cols == b.Cols)
	d.multiply()
}

// growKeptRooms gives each thread room for a block of kept rows, if the product has those.
func (d *CPU) growKeptRooms(block matrix) {
	for i := 0; i < len(d.gemm.rooms) && d.gemm.kept != nil; i++ {
		d.grow(&d.gemm.rooms[i].kept, block.size())
	}
}

// multiply computes A·B or A·Bᵀ.
func (d *CPU) multiply() {
	g := &d.gemm
	g.small = layout(g.a.slabs()*lanes, g.c.cols)
	if g.pairing.on {
		g.small = layout(pieces(g.a.slabs(), 2)*2*lanes, g.c.cols)
	}
	g.chooseMarking(g.markingGain(&g.a, g.c.slabs()), g.a.stride)
	d.growKeptRooms(layout(g.taskRows(), g.c.cols))
	if d.grow(&g.scratch, g.small.size()) {
		g.small.data = g.scratch.data
		d.pool.run((*copyingB)(g), g.c.slabs())
		d.pool.runOnThreads((*multiplying)(g), pieces(g.a.rows, g.taskRows()))
	}
}

func (g *gemm) taskRows() int {
	if g.skipsZeros {
		return markedRows
	}
	return multiplyRows
}

// panel returns how many of the remaining slabs the next tile takes. It leaves no single slab, whose tile is slowest.
func panel(remaining, widest int) int {
	if widest > 2 && remaining == widest+1 {
		return widest - 1
	}
	return min(remaining, widest)
}

func (g *copyingB) run(slab int) {
	to := g.small.block(slab, 0, g.small.rows)
	if g.transposed {
		g.set.transposeSlab(to, &g.b, slab)
	} else {
		clear(to[copy(to, g.b.block(slab, 0, g.b.rows)):])
	}
	if g.pairing.on {
		g.pairing.pairInPlace(to)
	}
}

// runOn computes kept rows side by side in its room, and then puts them in their places.
func (job *multiplying) runOn(thread, task int) {
	g := (*gemm)(job)
	room := &g.rooms[thread]
	first, end := piece(task, g.a.rows, g.taskRows())
	a, c, accumulate := g.a.part(0, g.a.slabs(), first, end), g.c.part(0, g.c.slabs(), first, end), g.accumulate
	if g.kept != nil {
		c, accumulate = layout(c.rows, c.cols), false
		c.data = room.kept.data
	}
	if g.skipsZeros {
		g.multiplyMarked(&c, &a, accumulate, room)
	} else {
		g.multiplyBlock(&c, a, accumulate)
	}
	for slab := 0; slab < c.slabs() && g.kept != nil; slab++ {
		g.set.scatter(g.c.from(slab, 0), c.from(slab, 0), g.kept[first:end], g.accumulate)
	}
}

// multiplyBlock computes, or adds, C = A·B for at most multiplyRows rows.
func (g *gemm) multiplyBlock(c *matrix, a matrix, accumulate bool) {
	a.rows = pieces(a.rows, tileRows) * tileRows
	if g.pairing.on {
		room := g.pairing.borrow()
		defer g.pairing.giveBack(room)
		a = g.pairing.pairSlabs(&room.a, &a)
	}
	for slab := 0; slab < c.slabs(); {
		width := panel(c.slabs()-slab, len(g.kernels.multiply))
		multiply := g.kernels.multiply[width-1]
		if g.kernels.multiplyHalf != nil && g.c.width(slab) <= lanes/2 {
			multiply = g.kernels.multiplyHalf
		}
		multiply(c.from(slab, 0), a.data, g.small.from(slab, 0),
			c.stride, a.stride, g.small.stride, a.rows, a.slabs(), accumulate)
		slab += width
	}
}
