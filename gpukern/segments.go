package gpukern

import (
	"math"
	"slices"

	"rsc-tui/internal/graph/sparse"
)

// As in kernels/segments.cuh and kernels/spmm.cuh.
const noSlot = -1

type (
	segment struct{ row, slot int32 }
	hub     struct{ row, firstSlot, endSlot int32 }
)

// A segment is what one group of lanes sums, one entry after another. So a small pattern has short ones, to keep the
// whole GPU busy. A large one has longer ones, since each segment of a hub costs a row of scratch memory.
const (
	shortestSegment = 32
	longestSegment  = 256
	enoughSegments  = 8192
)

// sortWindow is how many neighbouring segments are sorted by length. A warp takes as long as its longest segment.
// A wider window would undo the order of the rows, which keeps what they gather in the cache.
const sortWindow = 1024

// SegmentLength is the most entries of a row that a pattern with so many leaves whole.
func SegmentLength(entries int) int {
	return min(max(entries/enoughSegments, shortestSegment), longestSegment)
}

// SegmentsOf is the number of segments in a row. Their sums are added one after another too, so a huge row has √degree.
func SegmentsOf(a *sparse.CSR, row int) int {
	degree, length := a.Degree(row), SegmentLength(a.Entries())
	if degree <= length {
		return 1
	}
	return min(pieces(degree, length), int(math.Sqrt(float64(degree))))
}

// segmentStart is the first entry of a row's kth segment, of count.
func segmentStart(a *sparse.CSR, row, k, count int) int64 {
	return a.Ptr[row] + int64(a.Degree(row)*k/count)
}

// divide cuts the rows into segments. Segment s has the entries from starts[s] to starts[s+1].
func divide(a *sparse.CSR) (starts []int64, segments []segment, hubs []hub) {
	most := a.Rows() + a.Entries()/SegmentLength(a.Entries())
	starts, segments = make([]int64, 0, most+1), make([]segment, 0, most)
	slot := int32(0)
	for i := range a.Rows() {
		count := SegmentsOf(a, i)
		if count == 1 {
			starts, segments = append(starts, a.Ptr[i]), append(segments, segment{int32(i), noSlot})
			continue
		}
		hubs = append(hubs, hub{int32(i), slot, slot + int32(count)})
		for k := range count {
			starts, segments = append(starts, segmentStart(a, i, k, count)), append(segments, segment{int32(i), slot})
			slot++
		}
	}
	return append(starts, int64(a.Entries())), segments, hubs
}

// orderSegments lists the segments of the given rows, or of all in turn, with the longest of each window first.
func orderSegments(a *sparse.CSR, rows []int32) []int32 {
	first := make([]int32, a.Rows()+1)
	for i := range a.Rows() {
		first[i+1] = first[i] + int32(SegmentsOf(a, i))
	}
	// A key has minus the segment's length in its high half, and its number in the low one.
	keys := make([]int64, 0, first[a.Rows()])
	for i := range a.Rows() {
		if rows != nil {
			i = int(rows[i])
		}
		length := int64(a.Degree(i)) / int64(first[i+1]-first[i])
		for s := first[i]; s < first[i+1]; s++ {
			keys = append(keys, -length<<32|int64(s))
		}
	}
	order := make([]int32, 0, len(keys))
	for window := range slices.Chunk(keys, sortWindow) {
		slices.Sort(window)
		for _, key := range window {
			order = append(order, int32(key))
		}
	}
	return order
}
