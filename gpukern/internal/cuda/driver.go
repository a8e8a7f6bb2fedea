// Package cuda is the little of NVIDIA's driver API, and of cuBLAS, that the GPU device uses.
// Open binds the driver with purego or, under the build tag gorgonia, with gorgonia.org/cu.
package cuda

import (
	"errors"
	"fmt"
)

// Pointer is an address in a GPU's memory. Zero is null.
type Pointer uint64

// Stream is a queue of work on a GPU. Zero is the default one.
type Stream uintptr

// Grid is the number of blocks of a launch.
type Grid struct{ X, Y int }

// MaxArgs is the most arguments that a kernel may have.
const MaxArgs = 20

// Driver is an initialised CUDA driver. Everything runs in order on its Stream.
// The methods after MakeCurrent need it to have been called on the same OS thread.
type Driver interface {
	// Version is the latest CUDA that the driver supports: 1000 × major + 10 × minor.
	Version() (int, error)
	// Count is the number of GPUs that CUDA_VISIBLE_DEVICES leaves.
	Count() (int, error)
	Identify(ordinal int) (name string, memory int64, err error)
	Attribute(ordinal int, attribute Attribute) (int, error)
	// Retain takes the primary context of one GPU, which cuBLAS shares, until Release.
	Retain(ordinal int) error
	MakeCurrent() error

	// Load compiles the module whose kernels Launch runs. The log has the compiler's errors.
	Load(ptx string) (log string, err error)
	// Stream lasts from Load to Release. Drivers with different streams share a GPU side by side.
	Stream() Stream
	// Launch returns before the kernel has run. An argument of 32 bits is the low half of its slot.
	Launch(kernel string, grid Grid, threads int, args []uint64) error
	// Wait returns when everything asked so far has been done.
	Wait() error

	FreeMemory() (int64, error)
	// Alloc returns memory that holds anything. No size here may be zero.
	Alloc(bytes int64) (Pointer, error)
	Free(p Pointer) error
	Zero(p Pointer, bytes int64) error
	Upload(to Pointer, from []byte) error
	Download(to []byte, from Pointer) error

	// Record notes when the GPU gets here. Events are numbered from 0, and first used in that order.
	Record(event int) error
	// Elapsed returns the milliseconds between two events that the GPU has passed.
	Elapsed(from, to int) (float64, error)

	// Release gives up the events, the stream, the module and the context.
	Release() error
}

// Why Open or OpenBLAS may fail before the library has said anything.
var (
	ErrUnsupported  = errors.New("CUDA needs Linux on amd64 or arm64")
	ErrNotInstalled = errors.New("the library is not installed")
)

// Result is a CUresult other than success.
type Result int32

// The results that have a remedy of their own, as numbered in cuda.h.
const (
	OutOfMemory            Result = 2
	StubLibrary            Result = 34
	DeviceUnavailable      Result = 46
	NoDevice               Result = 100
	NoBinaryForGPU         Result = 209
	ECCUncorrectable       Result = 214
	InvalidPTX             Result = 218
	JITCompilerNotFound    Result = 221
	UnsupportedPTXVersion  Result = 222
	JITCompilationDisabled Result = 223
	LaunchTimeout          Result = 702
	SystemNotReady         Result = 802
	DriverMismatch         Result = 803
	CompatNotSupported     Result = 804
	Unknown                Result = 999
)

func (r Result) Error() string {
	if name := resultName(r); name != "" {
		return fmt.Sprintf("CUDA error %d, %s", int32(r), name)
	}
	return fmt.Sprintf("CUDA error %d", int32(r))
}
