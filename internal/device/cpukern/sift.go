package cpukern

import (
	"math/bits"
	"slices"
	"unsafe"

	"rsc-tui/internal/graph/sparse"
)

const (
	// siftTasks of an operator are sifted at a time, which bounds the scratch memory.
	siftTasks = 256
	// A mark has a bit for each of markEntries entries.
	markEntries = 64
)

// slicer holds the operands of a slice. Each task marks its entries whose column is kept, copies those to scratch
// memory, and once all have counted theirs, moves them to their place in the slice. A single loop that stores each
// entry and steps back from the others is three times as slow where loads wait for the addresses of earlier stores.
type slicer struct {
	kernels  *kernels
	dst, src *operator
	loops    bool    // a kept node's own row gets an entry too, in place of the diagonal
	isKept   []uint8 // by column: 1 or 0
	places   []int32 // by kept column: its number in the slice

	tasks  []int32 // the first rows of the tasks at hand, and the end of the last
	starts []int64 // the same in the slice's entries

	// These have room for every entry of those tasks.
	marks  []uint64
	before []int // by mark: its task's kept entries before its own
	col    []int32
	values []float32
}

// The jobs of a slice.
type (
	sifting       slicer
	placingSifted slicer
)

// sift makes o the given columns of src, without a diagonal. weights may be nil.
// The kept nodes are renumbered, so that their packed rows lie close together.
func (d *CPU) sift(o, src *operator, nodes []int32, weights []float32, loops bool) {
	s, columns := &d.slicer, src.sourceRows
	s.kernels, s.dst, s.src, s.loops = d.kernels, o, src, loops
	s.isKept, s.places = resized(s.isKept, columns), resized(s.places, columns)
	o.left, o.diagonal, o.sourceRows = src.left, nil, columns
	o.sources, o.scale = resized(o.sources, columns)[:len(nodes)], resized(o.scale, columns)[:len(nodes)]
	copy(o.sources, nodes)
	clear(s.isKept)
	for j, node := range nodes {
		s.isKept[node], s.places[node], o.scale[j] = 1, int32(j), src.scale[node]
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
	entries, marks := s.room(count)
	s.col, s.marks, s.before = resized(s.col, entries), resized(s.marks, marks), resized(s.before, marks)
	if s.src.Values != nil {
		s.values = resized(s.values, entries)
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

// room says where a task's entries and marks begin in the scratch memory.
func (s *slicer) room(task int) (entry, mark int) {
	entry = int(s.src.Ptr[s.tasks[task]] - s.src.Ptr[s.tasks[0]])
	return entry, entry/markEntries + task
}

// run leaves in the slice's Ptr the end of each row, counted from the task's first.
func (job *sifting) run(task int) {
	s := (*slicer)(job)
	firstRow, endRow := s.tasks[task], s.tasks[task+1]
	first, end := s.src.Ptr[firstRow], s.src.Ptr[endRow]
	entry, mark := s.room(task)
	whole := int(end-first) / markEntries
	marks, before := s.marks[mark:][:whole+1], s.before[mark:][:whole+1]

	columns := s.src.Col[first:end]
	if whole > 0 {
		s.kernels.markKept(marks[:whole], columns, s.isKept)
	}
	markKeptGo(marks[whole:], columns[whole*markEntries:], s.isKept)
	before[0] = 0
	for m, mark := range marks[:whole] {
		before[m+1] = before[m] + bits.OnesCount64(mark)
	}
	s.copyMarked(s.col[entry:], columns, marks, before[whole])
	if s.src.Values != nil {
		s.copyMarked(asWords(s.values[entry:]), asWords(s.src.Values[first:end]), marks, before[whole])
	}

	ends, loops := s.dst.ownPtr[firstRow+1:endRow+1], 0
	for i, rowEnd := range s.src.Ptr[firstRow+1 : endRow+1] {
		if s.loops {
			loops += int(s.isKept[int(firstRow)+i])
		}
		m, bit := uint64(rowEnd-first)/markEntries, uint64(rowEnd-first)%markEntries
		ends[i] = int64(before[m] + bits.OnesCount64(marks[m]&(1<<bit-1)) + loops)
	}
}

// copyMarked leaves the last mark, which has fewer entries and so many kept ones before it, to plain Go.
func (s *slicer) copyMarked(to, from []int32, marks []uint64, beforeLast int) {
	last := len(marks) - 1
	if last > 0 {
		s.kernels.copyMarked(to, from, marks[:last])
	}
	copyMarkedGo(to[beforeLast:], from[last*markEntries:], marks[last:])
}

func asWords(values []float32) []int32 {
	return unsafe.Slice((*int32)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// run puts a row's loop after its other entries.
func (job *placingSifted) run(task int) {
	s := (*slicer)(job)
	o, firstRow, endRow, to := s.dst, s.tasks[task], s.tasks[task+1], s.starts[task]
	ends := o.ownPtr[firstRow+1 : endRow+1]
	for i := range ends {
		ends[i] += to
	}
	from, _ := s.room(task)
	loop, _ := slices.BinarySearch(o.sources, firstRow)
	for ; s.loops && loop < len(o.sources) && o.sources[loop] < endRow; loop++ {
		last := o.ownPtr[o.sources[loop]+1] - 1
		s.place(to, last, from)
		if o.ownCol[last] = int32(loop); s.src.Values != nil {
			o.ownValues[last] = 1
		}
		from, to = from+int(last-to), last+1
	}
	s.place(to, s.starts[task+1], from)
}

// place fills the slice's entries [first, end) from the scratch memory, and renumbers their columns.
func (s *slicer) place(first, end int64, from int) {
	col, places := s.dst.ownCol[first:end], s.places
	for e, column := range s.col[from:][:len(col)] {
		col[e] = places[column]
	}
	if s.src.Values != nil {
		copy(s.dst.ownValues[first:end], s.values[from:])
	}
}

// markKeptGo sets a mark's bit for each column that is kept. The assembly needs all markEntries columns of each.
func markKeptGo(marks []uint64, columns []int32, isKept []uint8) {
	for m := range marks {
		first, end := piece(m, len(columns), markEntries)
		var mark uint64
		for e := end - 1; e >= first; e-- {
			mark = 2*mark + uint64(isKept[columns[e]])
		}
		marks[m] = mark
	}
}

// copyMarkedGo copies the marked words, without gaps. The assembly may write as many words as the marks stand for.
func copyMarkedGo(to, from []int32, marks []uint64) {
	count := 0
	for m, mark := range marks {
		for ; mark != 0; mark &= mark - 1 {
			to[count] = from[m*markEntries+bits.TrailingZeros64(mark)]
			count++
		}
	}
}
