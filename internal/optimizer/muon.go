package optimizer

import (
	"math"

	"rsc-tui/internal/device"
)

// Muon is torch.optim.Muon with Nesterov momentum and adjust_lr_fn="match_rms_adamw", on the weight matrices of the
// graph layers. Adam takes the other parameters, at the same rate. For a gradient g of shape [a, b]:
//
//	B = μB + g    X = orthogonalise(g + μB)    W = (1 − lr·decay)·W − lr·0.2·√max(a, b)·X
var Muon = Kind{Name: "muon", Title: "Muon", Rate: 0.03, New: newMuon}

const (
	muonMomentum = 0.9
	// updateRMS is the root mean square of a step over the rate, which is about Adam's.
	updateRMS = 0.2
)

type muon struct {
	device     device.Device
	parameters []Parameter
	matrices   []muonMatrix
	others     Optimizer

	lr, weightDecay float64 // of the present step
}

type muonMatrix struct {
	Parameter
	momentum device.Matrix
	*orthogonaliser
}

func newMuon(d device.Device, parameters []Parameter, newMatrix func(rows, cols int) device.Matrix) Optimizer {
	m := &muon{device: d, parameters: parameters}
	var others []Parameter
	for _, p := range parameters {
		if !p.OfGraphLayer {
			others = append(others, p)
			continue
		}
		rows, cols := p.Value.Rows, p.Value.Cols
		m.matrices = append(m.matrices, muonMatrix{p, newMatrix(rows, cols), newOrthogonaliser(d, rows, cols, newMatrix)})
	}
	m.others = newAdam(d, others, newMatrix)
	return m
}

func (m *muon) Step(number int, lr, weightDecay float64) {
	m.lr, m.weightDecay = lr, weightDecay
	m.device.RunSmallJobs(m, len(m.matrices))
	m.others.Step(number, lr, weightDecay)
}

// Run updates one matrix. It implements device.SmallJobs.
func (m *muon) Run(d device.SmallMatrices, job int) {
	w := &m.matrices[job]
	d.ScaledSum(w.momentum, muonMomentum, w.momentum, 1, w.Gradient)
	d.ScaledSum(w.input, muonMomentum, w.momentum, 1, w.Gradient)
	rate := m.lr * updateRMS * math.Sqrt(float64(max(w.Value.Rows, w.Value.Cols)))
	d.ScaledSum(w.Value, float32(1-m.lr*m.weightDecay), w.Value, float32(-rate), w.orthogonalise(d))
}

// Scales gives all values of a matrix one scale: the size of its gradient over that of its step.
func (m *muon) Scales(number int) (scales [][]float32) {
	ofOthers := m.others.Scales(number)
	for _, p := range m.parameters {
		if !p.OfGraphLayer {
			scales, ofOthers = append(scales, ofOthers[0]), ofOthers[1:]
			continue
		}
		values, squares := device.ValuesOf(m.device, p.Gradient), 0.0
		for _, value := range values {
			squares += float64(value) * float64(value)
		}
		scale := float32(math.Sqrt(squares/float64(len(values)))/updateRMS) + device.AdamEpsilon
		for i := range values {
			values[i] = scale
		}
		scales = append(scales, values)
	}
	return scales
}

func (m *muon) State() []Tensor {
	state := m.others.State()
	for _, w := range m.matrices {
		state = append(state, Tensor{"muon.b." + w.Name, w.Shape, w.momentum})
	}
	return state
}
