package cpukern

import (
	"math"

	"rsc-tui/internal/device"
)

// adam holds the operands of an update.
type adam struct {
	kernels                 *kernels
	w, g, m, v              matrix
	rate, correction, decay float32
}

// Adam implements device.Device.
func (d *CPU) Adam(tensors []device.AdamTensor, step device.AdamStep) {
	if d.err != nil {
		return
	}
	a := &d.adam
	*a = adam{kernels: d.kernels, decay: float32(step.WeightDecay)}
	a.rate, a.correction = step.Factors()
	for _, t := range tensors {
		mustFit("Adam", t.Fits())
		a.w, a.g, a.m, a.v = d.view(t.W), d.view(t.G), d.view(t.M), d.view(t.V)
		d.pool.run(a, a.w.slabs())
	}
}

func (a *adam) run(slab int) {
	a.kernels.adam(a.w.block(slab, 0, a.w.rows), a.g.from(slab, 0), a.m.from(slab, 0), a.v.from(slab, 0),
		a.rate, a.correction, a.decay)
}

// adamGo takes one device.AdamStep.
func adamGo(w, g, m, v []float32, rate, correction, decay float32) {
	g, m, v = g[:len(w)], m[:len(w)], v[:len(w)]
	for i := range w {
		gradient := g[i] + decay*w[i]
		first := flushed(device.AdamBeta1*m[i] + (1-device.AdamBeta1)*gradient)
		second := flushed(device.AdamBeta2*v[i] + (1-device.AdamBeta2)*gradient*gradient)
		m[i], v[i] = first, second
		w[i] -= rate * first / (correction*float32(math.Sqrt(float64(second))) + device.AdamEpsilon)
	}
}

// flushed turns a denormal into zero. A dead unit's moments decay into them, and they are slow on many processors.
func flushed(x float32) float32 {
	if math.Float32bits(x)&0x7f800000 == 0 {
		return 0
	}
	return x
}
