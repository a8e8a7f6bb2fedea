package suite

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

// IsGemm reports whether a case or an operation of this name is a dense product, in any precision.
func IsGemm(name string) bool { return strings.Contains(name, "gemm") }

func denseCases() []Case {
	var cases []Case
	shapes := [][3]int{ // nodes, inputs and outputs
		{1, 1, 1}, {37, 19, 41}, {130, 64, 64}, {197, 150, 81}, {25, 16, 17},
		{4500, 10, 33},             // tall enough for Aᵀ·B to be summed in parts
		{1, 17, 1}, {2049, 17, 33}, // one row and several parts again, wide enough for the CPU's bf16 kernels
		{40, 70, 70}, // one slab past the widest tile of a product that skips zeros
	}
	for i, shape := range shapes {
		for form, name := range []string{"A·B", "A·Bᵀ", "Aᵀ·B"} {
			cases = append(cases, Case{
				Name:  fmt.Sprintf("gemm %s %d×%d×%d", name, shape[0], shape[1], shape[2]),
				Quick: i == 1 || (i == 5 && device.Form(form) == device.TN),
				check: func(t *trial) { t.checkGemm(device.Form(form), shape, t.normal) },
			}, Case{
				Name:  fmt.Sprintf("bf16 gemm %s %d×%d×%d", name, shape[0], shape[1], shape[2]),
				Quick: i == 1,
				check: func(t *trial) { t.checkBF16Gemm(device.Form(form), shape) },
			}, Case{
				Name:  fmt.Sprintf("gemm of many zeros %s %d×%d×%d", name, shape[0], shape[1], shape[2]),
				Quick: i == 3,
				check: func(t *trial) { t.checkGemmOfZeros(device.Form(form), shape) },
			})
		}
	}
	for i, shape := range [][2]int{{1, 1}, {70, 33}, {600, 16}} {
		add := func(name string, check func(t *trial, rows, cols int)) {
			cases = append(cases, Case{fmt.Sprintf("%s %d×%d", name, shape[0], shape[1]), i == 1, func(t *trial) { check(t, shape[0], shape[1]) }})
		}
		add("row norms", (*trial).checkRowNorms)
		add("gather rows", (*trial).checkGatherRows)
		add("download together", (*trial).checkDownload)
		add("scaled sum", (*trial).checkScaledSum)
		add("small jobs", (*trial).checkSmallJobs)
		add("transpose and clear", (*trial).checkTransposeAndClear)
		add("adam", (*trial).checkAdam)
	}
	return cases
}

func (m tensor) dense() *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.values) }

// checkBF16Gemm uses small whole numbers, since a device may round the factors or not, and tensor cores cut their sums short.
func (t *trial) checkBF16Gemm(form device.Form, shape [3]int) {
	t.SetPrecision(config.PrecisionBF16)
	defer t.SetPrecision(config.PrecisionFloat32)
	t.checkGemm(form, shape, func(rows, cols int) tensor {
		return t.filled(rows, cols, func() float64 { return float64(t.random.IntN(31) - 15) })
	})
}

// checkGemmOfZeros makes each factor in turn mostly zero, as ReLU and dropout do. A device may skip those terms.
func (t *trial) checkGemmOfZeros(form device.Form, shape [3]int) {
	for _, shares := range [][]float64{{0.15, 1}, {1, 0.15}} {
		t.checkGemm(form, shape, func(rows, cols int) tensor {
			share := shares[0]
			shares = shares[1:]
			return t.withZeros(rows, cols, share)
		})
	}
}

// withZeros returns a matrix of which only the given share is not zero.
func (t *trial) withZeros(rows, cols int, share float64) tensor {
	return t.filled(rows, cols, func() float64 {
		if t.random.Float64() >= share {
			return 0
		}
		return t.random.NormFloat64()
	})
}

func (t *trial) checkGemm(form device.Form, shape [3]int, factor func(rows, cols int) tensor) {
	nodes, in, out := shape[0], shape[1], shape[2]
	a := factor(nodes, in)
	var b tensor
	var product mat.Dense
	switch form {
	case device.NN:
		b = factor(in, out)
		product.Mul(a.dense(), b.dense())
	case device.NT:
		b = factor(out, in)
		product.Mul(a.dense(), b.dense().T())
	case device.TN:
		b = factor(nodes, out)
		product.Mul(a.dense().T(), b.dense())
	}
	fresh, added := t.blank(product.Dims()), t.normal(product.Dims())
	t.Gemm(fresh.Matrix, a.Matrix, b.Matrix, form, false)
	t.expect(fresh.Matrix, product.At)
	t.Gemm(added.Matrix, a.Matrix, b.Matrix, form, true)
	t.expect(added.Matrix, func(i, j int) float64 { return added.at(i, j) + product.At(i, j) })
}

func (t *trial) checkRowNorms(rows, cols int) {
	// A well-classified node's gradient is tiny, and its square is below float32's range.
	for _, size := range []float64{1, 1e-25} {
		m, norms := t.filled(rows, cols, func() float64 { return size * t.random.NormFloat64() }), make([]float32, rows)
		t.RowNorms(norms, m.Matrix)
		t.expectValues(norms, func(i int) float64 { return mat.Norm(m.dense().RowView(i), 2) })
	}
}

func (t *trial) checkGatherRows(rows, cols int) {
	src, dst, picked := t.normal(rows+5, cols), t.blank(rows, cols), make([]int32, rows)
	for i := range picked {
		picked[i] = t.random.Int32N(int32(src.Rows))
	}
	t.GatherRows(dst.Matrix, src.Matrix, picked)
	t.expect(dst.Matrix, func(i, j int) float64 { return src.at(int(picked[i]), j) })
}

func (t *trial) checkDownload(rows, cols int) {
	first, second := t.normal(1, 3), t.normal(rows, cols)
	want := slices.Concat(first.values, second.values, first.values)
	got := make([]float32, len(want))
	t.Download(got, first.Matrix, second.Matrix, first.Matrix)
	t.expectValues(got, func(i int) float64 { return want[i] })
}

func (t *trial) checkScaledSum(rows, cols int) {
	x, y := t.normal(rows, cols), t.normal(rows, cols)
	t.ScaledSum(x.Matrix, 0.25, x.Matrix, -3, y.Matrix)
	t.expect(x.Matrix, func(i, j int) float64 { return 0.25*x.at(i, j) - 3*y.at(i, j) })
}

func (t *trial) checkTransposeAndClear(rows, cols int) {
	src, dst := t.normal(rows, cols), t.blank(cols, rows)
	t.Transpose(dst.Matrix, src.Matrix)
	t.expect(dst.Matrix, func(i, j int) float64 { return src.at(j, i) })
	cleared := t.blank(rows, cols)
	t.Clear(cleared.Matrix)
	t.expect(cleared.Matrix, func(_, _ int) float64 { return 0 })
}

func (t *trial) checkAdam(rows, cols int) {
	w, g, m, v := t.normal(rows, cols), t.normal(rows, cols), t.normal(rows, cols), t.positive(rows, cols)
	other := device.AdamTensor{W: t.normal(1, 3).Matrix, G: t.normal(1, 3).Matrix, M: t.normal(1, 3).Matrix, V: t.positive(1, 3).Matrix}
	t.Adam([]device.AdamTensor{other, {W: w.Matrix, G: g.Matrix, M: m.Matrix, V: v.Matrix}}, device.AdamStep{LR: 2, WeightDecay: 0.5, Number: 3})
	gradient := func(i, j int) float64 { return g.at(i, j) + 0.5*w.at(i, j) }
	first := func(i, j int) float64 { return 0.9*m.at(i, j) + 0.1*gradient(i, j) }
	second := func(i, j int) float64 { return 0.999*v.at(i, j) + 0.001*gradient(i, j)*gradient(i, j) }
	t.expect(m.Matrix, first)
	t.expect(v.Matrix, second)
	t.expect(w.Matrix, func(i, j int) float64 {
		return w.at(i, j) - 2*first(i, j)/(1-0.9*0.9*0.9)/(math.Sqrt(second(i, j)/(1-0.999*0.999*0.999))+1e-8)
	})
}

// gramJob makes G = XᵀX of a normalised X, and then X = X·G − 2X, as a step of Muon's iteration does.
type gramJob struct{ x, gram, product tensor }

type gramJobs []gramJob

func (jobs gramJobs) Run(on device.SmallMatrices, job int) {
	x, gram, product := jobs[job].x.Matrix, jobs[job].gram.Matrix, jobs[job].product.Matrix
	on.Normalise(x)
	on.Gemm(gram, x, x, device.TN, false)
	on.Gemm(product, x, gram, device.NN, false)
	on.ScaledSum(x, 30, product, -2, x)
}

// checkSmallJobs runs jobs of several sizes together. One has a matrix of zeros.
func (t *trial) checkSmallJobs(rows, cols int) {
	var jobs gramJobs
	zero := t.filled(rows, cols, func() float64 { return 0 })
	for _, x := range []tensor{t.normal(rows, cols), zero, t.normal(5*rows, cols), t.normal(5, 3)} {
		jobs = append(jobs, gramJob{x, t.blank(x.Cols, x.Cols), t.blank(x.Rows, x.Cols)})
	}
	t.RunSmallJobs(jobs, len(jobs))
	for _, job := range jobs {
		var x, gram, product mat.Dense
		x.Scale(1/max(mat.Norm(job.x.dense(), 2), device.LeastNorm), job.x.dense())
		gram.Mul(x.T(), &x)
		product.Mul(&x, &gram)
		t.expect(job.x.Matrix, func(i, j int) float64 { return 30*product.At(i, j) - 2*x.At(i, j) })
	}
}
