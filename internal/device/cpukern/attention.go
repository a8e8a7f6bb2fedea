package cpukern

import (
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// The columns that a head has in Notes.
const (
	sourceScore = iota // Source·zᵢ
	targetScore        // Target·zᵢ
	inverseSum         // of the weights of node i's edges
	fewerSide          // 1 if fewer of those edges score above zero than not, −1 if more, 0 if one side has all weight
)

// farBelow is how far a node's own edge may score below a bound for the bound to serve as its softmax's shift.
// The differences from the shift then round by at most 1e-6.
const farBelow = 24

// attention holds the operands of Attend and AttendBackward. They take one head at a time, and pack its
// columns as the sparse product does. A batch of rows has its edges weighed, and is then a valued gather.
type attention struct {
	kernels *kernels
	rows    *rowKernels
	rooms   rooms[batch]
	part    *device.Part

	y, z, heard, notes matrix // heard is each head's share of Y
	g, dz, dNotes      matrix
	width, slabs       int // of one head
	average            bool
	gain               float32 // of dropout, over the number of heads that are averaged
	threshold          uint32

	// graph lists whom each node hears. Its row and column r stand for node graph.sources[r].
	graph *operator
	reverse

	// The present head.
	head    int
	key     uint32
	packed  packedHead
	senders []edgeEnd // by column of graph, and then the end of no edge
	tops    []float32 // the largest source score of each packing task
	top     float32

	// Scratch buffers.
	vectors, vectorGradients, noteGradients device.Handle
	slice                                   device.Sparse
}

// The jobs of the forward pass.
type (
	packingSenders attention
	hearing        attention
)

// noEdge is the other end of the edges that fill a group. It gives them no weight.
var noEdge = edgeEnd{score: float32(math.Inf(-1))}

// Attend implements device.Device.
func (d *CPU) Attend(y, z device.Matrix, how device.Attention) {
	if d.err != nil {
		return
	}
	a := d.beginAttention(y, z, &how)
	a.y, a.graph = d.view(y), inOrder(d.operatorOf(how.Graph))
	vectors := d.spreadVectors(&how)
	if !d.prepareBatches(a.graph, a.graph) {
		return
	}
	d.Gemm(how.Notes, z, vectors, device.NN, false)
	for head := range how.Heads {
		d.beginHead(head, how.Key)
		d.pool.run((*hearing)(a), len(a.graph.tasks)-1)
	}
}

// inOrder returns the form of an operator whose neighbouring rows share the most.
func inOrder(p *operator) *operator {
	if p.ordered != nil {
		return p.ordered
	}
	return p
}

// beginAttention takes the operands of both passes. output is Y or its gradient.
func (d *CPU) beginAttention(output, z device.Matrix, how *device.Attention) *attention {
	a := &d.attention
	a.kernels, a.rows, a.part = d.kernels, rowKernelsOf(d.kernels), d.part
	a.z, a.heard, a.notes = d.view(z), d.view(how.Heard), d.view(how.Notes)
	a.width, a.average = z.Cols/how.Heads, how.Average
	a.slabs = pieces(a.width, lanes)
	a.gain, a.threshold = float32(1/(1-how.Dropout)), rng.Threshold(how.Dropout)
	outputCols := z.Cols
	if how.Average {
		outputCols = a.width
		a.gain /= float32(how.Heads)
	}
	mustFit("Attend or AttendBackward", z.Cols == how.Heads*a.width && d.operatorOf(how.Graph).Rows() == z.Rows &&
		device.SameShape(output, z.Shaped(z.Rows, outputCols)) && device.SameShape(how.Heard, z) &&
		device.SameShape(how.Notes, z.Shaped(z.Rows, how.Heads*device.AttentionNotes)))
	return a
}

// scratchMatrix returns a matrix of zeros in a buffer that the device keeps for the next time.
func (d *CPU) scratchMatrix(home *device.Handle, rows, cols int) device.Matrix {
	if *home == 0 {
		*home = d.add(&buffer{})
	}
	shape, m := layout(rows, cols), device.Matrix{Handle: *home, Rows: rows, Cols: cols}
	d.grow(&d.buffers[*home-1].floats, shape.size())
	d.Clear(m)
	return m
}

// spreadVectors returns the matrix that takes Z to the scores in Notes. It has Source and Target in blocks.
func (d *CPU) spreadVectors(how *device.Attention) device.Matrix {
	a := &d.attention
	vectors := d.scratchMatrix(&a.vectors, a.z.cols, a.notes.cols)
	if d.err == nil {
		view := d.view(vectors)
		for j := range a.z.cols {
			row := notesOf(&view, j, j/a.width)
			row[sourceScore], row[targetScore] = float32(d.element(how.Source, j)), float32(d.element(how.Target, j))
		}
	}
	return vectors
}

// notesOf returns a head's columns in a row of a matrix as wide as Notes.
func notesOf(m *matrix, row, head int) *[device.AttentionNotes]float32 {
	col := head * device.AttentionNotes
	return (*[device.AttentionNotes]float32)(m.line(col/lanes, row)[col%lanes:])
}

// columnsOf returns the present head's part of a matrix that is as wide as Z.
func (a *attention) columnsOf(m *matrix) headColumns {
	return headColumns{a.kernels, a.rows, m, a.head * a.width, a.width}
}

// outputOf returns the present head's part of Y or its gradient.
func (a *attention) outputOf(m *matrix) headColumns {
	if a.average {
		return headColumns{a.kernels, a.rows, m, 0, a.width}
	}
	return a.columnsOf(m)
}

// beginHead packs a head's part of Z, and what each node gives to the edges that it sends on.
func (d *CPU) beginHead(head int, key rng.Key) {
	a := &d.attention
	a.head, a.key = head, key.Column(head)
	a.packed.rows = a.z.rows
	a.senders = resized(a.senders, a.z.rows+1)
	a.senders[a.z.rows] = noEdge
	a.tops = resized(a.tops, pieces(a.z.rows, blockRows))
	d.pool.run((*packingSenders)(a), len(a.tops))
	a.top = slices.Max(a.tops)
}

func (job *packingSenders) run(task int) {
	a := (*attention)(job)
	first, end := piece(task, a.z.rows, blockRows)
	nodes, top := a.graph.sources[first:end], noEdge.score
	a.packed.fill(first, a.columnsOf(&a.z), nodes, ones[:len(nodes)])
	for k, node := range nodes {
		a.senders[first+k] = a.sender(node)
		if score := a.senders[first+k].score; score > top {
			top = score
		}
	}
	a.tops[task] = top
}

// sender returns what a node gives to the edges that it sends on. Its key and a receiver's make rng.EdgeKept.
func (a *attention) sender(node int32) edgeEnd {
	key := uint32(a.part.Node(int(node))) * rng.RowStep
	return edgeEnd{score: notesOf(&a.notes, int(node), a.head)[sourceScore], key: key, value: 1}
}

// receiver returns what a row of the graph gives to the edges that it hears by. Its shift keeps their weights
// at most 1. Most often the largest source score of all nodes serves for that, and the edges need not be read.
func (a *attention) receiver(row int) edgeEnd {
	node := int(a.graph.sources[row])
	score, top := notesOf(&a.notes, node, a.head)[targetScore], a.senders[row].score
	shift := leakyReLU(score + a.top)
	if shift-leakyReLU(score+top) > farBelow {
		for _, j := range a.graph.Row(row) {
			if a.senders[j].score > top {
				top = a.senders[j].score
			}
		}
		shift = leakyReLU(score + top)
	}
	return edgeEnd{score: score, shift: shift, key: rng.EdgeKey(a.key, a.part.Node(node))}
}

func (job *hearing) run(task int) {
	a := (*attention)(job)
	b := a.rooms.borrow()
	defer a.rooms.giveBack(b)
	for row, end := int(a.graph.tasks[task]), int(a.graph.tasks[task+1]); row < end; {
		first := row
		for b.begin(a.senders); row < end && b.fits(a.graph.Degree(row)); row++ {
			b.add(a.receiver(row), everyLane, everyLane, a.graph.Row(row), row)
		}
		a.hear(b, first, a.graph.sources[first:row])
	}
}

// hear computes a batch of rows of Y, from row `first` of the graph.
func (a *attention) hear(b *batch, first int, nodes []int32) {
	b.weigh(a)
	scales := b.scales[:len(nodes)]
	for k, node := range nodes {
		row, notes := &b.rows[k], notesOf(&a.notes, int(node), a.head)
		notes[inverseSum] = 1 / (row.sumAbove + row.sumBelow)
		switch {
		case row.sumAbove == 0 || row.sumBelow == 0:
			notes[fewerSide] = 0
		case 2*int(row.above) <= a.graph.Degree(first+k):
			notes[fewerSide] = 1
		default:
			notes[fewerSide] = -1
		}
		scales[k] = a.gain * notes[inverseSum]
	}
	b.gather(a, &b.first, scales, false)
	a.columnsOf(&a.heard).write(&b.sums, nodes, false)
	a.outputOf(&a.y).write(&b.sums, nodes, a.average && a.head > 0)
}
