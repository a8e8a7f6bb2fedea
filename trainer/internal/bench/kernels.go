package bench

import (
	"cmp"
	"context"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// Kernel is the median time of one product on N rows.
type Kernel struct {
	Name   string  `json:"name"` // gemm_nt is H·Wᵀ, gemm_tn is Gᵀ·H, gemm_nn is G·W, and spmm is P·Z, as a step runs it
	In     int     `json:"in"`   // the widths of H and G
	Out    int     `json:"out"`
	Ms     float64 `json:"ms"`
	GFLOPS float64 `json:"gflops"`
}

// timeKernels covers the shapes of the model's first, middle and last layers.
func (j *Job) timeKernels(ctx context.Context) (kernels []Kernel) {
	d, nodes, hidden := j.Device, j.Graph.Nodes(), j.Settings.Hidden
	d.SetPrecision(j.Settings.Precision)
	measure := func(name string, in, out int, multiplyAdds float64, do func()) {
		do()
		d.Mark()
		j.repeat(ctx, "timing "+name, j.Repeats, func() { do(); d.Mark() })
		if laps := d.Laps(nil); len(laps) > 0 {
			ms := slices.Sorted(slices.Values(laps))[len(laps)/2]
			kernels = append(kernels, Kernel{name, in, out, ms, 2e-6 * multiplyAdds / max(ms, 1e-6)})
		}
	}
	shapes := [][2]int{{j.Graph.FeatureCount, hidden}, {hidden, hidden}, {hidden, cmp.Or(j.Graph.Classes, hidden)}}
	if j.Graph.SparseFeatures != nil { // the first layer then has no GEMM
		shapes = shapes[1:]
	}
	for _, shape := range slices.Compact(shapes) {
		in, out := shape[0], shape[1]
		h, g, w, gradient := j.random(nodes, in), j.random(nodes, out), j.random(out, in), d.NewMatrix(out, in)
		work := float64(nodes) * float64(in) * float64(out)
		measure("gemm_nt", in, out, work, func() { d.Gemm(g, h, w, device.NT, false) })
		measure("gemm_tn", in, out, work, func() { d.Gemm(gradient, g, h, device.TN, false) })
		measure("gemm_nn", in, out, work, func() { d.Gemm(h, g, w, device.NN, false) })
		j.free(h.Handle, g.Handle, w.Handle, gradient.Handle)
	}

	operator := sparse.GCNOperator(j.Graph.Adjacency)
	z, y := j.random(nodes, hidden), d.NewMatrix(nodes, hidden)
	measureProduct := func(name string) {
		p := d.NewSparse(operator)
		measure(name, hidden, hidden, float64(operator.A.Entries()+nodes)*float64(hidden), func() { d.SpMM(y, p, z) })
		j.free(p.Handle)
	}
	order := operator.A.CacheOrder()
	operator.Order = order
	measureProduct("spmm")
	if variable, ok := d.(variantDevice); ok {
		for _, variant := range variable.SpMMVariants() {
			variable.SetSpMM(variant)
			measureProduct("spmm_" + variant)
		}
		variable.SetSpMM(j.Settings.SpMM)
	}
	if order != nil {
		operator.Order = nil
		measureProduct("spmm_unordered")
	}
	j.free(z.Handle, y.Handle)
	return kernels
}

// variantDevice is a device with several sparse products to choose from.
type variantDevice interface {
	SpMMVariants() []string
	SetSpMM(variant string)
}

func (j *Job) random(rows, cols int) device.Matrix {
	m, values, key := j.Device.NewMatrix(rows, cols), make([]float32, rows*cols), rng.New(0, rng.Weights)
	for i := range values {
		values[i] = float32(key.Uniform(i) - 0.5)
	}
	j.Device.Upload(m, values)
	return m
}

func (j *Job) free(handles ...device.Handle) {
	for _, handle := range handles {
		j.Device.Free(handle)
	}
}
