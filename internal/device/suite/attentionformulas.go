package suite

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// attentionLayer is a layer on the device, beside its operands on the host.
type attentionLayer struct {
	part *device.Part
	device.Attention
	pattern           *sparse.CSR
	z, source, target tensor
}

// head returns one head's part of row i of a matrix that is as wide as Z.
func (l *attentionLayer) head(values []float64, i, head int) []float64 {
	width := l.z.Cols / l.Heads
	return values[i*l.z.Cols+head*width:][:width]
}

// output returns the part of row i of Y or ∇Y that a head adds to, and the head's share in it.
func (l *attentionLayer) output(values []float64, i, head int) (part []float64, share float64) {
	if width := l.z.Cols / l.Heads; l.Average {
		return values[i*width:][:width], 1 / float64(l.Heads)
	}
	return l.head(values, i, head), 1
}

// edge is how a node hears from another.
type edge struct {
	from               int
	alpha, gain, slope float64 // after the softmax, of dropout, and of LeakyReLU
}

// eachRow visits the edges of every node and head.
func (l *attentionLayer) eachRow(visit func(i, head int, edges []edge)) {
	var edges []edge
	var scores []float64
	for head := range l.Heads {
		source, target := l.head(l.source.values, 0, head), l.head(l.target.values, 0, head)
		for i := range l.z.Rows {
			edges, scores = edges[:0], scores[:0]
			own := floats.Dot(target, l.head(l.z.values, i, head))
			for _, j := range append(slices.Clone(l.pattern.Row(i)), int32(i)) {
				e := edge{from: int(j), slope: 1}
				score := floats.Dot(source, l.head(l.z.values, e.from, head)) + own
				if score <= 0 {
					e.slope = 0.2
				}
				if rng.EdgeKept(l.Key.Column(head), l.part.Node(i), l.part.Node(e.from), rng.Threshold(l.Dropout)) {
					e.gain = 1 / (1 - l.Dropout)
				}
				edges, scores = append(edges, e), append(scores, e.slope*score)
			}
			total := floats.LogSumExp(scores)
			for k, score := range scores {
				edges[k].alpha = math.Exp(score - total)
			}
			visit(i, head, edges)
		}
	}
}

// outputs returns Y, which has the given number of columns.
func (l *attentionLayer) outputs(cols int) []float64 {
	y := make([]float64, l.z.Rows*cols)
	l.eachRow(func(i, head int, edges []edge) {
		part, share := l.output(y, i, head)
		for _, e := range edges {
			floats.AddScaled(part, share*e.gain*e.alpha, l.head(l.z.values, e.from, head))
		}
	})
	return y
}

// gradients returns ∇Z, and ∇Source followed by ∇Target, for the rows of G times their weights.
func (l *attentionLayer) gradients(g, weights []float64) (dz, vectors []float64) {
	dz, vectors = make([]float64, len(l.z.values)), make([]float64, 2*l.z.Cols)
	l.eachRow(func(i, head int, edges []edge) {
		if weights[i] == 0 {
			return
		}
		part, share := l.output(g, i, head)
		dAlpha, mean := make([]float64, len(edges)), 0.0
		for k, e := range edges {
			floats.AddScaled(l.head(dz, e.from, head), weights[i]*share*e.gain*e.alpha, part)
			dAlpha[k] = weights[i] * share * e.gain * floats.Dot(part, l.head(l.z.values, e.from, head))
			mean += e.alpha * dAlpha[k]
		}
		for k, e := range edges {
			dScore := e.slope * e.alpha * (dAlpha[k] - mean)
			floats.AddScaled(l.head(dz, e.from, head), dScore, l.head(l.source.values, 0, head))
			floats.AddScaled(l.head(dz, i, head), dScore, l.head(l.target.values, 0, head))
			floats.AddScaled(l.head(vectors, 0, head), dScore, l.head(l.z.values, e.from, head))
			floats.AddScaled(l.head(vectors, 1, head), dScore, l.head(l.z.values, i, head))
		}
	})
	return dz, vectors
}
