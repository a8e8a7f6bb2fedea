package model

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// Sampler chooses what a step's backward pass works on. rsc.Engine is one.
type Sampler interface {
	// KeepRows draws rows of a stage's G, for all its backward work. It may keep All.
	KeepRows(stage int, g device.Matrix) device.Kept

	// Forward and Backward return the operator of a site's product with a dense operand: the exact one,
	// or a slice. The sites are the stages with Slicing. Backward reads its operand only while Scoring.
	Forward(site int, z device.Matrix, exact device.Sparse) device.Sparse
	Backward(site int, g device.Matrix, exact device.Sparse) device.Sparse
	Scoring() bool
}

// Step is what one gradient is taken on.
type Step struct {
	Graph     *Graph
	Workspace *Workspace
	Watch     *device.Stopwatch // optional
	Sampler   Sampler           // nil for an exact step
	Dropout   rng.Key
}

// The numbers of the dropout masks that are not a stage's own. Layer l's mixer has mixerMasks − l.
const (
	lossDraws  = 1 << 20 // not a mask, but the draws of a loss that has some
	inputMask  = -2
	mixerMasks = -2
)

// pass is one forward pass, and perhaps its backward pass.
type pass struct {
	*Network
	Step
	training bool
}

// Gradient runs the forward and backward passes. The device's ReadLoss then has the loss.
func (n *Network) Gradient(step Step) {
	n.pass = pass{Network: n, Step: step, training: true}
	logits := n.pass.forward()
	step.Graph.Objective.Loss(logits, step.Dropout.At(lossDraws))
	n.pass.backward()
	step.Graph.Ranks.SumMatrices(n.gradients)
}

// Evaluate returns every node's logits, without dropout. They last until the workspace is used again.
// A batch norm takes this pass's own statistics and stores them, unless the plan only predicts: running means
// would lag the weights, and so score a network that was never trained.
func (n *Network) Evaluate(g *Graph, w *Workspace) device.Matrix {
	n.pass = pass{Network: n, Step: Step{Graph: g, Workspace: w}}
	return n.pass.forward()
}

// Embeddings returns the last hidden layer of the latest Evaluate, if the Spec has one.
func (n *Network) Embeddings() device.Matrix { return n.pass.input(&n.layers[len(n.layers)-1]) }

func (p *pass) enter(phase device.Phase) {
	if p.Watch != nil {
		p.Watch.Enter(phase)
	}
}

// enterForward takes ForwardDense or ForwardSparse, for a layer's products.
func (p *pass) enterForward(l *layer, phase device.Phase) {
	if l.index == 0 {
		phase += device.FirstDense - device.ForwardDense
	}
	p.enter(phase)
}

func (p *pass) enterBackwardSparse(l *layer) { p.enter(device.BackwardSparse + device.Phase(l.index)) }

func (p *pass) order(l *layer) Order           { return p.Graph.Plan.Stages[l.index].Order }
func (p *pass) buffers(l *layer) *stageBuffers { return &p.Workspace.stages[l.index] }

// rows returns a buffer as [N, cols].
func (p *pass) rows(buffer device.Matrix, cols int) device.Matrix {
	return buffer.Shaped(p.Graph.Nodes, cols)
}

func (p *pass) pre(l *layer) device.Matrix  { return p.rows(p.buffers(l).pre, l.Out) }
func (p *pass) post(l *layer) device.Matrix { return p.rows(p.buffers(l).post, l.Out) }

// transformed is the place of Z = H·Wᵀ, in a layer that transforms first.
func (p *pass) transformed(l *layer) device.Matrix {
	if p.Graph.surroundings != nil { // work is for Z with the halo's rows
		return p.rows(p.buffers(l).pre, l.Inner)
	}
	return p.rows(p.buffers(l).work, l.Inner)
}

// aggregated is the place of P·H, in a layer that aggregates first.
func (p *pass) aggregated(l *layer) device.Matrix {
	if p.order(l) == Cached {
		return p.Graph.aggregate
	}
	return p.rows(p.buffers(l).work, l.In)
}

// input returns the H that a layer reads. It does not exist if that is sparse features.
func (p *pass) input(l *layer) device.Matrix {
	switch {
	case l.index > 0:
		return p.post(&p.layers[l.index-1])
	case p.training && p.Workspace.input.Exists():
		return p.rows(p.Workspace.input, l.In)
	}
	return p.Graph.features
}

// selfInput returns what a layer's self term reads.
func (p *pass) selfInput(l *layer) device.Matrix {
	if l.readsInitial {
		return p.rows(p.Workspace.initial, l.In)
	}
	return p.input(l)
}

func (p *pass) readsSparse(l *layer) bool { return l.index == 0 && p.Graph.Plan.SparseFeatures }

// sparseFeatures returns X and Xᵀ as this pass sees them.
func (p *pass) sparseFeatures() (x, xt device.Sparse) {
	if p.training && p.spec.InputDropout > 0 {
		return p.Workspace.droppedX, p.Workspace.droppedXT
	}
	return p.Graph.sparseX, p.Graph.sparseXT
}

// activation returns what follows a layer's products.
func (p *pass) activation(l *layer) device.Activation {
	how := device.Activation{Norm: l.normVectors, ReLU: l.hidden, Statistics: device.Fresh}
	if l.bias != nil {
		how.Bias = l.bias.value
	}
	if p.Graph.Plan.Use == Predicting {
		how.Statistics = device.Running
	}
	if !p.training {
		return how
	}
	how.Statistics = device.Batch
	if l.hidden {
		how.Dropout, how.Key = p.spec.Dropout, p.Dropout.At(l.mask)
	}
	return how
}

// initialActivation is the one that gives H₀: the layer's own, without dropout.
func (p *pass) initialActivation(l *layer) device.Activation {
	how := p.activation(l)
	how.Dropout = 0
	return how
}
