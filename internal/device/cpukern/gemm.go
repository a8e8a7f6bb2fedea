package cpukern

import "rsc-tui/internal/device"

const (
	// multiplyRows of A stay in L2 while every panel of B passes over them.
	multiplyRows = 4 * tileRows
	// reduceRows of B stay in L2 while every slab of A passes over them.
	reduceRows = 256
	// Aᵀ·B is summed in at most maxParts parts, of at least partRows rows for each tile of A's width.
	partRows = 128
	maxParts = 16
)

// gemm holds the operands of a dense product.
type gemm struct {
	set        *kernels
	kernels    *gemmKernels
	c, a, b    matrix
	transposed bool // B is to be transposed
	accumulate bool

	scratch region
	small   matrix // B with whole slabs of rows, or the shape of one part's sum
	parts   int
	groups  int    // into which a part's tiles of A are divided
	total   matrix // of the parts

	// For an A with many zeros.
	marking       bool
	marks         rooms[[markedRows]uint64]
	probed        [markedRows]uint64
	columnOffsets [markedTile]int

	pairing pairing
}

// The jobs of a dense product.
type (
	copyingB    gemm
	multiplying gemm
	reducing    gemm
	addingParts gemm
)

// Gemm implements device.Device.
func (d *CPU) Gemm(c, a, b device.Matrix, form device.Form, accumulate bool) {
	if d.err != nil {
		return
	}
	g := &d.gemm
	g.set, g.c, g.a, g.b = d.kernels, d.view(c), d.view(a), d.view(b)
	g.transposed, g.accumulate = form == device.NT, accumulate
	d.choosePairing(form)
	if form == device.TN {
		mustFit("Gemm", a.Rows == b.Rows && c.Rows == a.Cols && c.Cols == b.Cols)
		d.reduce()
		return
	}
	if g.transposed {
		b.Rows, b.Cols = b.Cols, b.Rows
	}
	mustFit("Gemm", a.Cols == b.Rows && c.Rows == a.Rows && c.Cols == b.Cols)
	d.multiply()
}

// multiply computes A·B or A·Bᵀ.
func (d *CPU) multiply() {
	g := &d.gemm
	g.small = layout(g.a.slabs()*lanes, g.c.cols)
	if g.pairing.on {
		g.small = layout(pieces(g.a.slabs(), 2)*2*lanes, g.c.cols)
	}
	if !d.grow(&g.scratch, g.small.size()) {
		return
	}
	g.small.data = g.scratch.data
	d.pool.run((*copyingB)(g), g.c.slabs())
	if g.markingGain(&g.a, g.c.slabs()) > 1 {
		g.prepareMarks(d.pool.threads)
		d.pool.run((*multiplyingMarked)(g), pieces(g.a.rows, markedRows))
	} else {
		d.pool.run((*multiplying)(g), pieces(g.a.rows, multiplyRows))
	}
}

// reduce computes Aᵀ·B. It takes (Bᵀ·A)ᵀ instead if B has the zeros to skip or, with none, is the wider.
func (d *CPU) reduce() {
	g := &d.gemm
	ofA, ofB := g.markingGain(&g.a, g.b.slabs()), g.markingGain(&g.b, g.a.slabs())
	swapped := g.b.slabs() > g.a.slabs() && !g.pairing.on
	if g.marking = max(ofA, ofB) > 1; g.marking {
		swapped = ofB > ofA
	}
	if swapped {
		g.a, g.b = g.b, g.a
	}
	g.prepareMarks(d.pool.threads)
	tiles := pieces(g.a.slabs(), markedSlabs)
	g.small = layout(g.a.slabs()*lanes, g.b.cols)
	g.parts = min(pieces(g.a.rows, partRows*tiles), maxParts)
	// Groups only spread the work: each sum has the same terms in the same order however many there are.
	g.groups = min(pieces(8*d.pool.threads, g.parts), tiles)
	if !d.grow(&g.scratch, (g.parts+1)*g.small.size()) {
		return
	}
	d.pool.run((*reducing)(g), g.parts*g.groups)
	if g.total = g.c; swapped {
		g.total = g.partSum(g.parts)
		g.total.rows = g.a.cols
	}
	if swapped && g.accumulate {
		d.transpose(g.total, g.c)
	}
	d.pool.run((*addingParts)(g), g.total.slabs())
	if swapped {
		d.transpose(g.c, g.total)
	}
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

func (g *multiplying) run(task int) {
	first, end := piece(task, g.a.rows, multiplyRows)
	a := g.a.part(0, g.a.slabs(), first, first+pieces(end-first, tileRows)*tileRows)
	if g.pairing.on {
		room := g.pairing.borrow()
		defer g.pairing.giveBack(room)
		a = g.pairing.pairSlabs(&room.a, &a)
	}
	for slab := 0; slab < g.c.slabs(); {
		width := panel(g.c.slabs()-slab, len(g.kernels.multiply))
		multiply := g.kernels.multiply[width-1]
		if g.kernels.multiplyHalf != nil && g.c.width(slab) <= lanes/2 {
			multiply = g.kernels.multiplyHalf
		}
		multiply(g.c.from(slab, first), a.data, g.small.from(slab, 0),
			g.c.stride, a.stride, g.small.stride, a.rows, a.slabs(), g.accumulate)
		slab += width
	}
}

func (g *gemm) partSum(part int) matrix {
	sum := g.small
	sum.data = g.scratch.data[part*sum.size():]
	return sum
}

func (g *reducing) run(task int) {
	part, group := task/g.groups, task%g.groups
	sum := (*gemm)(g).partSum(part)
	tiles := pieces(g.a.slabs(), markedSlabs)
	firstSlab, endSlab := group*tiles/g.groups*markedSlabs, min((group+1)*tiles/g.groups*markedSlabs, g.a.slabs())
	for slab := range sum.slabs() {
		clear(sum.block(slab, firstSlab*lanes, endSlab*lanes))
	}
	first, end := part*g.a.rows/g.parts, (part+1)*g.a.rows/g.parts
	if g.marking {
		(*gemm)(g).addMarked(&sum, firstSlab, endSlab, first, end)
		return
	}
	for ; first < end; first += reduceRows {
		blockEnd := min(first+reduceRows, end)
		g.addBlock(sum.part(0, sum.slabs(), firstSlab*lanes, endSlab*lanes),
			g.a.part(firstSlab, endSlab, first, blockEnd), g.b.part(0, g.b.slabs(), first, blockEnd))
	}
}

// addBlock adds Aᵀ·B to sum, for at most reduceRows rows.
func (g *reducing) addBlock(sum, a, b matrix) {
	if g.pairing.on {
		room := g.pairing.borrow()
		defer g.pairing.giveBack(room)
		a, b = g.pairing.pairRows(&room.a, &a), g.pairing.pairRows(&room.b, &b)
	}
	for left := range a.slabs() {
		ahead := a.stride // to the block of A that comes next
		if left == a.slabs()-1 {
			ahead = reduceRows*lanes - left*a.stride
		}
		for slab := 0; slab < sum.slabs(); {
			width := panel(sum.slabs()-slab, len(g.kernels.reduce))
			g.kernels.reduce[width-1](sum.from(slab, left*lanes), a.from(left, 0), b.from(slab, 0),
				sum.stride, b.stride, a.rows, ahead)
			slab += width
		}
	}
}

func (g *addingParts) run(slab int) {
	to := g.total.block(slab, 0, g.total.rows)
	if !g.accumulate {
		clear(to)
	}
	for part := range g.parts {
		sum := (*gemm)(g).partSum(part)
		g.set.scaledSum(to, to, sum.from(slab, 0), 1, 1)
	}
}
