package suite

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"rsc-tui/internal/device"
)

func layerNormCases() []Case {
	var cases []Case
	for i, shape := range [][2]int{{1, 7}, {75, 41}, {130, 64}, {2300, 18}, {37, 300}, {5, 1100}} {
		cases = append(cases, Case{fmt.Sprintf("layer norm %d×%d", shape[0], shape[1]), i == 1, func(t *trial) {
			t.checkLayerNorm(shape[0], shape[1], true, 0.2)
			t.checkLayerNorm(shape[0], shape[1], false, 0)
		}})
	}
	return cases
}

// standardised returns each row of X + bias less its mean and over its σ = √(variance + ε), and those σ.
func standardised(x tensor, bias []float64) (rows *mat.Dense, sigma []float64) {
	rows = mat.DenseCopyOf(x.dense())
	for i := range x.Rows {
		row := rows.RawRowView(i)
		floats.Add(row, bias)
		mean, variance := stat.PopMeanVariance(row, nil)
		sigma = append(sigma, math.Sqrt(variance+1e-5))
		floats.AddConst(-mean, row)
		floats.Scale(1/sigma[i], row)
	}
	return rows, sigma
}

func (t *trial) checkLayerNorm(rows, cols int, biased bool, dropout float64) {
	// A mean far from zero defeats a variance that is taken as E[x²] − E[x]² in float32.
	// Without a bias, the rows are so small that ε counts.
	value := func() float64 { return 0.003 * t.random.NormFloat64() }
	bias, weight, shift := tensor{values: make([]float64, cols)}, t.normal(1, cols), t.normal(1, cols)
	into := device.ActivationGradients{NormWeight: t.blank(1, cols).Matrix, NormBias: t.blank(1, cols).Matrix}
	if biased {
		value = func() float64 { return 30 + t.random.NormFloat64() }
		bias, into.Bias = t.normal(1, cols), t.blank(1, cols).Matrix
	}
	x, y := t.filled(rows, cols, value), t.blank(rows, cols)
	how := device.Activation{Bias: bias.Matrix, ReLU: true, Dropout: dropout, Key: 9}
	how.Norm = device.Norm{Weight: weight.Matrix, Bias: shift.Matrix, PerRow: true}

	normalised, sigma := standardised(x, bias.values)
	input := func(i, j int) float64 { return normalised.At(i, j)*weight.at(0, j) + shift.at(0, j) }
	output := func(i, j int) float64 { return t.dropped(how, i, j, input(i, j)) }
	t.Activate(y.Matrix, x.Matrix, how)
	t.expect(y.Matrix, output)

	dy := t.clearOfKink(rows, cols, t.random.NormFloat64, input)
	g := t.passed(how, dy, y)
	t.ActivateBackward(dy.Matrix, x.Matrix, how, into)
	t.expect(x.Matrix, x.at)
	t.expect(into.NormBias, func(_, j int) float64 { return mat.Sum(g.ColView(j)) })
	t.expect(into.NormWeight, func(_, j int) float64 { return mat.Dot(g.ColView(j), normalised.ColView(j)) })

	// With u = g·γ, a row of ∇X is (u − mean(u) − x̂·mean(u·x̂)) / σ.
	dx := mat.NewDense(rows, cols, nil)
	for i := range rows {
		u := floats.MulTo(dx.RawRowView(i), g.RawRowView(i), weight.values)
		mean, along := floats.Sum(u)/float64(cols), floats.Dot(u, normalised.RawRowView(i))/float64(cols)
		floats.AddConst(-mean, u)
		floats.AddScaled(u, -along, normalised.RawRowView(i))
		floats.Scale(1/sigma[i], u)
	}
	t.expect(dy.Matrix, dx.At)
	if biased {
		t.expect(into.Bias, func(_, j int) float64 { return mat.Sum(dx.ColView(j)) })
	}

	// In place, as an evaluation has it. A layer norm has no running statistics.
	how.Statistics = device.Running
	t.Activate(x.Matrix, x.Matrix, how)
	t.expect(x.Matrix, output)
}
