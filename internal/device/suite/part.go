package suite

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
)

func partCases() []Case {
	return []Case{
		{"scatter rows 300×41", true, func(t *trial) { t.checkScatterRows(300, 41) }},
		{"added sparse product 2500×70", false, func(t *trial) { t.checkAddSpMM(2500, 70) }},
		{"draws on a part 120×19", false, func(t *trial) { t.checkPartDraws(120, 19) }},
		{"batch norm on a part 1100×19", false, func(t *trial) { t.checkPartNorm(1100, 19) }},
		{"rates on a part 120×5", false, func(t *trial) { t.checkPartRates(120, 5) }},
	}
}

func (t *trial) checkScatterRows(rows, cols int) {
	src, dst, places := t.normal(rows, cols), t.normal(2*rows, cols), make([]int32, rows)
	for i := range places {
		places[i] = int32(2 * (rows - 1 - i))
	}
	for copies, add := range []bool{false, true} {
		t.ScatterRows(dst.Matrix, src.Matrix, places, add)
		t.expect(dst.Matrix, func(i, j int) float64 {
			if i%2 == 1 {
				return dst.at(i, j)
			}
			return float64(copies+1) * src.at(rows-1-i/2, j)
		})
	}
}

// checkAddSpMM leaves out some rows, as the last layer does, and lastly all entries.
func (t *trial) checkAddSpMM(rows, cols int) {
	const sources = 30
	empty := &sparse.CSR{Ptr: make([]int64, rows+1), Width: sources}
	for _, a := range []*sparse.CSR{t.pattern(rows, sources, false), t.pattern(rows, sources, true), empty} {
		p, y, z := sparse.Plain(a), t.normal(rows, cols), t.normal(sources, cols)
		for i := range p.Left {
			p.Left[i] = float32(i % 3)
		}
		t.AddSpMM(y.Matrix, t.sparse(p), z.Matrix, t.blank(rows, cols).Matrix)
		t.expect(y.Matrix, func(i, j int) float64 {
			sum := y.at(i, j)
			for e := a.Ptr[i]; e < a.Ptr[i+1]; e++ {
				sum += float64(p.Left[i]) * float64(a.Value(e)) * z.at(int(a.Col[e]), j)
			}
			return sum
		})
	}
}

func (t *trial) setPart(part *device.Part) {
	t.part = part
	t.SetPart(part)
}

// checkPartDraws repeats every case that hashes a row, on rows that are numbered otherwise.
func (t *trial) checkPartDraws(rows, cols int) {
	part := &device.Part{Total: rows, Sum: func([]float64) {}}
	for _, node := range t.random.Perm(rows) {
		part.Nodes = append(part.Nodes, int32(1000*node))
	}
	t.setPart(part)
	defer t.setPart(nil)
	t.checkDropout(rows, cols)
	t.checkNorm(rows, cols, device.Fresh)
	t.checkLayerNorm(rows, cols, true, 0.2)
	t.checkSliceKeptFeatures(rows, cols)
	t.checkAttention(attentionForm{nodes: rows, heads: 2, width: 3, dropout: 0.3})

	d := t.draw(t.rate(rows, cols, 1, device.Sparse{}, nil), 0.5)
	listed, weights := t.ListKept(d.Kept)
	t.require(slices.EqualFunc(listed, d.rows, func(a int32, b int) bool { return int(a) == b }))
	t.expectValues(weights, func(k int) float64 { return d.weights[listed[k]] })
}

// onLastRows runs an operation that takes one sum over the parts, on the two parts of a graph that is cut before
// the given row. The first part's run only gives its terms, so the results that count are the second's.
func (t *trial) onLastRows(cut, total int, operation func(rows []int32)) {
	nodes := make([]int32, total)
	for i := range nodes {
		nodes[i] = int32(i)
	}
	var terms []float64
	t.setPart(&device.Part{Nodes: nodes[:cut], Total: total, Sum: func(own []float64) { terms = slices.Clone(own) }})
	operation(nodes[:cut])
	t.setPart(&device.Part{Nodes: nodes[cut:], Total: total, Sum: func(own []float64) { floats.Add(own, terms) }})
	operation(nodes[cut:])
	t.setPart(nil)
}

func (t *trial) rowsOf(m tensor, rows []int32) device.Matrix {
	part := t.blank(len(rows), m.Cols).Matrix
	t.GatherRows(part, m.Matrix, rows)
	return part
}

// checkPartNorm holds a part's results against those that the device gives on the whole graph.
func (t *trial) checkPartNorm(rows, cols int) {
	made, cut := 0.0, rows/3
	x := t.filled(rows, cols, func() float64 { made++; return 4*made/float64(rows*cols) + t.random.NormFloat64() })
	dy, vector := t.normal(rows, cols), func() device.Matrix { return t.blank(1, cols).Matrix }
	// The norm's bias keeps ReLU's input clear of zero.
	weight, shift := t.positive(1, cols), t.filled(1, cols, func() float64 { return 9 })
	how := device.Activation{Bias: t.normal(1, cols).Matrix, Statistics: device.Fresh, ReLU: true, Dropout: 0.2, Key: 9}
	how.Norm = device.Norm{
		Weight: weight.Matrix, Bias: shift.Matrix,
		RunningMean: vector(), RunningVar: vector(), Mean: vector(), InvStd: vector(),
	}
	into := device.ActivationGradients{Bias: vector(), NormWeight: vector(), NormBias: vector()}
	var y, dx device.Matrix
	forward := func(rows []int32) {
		y = t.rowsOf(x, rows)
		t.Activate(y, y, how)
	}
	t.onLastRows(cut, rows, forward)
	t.onLastRows(cut, rows, func(rows []int32) {
		dx = t.rowsOf(dy, rows)
		t.ActivateBackward(dx, t.rowsOf(x, rows), how, into)
	})
	vectors := []device.Matrix{how.Norm.RunningMean, how.Norm.RunningVar, into.NormWeight, into.NormBias}
	var ofPart [][]float32
	for _, v := range vectors {
		ofPart = append(ofPart, t.read(v))
	}

	whole := t.blank(rows, cols).Matrix
	t.Activate(whole, x.Matrix, how)
	t.ActivateBackward(dy.Matrix, x.Matrix, how, into)
	expectScaled := func(got, want []float32, scale float64) {
		t.expectValues(got, func(k int) float64 { return scale * float64(want[k]) })
	}
	expectScaled(t.read(y), t.read(whole)[cut*cols:], 1)
	expectScaled(t.read(dx), t.read(dy.Matrix)[cut*cols:], 1)
	share := float64(rows-cut) / float64(rows)
	for v, scale := range []float64{1, 1, share, share} {
		expectScaled(ofPart[v], t.read(vectors[v]), scale)
	}
}

// checkPartRates gives the part an operator with no entries, so that only Degrees can give the rows' costs.
func (t *trial) checkPartRates(nodes, width int) {
	g, p, cut := t.normal(nodes, width), t.operator(nodes, operatorForm{}), nodes/3
	draw := func(g device.Matrix, profile device.RowProfile) device.Kept {
		profile.Importance, profile.EntryCost, profile.RowCost = slices.Repeat([]float32{1}, g.Rows), 3, 20
		sample := t.NewSample(profile)
		t.made = append(t.made, sample.Handle)
		t.Rate(sample, g)
		return t.Draw(sample, 30, 5)
	}
	var got []float32
	t.onLastRows(cut, nodes, func(rows []int32) {
		profile := device.RowProfile{Operator: t.sparse(withoutEntries(len(rows)))}
		for _, row := range rows {
			profile.Degrees = append(profile.Degrees, int32(p.A.Degree(int(row))))
		}
		_, weights := t.ListKept(draw(t.rowsOf(g, rows), profile))
		got = slices.Clone(weights)
	})
	rows, weights := t.ListKept(draw(g.Matrix, device.RowProfile{Operator: t.sparse(p)}))
	first, _ := slices.BinarySearch(rows, int32(cut))
	if t.require(len(got) > 0 && len(got) == len(rows)-first); len(got) == len(rows)-first {
		t.expectValues(got, func(k int) float64 { return float64(weights[first+k]) })
	}
}

func withoutEntries(rows int) sparse.Operator {
	return sparse.Plain(&sparse.CSR{Ptr: make([]int64, rows+1)})
}
