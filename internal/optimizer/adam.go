package optimizer

import (
	"math"

	"rsc-tui/internal/device"
)

// Adam is torch.optim.Adam, whose weight decay is an L2 penalty.
var Adam = Kind{Name: "adam", Title: "Adam", Rate: 0.01, New: newAdam}

type adam struct {
	device     device.Device
	parameters []Parameter
	tensors    []device.AdamTensor
}

func newAdam(d device.Device, parameters []Parameter, newMatrix func(rows, cols int) device.Matrix) Optimizer {
	a := &adam{device: d, parameters: parameters}
	for _, p := range parameters {
		rows, cols := p.Value.Rows, p.Value.Cols
		a.tensors = append(a.tensors, device.AdamTensor{W: p.Value, G: p.Gradient, M: newMatrix(rows, cols), V: newMatrix(rows, cols)})
	}
	return a
}

func (a *adam) Step(number int, lr, weightDecay float64) {
	a.device.Adam(a.tensors, device.AdamStep{LR: lr, WeightDecay: weightDecay, Number: number})
}

// Scales gives √v̂ + ε.
func (a *adam) Scales(number int) (scales [][]float32) {
	_, correction := device.AdamStep{Number: number}.Factors()
	for _, t := range a.tensors {
		values := device.ValuesOf(a.device, t.V)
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
			Tensor{"adam.m." + p.Name, p.Shape, a.tensors[i].M},
			Tensor{"adam.v." + p.Name, p.Shape, a.tensors[i].V},
		)
	}
	return state
}
