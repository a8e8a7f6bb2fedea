package model

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
)

// gat is PyG's GATConv: attention over Z = H·Wᵀ, plus b. device.Attending has the formula.
// A hidden layer puts its heads side by side, and one that gives the logits averages them.
type gat struct{}

// softmaxCost is what a head spends on an edge however narrow it is, in columns of a sparse product.
const softmaxCost = 64

// The places of attention's vectors in layer.own, and of its buffers in stageBuffers.extras.
const (
	sourceVector, targetVector = 0, 1
	heardBuffer, notesBuffer   = 0, 1
)

func (gat) stages(spec Spec) []Stage {
	return stack(spec, func(s *Stage) {
		if !s.hidden {
			s.Inner = spec.Heads * s.Out
		}
		s.entryCost = spec.Heads * softmaxCost
		s.mixer, s.extras = gat{}, []int{heardBuffer: s.Inner, notesBuffer: spec.Heads * device.AttentionNotes}
	})
}

// operator is A + I, of which attention uses only the pattern.
func (gat) operator(_ Spec, a *sparse.CSR) sparse.Operator {
	p := sparse.Plain(a)
	p.Diagonal = p.Left
	return p
}

func (gat) build(b *builder, l *layer) terms {
	heads, width := b.spec.Heads, l.Inner/b.spec.Heads
	w := b.matrixWeight(l, "lin.weight", glorot(l.In, l.Inner), l.Inner, l.In)
	l.own = []*weight{
		sourceVector: b.vector(l.Name+".att_src", glorot(heads, width), 1, heads, width),
		targetVector: b.vector(l.Name+".att_dst", glorot(heads, width), 1, heads, width),
	}
	return terms{neighbours: w, bias: b.vector(l.Name+".bias", constant(0), l.Out)}
}

func (gat) commutes() bool { return false }

func (gat) forward(p *pass, l *layer, y, z device.Matrix) {
	p.enterForward(l, device.ForwardSparse)
	if s := p.Graph.surroundings; s != nil {
		s.attend(y, z, p.attended(p.buffers(l).work, l.Inner), p.attention(l))
		return
	}
	p.device.Attend(y, z, p.attention(l))
}

func (gat) backward(p *pass, l *layer, dz, g device.Matrix, kept device.Kept) {
	into := device.AttentionGradients{Source: l.own[sourceVector].gradient, Target: l.own[targetVector].gradient}
	p.enterBackwardSparse(l)
	z := p.attended(p.buffers(l).work, l.Inner)
	if s := p.Graph.surroundings; s != nil {
		s.attendBackward(dz, g, z, p.attention(l), kept, into)
		return
	}
	p.device.AttendBackward(dz, g, z, p.attention(l), kept, into)
}

// attended returns a buffer with a row for each node that attention sees.
func (p *pass) attended(buffer device.Matrix, cols int) device.Matrix {
	return buffer.Shaped(p.Graph.AttendedNodes(), cols)
}

func (p *pass) attention(l *layer) device.Attention {
	extras := p.buffers(l).extras
	how := device.Attention{
		Graph: p.Graph.P, Transposed: p.Graph.PT, Heads: p.spec.Heads, Average: !l.hidden,
		Source: l.own[sourceVector].value, Target: l.own[targetVector].value,
		Heard: p.attended(extras[heardBuffer], l.extras[heardBuffer]),
		Notes: p.attended(extras[notesBuffer], l.extras[notesBuffer]),
	}
	if p.training {
		how.Dropout, how.Key = p.spec.AttentionDropout, p.Dropout.At(mixerMasks-l.Layer)
	}
	return how
}
