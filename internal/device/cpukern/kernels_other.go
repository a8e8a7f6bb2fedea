//go:build !amd64 && !arm64

package cpukern

func supportedKernels() []*kernels { return []*kernels{&goKernels} }

func supportedBF16() *gemmKernels { return nil }
