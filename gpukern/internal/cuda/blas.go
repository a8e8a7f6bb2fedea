package cuda

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// Product is the row-major C = op(A)·op(B), of M×K and K×N, or its addition to C.
type Product struct {
	C, A, B                Pointer
	M, N, K                int
	TransposeA, TransposeB bool
	Accumulate             bool
	Factors                Factors
}

// Factors is what tensor cores may round a product's factors to. Sums stay float32.
type Factors int

// The choices, with the bits of mantissa that each keeps.
const (
	Float32 Factors = iota // 23
	TF32                   // 10
	BF16                   // 7
)

// BLAS is cuBLAS on the current context.
type BLAS interface {
	Multiply(p Product) error
	// Version is as in "12.8.3".
	Version() string
	Close()
}

var blasNames = []string{"libcublas.so.13", "libcublas.so.12", "libcublas.so.11"}

// Where pip, conda and the toolkit put cuBLAS, below a prefix.
var blasFolders = []string{"lib/python3*/*-packages/nvidia/*/lib", "lib64", "lib", "targets/*/lib"}

// prefixes lists where Python packages and the toolkit may be installed. Some images set nothing but PATH.
func prefixes() (folders []string) {
	for _, variable := range []string{"VIRTUAL_ENV", "CONDA_PREFIX", "CUDA_HOME", "CUDA_PATH"} {
		folders = append(folders, os.Getenv(variable))
	}
	if python, err := exec.LookPath("python3"); err == nil {
		folders = append(folders, filepath.Dir(filepath.Dir(python)))
	}
	return append(folders, filepath.Join(os.Getenv("HOME"), ".local"), "/usr/local", "/usr/local/cuda")
}

// BLASLibraries lists the copies of cuBLAS to try, in order: names for the loader to look for, and then paths.
// cuBLAS does not come with the driver.
func BLASLibraries() []string { return findLibraries(blasNames...) }

func findLibraries(names ...string) []string {
	libraries := slices.Clone(names)
	for _, prefix := range prefixes() {
		if !filepath.IsAbs(prefix) {
			continue
		}
		for _, name := range names {
			for _, folder := range blasFolders {
				found, _ := filepath.Glob(filepath.Join(prefix, folder, name))
				libraries = append(libraries, found...)
			}
		}
	}
	return libraries
}
