package cpukern

import (
	"slices"
	"testing"

	"rsc-tui/internal/graph/sparse"
)

// The suite's operators are all sifted in one go.
func TestALargeOperatorIsSiftedInTurns(t *testing.T) {
	const nodes, degree = 3000, 800
	a := &sparse.CSR{Ptr: []int64{0}}
	var kept []int32
	for i := range int32(nodes) {
		for e := range int32(degree) {
			a.Col, a.Values = append(a.Col, i%500+3*e), append(a.Values, float32(i+e))
		}
		if a.Ptr = append(a.Ptr, int64(len(a.Col))); i%7 < 2 {
			kept = append(kept, i)
		}
	}
	d := open(t, "auto", 3)
	whole, slice := d.operatorOf(d.NewSparse(sparse.Plain(a))), d.operatorOf(d.NewSlice())
	if len(whole.tasks) <= siftTasks+1 {
		t.Fatalf("it has only %d tasks", len(whole.tasks)-1)
	}
	d.sift(slice, whole, kept, nil, true)
	for i := range nodes {
		var places []int32
		var values []float32
		keep := func(column int32, value float32) {
			if column%7 < 2 {
				places, values = append(places, column/7*2+column%7), append(values, value)
			}
		}
		for e := a.Ptr[i]; e < a.Ptr[i+1]; e++ {
			keep(a.Col[e], a.Values[e])
		}
		keep(int32(i), 1)
		if !slices.Equal(slice.Row(i), places) || !slices.Equal(slice.Values[slice.Ptr[i]:slice.Ptr[i+1]], values) {
			t.Fatalf("row %d differs", i)
		}
	}
}
