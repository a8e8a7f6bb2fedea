//go:build linux && amd64

package gpukern

import (
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

func TestThePrecisionSaysWhatCuBLASMayRoundTo(t *testing.T) {
	const inTF32, inFloat32 = 1 + 1.0/1024, 1 + 1.0/1024 + 1.0/4096
	d, _ := open(t, config.Auto)
	d.SetAlwaysBLAS(true)
	a, b, c := matrixOf(d, 1, 1, []float32{inFloat32}), matrixOf(d, 1, 1, []float32{1}), d.NewMatrix(1, 1)
	for precision, want := range map[string]float32{
		config.PrecisionFloat32: inFloat32, config.PrecisionTF32: inTF32, config.PrecisionBF16: 1,
	} {
		d.SetPrecision(precision)
		if d.Gemm(c, a, b, device.NN, false); valuesOf(d, c)[0] != want {
			t.Errorf("under %s: %v, not %v", precision, valuesOf(d, c)[0], want)
		}
	}
}

func TestCuBLASTakesTheLargeProductsThatItIsFasterAt(t *testing.T) {
	d, _ := open(t, config.Auto)
	for p, want := range map[product]bool{
		{m: 2708, n: 64, k: 64}:                              false,
		{m: 233_000, n: 64, k: 64}:                           true,
		{m: 64, n: 602, k: 233_000, form: int32(device.TN)}:  false,
		{m: 256, n: 602, k: 233_000, form: int32(device.TN)}: true,
	} {
		if d.suitsBLAS(p) != want {
			t.Errorf("%+v: not %v", p, want)
		}
	}
}
