package device

import (
	"math"

	"rsc-tui/internal/rng"
)

// RowSampling draws rows of a gradient G, and works on the rows drawn. Nothing with a value
// for each node crosses to the host.
type RowSampling interface {
	// NewSample returns room for one layer's rates and kept rows. It may keep the profile's slice.
	NewSample(profile RowProfile) Sample
	// Rate gives row i the rate Importance[i]·‖G[i,:]‖ / (‖G‖_F·√cᵢ). All rates are 0 if G is zero or not finite.
	// The norms are right for values whose squares are below float32's range.
	Rate(s Sample, g Matrix)
	// CountRates fills a histogram for each sample, of its latest rates.
	CountRates(into []Histogram, samples []Sample)
	// Draw keeps row i if key.Uniform(i) < pᵢ = min(1, λ·rateᵢ), with weight 1/pᵢ. λ is finite.
	// The kept rows are numbered in ascending order, and stand until the sample's next Draw.
	Draw(s Sample, lambda float64, key rng.Key) Kept
	// CountKept returns the number of kept rows, and their Σ nnzᵢ.
	CountKept(kept Kept) (rows int, entries int64)

	// GatherKept makes dst the kept rows of src, each times its weight.
	GatherKept(dst, src Matrix, kept Kept)
	// GemmKept is Gemm for an A that has only the kept rows. The other tall matrix has all rows, and only its
	// kept ones are touched: B's are read in form TN, and otherwise C's are written.
	GemmKept(c, a, b Matrix, form Form, accumulate bool, kept Kept)
	// SliceKept makes dst the operator p with only the kept columns, each times its weight if weighted.
	// The diagonal goes with its column, so a product with dst uses no other row of Z, whatever those hold.
	// p comes from NewSparse or DropEntries, and must outlive the use of dst.
	SliceKept(dst, p Sparse, kept Kept, weighted bool)
}

// KeepAll is a λ that keeps every row with a rate above zero, at weight 1.
const KeepAll = 1e100

// Sample is one layer's rates and kept rows, on a device.
type Sample struct{ Handle }

// RowProfile says what each row of G is worth, and what keeping it costs: cᵢ = nnzᵢ·EntryCost + RowCost.
type RowProfile struct {
	Importance []float32
	// Operator has nnzᵢ entries in its row i, without the diagonal. With none, nnzᵢ is 0.
	Operator Sparse
	// Degrees, unless nil, has nnzᵢ in its place: on a part of a graph, Operator has only some of a row's entries.
	Degrees            []int32
	EntryCost, RowCost float32 // RowCost is above 0
}

// Kept is the result of a Draw. The zero Kept stands for all rows, at weight 1.
type Kept struct {
	Sample
	// Rows is those of a matrix for the kept rows, which come first in it. A GPU asks for more than it has kept,
	// since it would have to wait for their number.
	Rows int
}

// All reports whether no draw was made.
func (k Kept) All() bool { return k.Handle == 0 }

// A rate's bucket is the top bits of its float32: the exponent, and two bits of the fraction.
const (
	BucketShift = 21
	Buckets     = 1 << (31 - BucketShift)
)

// Histogram sums the rows with a rate above 0, by bucket. Its sums are whole numbers, so their order is free.
type Histogram [Buckets]Bucket

// Bucket sums rows whose rates are within a quarter of each other.
// A row's offset is the bits of its rate below BucketShift.
type Bucket struct {
	Rows, Entries            uint64 // Σ 1 and Σ nnzᵢ
	RowOffsets, EntryOffsets uint64 // Σ offsetᵢ and Σ nnzᵢ·offsetᵢ
}

// Add counts a row.
func (h *Histogram) Add(rate float32, nnz int) {
	if rate <= 0 {
		return
	}
	bits := math.Float32bits(rate)
	bucket, offset := &h[bits>>BucketShift], uint64(bits&(1<<BucketShift-1))
	bucket.Rows++
	bucket.Entries += uint64(nnz)
	bucket.RowOffsets += offset
	bucket.EntryOffsets += uint64(nnz) * offset
}

// RateSums returns Σ rateᵢ and Σ nnzᵢ·rateᵢ over bucket b. Within a bucket, a rate is linear in its offset.
func (h *Histogram) RateSums(b int) (byRow, byEntry float64) {
	lowest := float64(math.Float32frombits(uint32(b) << BucketShift))
	step := float64(math.Float32frombits(uint32(b)<<BucketShift+1)) - lowest
	bucket := &h[b]
	byRow = lowest*float64(bucket.Rows) + step*float64(bucket.RowOffsets)
	byEntry = lowest*float64(bucket.Entries) + step*float64(bucket.EntryOffsets)
	return byRow, byEntry
}
