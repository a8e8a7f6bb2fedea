package device

import (
	"bytes"
	"math"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/rng"
)

// Handle names a buffer of one device. Zero is none.
type Handle int32

// Matrix is a view of a buffer. A vector is a matrix of one row.
type Matrix struct {
	Handle
	Rows, Cols int
}

// Exists reports whether m is a matrix rather than an optional one left out.
func (m Matrix) Exists() bool { return m.Handle != 0 }

// SameShape reports whether two matrices have the same rows and columns.
func SameShape(a, b Matrix) bool { return a.Rows == b.Rows && a.Cols == b.Cols }

// Shaped reuses m's buffer for a matrix with no more rows and columns than it was made with.
// The contents mean nothing until they are written in the new shape.
func (m Matrix) Shaped(rows, cols int) Matrix { return Matrix{m.Handle, rows, cols} }

// Sparse is a sparse.Operator on a device.
type Sparse struct{ Handle }

// Targets is Labels on a device.
type Targets struct{ Handle }

// Loss is a loss over the training nodes.
type Loss int

// The losses.
const (
	CrossEntropy       Loss = iota // of the softmax, against Labels.Class
	BinaryCrossEntropy             // of each logit, against the known entries of Labels.Labels
	SquaredError                   // of each output, against the known entries of Labels.Values
)

// Labels is what the nodes should be predicted as. Most fields are those of graph.Graph.
type Labels struct {
	Loss            Loss
	Classes         int
	Class           []int32
	Labels          []uint8
	Values          []float32     // N×Classes, with NaN where unknown
	Scales          []graph.Scale // that have been applied to Values
	Roles           []graph.Role
	FirstIsPositive bool
	// ClassWeights weighs each node's loss by its class. It is nil for equal weights, and with Labels.
	ClassWeights []float32
	// Weight, unless it is 0, is the TrainingWeight of the whole graph that these nodes are a part of.
	Weight float64
}

// TrainingWeight is what the summed loss is divided by: the number of its terms, or the sum of their
// class weights. It is 1 when there is no term.
func (l Labels) TrainingWeight() float64 {
	if l.Weight > 0 {
		return l.Weight
	}
	total := 0.0
	for i, role := range l.Roles {
		switch {
		case role != graph.Train:
		case l.ClassWeights != nil:
			total += float64(l.ClassWeights[l.Class[i]])
		case l.Loss == CrossEntropy:
			total++
		case l.Loss == SquaredError:
			for _, value := range l.Values[i*l.Classes:][:l.Classes] {
				if !math.IsNaN(float64(value)) {
					total++
				}
			}
		default:
			labels := l.Labels[i*l.Classes:][:l.Classes]
			total += float64(l.Classes - bytes.Count(labels, []byte{graph.UnknownLabel}))
		}
	}
	if total == 0 {
		return 1
	}
	return total
}

// Form says which operand of Gemm is transposed.
type Form int

// The forms.
const (
	NN Form = iota // A·B
	NT             // A·Bᵀ
	TN             // Aᵀ·B
)

// Columns is the part of an operator that a slice keeps.
type Columns struct {
	Nodes   []int32   // ascending; may be empty
	Weights []float32 // one for each node
	Entries int64     // in those columns together
}

// NormEpsilon is that of PyTorch's norms.
const NormEpsilon = 1e-5

// Statistics says what batch norm normalises by.
type Statistics int

// The choices of statistics.
const (
	Batch Statistics = iota // the batch's
	Fresh                   // the batch's, which also replace the running ones
	Running
)

// Norm holds the vectors of one batch norm or layer norm.
type Norm struct {
	Weight, Bias Matrix
	// PerRow makes it a layer norm: each row of X + bias is normalised by its own mean and variance.
	// A layer norm has none of the vectors below.
	PerRow                  bool
	RunningMean, RunningVar Matrix // of X + bias; the variance is biased
	// Activate leaves here, for ActivateBackward, the batch's mean of X and 1/√(variance + ε).
	Mean, InvStd Matrix
}

// Activation is what follows a layer's products. A Norm comes only with ReLU.
// Dropout without ReLU is for the input, and has no backward pass.
type Activation struct {
	Bias       Matrix // optional
	Norm       Norm   // optional
	Statistics Statistics
	ReLU       bool // passes NaN on, so that a diverged run shows in its loss
	// Element (i, j) is kept, times 1/(1−Dropout), if rng.Kept(Key.Column(j), i, rng.Threshold(Dropout)).
	Dropout float64
	Key     rng.Key
}

// HasNorm reports whether the activation has a norm.
func (a *Activation) HasNorm() bool { return a.Norm.Weight.Exists() }

// ActivationGradients receives the gradient of each parameter that an Activation has.
// A batch norm cancels the bias, whose gradient is then exactly zero.
type ActivationGradients struct{ Bias, NormWeight, NormBias Matrix }

// Hits counts predictions: the first largest logit or, for multi-label targets, each logit above 0.
// A wrong class is one false positive and one false negative.
type Hits struct {
	Cases, Right                               int64 // nodes, or known entries of multi-label targets
	TruePositive, FalsePositive, FalseNegative int64
}

// Add adds other's counts to h.
func (h *Hits) Add(other Hits) {
	h.Cases += other.Cases
	h.Right += other.Right
	h.TruePositive += other.TruePositive
	h.FalsePositive += other.FalsePositive
	h.FalseNegative += other.FalseNegative
}

// RoleHits is indexed by graph.Role. Unused nodes are not counted.
type RoleHits [graph.Test + 1]Hits

// The constants of PyTorch's Adam.
const (
	AdamBeta1   = 0.9
	AdamBeta2   = 0.999
	AdamEpsilon = 1e-8
)

// AdamTensor is weights, their gradient, and its two moments.
type AdamTensor struct{ W, G, M, V Matrix }

// Fits reports whether all four have one shape.
func (t AdamTensor) Fits() bool {
	return SameShape(t.W, t.G) && SameShape(t.W, t.M) && SameShape(t.W, t.V)
}

// AdamStep is one update: g += WeightDecay·w; m and v follow g and g²; w −= rate·m/(correction·√v + ε).
type AdamStep struct {
	LR, WeightDecay float64
	Number          int // from 1
}

// Factors returns the step's rate and correction, which undo the moments' start at zero.
func (s AdamStep) Factors() (rate, correction float32) {
	t := float64(s.Number)
	return float32(s.LR / (1 - math.Pow(AdamBeta1, t))), float32(1 / math.Sqrt(1-math.Pow(AdamBeta2, t)))
}
