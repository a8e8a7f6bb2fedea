package cpukern

const (
	// reduceRows of B stay in L2 while every slab of A passes over them.
	reduceRows = 256
	// Aᵀ·B is summed in at most maxParts parts, of at least partRows rows for each tile of A's width.
	partRows = 128
	maxParts = 16
)

// reduction is how Aᵀ·B is cut into tasks.
type reduction struct {
	swapped bool // A and B have changed places, so the sum is Cᵀ
	rows    int  // that are summed over
	parts   int
	groups  int    // into which a part's tiles of A are divided
	total   matrix // of the parts
}

// The jobs of Aᵀ·B.
type (
	reducing    gemm
	addingParts gemm
)

// reduce computes Aᵀ·B. It takes (Bᵀ·A)ᵀ instead if B has the zeros to skip or, with none, is the wider.
func (d *CPU) reduce() {
	g := &d.gemm
	ofA, ofB := g.markingGain(&g.a, g.b.slabs()), g.markingGain(&g.b, g.a.slabs())
	g.rows, g.swapped = g.a.rows, g.b.slabs() > g.a.slabs() && !g.pairing.on
	if max(ofA, ofB) > 1 {
		g.swapped = ofB > ofA
	}
	keptBlock := layout(reduceRows, g.b.cols)
	if g.swapped {
		g.a, g.b, keptBlock.cols = g.b, g.a, markedTile
	}
	if g.swapped && g.kept != nil {
		g.chooseMarking(ofB, keptBlock.stride)
	} else {
		g.chooseMarking(max(ofA, ofB), g.a.stride)
	}
	tiles := pieces(g.a.slabs(), markedSlabs)
	g.small = layout(g.a.slabs()*lanes, g.b.cols)
	g.parts = min(pieces(g.rows, partRows*tiles), maxParts)
	// Groups only spread the work: each sum has the same terms in the same order however many there are.
	g.groups = min(pieces(8*d.pool.threads, g.parts), tiles)
	d.growKeptRooms(keptBlock)
	mostParts := min(pieces(max(g.a.rows, g.b.rows), partRows*tiles), maxParts) // of any draw
	if d.grow(&g.scratch, (mostParts+1)*g.small.size()) {
		d.pool.runOnThreads((*reducing)(g), g.parts*g.groups)
		d.addParts()
	}
}

func (d *CPU) addParts() {
	g := &d.gemm
	if !g.swapped {
		g.total = g.c
		d.pool.run((*addingParts)(g), g.total.slabs())
		return
	}
	g.total = g.partSum(g.parts)
	g.total.rows = g.a.cols
	if g.accumulate {
		d.transpose(g.total, g.c)
	}
	d.pool.run((*addingParts)(g), g.total.slabs())
	d.transpose(g.c, g.total)
}

func (g *gemm) partSum(part int) matrix {
	sum := g.small
	sum.data = g.scratch.data[part*sum.size():]
	return sum
}

func (job *reducing) runOn(thread, task int) {
	g := (*gemm)(job)
	room := &g.rooms[thread]
	part, group, tiles := task/g.groups, task%g.groups, pieces(g.a.slabs(), markedSlabs)
	firstSlab, endSlab := group*tiles/g.groups*markedSlabs, min((group+1)*tiles/g.groups*markedSlabs, g.a.slabs())
	sum := g.partSum(part)
	for slab := range sum.slabs() {
		clear(sum.block(slab, firstSlab*lanes, endSlab*lanes))
	}
	for first, partEnd := part*g.rows/g.parts, (part+1)*g.rows/g.parts; first < partEnd; first += reduceRows {
		end := min(first+reduceRows, partEnd)
		b := g.block(&g.b, !g.swapped, 0, g.b.slabs(), first, end, room)
		for left := firstSlab; left < endSlab; left += markedSlabs {
			right := min(left+markedSlabs, endSlab)
			a := g.block(&g.a, g.swapped, left, right, first, end, room)
			own := sum.part(0, sum.slabs(), left*lanes, right*lanes)
			ahead := nextTile(&a, left-firstSlab, endSlab-firstSlab, reduceRows)
			if g.skipsZeros {
				own.rows = min(own.rows, g.a.cols-left*lanes)
				g.addMarked(&own, &a, &b, ahead, room)
			} else {
				g.addBlock(&own, a, b, ahead)
			}
		}
	}
}

// block returns a part of an operand. If that is the full one of GemmKept, it gathers the kept rows into the room.
func (g *gemm) block(m *matrix, full bool, firstSlab, endSlab, first, end int, room *gemmRoom) matrix {
	if !full || g.kept == nil {
		return m.part(firstSlab, endSlab, first, end)
	}
	block := layout(reduceRows, (endSlab-firstSlab)*lanes)
	block.data, block.rows = room.kept.data, end-first
	for slab := range block.slabs() {
		g.set.pack(block.from(slab, 0), m.from(firstSlab+slab, 0), ones[:block.rows], g.kept[first:end], lanes)
	}
	return block
}

// addBlock adds Aᵀ·B to sum, for at most reduceRows rows. The next block of A is at a.data[next:].
func (g *gemm) addBlock(sum *matrix, a, b matrix, next int) {
	if g.pairing.on {
		room := g.pairing.borrow()
		defer g.pairing.giveBack(room)
		a, b = g.pairing.pairRows(&room.a, &a), g.pairing.pairRows(&room.b, &b)
	}
	for left := range a.slabs() {
		ahead := a.stride
		if left == a.slabs()-1 {
			ahead = next - left*a.stride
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
