package cuda

import (
	"os"
	"path/filepath"
	"slices"
)

// Product is the row-major C = op(A)·op(B), of M×K and K×N, or its addition to C.
type Product struct {
	C, A, B                Pointer
	M, N, K                int
	TransposeA, TransposeB bool
	Accumulate             bool
}

// BLAS is cuBLAS on the current context. It starts in plain float32 arithmetic.
type BLAS interface {
	Multiply(p Product) error
	// AllowTF32 lets tensor cores round the factors to 10 bits of mantissa. Sums stay float32.
	AllowTF32(allow bool) error
	// Version is as in "12.8.3".
	Version() string
	Close()
}

var blasNames = []string{"libcublas.so.13", "libcublas.so.12", "libcublas.so.11"}

// Where pip, conda and the toolkit put cuBLAS, below the folder that one of the variables names.
var (
	blasRoots   = []string{"VIRTUAL_ENV", "CONDA_PREFIX", "CUDA_HOME", "CUDA_PATH"}
	blasFolders = []string{"lib/python3*/site-packages/nvidia/*/lib", "lib64", "lib", "targets/*/lib"}
)

// BLASLibraries lists the copies of cuBLAS to try, in order: names for the loader to look for, and then paths.
// cuBLAS does not come with the driver.
func BLASLibraries() []string { return findLibraries(blasNames...) }

func findLibraries(names ...string) []string {
	libraries := slices.Clone(names)
	for _, variable := range blasRoots {
		root := os.Getenv(variable)
		if !filepath.IsAbs(root) {
			continue
		}
		for _, name := range names {
			for _, folder := range blasFolders {
				found, _ := filepath.Glob(filepath.Join(root, folder, name))
				libraries = append(libraries, found...)
			}
		}
	}
	return libraries
}
