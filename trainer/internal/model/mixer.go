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
		operator.own = p.Sampler.Forward(l.site, z, operator.own)
	}
	p.enterForward(l, device.ForwardSparse)
	p.Graph.multiply(y, operator, z)
}

func (fixed) backward(p *pass, l *layer, dz, g device.Matrix, kept device.Kept) {
	_, operator := p.operators(l)
	if !kept.All() {
		operator = p.keptOperator(kept, true)
	}
	p.multiplyBack(l, dz, operator, g)
}

// operators returns a layer's exact P and Pᵀ. In training, the last graph layer needs only the training nodes' rows.
func (p *pass) operators(l *layer) (forward, backward operator) {
	return p.Graph.operators(p.training && l.Layer == p.spec.Layers)
}

// multiplyBack computes dst = Pᵀ·G, as a layer's backward sparse product.
func (p *pass) multiplyBack(l *layer, dst device.Matrix, pt operator, g device.Matrix) {
	p.enterBackwardSparse(l)
	p.Graph.multiply(dst, pt, g)
	p.enter(device.BackwardDense)
}
