package model

import "rsc-tui/internal/device"

// mixer is how a layer's nodes hear from their neighbours: Y = P·Z.
type mixer interface {
	// commutes reports whether P is fixed, so that P·(H·Wᵀ) may be taken as (P·H)·Wᵀ.
	commutes() bool
	forward(p *pass, l *layer, y, z device.Matrix)
	// backward computes ∇Z from the kept rows of G = ∇Y, each times its weight.
	backward(p *pass, l *layer, dz, g device.Matrix, kept device.Kept)
}

// fixed multiplies by the graph's operator.
type fixed struct{}

func (fixed) commutes() bool { return true }

func (fixed) forward(p *pass, l *layer, y, z device.Matrix) {
	operator, _ := p.operators(l)
	if p.Sampler != nil && l.Slicing != NoSlice {
		operator = p.Sampler.Forward(l.site, z, operator)
	}
	p.enterForward(l, device.ForwardSparse)
	p.Graph.multiply(y, operator, z, forwardProduct)
}

func (fixed) backward(p *pass, l *layer, dz, g device.Matrix, kept device.Kept) {
	_, operator := p.operators(l)
	if !kept.All() {
		operator = p.sliceOf(p.Graph.PT, p.Graph.P, kept, true)
	}
	p.multiplyBack(l, dz, operator, g)
}

// operators returns a layer's exact P and Pᵀ. In training, the last graph layer needs only the training nodes' rows.
func (p *pass) operators(l *layer) (forward, backward device.Sparse) {
	if g := p.Graph; p.training && l.Layer == p.spec.Layers && g.trainingP.Handle != 0 {
		return g.trainingP, g.trainingPT
	}
	return p.Graph.P, p.Graph.PT
}

// multiplyBack computes dst = operator·G, as a layer's backward sparse product.
func (p *pass) multiplyBack(l *layer, dst device.Matrix, operator device.Sparse, g device.Matrix) {
	p.enterBackwardSparse(l)
	p.Graph.multiply(dst, operator, g, backwardProduct)
	p.enter(device.BackwardDense)
}
