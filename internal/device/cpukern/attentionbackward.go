package cpukern

import (
	"slices"

	"rsc-tui/internal/device"
)

// reverse holds what only attention's backward pass needs.
//
// With α̃ for α after dropout and Dᵢ = gᵢ·yᵢ, an edge's score has the gradient slope × (α̃ᵢⱼ gᵢ·zⱼ − αᵢⱼ Dᵢ).
// The slope takes two values, so rows are summed apart for the edges above and below zero,
// and dot products are taken for each node and not for each edge:
//
//	∇zⱼ = Σᵢ α̃ᵢⱼ gᵢ                                     before the terms of the two scores
//	∇(Source·zⱼ) = Σ over both sides of slope × (zⱼ·Σᵢ α̃ᵢⱼ gᵢ − Σᵢ αᵢⱼ Dᵢ)
//	∇(Target·zᵢ) = ±(1 − AttentionSlope) × (gᵢ·Σⱼ α̃ᵢⱼ zⱼ − Dᵢ Σⱼ αᵢⱼ)      over one side, with + above zero
//
// The last holds because the brackets of the two sides cancel, so it takes the side with fewer edges.
type reverse struct {
	kept []int32 // the nodes whose rows of G count
	// weights has one for each kept node. It is nil when all are kept, in the order of the graph's rows.
	weights []float32

	// listeners lists the kept nodes that hear each node, by their places in kept.
	listeners *operator
	speakers  []int32 // the node of each of its rows

	// By place in kept, for the present head.
	receivers []edgeEnd // whose value is Dᵢ × weight × inverseSum; then the end of no edge
	rowScales []float32 // of G: gain × weight × inverseSum
}

// The jobs of the backward pass.
type (
	passingToTargets attention
	packingReceivers attention
	passingToSources attention
)

// AttendBackward implements device.Device.
func (d *CPU) AttendBackward(
	dz, g, z device.Matrix, how device.Attention, kept device.Kept, into device.AttentionGradients,
) {
	if d.err != nil {
		return
	}
	a := d.beginAttention(g, z, &how)
	mustFit("AttendBackward", device.SameShape(dz, z) && d.operatorOf(how.Transposed).Rows() == z.Rows)
	d.chooseReceivers(&how, kept)
	vectors, dNotes := d.spreadVectors(&how), d.scratchMatrix(&a.noteGradients, z.Rows, a.notes.cols)
	dVectors := d.scratchMatrix(&a.vectorGradients, vectors.Rows, vectors.Cols)
	if !d.prepareBatches(a.graph, d.operatorOf(how.Transposed)) {
		return
	}
	a.g, a.dz, a.dNotes = d.view(g), d.view(dz), d.view(dNotes)
	for head := range how.Heads {
		d.beginHead(head, how.Key)
		d.pool.run((*passingToTargets)(a), len(a.graph.tasks)-1)
		a.packed.rows = len(a.kept)
		d.pool.run((*packingReceivers)(a), pieces(len(a.kept), blockRows))
		d.pool.run((*passingToSources)(a), len(a.listeners.tasks)-1)
	}

	d.Gemm(dz, dNotes, vectors, device.NT, true)
	d.Gemm(dVectors, z, dNotes, device.TN, false)
	if d.err != nil {
		return
	}
	view := d.view(dVectors)
	for j := range z.Cols {
		row := notesOf(&view, j, j/a.width)
		d.setElement(into.Source, j, float64(row[sourceScore]))
		d.setElement(into.Target, j, float64(row[targetScore]))
	}
}

// chooseReceivers finds the edges that end at the kept nodes.
func (d *CPU) chooseReceivers(how *device.Attention, kept device.Kept) {
	a := &d.attention
	a.graph, a.listeners = d.operatorOf(how.Graph), d.operatorOf(how.Transposed)
	if kept.All() {
		if slices.Equal(inOrder(a.graph).sources, inOrder(a.listeners).sources) {
			a.graph, a.listeners = inOrder(a.graph), inOrder(a.listeners)
		}
		a.kept, a.weights = a.graph.sources, nil
	} else {
		if a.slice.Handle == 0 {
			a.slice = d.NewSlice()
		}
		s := d.sampleOf(kept)
		d.sift(d.operatorOf(a.slice), a.listeners, s.nodes, nil, true)
		d.recount(a.slice)
		a.kept, a.weights, a.listeners = s.nodes, s.weights, d.operatorOf(a.slice)
	}
	a.speakers = a.graph.sources
	a.receivers = resized(a.receivers, a.z.rows+1)[:len(a.kept)+1]
	a.receivers[len(a.kept)] = noEdge
	a.rowScales = resized(a.rowScales, a.z.rows)
}

// keptRow returns the row of the graph at a place in kept, and its weight.
func (a *attention) keptRow(place int) (row int, weight float32) {
	if a.weights == nil {
		return place, 1
	}
	return int(a.kept[place]), a.weights[place]
}

// placeOf returns the first place in kept whose row of the graph is at least the given one.
func (a *attention) placeOf(row int32) int {
	if a.weights == nil {
		return int(row)
	}
	place, _ := slices.BinarySearch(a.kept, row)
	return place
}

func (job *passingToTargets) run(task int) {
	a := (*attention)(job)
	b := a.rooms.borrow()
	defer a.rooms.giveBack(b)
	for place, end := a.placeOf(a.graph.tasks[task]), a.placeOf(a.graph.tasks[task+1]); place < end; {
		first := place
		for b.begin(a.senders); place < end; place++ {
			row, _ := a.keptRow(place)
			if !b.fits(a.graph.Degree(row)) {
				break
			}
			a.receivers[place] = a.receiver(row)
			switch side := notesOf(&a.notes, int(a.kept[place]), a.head)[fewerSide]; {
			case side > 0:
				b.add(a.receivers[place], everyLane, 0, a.graph.Row(row), row)
			case side < 0:
				b.add(a.receivers[place], 0, everyLane, a.graph.Row(row), row)
			default:
				b.add(a.receivers[place], 0, 0, nil, noLoop)
			}
		}
		a.passToTargets(b, first, a.kept[first:place])
	}
}

// passToTargets finds Dᵢ and the target score's gradient for a batch of kept nodes, from place `first`.
func (a *attention) passToTargets(b *batch, first int, nodes []int32) {
	a.outputOf(&a.g).read(&b.own, nodes)
	a.columnsOf(&a.heard).read(&b.sums, nodes)
	whole := b.dots(a, 0)
	b.weigh(a)
	b.gather(a, &b.first, ones, false)
	part := b.dots(a, 1)
	for k, node := range nodes {
		notes, sum := notesOf(&a.notes, int(node), a.head), b.rows[k].sumBelow
		if notes[fewerSide] > 0 {
			sum = b.rows[k].sumAbove
		}
		_, weight := a.keptRow(first + k)
		scale := weight * notes[inverseSum]
		a.receivers[first+k].value, a.rowScales[first+k] = scale*whole[k], scale*a.gain
		bracket := scale * (a.gain*part[k] - sum*whole[k])
		notesOf(&a.dNotes, int(node), a.head)[targetScore] = notes[fewerSide] * (1 - device.AttentionSlope) * bracket
	}
}

func (job *packingReceivers) run(task int) {
	a := (*attention)(job)
	first, end := piece(task, len(a.kept), blockRows)
	a.packed.fill(first, a.outputOf(&a.g), a.kept[first:end], a.rowScales[first:end])
}

func (job *passingToSources) run(task int) {
	a := (*attention)(job)
	b := a.rooms.borrow()
	defer a.rooms.giveBack(b)
	for row, end := int(a.listeners.tasks[task]), int(a.listeners.tasks[task+1]); row < end; {
		first := row
		for b.begin(a.receivers); row < end && b.fits(a.listeners.Degree(row)); row++ {
			loop := row
			if a.weights != nil { // the slice has the kept nodes' loops
				loop = noLoop
			}
			b.add(a.senders[row], everyLane, 0, a.listeners.Row(row), loop)
		}
		a.passToSources(b, a.speakers[first:row])
	}
}

// passToSources finds ∇Z and the source score's gradient for a batch of nodes.
func (a *attention) passToSources(b *batch, nodes []int32) {
	a.columnsOf(&a.z).read(&b.own, nodes)
	b.weigh(a)
	b.gather(a, &b.first, ones, false)
	above := b.dots(a, 0)
	b.gather(a, &b.second, ones, true)
	both := b.dots(a, 1)
	a.columnsOf(&a.dz).write(&b.sums, nodes, false)
	for k, node := range nodes {
		row := &b.rows[k]
		below := both[k] - above[k] - row.sumBelow
		notesOf(&a.dNotes, int(node), a.head)[sourceScore] = above[k] - row.sumAbove + device.AttentionSlope*below
	}
}
