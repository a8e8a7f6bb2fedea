package model

import "rsc-tui/internal/device"

// backward takes the loss's gradient, which is in the last stage's post, to every parameter.
// A stage writes ∇H over its input H, which is the post of the stage before, once it has read H for the last time.
func (p *pass) backward() {
	p.enter(device.BackwardDense)
	if first := &p.layers[0]; first.writesInitial {
		p.device.Clear(p.rows(p.Workspace.initialGradient, first.Out))
	}
	for i := len(p.layers) - 1; i >= 0; i-- {
		l := &p.layers[i]
		rows := keptRows{g: p.activateBack(l)}

		// All that is left is a sum over the rows of G, so a sampler may keep only some.
		if p.Sampler != nil {
			rows.Kept = p.Sampler.KeepRows(i, rows.g)
			p.enter(device.BackwardDense)
		}
		p.productsBack(l, &rows)
	}
	for _, w := range p.derived {
		w.passOn()
	}
}

// activateBack turns the gradient of a layer's output into G, that of its products, [N, out].
func (p *pass) activateBack(l *layer) device.Matrix {
	d, g, pre := p.device, p.post(l), p.pre(l)
	if !l.writesInitial {
		d.ActivateBackward(g, pre, p.activation(l), l.gradients)
		return g
	}
	dInitial := p.rows(p.Workspace.initialGradient, l.Out)
	d.ActivateBackward(g, pre, p.activation(l), device.ActivationGradients{})
	d.ActivateBackward(dInitial, pre, p.initialActivation(l), device.ActivationGradients{})
	d.ScaledSum(g, 1, g, 1, dInitial)
	d.ActivateBackward(g, pre, device.Activation{Bias: l.bias.value}, l.gradients)
	return g
}

// productsBack is multiply's backward pass:
//
//	∇S = Gᵀ·H    ∇W = Gᵀ·P·H    ∇H = Pᵀ·G·W + G·S
func (p *pass) productsBack(l *layer, rows *keptRows) {
	if l.self != nil {
		p.weightGradient(l, l.self, rows, p.selfInput(l))
	}
	order, g := p.order(l), rows.g
	slice, sliced := operator{}, false
	if l.Slicing == SliceOutput {
		slice, sliced = p.chooseSlice(l, g)
	}
	switch {
	case order == NoProduct:
		if l.InputGradient && !rows.All() {
			p.device.Clear(p.input(l))
		}
	case sliced:
		dz := p.pre(l)
		p.multiplyBack(l, dz, slice, g)
		p.transformBack(l, dz, g)
	case order == TransformFirst: // ∇Z spreads the kept rows over the graph, so its products take all rows
		dz := p.rows(p.buffers(l).pre, l.Inner)
		rows.gathered = device.Matrix{}
		l.mixer.backward(p, l, dz, g, rows.Kept)
		p.enter(device.BackwardDense)
		p.transformBack(l, dz, g)
	default:
		p.aggregateBack(l, rows)
	}
	if l.self != nil && l.InputGradient {
		p.gemm(l, p.selfGradient(l), rows, l.self.value, device.NN, order != NoProduct)
	}
}

// transformBack computes ∇W = ∇Zᵀ·H and ∇H = ∇Z·W, from ∇Z = Pᵀ·G [N, inner].
func (p *pass) transformBack(l *layer, dz, g device.Matrix) {
	h := p.input(l)
	p.weightGradient(l, l.neighbours, &keptRows{g: dz}, h)
	if !l.InputGradient {
		return
	}
	if l.Slicing == SliceInput && p.Sampler != nil {
		// The nodes are scored by G·W, but the slice can act on G, which is narrower.
		if p.Sampler.Scoring() {
			p.device.Gemm(h, g, l.neighbours.value, device.NN, false)
		}
		if slice, sliced := p.chooseSlice(l, h); sliced {
			p.multiplyBack(l, dz, slice, g)
		}
	}
	p.device.Gemm(h, dz, l.neighbours.value, device.NN, false)
}

// aggregateBack computes ∇W = Gᵀ·(P·H) and ∇H = Pᵀ·(G·W).
func (p *pass) aggregateBack(l *layer, rows *keptRows) {
	work := p.aggregated(l)
	p.gemm(l, l.neighbours.gradient, rows, work, device.TN, false)
	if !l.InputGradient {
		return
	}
	p.gemm(l, work, rows, l.neighbours.value, device.NN, false)
	_, operator := p.operators(l)
	if !rows.All() {
		operator = p.keptOperator(rows.Kept, false)
	} else if l.Slicing == SliceInput {
		operator, _ = p.chooseSlice(l, work)
	}
	p.multiplyBack(l, p.input(l), operator, work)
}

// chooseSlice returns the Pᵀ that the sampler wants for a product with g, and whether that is not the exact one.
func (p *pass) chooseSlice(l *layer, g device.Matrix) (pt operator, sliced bool) {
	_, pt = p.operators(l)
	if p.Sampler == nil {
		return pt, false
	}
	exact := pt.own
	pt.own = p.Sampler.Backward(l.site, g, exact)
	p.enter(device.BackwardDense)
	return pt, pt.own != exact
}

// weightGradient computes ∇W = Gᵀ·H, with the sparse features for H if the layer reads those.
func (p *pass) weightGradient(l *layer, w *weight, rows *keptRows, h device.Matrix) {
	if !p.readsSparse(l) {
		p.gemm(l, w.gradient, rows, h, device.TN, false)
		return
	}
	_, xt := p.sparseFeatures()
	if !rows.All() {
		xt = p.sliceOf(xt, rows.Kept, true)
	}
	transposed := p.Workspace.transposedWeight.Shaped(l.In, rows.g.Cols)
	p.device.SpMM(transposed, xt, rows.g)
	p.device.Transpose(w.gradient, transposed)
}

// selfGradient is where the gradient of a self term's input goes.
func (p *pass) selfGradient(l *layer) device.Matrix {
	if l.readsInitial {
		return p.rows(p.Workspace.initialGradient, l.In)
	}
	return p.input(l)
}
