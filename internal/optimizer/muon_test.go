package optimizer_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/optimizer"
)

// bySingularValues is what the iteration does to each singular value, in float64.
func bySingularValues(x *mat.Dense) *mat.Dense {
	var svd mat.SVD
	var u, v, result mat.Dense
	svd.Factorize(x, mat.SVDThin)
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	for i := range values {
		s := values[i] / mat.Norm(x, 2)
		for range 5 {
			s *= 3.4445 - 4.7750*s*s + 2.0315*s*s*s*s
		}
		values[i] = s
	}
	result.Product(&u, mat.NewDiagDense(len(values), values), v.T())
	return &result
}

func openCPU(t testing.TB) device.Device {
	d, err := cpukern.New(config.Auto, 2)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return d
}

func TestMuonStepsAlongTheOrthogonalisedGradientOfAnyShape(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {64, 64}, {20, 27}, {27, 20}, {64, 700}, {64, 3}} {
		d, random := openCPU(t), rand.New(rand.NewPCG(1, 2))
		rows, cols := shape[0], shape[1]
		g, values := mat.NewDense(rows, cols, nil), make([]float32, rows*cols)
		for k := range values { // rows of very different sizes, as a gradient has
			values[k] = float32(1e-3 * random.NormFloat64() * math.Exp(-float64(k/cols)/8))
			g.Set(k/cols, k%cols, float64(values[k]))
		}
		p := optimizer.Parameter{Value: d.NewMatrix(rows, cols), Gradient: d.NewMatrix(rows, cols), OfGraphLayer: true}
		d.Upload(p.Gradient, values)
		optimizer.Muon.New(d, []optimizer.Parameter{p}, d.NewMatrix).Step(1, 0.5, 0)

		want, errors := bySingularValues(g), 0.0
		want.Scale(-0.5*0.2*math.Sqrt(float64(max(rows, cols))), want)
		for k, got := range device.ValuesOf(d, p.Value) {
			errors += math.Pow(float64(got)-want.At(k/cols, k%cols), 2)
		}
		if off := math.Sqrt(errors) / mat.Norm(want, 2); !(off < 1e-4) {
			t.Errorf("%v: the step is off by %g", shape, off)
		}
	}
}

func BenchmarkMuon(b *testing.B) {
	for _, features := range []int{10, 745, 3703} {
		b.Run(fmt.Sprint(features, " features"), func(b *testing.B) {
			d := openCPU(b)
			var parameters []optimizer.Parameter
			for _, in := range []int{features, features, 64, 64, 64, 64} {
				parameters = append(parameters, optimizer.Parameter{Value: d.NewMatrix(64, in), Gradient: d.NewMatrix(64, in), OfGraphLayer: true})
			}
			muon := optimizer.Muon.New(d, parameters, d.NewMatrix)
			for b.Loop() {
				muon.Step(1, 0.03, 0)
			}
		})
	}
}
