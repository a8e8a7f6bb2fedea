//go:build !linux || !(amd64 || arm64)

package cuda

// Binding names the way to the driver.
const Binding = "none"

// Open fails on this platform.
func Open() (Driver, error) { return nil, ErrUnsupported }

// OpenBLAS fails on this platform.
func OpenBLAS(string, Stream) (BLAS, error) { return nil, ErrUnsupported }

// OpenNCCL fails on this platform.
func OpenNCCL() (NCCL, error) { return nil, ErrUnsupported }

// Loads knows nothing on this platform.
func Loads(cards []Card) []Load { return make([]Load, len(cards)) }

func resultName(Result) string { return "" }
