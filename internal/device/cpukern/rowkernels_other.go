//go:build !amd64 && !arm64

package cpukern

func rowKernelsOf(*kernels) *rowKernels { return &goRowKernels }
