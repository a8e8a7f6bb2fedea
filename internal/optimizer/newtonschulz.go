package optimizer

import "rsc-tui/internal/device"

// Newton–Schulz iteration takes X to nearly UVᵀ, where X = UΣVᵀ. For X with no more rows than columns:
//
//	X = X/‖X‖_F    five times:  A = XXᵀ    X = q(A)·X,  q(A) = 3.4445·I − 4.7750·A + 2.0315·A²
//
// A tall X has A = XᵀX and X = X·q(A), so that A is always on the short side.
const (
	iterations                   = 5
	constantTerm, linear, square = 3.4445, -4.7750, 2.0315
)

// orthogonaliser has the matrices of that iteration, for one shape.
type orthogonaliser struct {
	input, spare device.Matrix // X
	// These are square, on X's short side.
	identity, gram, q device.Matrix
	product, next     device.Matrix // only for a long X
}

func newOrthogonaliser(d device.Memory, rows, cols int, newMatrix func(rows, cols int) device.Matrix) *orthogonaliser {
	short := min(rows, cols)
	o := &orthogonaliser{input: newMatrix(rows, cols), spare: newMatrix(rows, cols)}
	o.identity, o.gram, o.q = newMatrix(short, short), newMatrix(short, short), newMatrix(short, short)
	ones := make([]float32, short*short)
	for i := range short {
		ones[i*short+i] = 1
	}
	d.Upload(o.identity, ones)
	// With sides s and l, iterating on X takes 10·s²l + 5·s³ multiply-adds, and on A, 2·s²l + 17·s³.
	if 2*max(rows, cols) > 3*short {
		o.product, o.next = newMatrix(short, short), newMatrix(short, short)
	}
	return o
}

// orthogonalise returns the result for the X in input. It lasts until the next call.
func (o *orthogonaliser) orthogonalise(d device.SmallMatrices) device.Matrix {
	x, y := o.input, o.spare
	d.Normalise(x)
	if o.product.Exists() {
		o.takeGram(d, x)
		multiplyOnShortSide(d, y, o.iterateOnGram(d), x)
		return y
	}
	for range iterations {
		o.takeGram(d, x)
		o.evaluate(d, o.q)
		multiplyOnShortSide(d, y, o.q, x)
		x, y = y, x
	}
	return x
}

// iterateOnGram returns the product of the five q(A). Each next A is q(A)·A·q(A), so X itself is not needed.
func (o *orthogonaliser) iterateOnGram(d device.SmallMatrices) device.Matrix {
	product, next := o.product, o.next
	o.evaluate(d, product)
	q := product
	for range iterations - 1 {
		d.Gemm(next, q, o.gram, device.NN, false)
		d.Gemm(o.gram, next, q, device.NN, false)
		q = o.q
		o.evaluate(d, q)
		d.Gemm(next, q, product, device.NN, false)
		product, next = next, product
	}
	return product
}

func (o *orthogonaliser) takeGram(d device.SmallMatrices, x device.Matrix) {
	form := device.NT
	if x.Rows >= x.Cols {
		form = device.TN
	}
	d.Gemm(o.gram, x, x, form, false)
}

// evaluate computes q(A).
func (o *orthogonaliser) evaluate(d device.SmallMatrices, q device.Matrix) {
	d.ScaledSum(q, constantTerm/square, o.identity, linear/square, o.gram)
	d.Gemm(q, o.gram, o.gram, device.NN, true)
	d.ScaledSum(q, square, q, 0, o.identity)
}

func multiplyOnShortSide(d device.SmallMatrices, y, q, x device.Matrix) {
	if x.Rows >= x.Cols {
		d.Gemm(y, x, q, device.NN, false)
	} else {
		d.Gemm(y, q, x, device.NN, false)
	}
}
