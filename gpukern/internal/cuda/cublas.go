//go:build linux && (amd64 || arm64)

package cuda

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"unsafe"

	"rsc-tui/internal/sys/native"
)

// cublas implements BLAS with purego under either binding: gorgonia's would make the library a condition of starting.
type cublas struct {
	create, destroy, setStream, property, gemm native.Function
	handle                                     uintptr
	alpha, beta                                float32
}

// OpenBLAS loads one of BLASLibraries, to multiply on a stream.
func OpenBLAS(library string, stream Stream) (BLAS, error) {
	if folder, name := filepath.Split(library); folder != "" {
		// cuBLAS needs the cuBLASLt of its own release. The loader would take another from LD_LIBRARY_PATH, or find none.
		_ = bind(folder+strings.Replace(name, "libcublas", "libcublasLt", 1), nil)
	}
	b := &cublas{alpha: 1}
	err := bind(library, map[string]*native.Function{
		"cublasCreate_v2":    &b.create,
		"cublasDestroy_v2":   &b.destroy,
		"cublasSetStream_v2": &b.setStream,
		"cublasGetProperty":  &b.property,
		"cublasGemmEx":       &b.gemm,
	})
	if err != nil {
		return nil, err
	}
	if err := blasError(b.create.Call(uintptr(unsafe.Pointer(&b.handle)))); err != nil {
		return nil, err
	}
	if err := blasError(b.setStream.Call(b.handle, uintptr(stream))); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

const blasAllocFailed = 3

// blasStatusNames follows cublas_api.h.
var blasStatusNames = map[int32]string{
	1: "NOT_INITIALIZED", 7: "INVALID_VALUE", 8: "ARCH_MISMATCH", 11: "MAPPING_ERROR",
	13: "EXECUTION_FAILED", 14: "INTERNAL_ERROR", 15: "NOT_SUPPORTED",
}

func blasError(status int32) error {
	switch status {
	case 0:
		return nil
	case blasAllocFailed:
		return OutOfMemory
	}
	if name, known := blasStatusNames[status]; known {
		return fmt.Errorf("cuBLAS status %d, CUBLAS_STATUS_%s", status, name)
	}
	return fmt.Errorf("cuBLAS status %d", status)
}

func (b *cublas) Version() string {
	var parts [3]int32 // major, minor and patch, as libraryPropertyType numbers them
	for i := range parts {
		b.property.Call(uintptr(i), uintptr(unsafe.Pointer(&parts[i])))
	}
	return fmt.Sprintf("%d.%d.%d", parts[0], parts[1], parts[2])
}

// computeTypes are CUBLAS_COMPUTE_32F, and its FAST_TF32 and FAST_16BF.
var computeTypes = [...]uintptr{Float32: 68, TF32: 77, BF16: 75}

// Multiply asks for Cᵀ = op(B)ᵀ·op(A)ᵀ, since cuBLAS is column-major and so sees every matrix transposed.
func (b *cublas) Multiply(p Product) error {
	const plain, transposed = 0, 1
	opA, strideA, opB, strideB := plain, p.K, plain, p.N
	if p.TransposeA {
		opA, strideA = transposed, p.M
	}
	if p.TransposeB {
		opB, strideB = transposed, p.K
	}
	b.beta = 0
	if p.Accumulate {
		b.beta = 1
	}
	const float32Data, defaultAlgorithm = 0, math.MaxUint32 // CUDA_R_32F, and CUBLAS_GEMM_DEFAULT, which is −1
	return blasError(b.gemm.Call(b.handle, uintptr(opB), uintptr(opA), uintptr(p.N), uintptr(p.M), uintptr(p.K),
		uintptr(unsafe.Pointer(&b.alpha)), uintptr(p.B), float32Data, uintptr(strideB), uintptr(p.A), float32Data, uintptr(strideA),
		uintptr(unsafe.Pointer(&b.beta)), uintptr(p.C), float32Data, uintptr(p.N), computeTypes[p.Factors], defaultAlgorithm))
}

func (b *cublas) Close() { b.destroy.Call(b.handle) }
