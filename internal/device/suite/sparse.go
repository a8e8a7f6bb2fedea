package suite

import (
	"fmt"
	"math"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
)

func sparseCases() []Case {
	var cases []Case
	// Nodes and width. The last two have a row long enough for a device to split.
	for i, shape := range [][2]int{{1, 1}, {90, 2}, {90, 17}, {120, 41}, {70, 64}, {60, 150}, {40, 300}, {1100, 131}, {4300, 19}, {260, 3}} {
		add := func(name string, check func(t *trial, nodes, width int)) {
			quick := i == 3 || i == 4 || (i == 9 && name == "slice")
			name = fmt.Sprintf("%s %d×%d", name, shape[0], shape[1])
			cases = append(cases, Case{name, quick, func(t *trial) { check(t, shape[0], shape[1]) }})
		}
		add("sparse product", (*trial).checkSpMM)
		add("slice", (*trial).checkSlice)
		add("sparse features", (*trial).checkSparseFeatures)
		add("bf16 sparse product", (*trial).checkBF16)
	}
	return cases
}

// operatorForm says which optional parts a test's operator has.
type operatorForm struct{ diagonal, values, order bool }

// pattern returns a directed graph with empty rows and one full row.
func (t *trial) pattern(rows, cols int, values bool) *sparse.CSR {
	a := &sparse.CSR{Ptr: []int64{0}}
	if rows != cols {
		a.Width = cols
	}
	for i := range rows {
		for j := t.random.IntN(3); j < cols && i%5 != 4; j++ {
			if j != i {
				a.Col = append(a.Col, int32(j))
			}
			if i != rows/2/5*5 {
				j += t.random.IntN(1 + cols/(1+i%13))
			}
		}
		a.Ptr = append(a.Ptr, int64(len(a.Col)))
	}
	if values {
		a.Values = make([]float32, len(a.Col))
		for e := range a.Values {
			a.Values[e] = 0.25 + 2*t.random.Float32()
		}
	}
	return a
}

// operator returns an operator on such a graph. Some rows have a Left of zero.
func (t *trial) operator(nodes int, form operatorForm) sparse.Operator {
	p := sparse.Plain(t.pattern(nodes, nodes, form.values))
	for i := range nodes {
		p.Left[i], p.Right[i] = 0.5+t.random.Float32(), 0.5+t.random.Float32()
		if i%7 == 6 {
			p.Left[i] = 0
		}
		if form.diagonal {
			p.Diagonal = append(p.Diagonal, p.Left[i]*p.Right[i])
		}
	}
	if form.order {
		for _, i := range t.random.Perm(nodes) {
			p.Order = append(p.Order, int32(i))
		}
	}
	return p
}

func (t *trial) sparse(p sparse.Operator) device.Sparse {
	onDevice := t.NewSparse(p)
	t.made = append(t.made, onDevice.Handle)
	return onDevice
}

func (t *trial) emptySlice() device.Sparse {
	slice := t.NewSlice()
	t.made = append(t.made, slice.Handle)
	return slice
}

// expectProduct checks Y = P·Z. term gives what entry (i, j) of A multiplies: Right[j]·Z[j, column], if nothing is changed.
func (t *trial) expectProduct(onDevice device.Sparse, p sparse.Operator, z tensor, term func(i, j, column int) float64) {
	y := t.blank(p.A.Rows(), z.Cols)
	t.SpMM(y.Matrix, onDevice, z.Matrix)
	t.expect(y.Matrix, func(i, column int) (sum float64) {
		for e := p.A.Ptr[i]; e < p.A.Ptr[i+1]; e++ {
			sum += float64(p.Left[i]) * float64(p.A.Value(e)) * term(i, int(p.A.Col[e]), column)
		}
		if p.Diagonal != nil {
			sum += float64(p.Diagonal[i]) * z.at(i, column)
		}
		return sum
	})
}

func (t *trial) checkSpMM(nodes, width int) {
	forms := []operatorForm{{diagonal: true}, {}, {diagonal: true, order: true}, {values: true, order: width%2 == 0}}
	for _, form := range forms {
		p, z := t.operator(nodes, form), t.normal(nodes, width)
		if form.order { // as the last layer has it: the diagonal of every row, and the entries of some
			p = p.KeepRows(p.Order[:nodes*2/3])
		}
		t.expectProduct(t.sparse(p), p, z, func(_, j, column int) float64 { return float64(p.Right[j]) * z.at(j, column) })
	}
}

// checkBF16 uses powers of two for Right, so that a device may round before or after it scales.
func (t *trial) checkBF16(nodes, width int) {
	t.SetPrecision(config.PrecisionBF16)
	defer t.SetPrecision(config.PrecisionFloat32)
	for _, form := range []operatorForm{{diagonal: true, order: width%2 == 0}, {values: true}} {
		p, z := t.operator(nodes, form), t.normal(nodes, width)
		for j := range p.Right {
			p.Right[j] = float32(math.Ldexp(1, j%3-1))
		}
		t.expectProduct(t.sparse(p), p, z, func(_, j, column int) float64 {
			return nearestBF16(float64(p.Right[j]) * z.at(j, column))
		})
	}
}

// checkSlice fills one slice again and again: with some nodes, none, and all.
func (t *trial) checkSlice(nodes, width int) {
	slice := t.emptySlice()
	for _, form := range []operatorForm{{diagonal: width%2 == 1, order: true}, {values: true, diagonal: true}} {
		p := t.operator(nodes, form)
		onDevice, columns := t.sparse(p), p.A.Transpose()
		for _, share := range []float64{0.3, 0, 1} {
			kept, weights := device.Columns{}, make([]float64, nodes)
			for j := range nodes {
				if t.random.Float64() < share {
					weight := 1 + t.random.Float32()
					kept.Nodes = append(kept.Nodes, int32(j))
					kept.Weights = append(kept.Weights, weight)
					kept.Entries += int64(columns.Degree(j))
					weights[j] = float64(weight)
				}
			}
			t.Slice(slice, onDevice, kept)
			z := t.normal(nodes, width)
			t.expectProduct(slice, p, z, func(_, j, column int) float64 { return weights[j] * float64(p.Right[j]) * z.at(j, column) })
		}
	}
}

// checkSparseFeatures multiplies by a rectangular X and by Xᵀ, without and with one dropout mask.
func (t *trial) checkSparseFeatures(nodes, width int) {
	x := sparse.Plain(t.pattern(nodes, nodes/3+7, true))
	how, slice := device.Activation{Dropout: 0.4, Key: 11}, t.emptySlice()
	for _, transposed := range []bool{false, true} {
		if transposed {
			x = x.Transpose(false)
		}
		onDevice, z := t.sparse(x), t.normal(x.A.Cols(), width)
		t.expectProduct(onDevice, x, z, func(_, j, column int) float64 { return z.at(j, column) })
		t.DropEntries(slice, onDevice, how.Dropout, how.Key, transposed)
		t.expectProduct(slice, x, z, func(i, j, column int) float64 {
			if transposed {
				return t.dropped(how, j, i, 1) * z.at(j, column)
			}
			return t.dropped(how, i, j, 1) * z.at(j, column)
		})
	}
}

func nearestBF16(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.RoundToEven(fraction*256), exponent-8)
}
