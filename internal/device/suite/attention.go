package suite

import (
	"fmt"
	"math"
	"slices"

	"rsc-tui/internal/device"
)

// attentionForm is the shape of a case, and its options.
type attentionForm struct {
	nodes, heads, width int // width is one head's
	average             bool
	dropout             float64
	// large gives scores up to ±256, whose exponentials overflow, and some of exactly 0.
	// All are exact in float32, so that their rounding does not count against a device.
	large bool
	// reversed turns the edges round, so that the node with the most of them sends and does not hear.
	reversed bool
	quick    bool
}

func attentionCases() []Case {
	cases := []Case{{"attention passes NaN on", false, (*trial).checkAttentionNaN}}
	// The last three have a row long enough for a device to split.
	for _, form := range []attentionForm{
		{nodes: 9, heads: 1, width: 1},
		{nodes: 90, heads: 4, width: 2, average: true, dropout: 0.3, quick: true},
		{nodes: 90, heads: 5, width: 7, dropout: 0.6},
		{nodes: 70, heads: 2, width: 16},
		{nodes: 120, heads: 3, width: 41, average: true},
		{nodes: 70, heads: 1, width: 41, average: true},
		{nodes: 70, heads: 4, width: 64, dropout: 0.2, quick: true},
		{nodes: 40, heads: 2, width: 150},
		{nodes: 50, heads: 35, width: 3},
		{nodes: 90, heads: 2, width: 5, large: true, quick: true},
		{nodes: 70, heads: 2, width: 32, large: true, average: true, dropout: 0.3},
		{nodes: 1100, heads: 2, width: 20, dropout: 0.1, quick: true},
		{nodes: 4300, heads: 1, width: 3},
		{nodes: 4200, heads: 2, width: 1, reversed: true},
	} {
		name := "attention"
		if form.large {
			name = "attention with large scores"
		}
		name = fmt.Sprintf("%s %d×%d×%d", name, form.nodes, form.heads, form.width)
		cases = append(cases, Case{name, form.quick, func(t *trial) { t.checkAttention(form) }})
	}
	return cases
}

// attentionLayer returns a layer on a directed graph. Its operators have scales, which must not count.
func (t *trial) attentionLayer(form attentionForm) attentionLayer {
	p, cols := t.operator(form.nodes, operatorForm{diagonal: true, order: form.heads%2 == 0}), form.heads*form.width
	if form.reversed {
		p = p.Transpose(false)
	}
	// operand gives normal values or, for large scores, multiples of 1/4 with first() in a head's first column.
	operand := func(rows int, size float64, first func() float64) tensor {
		made := -1
		return t.filled(rows, cols, func() float64 {
			made++
			switch {
			case !form.large:
				return size * t.random.NormFloat64()
			case made%form.width == 0:
				return first()
			}
			return math.Round(4*size*t.random.NormFloat64()) / 4
		})
	}
	size, huge := 1/math.Sqrt(float64(form.width)), func() float64 { return 128 }
	l := attentionLayer{part: t.part, pattern: p.A, source: operand(1, size, huge), target: operand(1, size, huge)}
	l.z = operand(form.nodes, 1, func() float64 { return float64(t.random.IntN(3) - 1) })
	l.Attention = device.Attention{
		Graph: t.sparse(p), Transposed: t.sparse(p.Transpose(false)),
		Heads: form.heads, Average: form.average, Source: l.source.Matrix, Target: l.target.Matrix,
		Dropout: form.dropout, Key: 13,
		Heard: t.blank(form.nodes, cols).Matrix, Notes: t.blank(form.nodes, form.heads*device.AttentionNotes).Matrix,
	}
	return l
}

func (t *trial) checkAttention(form attentionForm) {
	l, cols := t.attentionLayer(form), form.heads*form.width
	if form.average {
		cols = form.width
	}
	y, want := t.blank(form.nodes, cols), l.outputs(cols)
	forward := l.Attention
	forward.Transposed = device.Sparse{}
	t.Attend(y.Matrix, l.z.Matrix, forward)
	t.expect(y.Matrix, func(i, j int) float64 { return want[i*cols+j] })

	// One forward pass serves several backward ones, as in a check, and Y need not be kept for them.
	t.Clear(y.Matrix)
	r := t.rate(form.nodes, 5, 1, l.Graph, l.pattern)
	t.checkAttentionBackward(&l, cols, t.draw(r, 0.4))
	t.checkAttentionBackward(&l, cols, drawn{weights: slices.Repeat([]float64{1}, form.nodes)})
	t.checkAttentionBackward(&l, cols, t.draw(r, 0))
	t.expect(l.z.Matrix, l.z.at)
}

// checkAttentionBackward puts NaN in the rows of G that were not kept.
func (t *trial) checkAttentionBackward(l *attentionLayer, cols int, d drawn) {
	made := -1
	g := t.filled(l.z.Rows, cols, func() float64 {
		if made++; d.weights[made/cols] == 0 {
			return math.NaN()
		}
		return t.random.NormFloat64()
	})
	dz := t.blank(l.z.Rows, l.z.Cols)
	into := device.AttentionGradients{Source: t.blank(1, l.z.Cols).Matrix, Target: t.blank(1, l.z.Cols).Matrix}
	t.AttendBackward(dz.Matrix, g.Matrix, l.z.Matrix, l.Attention, d.Kept, into)
	if d.All() {
		t.expect(g.Matrix, g.at)
	}

	wantZ, wantVectors := l.gradients(g.values, d.weights)
	t.expect(dz.Matrix, func(i, j int) float64 { return wantZ[i*dz.Cols+j] })
	// The two are measured as one: Target's gradient is what is left of terms that all but cancel.
	t.expectValues(append(t.read(into.Source), t.read(into.Target)...), func(k int) float64 { return wantVectors[k] })
}

// checkAttentionNaN spoils the scores alone, as weights that have diverged would.
func (t *trial) checkAttentionNaN() {
	l, y := t.attentionLayer(attentionForm{nodes: 20, heads: 2, width: 3}), t.blank(20, 6)
	l.Source = t.blank(1, 6).Matrix
	t.Clear(y.Matrix)
	t.Attend(y.Matrix, l.z.Matrix, l.Attention)
	for _, value := range t.read(y.Matrix) {
		t.require(math.IsNaN(float64(value)))
	}
}
