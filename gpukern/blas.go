package gpukern

import (
	"errors"
	"fmt"
	"path/filepath"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/config"
)

// openBLAS takes the first cuBLAS that can multiply here, and adds to the device's description which, or why none.
// One may load and yet be too new for the driver or the GPU.
func (d *gpu) openBLAS() {
	probe := d.scratch(12)
	d.zero(probe, 12)
	whyNone := ""
	d.do(func() error {
		for _, library := range cuda.BLASLibraries() {
			blas, err := d.tryBLAS(library, probe)
			if err == nil {
				d.blas, d.info.Kernels = blas, "cublas"
				d.info.Library += ", cuBLAS " + blas.Version()
				if filepath.IsAbs(library) {
					d.info.Library += " (from " + library + ")"
				}
				break
			}
			if whyNone == "" && !errors.Is(err, cuda.ErrNotInstalled) {
				whyNone = fmt.Sprintf("%s does not work here: %v", library, err)
			}
		}
		return nil
	})
	if d.blas != nil {
		return
	}
	if whyNone == "" {
		whyNone = "none is on LD_LIBRARY_PATH, among python3's packages or in CUDA_HOME"
	}
	d.info.Library += " (no cuBLAS: " + whyNone + ")"
}

// tryBLAS opens a library and multiplies two of the three floats at probe.
func (d *gpu) tryBLAS(library string, probe cuda.Pointer) (cuda.BLAS, error) {
	blas, err := cuda.OpenBLAS(library, d.driver.Stream())
	if err != nil {
		return nil, err
	}
	err = blas.Multiply(cuda.Product{C: probe, A: probe + 4, B: probe + 8, M: 1, N: 1, K: 1})
	if err == nil {
		err = d.driver.Wait()
	}
	if err != nil {
		blas.Close()
		return nil, err
	}
	return blas, nil
}

// factorsUnder is what cuBLAS may round factors to, by precision. The built-in GEMM is always float32.
var factorsUnder = map[string]cuda.Factors{config.PrecisionTF32: cuda.TF32, config.PrecisionBF16: cuda.BF16}

func (d *gpu) SetPrecision(precision string) { d.precision = precision }

// SetAlwaysBLAS sends small products to cuBLAS too, if there is one, so that a self-test can try it quickly.
func (d *gpu) SetAlwaysBLAS(always bool) { d.alwaysBLAS = always }
