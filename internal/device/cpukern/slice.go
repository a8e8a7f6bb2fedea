package cpukern

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
)

// siftTasks of an operator are sifted at a time, which bounds the scratch memory.
const siftTasks = 256

// notKept is the place of a column that a slice leaves out. Only its sign matters.
const notKept = -1

// slicer holds the operands of a slice. Each task sifts its rows' entries into scratch memory, with no branch on
// whether one is kept, and then moves them to their place in the slice.
type slicer struct {
	dst, src *operator
	loops    bool    // a kept node's own row gets an entry too, in place of the diagonal
	places   []int32 // by column: its number in the slice, or notKept

	tasks  []int32 // the first rows of the tasks at hand, and the end of the last
	starts []int64 // the same in the slice's entries
	col    []int32 // has room for every entry and loop of those tasks
	values []float32
}

// The jobs of a slice.
type (
	sifting       slicer
	placingSifted slicer
)

// NewSlice implements device.Device.
func (d *CPU) NewSlice() device.Sparse {
	return device.Sparse{Handle: d.add(&buffer{operator: &operator{}})}
}

// Slice implements device.Device.
func (d *CPU) Slice(dst, p device.Sparse, kept device.Columns) {
	if d.err != nil {
		return
	}
	o, src := d.operatorOf(dst), d.operatorOf(p)
	d.sift(o, src, kept.Nodes, kept.Weights, false)
	mustFit("Slice", int64(o.Entries()) == kept.Entries)
	o.diagonal = src.diagonal
	d.recount(dst)
}

// SliceKept implements device.Device.
func (d *CPU) SliceKept(dst, p, _ device.Sparse, kept device.Kept, weighted bool) {
	if d.err != nil {
		return
	}
	src, s := d.operatorOf(p), d.sampleOf(kept)
	var weights []float32
	if weighted {
		weights = s.weights
	}
	d.sift(d.operatorOf(dst), src, s.nodes, weights, src.diagonal != nil)
	d.recount(dst)
}

// sift makes o the given columns of src, without a diagonal. weights may be nil.
// The kept nodes are renumbered, so that their packed rows lie close together.
func (d *CPU) sift(o, src *operator, nodes []int32, weights []float32, loops bool) {
	s, columns := &d.slicer, src.sourceRows
	s.dst, s.src, s.loops, s.places = o, src, loops, resized(s.places, columns)
	o.left, o.diagonal, o.sourceRows = src.left, nil, columns
	o.sources, o.scale = resized(o.sources, columns)[:len(nodes)], resized(o.scale, columns)[:len(nodes)]
	copy(o.sources, nodes)
	for j := range s.places {
		s.places[j] = notKept
	}
	for j, node := range nodes {
		s.places[node], o.scale[j] = int32(j), src.scale[node]
	}
	for j, weight := range weights {
		o.scale[j] *= weight
	}

	o.ownPtr, o.ownCol, o.ownValues = resized(o.ownPtr, src.Rows()+1), o.ownCol[:0], o.ownValues[:0]
	for first := 0; first < len(src.tasks)-1; first += siftTasks {
		d.appendSifted(src.tasks[first:min(first+siftTasks+1, len(src.tasks))])
	}
	o.CSR = sparse.CSR{Ptr: o.ownPtr, Col: o.ownCol}
	if src.Values != nil {
		o.Values = o.ownValues
	}
	o.divide()
}

// appendSifted adds the rows of some tasks to the slice.
func (d *CPU) appendSifted(tasks []int32) {
	s, o, count := &d.slicer, d.slicer.dst, len(tasks)-1
	s.tasks, s.starts = tasks, resized(s.starts, count+1)
	s.col = resized(s.col, s.room(count))
	if s.src.Values != nil {
		s.values = resized(s.values, len(s.col))
	}
	d.pool.run((*sifting)(s), count)
	s.starts[0] = int64(len(o.ownCol))
	for task := range count {
		s.starts[task+1] = s.starts[task] + o.ownPtr[tasks[task+1]]
	}
	o.ownCol = extended(o.ownCol, int(s.starts[count]))
	if s.src.Values != nil {
		o.ownValues = extended(o.ownValues, len(o.ownCol))
	}
	d.pool.run((*placingSifted)(s), count)
}

// room is where a task's part of the scratch memory begins.
func (s *slicer) room(task int) int {
	first, own := s.tasks[0], s.tasks[task]
	return int(s.src.Ptr[own]-s.src.Ptr[first]) + int(own-first)
}

// recount brings Used up to date with a slice's memory.
func (d *CPU) recount(slice device.Sparse) {
	home := d.buffers[slice.Handle-1]
	o := home.operator
	bytes := 8*int64(cap(o.ownPtr)) + 4*int64(cap(o.ownCol)+cap(o.ownValues)+cap(o.scale)+cap(o.sources))
	d.used += bytes - home.bytes
	home.bytes = bytes
}

// run leaves the end of each row, counted from the task's room, in the slice's Ptr.
func (s *sifting) run(task int) {
	src, room, count := s.src, (*slicer)(s).room(task), 0
	col := s.col[room:]
	for row := s.tasks[task]; row < s.tasks[task+1]; row++ {
		from, to := src.Ptr[row], src.Ptr[row+1]
		if src.Values == nil {
			count = siftColumns(col, count, src.Col[from:to], s.places)
		} else {
			count = siftValues(col, s.values[room:], count, src.Col[from:to], src.Values[from:to], s.places)
		}
		if s.loops {
			if src.Values != nil {
				s.values[room+count] = 1
			}
			col[count] = s.places[row]
			count += 1 + int(s.places[row]>>31)
		}
		s.dst.ownPtr[row+1] = int64(count)
	}
}

// siftColumns appends the kept columns' places to the first count of kept, and returns the new count.
// It writes every place, and steps back from a negative one.
func siftColumns(kept []int32, count int, columns, places []int32) int {
	for ; len(columns) > 4; columns = columns[4:] {
		a, b, c, d := int(places[columns[0]]), int(places[columns[1]]), int(places[columns[2]]), int(places[columns[3]])
		to := (*[4]int32)(kept[count : count+4])
		second := 1 + a>>63
		third := second + 1 + b>>63
		fourth := third + 1 + c>>63
		to[0], to[second&3], to[third&3], to[fourth&3] = int32(a), int32(b), int32(c), int32(d)
		count += fourth + 1 + d>>63
	}
	for _, column := range columns {
		place := places[column]
		kept[count] = place
		count += 1 + int(place>>31)
	}
	return count
}

// siftValues is siftColumns for entries with values.
func siftValues(kept []int32, keptValues []float32, count int, columns []int32, values []float32, places []int32) int {
	keptValues, values = keptValues[:len(kept)], values[:len(columns)]
	for e, column := range columns {
		place := places[column]
		kept[count], keptValues[count] = place, values[e]
		count += 1 + int(place>>31)
	}
	return count
}

func (s *placingSifted) run(task int) {
	o, room, start, end := s.dst, (*slicer)(s).room(task), s.starts[task], s.starts[task+1]
	copy(o.ownCol[start:end], s.col[room:])
	if s.src.Values != nil {
		copy(o.ownValues[start:end], s.values[room:])
	}
	ends := o.ownPtr[s.tasks[task]+1 : s.tasks[task+1]+1]
	for i := range ends {
		ends[i] += start
	}
}
