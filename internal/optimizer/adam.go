package optimizer

import (
	"math"

	"rsc-tui/internal/device"
)

// Adam is torch.optim.Adam, whose weight decay is an L2 penalty.
var Adam = Kind{Name: "adam", Title: "Adam", Rate: 0.01, New: newAdam}

type adam struct {
	device           device.Device
	parameters       []Parameter
	means, variances []device.Matrix
}

func newAdam(d device.Device, parameters []Parameter, newMatrix func(rows, cols int) device.Matrix) Optimizer {
	a := &adam{device: d, parameters: parameters}
	for _, p := range parameters {
		a.means = append(a.means, newMatrix(p.Value.Rows, p.Value.Cols))
		a.variances = append(a.variances, newMatrix(p.Value.Rows, p.Value.Cols))
	}
	return a
}

func (a *adam) Step(number int, lr, weightDecay float64) {
	step := device.AdamStep{LR: lr, WeightDecay: weightDecay, Number: number}
	for i, p := range a.parameters {
		a.device.Adam(p.Value, p.Gradient, a.means[i], a.variances[i], step)
	}
}

// Scales gives √v̂ + ε.
func (a *adam) Scales(number int) (scales [][]float32) {
	_, correction := device.AdamStep{Number: number}.Factors()
	for _, variance := range a.variances {
		values := device.ValuesOf(a.device, variance)
		for i, v := range values {
			values[i] = correction*float32(math.Sqrt(float64(v))) + device.AdamEpsilon
		}
		scales = append(scales, values)
	}
	return scales
}

func (a *adam) State() (state []Tensor) {
	for i, p := range a.parameters {
		state = append(state,
			Tensor{"adam.m." + p.Name, p.Shape, a.means[i]},
			Tensor{"adam.v." + p.Name, p.Shape, a.variances[i]},
		)
	}
	return state
}
