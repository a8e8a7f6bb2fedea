// Package device is the short list of operations that training needs. They are coarse,
// so that a device can fuse inside them, and how a buffer is laid out is the device's secret.
package device

import (
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// Device computes in float32. One goroutine uses it at a time. The same calls give the same bits.
//
// An operation may return before it has run; those that hand back values wait. After a failure,
// operations do nothing, and Err has the cause. Once its scratch memory has grown, no operation allocates.
// A destination shares no buffer with a source unless the operation allows it.
type Device interface {
	Memory
	Arithmetic
	RowSampling
	Attending
	Linking
	Splitting

	// RunSmallJobs runs count jobs in float32, side by side if the device gains from that.
	RunSmallJobs(jobs SmallJobs, count int)

	// SetPrecision takes one of config's precisions, for the operations that follow. Under bf16, SpMM rounds
	// Right[j]·Z[j,:] to the nearest bf16 and sums in float32, and Gemm may round its factors to bf16.
	// Under tf32, Gemm may round them to TF32. A device starts in float32.
	SetPrecision(precision string)

	// Mark notes the moment at which the device has done everything asked so far.
	Mark()
	// Laps appends the milliseconds between consecutive marks to into, and forgets the marks.
	Laps(into []float64) []float64

	Info() Info
	Err() error
	Close()
}

// Memory makes and fills a device's buffers. Matrices on the host are row-major.
type Memory interface {
	// NewMatrix returns a matrix of zeros.
	NewMatrix(rows, cols int) Matrix
	Upload(dst Matrix, values []float32)
	// Download fills into with the matrices, one after another. It waits for the device once.
	Download(into []float32, sources ...Matrix)
	// NewSparse may keep p's slices, which must not change. Operators with one pattern share it.
	NewSparse(p sparse.Operator) Sparse
	// NewSlice returns an operator for Slice, SliceKept or DropEntries to fill.
	NewSlice() Sparse
	// NewTargets may keep the slices of labels, which must not change.
	NewTargets(labels Labels) Targets
	// Free releases a buffer. The zero Handle is ignored.
	Free(buffer Handle)

	// Used is the bytes that the buffers and scratch memory hold.
	Used() int64
	// Available is the bytes that may still be allocated, and a phrase to follow "limited by".
	Available() (bytes int64, limitedBy string)
}

// Arithmetic is what a step is made of.
type Arithmetic interface {
	// Gemm computes C = A·B in the given form, or adds that to C. Only A and, in form TN, B are tall.
	Gemm(c, a, b Matrix, form Form, accumulate bool)
	// SpMM computes Y = P·Z. P may be rectangular. A row of P whose Left is zero costs nothing.
	SpMM(y Matrix, p Sparse, z Matrix)
	// Slice makes dst the operator p with only some columns, reweighted, and p's whole diagonal.
	// p comes from NewSparse, and must outlive the use of dst.
	Slice(dst, p Sparse, kept Columns)
	// DropEntries makes dst the operator p after dropout, with the mask that Activate would give p as a dense matrix.
	// With transposed, it is the transpose of the mask for pᵀ. p has values, and must outlive the use of dst.
	DropEntries(dst, p Sparse, dropout float64, key rng.Key, transposed bool)
	// RowNorms writes the 2-norm of each row.
	RowNorms(into []float32, m Matrix)
	// GatherRows makes dst's row i a copy of src's row rows[i].
	GatherRows(dst, src Matrix, rows []int32)
	// ScaledSum computes dst = a·X + b·Y. dst may be X or Y.
	ScaledSum(dst Matrix, a float32, x Matrix, b float32, y Matrix)
	// Transpose computes dst = srcᵀ, for a matrix of weights.
	Transpose(dst, src Matrix)
	// Clear fills a matrix with zeros.
	Clear(m Matrix)

	// Activate computes Y = dropout(ReLU(norm(X + bias))), each part if asked for. Y may be X.
	Activate(y, x Matrix, how Activation)
	// ActivateBackward turns ∇Y, in g, into ∇X, and writes the gradients of the parameters. It follows an
	// Activate on batch statistics, and finds ReLU's and dropout's mask again from X, so Y need not be kept.
	// Without ReLU there is nothing but a bias, g stays as it is, and X is not read.
	ActivateBackward(g, x Matrix, how Activation, into ActivationGradients)

	// Loss replaces logits by the gradient of the mean loss over the training nodes, zero in other rows.
	Loss(logits Matrix, targets Targets)
	// ReadLoss returns the value of the latest Loss or LinkLoss.
	ReadLoss() float64
	// Hits counts right and wrong predictions by role. The targets are classes or labels.
	Hits(logits Matrix, targets Targets) RoleHits
	// Adam takes one step for each tensor.
	Adam(tensors []AdamTensor, step AdamStep)
}

// Info describes a device.
type Info struct {
	Kind    string // KindCPU or KindCUDA
	Name    string
	Kernels string // a CPU's instruction set, or a GPU's GEMM
	Threads int
	Memory  int64
	Note    string // why `auto` did not take a GPU
	Library string // the versions of a GPU's driver and cuBLAS
	Ranks   int    // the devices that share the graph; 0 for one alone
}

// The kinds of device.
const (
	KindCPU  = "cpu"
	KindCUDA = "cuda"
)

// ValuesOf returns a matrix's values, row by row.
func ValuesOf(d Memory, m Matrix) []float32 {
	values := make([]float32, m.Rows*m.Cols)
	d.Download(values, m)
	return values
}
