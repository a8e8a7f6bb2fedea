package cpukern

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

func TestProductsOfManyZerosGiveTheSameBitsOnAnyThreads(t *testing.T) {
	const nodes, in, out = 3000, 150, 64
	var results [2][]float32
	for i, threads := range []int{1, 7} {
		d, random := open(t, "auto", threads), rand.New(rand.NewPCG(1, 2))
		filled := func(rows, cols int, share float64) device.Matrix {
			m, values := d.NewMatrix(rows, cols), make([]float32, rows*cols)
			for k := range values {
				if random.Float64() < share {
					values[k] = float32(random.NormFloat64())
				}
			}
			d.Upload(m, values)
			return m
		}
		h, w, g := filled(nodes, in, 0.05), filled(out, in, 1), filled(nodes, out, 1)
		sample := d.NewSample(device.RowProfile{Importance: slices.Repeat([]float32{1}, nodes), RowCost: 1})
		d.Rate(sample, g)
		kept := d.Draw(sample, 20, rng.Key(1))
		keptG := filled(kept.Rows, out, 1)
		for p, product := range []func() device.Matrix{
			func() device.Matrix { d.Gemm(w, g, h, device.TN, true); return w },
			func() device.Matrix { d.GemmKept(w, keptG, h, device.TN, true, kept); return w },
			func() device.Matrix { d.Gemm(g, h, w, device.NT, false); return g },
		} {
			results[i] = append(results[i], device.ValuesOf(d, product())...)
			if !d.gemm.skipsZeros {
				t.Errorf("product %d skipped no zeros", p)
			}
		}
	}
	if !slices.Equal(results[0], results[1]) {
		t.Error("the results differ")
	}
}
