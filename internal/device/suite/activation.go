package suite

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

func activationCases() []Case {
	cases := []Case{{"relu passes NaN on", false, (*trial).checkNaN}}
	for i, shape := range [][2]int{{3, 1}, {75, 41}, {2300, 18}, {4700, 3}} {
		add := func(name string, quick bool, check func(t *trial, rows, cols int)) {
			cases = append(cases, Case{fmt.Sprintf("%s %d×%d", name, shape[0], shape[1]), quick && i == 1, func(t *trial) { check(t, shape[0], shape[1]) }})
		}
		add("bias", true, (*trial).checkBias)
		add("relu and dropout", true, (*trial).checkDropout)
		for statistics, name := range []string{"batch norm", "fresh batch norm", "running batch norm"} {
			add(name, device.Statistics(statistics) != device.Batch, func(t *trial, rows, cols int) {
				t.checkNorm(rows, cols, device.Statistics(statistics))
			})
		}
	}
	return cases
}

// dropped applies ReLU and dropout to a value.
func (t *trial) dropped(how device.Activation, i, j int, value float64) float64 {
	if !rng.Kept(how.Key.Column(j), t.part.Node(i), rng.Threshold(how.Dropout)) {
		return 0
	}
	return max(value, 0) / (1 - how.Dropout)
}

// passed returns the gradient before ReLU and dropout, given the device's own output.
func (t *trial) passed(how device.Activation, dy, y tensor) *mat.Dense {
	g := mat.NewDense(y.Rows, y.Cols, nil)
	for k, value := range t.read(y.Matrix) {
		if value > 0 {
			g.Set(k/y.Cols, k%y.Cols, dy.values[k]/(1-how.Dropout))
		}
	}
	return g
}

// clearOfKink returns a gradient that is zero where ReLU's input is so near zero that two devices may differ on its sign.
func (t *trial) clearOfKink(rows, cols int, gradient func() float64, input func(i, j int) float64) tensor {
	k := -1
	return t.filled(rows, cols, func() float64 {
		if k++; math.Abs(input(k/cols, k%cols)) < 1e-3 {
			return 0
		}
		return gradient()
	})
}

func (t *trial) checkBias(rows, cols int) {
	x, bias, dy, gradient := t.normal(rows, cols), t.normal(1, cols), t.positive(rows, cols), t.blank(1, cols)
	how := device.Activation{Bias: bias.Matrix}
	t.Activate(x.Matrix, x.Matrix, how)
	t.expect(x.Matrix, func(i, j int) float64 { return x.at(i, j) + bias.at(0, j) })
	t.ActivateBackward(dy.Matrix, device.Matrix{}, how, device.ActivationGradients{Bias: gradient.Matrix})
	t.expect(dy.Matrix, dy.at)
	t.expect(gradient.Matrix, func(_, j int) float64 { return mat.Sum(dy.dense().ColView(j)) })
}

func (t *trial) checkDropout(rows, cols int) {
	x, y, bias, gradient := t.normal(rows, cols), t.blank(rows, cols), t.normal(1, cols), t.blank(1, cols)
	input := func(i, j int) float64 { return x.at(i, j) + bias.at(0, j) }
	dy := t.clearOfKink(rows, cols, func() float64 { return 0.5 + t.random.Float64() }, input)
	how := device.Activation{Bias: bias.Matrix, ReLU: true, Dropout: 0.3, Key: rng.New(7, rng.Dropout)}
	t.Activate(y.Matrix, x.Matrix, how)
	t.expect(y.Matrix, func(i, j int) float64 { return t.dropped(how, i, j, input(i, j)) })
	g := t.passed(how, dy, y)
	t.ActivateBackward(dy.Matrix, x.Matrix, how, device.ActivationGradients{Bias: gradient.Matrix})
	t.expect(dy.Matrix, g.At)
	t.expect(x.Matrix, x.at)
	t.expect(gradient.Matrix, func(_, j int) float64 { return mat.Sum(g.ColView(j)) })

	// With no bias and no dropout, in place.
	plain := t.normal(rows, cols)
	t.Activate(plain.Matrix, plain.Matrix, device.Activation{ReLU: true})
	t.expect(plain.Matrix, func(i, j int) float64 { return max(plain.at(i, j), 0) })
	dy = t.normal(rows, cols)
	t.ActivateBackward(dy.Matrix, plain.Matrix, device.Activation{ReLU: true}, device.ActivationGradients{})
	t.expect(dy.Matrix, t.passed(device.Activation{}, dy, plain).At)

	// The input's dropout keeps negative values.
	how = device.Activation{Dropout: 0.4, Key: 3}
	t.Activate(y.Matrix, x.Matrix, how)
	t.expect(y.Matrix, func(i, j int) float64 { return t.dropped(how, i, j, 1) * x.at(i, j) })
}

func (t *trial) checkNaN() {
	x := t.blank(2, 3)
	t.Activate(x.Matrix, x.Matrix, device.Activation{ReLU: true})
	for _, value := range t.read(x.Matrix) {
		t.require(math.IsNaN(float64(value)))
	}
}

func (t *trial) checkNorm(rows, cols int, statistics device.Statistics) {
	// A mean far from zero defeats a variance that is taken as E[x²] − E[x]² in float32.
	x, y := t.filled(rows, cols, func() float64 { return 30 + t.random.NormFloat64() }), t.blank(rows, cols)
	bias, weight, shift := t.normal(1, cols), t.positive(1, cols), t.normal(1, cols)
	runningMean, runningVar := t.normal(1, cols), t.positive(1, cols)
	how := device.Activation{Bias: bias.Matrix, Statistics: statistics, ReLU: true, Dropout: 0.2, Key: 9, Norm: device.Norm{
		Weight: weight.Matrix, Bias: shift.Matrix, RunningMean: runningMean.Matrix, RunningVar: runningVar.Matrix,
		Mean: t.blank(1, cols).Matrix, InvStd: t.blank(1, cols).Matrix,
	}}
	t.Activate(y.Matrix, x.Matrix, how)

	n, mean, variance := float64(rows), make([]float64, cols), make([]float64, cols)
	for j := range cols {
		mean[j], variance[j] = stat.PopMeanVariance(mat.Col(nil, j, x.dense()), nil)
		mean[j] += bias.at(0, j)
		if statistics == device.Running {
			mean[j], variance[j] = runningMean.at(0, j), runningVar.at(0, j)
		}
	}
	normalised := func(i, j int) float64 { return (x.at(i, j) + bias.at(0, j) - mean[j]) / math.Sqrt(variance[j]+1e-5) }
	input := func(i, j int) float64 { return normalised(i, j)*weight.at(0, j) + shift.at(0, j) }
	t.expect(y.Matrix, func(i, j int) float64 { return t.dropped(how, i, j, input(i, j)) })
	replaced := 0.0
	if statistics == device.Fresh {
		replaced = 1
	}
	t.expect(runningMean.Matrix, func(_, j int) float64 { return (1-replaced)*runningMean.at(0, j) + replaced*mean[j] })
	t.expect(runningVar.Matrix, func(_, j int) float64 { return (1-replaced)*runningVar.at(0, j) + replaced*variance[j] })
	if statistics == device.Running {
		return
	}

	dy := t.clearOfKink(rows, cols, t.random.NormFloat64, input)
	g, sum, weighted := t.passed(how, dy, y), make([]float64, cols), make([]float64, cols)
	for k := range rows * cols {
		sum[k%cols] += g.At(k/cols, k%cols)
		weighted[k%cols] += g.At(k/cols, k%cols) * normalised(k/cols, k%cols)
	}
	into := device.ActivationGradients{Bias: t.blank(1, cols).Matrix, NormWeight: t.blank(1, cols).Matrix, NormBias: t.blank(1, cols).Matrix}
	t.ActivateBackward(dy.Matrix, x.Matrix, how, into)
	t.expect(into.Bias, func(_, _ int) float64 { return 0 })
	t.expect(into.NormBias, func(_, j int) float64 { return sum[j] })
	t.expect(into.NormWeight, func(_, j int) float64 { return weighted[j] })
	t.expect(dy.Matrix, func(i, j int) float64 {
		return weight.at(0, j) / math.Sqrt(variance[j]+1e-5) * (g.At(i, j) - sum[j]/n - normalised(i, j)*weighted[j]/n)
	})
}
