package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
)

// As in kernels/attention.cuh and kernels/attention_backward.cuh.
const (
	spreadBytes   = 8
	listenerBytes = 16
)

// headShape says how the kernels divide Z. A tile never spans two heads. Sums across a group's lanes round
// by its size, so that follows from the head's width alone, and not from the card or SetSpMM.
type headShape struct{ rows, heads, width, lanes, tiles int }

func shapeOfHeads(z device.Matrix, how *device.Attention) headShape {
	width := z.Cols / how.Heads
	lanes := wideTileLanes(4 * width)
	return headShape{rows: z.Rows, heads: how.Heads, width: width, lanes: lanes, tiles: pieces(4*width, lanes*laneBytes)}
}

func (s headShape) overRows() cuda.Grid { return groupEach(s.rows, s.lanes, s.heads) }

func (s headShape) overEdges(p *pattern) cuda.Grid {
	return groupEach(p.segmentCount, s.lanes, s.heads*s.tiles)
}

func (s headShape) overSegments(p *pattern) cuda.Grid { return groupEach(p.segmentCount, 1, s.heads) }

// attentionFits reports whether the operands that both passes take have their shapes. y is Y or its gradient.
func (d *gpu) attentionFits(y, z device.Matrix, how *device.Attention) bool {
	outputs := z.Cols
	if how.Average {
		outputs /= how.Heads
	}
	return z.Cols%how.Heads == 0 && y.Rows == z.Rows && y.Cols == outputs &&
		d.operator(how.Graph).host.Rows() == z.Rows && device.SameShape(how.Heard, z) &&
		elements(how.Notes) == z.Rows*how.Heads*device.AttentionNotes &&
		elements(how.Source) == z.Cols && elements(how.Target) == z.Cols
}

func (d *gpu) Attend(y, z device.Matrix, how device.Attention) {
	mustFit("Attend", d.attentionFits(y, z, &how))
	graph, shape := d.operator(how.Graph).pattern, shapeOfHeads(z, &how)
	parts := d.scratchParts(spreadBytes*graph.segmentCount*how.Heads, 4*graph.slotCount*z.Cols)
	spreads, slots := ptr(parts[0]), parts[1]
	notes, lanes, heads, width := d.matrix(how.Notes), i32(shape.lanes), i32(how.Heads), i32(shape.width)
	starts, col := ptr(graph.whole.starts.at), ptr(graph.whole.col.at)
	segments, order, segmentCount := ptr(graph.segments.at), ptr(graph.order.at), i32(graph.segmentCount)
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)

	d.launch("attention_scores", shape.overRows(), notes, d.matrix(z), d.matrix(how.Source), d.matrix(how.Target),
		i32(z.Rows), lanes, heads, width)
	d.launch("attention_spread", groupEach(graph.segmentCount, narrowLanes, how.Heads), spreads, notes,
		starts, col, segments, order, segmentCount, i32(narrowLanes), heads)
	d.launch("attention_softmax", shape.overSegments(graph), notes, spreads, segments, segmentCount, heads)
	d.launch("attention_gather", shape.overEdges(graph), d.matrix(how.Heard), ptr(slots), d.matrix(z), notes,
		starts, col, segments, order, segmentCount, lanes, heads, width, gain, key, threshold, nodes)
	d.addSlots(how.Heard, slots, graph)
	d.launch("average_heads", threadEach(elements(y)), d.matrix(y), d.matrix(how.Heard), i64(elements(y)),
		i32(z.Cols/y.Cols), i32(y.Cols))
}

// addSlots fills the rows of the pattern's hubs with the plain sums of their slots.
func (d *gpu) addSlots(m device.Matrix, slots cuda.Pointer, p *pattern) {
	d.launch("spmm_hubs", threadEach(p.hubCount*m.Cols), d.matrix(m), ptr(slots), ptr(0), ptr(p.hubs.at),
		ptr(0), ptr(0), i32(p.hubCount), i32(m.Cols))
}

// AttendBackward gathers no row of G that was not kept.
func (d *gpu) AttendBackward(
	dz, g, z device.Matrix, how device.Attention, kept device.Kept, into device.AttentionGradients,
) {
	graph, transposed := d.operator(how.Graph).pattern, d.operator(how.Transposed).pattern
	mustFit("AttendBackward", d.attentionFits(g, z, &how) && device.SameShape(dz, z) && transposed.host.Rows() == z.Rows)
	var weights cuda.Pointer
	if !kept.All() {
		s := d.sample(kept.Sample)
		mustFit("AttendBackward", s.rows == z.Rows)
		weights = s.weights.at
	}

	shape, scoreBytes := shapeOfHeads(z, &how), 4*z.Rows*how.Heads
	partsBytes := 4 * max(graph.segmentCount, transposed.segmentCount) * how.Heads * shape.tiles
	memory := d.scratchParts(listenerBytes*z.Rows*how.Heads, partsBytes, scoreBytes, scoreBytes,
		4*transposed.slotCount*z.Cols, chunkSumsBytes(z))
	listeners, parts, dSources, dTargets := ptr(memory[0]), ptr(memory[1]), ptr(memory[2]), ptr(memory[3])
	slots, sums := memory[4], memory[5]
	notes, lanes, heads, width := d.matrix(how.Notes), i32(shape.lanes), i32(how.Heads), i32(shape.width)
	gain, key, threshold, nodes := d.dropoutArgs(how.Dropout, how.Key)
	addParts := func(scores arg, p *pattern) {
		d.launch("attention_add_parts", shape.overSegments(p), scores, parts, ptr(p.segments.at), i32(p.segmentCount),
			heads, i32(shape.tiles))
	}

	d.launch("attention_listeners", shape.overRows(), listeners, d.matrix(g), d.matrix(how.Heard), notes, ptr(weights),
		flag(how.Average), i32(z.Rows), lanes, heads, width)
	d.launch("attention_targets", shape.overEdges(graph), parts, listeners, d.matrix(g), d.matrix(z), notes,
		ptr(graph.whole.starts.at), ptr(graph.whole.col.at), ptr(graph.segments.at), ptr(graph.order.at),
		i32(graph.segmentCount), lanes, heads, width, flag(how.Average), gain, key, threshold, nodes)
	addParts(dTargets, graph)
	d.launch("attention_sources", shape.overEdges(transposed), d.matrix(dz), ptr(slots), parts, listeners,
		d.matrix(g), d.matrix(z), notes,
		ptr(transposed.whole.starts.at), ptr(transposed.whole.col.at), ptr(transposed.segments.at), ptr(transposed.order.at),
		i32(transposed.segmentCount), lanes, heads, width, flag(how.Average), gain, key, threshold, nodes)
	addParts(dSources, transposed)
	d.addSlots(dz, slots, transposed)
	d.launch("attention_finish", overMatrix(z), ptr(sums), d.matrix(dz), d.matrix(z), dSources, dTargets,
		d.matrix(how.Source), d.matrix(how.Target), i32(z.Rows), heads, width)
	d.totalColumns(totals{first: into.Source, second: into.Target}, sums, z)
}
