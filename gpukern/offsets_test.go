//go:build linux && amd64

package gpukern

import (
	"math"
	"slices"
	"testing"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

func trainingRoles(nodes int) []graph.Role { return slices.Repeat([]graph.Role{graph.Train}, nodes) }

// The matrices have more than 2³² elements, all zero but the last. The stand-in runs only the last block
// of each launch, and only the pages that it touches are ever backed by memory.
func TestOffsetsPastThirtyTwoBits(t *testing.T) {
	const rows, cols = 1<<18 + 1<<13, 1 << 14
	t.Setenv("STANDIN_MEMORY_MB", "100000")
	t.Setenv("STANDIN_LAST_BLOCK", "1")
	d, _ := open(t, builtin)
	lastOf := func(m device.Matrix) cuda.Pointer { return d.address(m) + cuda.Pointer(4*(elements(m)-1)) }
	endingIn := func(rows, cols int, value float32) device.Matrix {
		m := d.NewMatrix(rows, cols)
		d.upload(lastOf(m), rawbytes.Of([]float32{value}))
		return m
	}
	x, y := endingIn(rows, cols, 3), d.NewMatrix(rows, cols)
	if d.Err() != nil {
		t.Fatal(d.Err())
	}
	expect := func(operation string, m device.Matrix, want float64) {
		t.Helper()
		got := make([]float32, 1)
		if d.download(rawbytes.Of(got), lastOf(m)); !(math.Abs(float64(got[0])/want-1) < 1e-5) {
			t.Errorf("%s: the last element is %v, not %v", operation, got[0], want)
		}
	}

	d.ScaledSum(y, 2, x, 1, x)
	expect("ScaledSum", y, 9)
	d.Activate(y, x, device.Activation{Bias: endingIn(1, cols, 1), ReLU: true})
	expect("Activate", y, 4)
	d.ActivateBackward(y, x, device.Activation{ReLU: true, Dropout: 0.2}, device.ActivationGradients{})
	expect("ActivateBackward", y, 5)

	row, column := d.NewMatrix(1, cols), d.NewMatrix(rows, 1)
	d.GatherRows(row, x, []int32{rows - 1})
	expect("GatherRows", row, 3)
	d.Gemm(column, x, row, device.NT, false)
	expect("A·Bᵀ", column, 9)
	d.Gemm(y, column, row, device.NN, false)
	expect("A·B", y, 27)
	norms := make([]float32, rows)
	if d.RowNorms(norms, y); norms[rows-1] != 27 {
		t.Errorf("RowNorms: %v", norms[rows-1])
	}

	// Every row hears from the last, so that the segments stay in order.
	ones := slices.Repeat([]float32{1}, rows)
	a := &sparse.CSR{Col: slices.Repeat([]int32{rows - 1}, rows)}
	for start := range int64(rows + 1) {
		a.Ptr = append(a.Ptr, start)
	}
	fives := slices.Repeat([]float32{5}, rows)
	graphOnDevice := d.NewSparse(sparse.Operator{A: a, Left: ones, Right: ones, Diagonal: fives})
	for _, precision := range []string{config.PrecisionBF16, config.PrecisionFloat32} {
		d.upload(lastOf(y.Shaped(rows-1, cols)), rawbytes.Of([]float32{0}))
		d.SetPrecision(precision)
		d.SpMM(y, graphOnDevice, x)
		expect("SpMM's diagonal in "+precision, y, 18)
		expect("SpMM in "+precision, y.Shaped(rows-1, cols), 3)
	}

	var lastRows []int32
	for row := range int32(64) {
		lastRows = append(lastRows, rows-64+row)
	}
	last := device.Kept{Sample: d.NewSample(device.RowProfile{Importance: ones, RowCost: 1}), Rows: rows}
	d.upload(d.sample(last.Sample).keptRows.at+4*(rows-64), rawbytes.Of(lastRows))
	d.upload(d.sample(last.Sample).tally.at, rawbytes.Of([]tally{{rows: rows}}))
	d.GemmKept(y, endingIn(rows, 1, 1), row, device.NN, true, last)
	expect("GemmKept", y, 21)

	// Layer norm takes the one element of a row that is not zero to √(cols − 1).
	norm := device.Norm{Weight: endingIn(1, cols, 1), Bias: d.NewMatrix(1, cols), PerRow: true}
	d.Activate(y, x, device.Activation{Norm: norm, ReLU: true})
	expect("layer norm", y, 3*(1-1.0/cols)/math.Sqrt(9.0/cols*(1-1.0/cols)+device.NormEpsilon))

	// The last node hears only from itself.
	attention := device.Attention{
		Graph: graphOnDevice, Transposed: graphOnDevice, Heads: 1,
		Source: d.NewMatrix(1, cols), Target: d.NewMatrix(1, cols),
		Heard: d.NewMatrix(rows, cols), Notes: d.NewMatrix(rows, device.AttentionNotes),
	}
	d.Attend(y, x, attention)
	expect("Attend", y, 3)
	dz := d.NewMatrix(rows, cols)
	d.AttendBackward(dz, y, x, attention, device.Kept{}, device.AttentionGradients{})
	expect("AttendBackward", dz, 3)

	// The last block strides over the last eight nodes of every 8,192.
	lastClass := slices.Repeat([]int32{cols - 1}, rows)
	targets := d.NewTargets(device.Labels{Classes: cols, Class: lastClass, Roles: trainingRoles(rows)})
	if hits := d.Hits(x, targets)[graph.Train]; hits.Right != 1 {
		t.Errorf("Hits: %+v", hits)
	}
	d.Loss(x, targets)
	expect("Loss", x, (math.Exp(3)/(math.Exp(3)+cols-1)-1)/rows)
}
