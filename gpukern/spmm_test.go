//go:build linux && amd64

package gpukern

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/graph/sparse"
)

// ring is a graph in which each node hears from the next few, and the first from all others.
func ring(nodes, degree int) *sparse.CSR {
	a := &sparse.CSR{Ptr: []int64{0}}
	for i := range nodes {
		for j := range nodes {
			if ahead := (j - i + nodes) % nodes; ahead > 0 && (i == 0 || ahead <= degree) {
				a.Col = append(a.Col, int32(j))
			}
		}
		a.Ptr = append(a.Ptr, int64(len(a.Col)))
	}
	return a
}

func normalValues(count int) []float32 {
	random, values := rand.New(rand.NewPCG(3, 4)), make([]float32, count)
	for i := range values {
		values[i] = float32(random.NormFloat64())
	}
	return values
}

func matrixOf(d *gpu, rows, cols int, values []float32) device.Matrix {
	m := d.NewMatrix(rows, cols)
	d.Upload(m, values)
	return m
}

func valuesOf(d *gpu, m device.Matrix) []float32 {
	values := make([]float32, elements(m))
	d.Download(values, m)
	return values
}

// At the suite's sizes the rule takes wide tiles, so TestSuite has run those.
func TestSuiteWithNarrowTiles(t *testing.T) {
	d, _ := open(t, config.Auto)
	d.SetSpMM(config.SpMMNarrow)
	ran := 0
	for _, c := range suite.Cases() {
		if strings.Contains(c.Name, "sparse") || strings.Contains(c.Name, "slice") {
			ran++
			if got := c.RunTight(d); got > suite.Tolerance {
				t.Errorf("%s: error %g", c.Name, got)
			}
		}
	}
	if ran == 0 {
		t.Error("no case has a sparse product")
	}
}

func TestTilesAndRowOrderChangeNoBit(t *testing.T) {
	const nodes = 300
	d, _ := open(t, builtin)
	plain, ordered := sparse.GCNOperator(ring(nodes, 11)), sparse.GCNOperator(ring(nodes, 11))
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(nodes) {
		ordered.Order = append(ordered.Order, int32(i))
	}
	operators := []device.Sparse{d.NewSparse(plain), d.NewSparse(ordered)}
	for _, precision := range []string{config.PrecisionFloat32, config.PrecisionBF16} {
		d.SetPrecision(precision)
		for _, width := range []int{67, 136} {
			z := matrixOf(d, nodes, width, normalValues(nodes*width))
			var first []float32
			for _, variant := range d.SpMMVariants() {
				d.SetSpMM(variant)
				for k, p := range operators {
					y := d.NewMatrix(nodes, width)
					d.SpMM(y, p, z)
					if got := valuesOf(d, y); first == nil {
						first = got
					} else if !slices.Equal(got, first) {
						t.Errorf("%s, width %d: operator %d differs with %s tiles", precision, width, k, variant)
					}
				}
			}
		}
	}
}

func TestTilesAreTimedOnceAndOnlyBeyondTheCache(t *testing.T) {
	t.Setenv("STANDIN_L2_KB", "40")
	d, driver := open(t, builtin)
	p := d.NewSparse(sparse.GCNOperator(ring(200, 3)))
	for _, c := range []struct{ width, timings int }{{128, 2}, {128, 0}, {48, 0}, {64, 2}} {
		y, z := d.NewMatrix(200, c.width), d.NewMatrix(200, c.width)
		d.scratch(1 << 20)
		driver.traffic = traffic{}
		if d.SpMM(y, p, z); driver.waits != c.timings {
			t.Errorf("width %d: %d timings, not %d", c.width, driver.waits, c.timings)
		}
	}
}

func TestLongRowsAreSplitEvenlyAndLongSegmentsGoFirst(t *testing.T) {
	a := &sparse.CSR{Ptr: []int64{0, 32, 32, 98, 100}, Col: make([]int32, 100)}
	starts, segments, hubs := divide(a)
	if !slices.Equal(starts, []int64{0, 32, 32, 54, 76, 98, 100}) ||
		!slices.Equal(segments, []segment{{0, noSlot}, {1, noSlot}, {2, 0}, {2, 1}, {2, 2}, {3, noSlot}}) ||
		!slices.Equal(hubs, []hub{{2, 0, 3}}) {
		t.Errorf("starts %v, segments %v, hubs %v", starts, segments, hubs)
	}
	if order := orderSegments(a, []int32{3, 2, 0, 1}); !slices.Equal(order, []int32{0, 2, 3, 4, 5, 1}) {
		t.Errorf("the order is %v", order)
	}
}

// A GPU's own NaN has every bit of its fraction set, which plain rounding would carry into the sign.
func TestBF16RoundsTiesToEvenAndKeepsNaN(t *testing.T) {
	d, _ := open(t, builtin)
	d.SetPrecision(config.PrecisionBF16)
	values := []float32{1 + 1.0/256, 1 + 3.0/256, float32(math.Inf(-1)), math.Float32frombits(0x7fffffff)}
	y, z := d.NewMatrix(1, 4), matrixOf(d, 1, 4, values)
	d.SpMM(y, d.NewSparse(sparse.Plain(&sparse.CSR{Ptr: []int64{0, 1}, Col: []int32{0}})), z)
	if got := valuesOf(d, y); !slices.Equal(got[:3], []float32{1, 1 + 4.0/256, values[2]}) || !math.IsNaN(float64(got[3])) {
		t.Errorf("%v became %v", values, got)
	}
}
