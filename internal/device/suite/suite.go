// Package suite is the cases that every device must pass. Each runs operations on awkward
// shapes and compares the results with the same formula in float64 on the host.
package suite

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"rsc-tui/internal/device"
)

// Tolerance bounds a case's error: the largest difference over the largest expected value.
const Tolerance = 2e-5

// Case is one check of one operation.
type Case struct {
	Name  string
	Quick bool // the quick cases together touch every operation
	check func(*trial)
}

// Cases lists every case.
func Cases() []Case {
	return slices.Concat(denseCases(), sparseCases(), activationCases(), layerNormCases(), targetCases(),
		samplingCases(), attentionCases(), partCases(), linkCases())
}

// Operation is the case's name without its shape.
func (c Case) Operation() string {
	if end := strings.LastIndexByte(c.Name, ' '); strings.Contains(c.Name[end:], "×") {
		return c.Name[:end]
	}
	return c.Name
}

// Run returns the case's error on a device, which is infinite if a result is not a number.
// The caller looks at d.Err for a device that failed outright.
func (c Case) Run(d device.Device) float64 { return c.try(&trial{Device: d}).worst }

// RunTight is Run on buffers that end where their matrices do, for a device that detects an access past the end.
func (c Case) RunTight(d device.Device) float64 { return c.try(&trial{Device: d, tight: true}).worst }

// Compare is Run, with each result also held against that of a reference device.
func (c Case) Compare(d, reference device.Device) float64 {
	t, theirs := c.try(&trial{Device: d}), c.try(&trial{Device: reference}).results
	for r, result := range t.results {
		t.measure(result, func(i int) float64 { return float64(theirs[r][i]) })
	}
	return t.worst
}

func (c Case) try(t *trial) *trial {
	t.random = rand.New(rand.NewPCG(1, 2))
	c.check(t)
	for _, handle := range slices.Backward(t.made) {
		t.Free(handle)
	}
	return t
}

// trial is one run of a case.
type trial struct {
	device.Device
	random  *rand.Rand
	tight   bool
	part    *device.Part // set while the device has one
	made    []device.Handle
	results [][]float32
	worst   float64
}

// tensor is a matrix on the device beside the values that it was given.
type tensor struct {
	device.Matrix
	values []float64
}

func (m tensor) at(i, j int) float64 { return m.values[i*m.Cols+j] }

// filled returns a view of a larger buffer that holds NaN, so that reading past the matrix spoils a result.
func (t *trial) filled(rows, cols int, value func() float64) tensor {
	spareRows, spareCols := 50, 17
	if t.tight {
		spareRows, spareCols = 0, 0
	}
	buffer := t.NewMatrix(rows+spareRows, cols+spareCols)
	t.made = append(t.made, buffer.Handle)
	t.Upload(buffer, slices.Repeat([]float32{float32(math.NaN())}, buffer.Rows*buffer.Cols))
	m, narrow := tensor{buffer.Shaped(rows, cols), make([]float64, rows*cols)}, make([]float32, rows*cols)
	for i := range narrow {
		narrow[i] = float32(value())
		m.values[i] = float64(narrow[i])
	}
	t.Upload(m.Matrix, narrow)
	return m
}

func (t *trial) normal(rows, cols int) tensor { return t.filled(rows, cols, t.random.NormFloat64) }

func (t *trial) positive(rows, cols int) tensor {
	return t.filled(rows, cols, func() float64 { return 0.5 + t.random.Float64() })
}

// blank returns a destination full of NaN, so that an element left unwritten shows.
func (t *trial) blank(rows, cols int) tensor { return t.filled(rows, cols, math.NaN) }

func (t *trial) read(m device.Matrix) []float32 {
	values := make([]float32, m.Rows*m.Cols)
	t.Download(values, m)
	return values
}

// expect compares a matrix with a formula. It also multiplies the matrix by a column of zeros,
// which brings out anything but a finite number in a device's hidden padding.
func (t *trial) expect(m device.Matrix, want func(i, j int) float64) {
	t.expectValues(t.read(m), func(k int) float64 { return want(k/m.Cols, k%m.Cols) })
	product := t.blank(m.Rows, 1)
	t.Gemm(product.Matrix, m, t.filled(m.Cols, 1, func() float64 { return 0 }).Matrix, device.NN, false)
	t.expectValues(t.read(product.Matrix), func(int) float64 { return 0 })
}

func (t *trial) expectValues(got []float32, want func(i int) float64) {
	t.results = append(t.results, slices.Clone(got))
	t.measure(got, want)
}

func (t *trial) measure(got []float32, want func(i int) float64) {
	difference, size := 0.0, math.SmallestNonzeroFloat64
	for i, value := range got {
		expected := want(i)
		difference, size = max(difference, math.Abs(float64(value)-expected)), max(size, math.Abs(expected))
	}
	if math.IsNaN(difference) {
		difference = math.Inf(1)
	}
	t.worst = max(t.worst, difference/size)
}

func (t *trial) require(ok bool) {
	if !ok {
		t.worst = math.Inf(1)
	}
}
