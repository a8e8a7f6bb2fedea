package model

import (
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/optimizer"
	"rsc-tui/internal/rng"
)

// Network is one model's weights, running statistics and optimiser.
type Network struct {
	device device.Device
	spec   Spec

	parameters []*parameter
	layers     []layer             // one for each stage
	derived    []*weight           // those made from parameters
	gradients  []device.Matrix     // of the trained parameters
	optimizer  optimizer.Optimizer // nil in a network that only predicts
	updates    int
	version    int // rises whenever the weights change

	pass pass
	made []device.Handle
}

// terms are the weights of pre = P·H·Wᵀ + H·Sᵀ and of its bias. Each may be nil.
type terms struct {
	neighbours *weight // W [inner, in]
	self       *weight // S [out, in]
	bias       *weight // [out]
}

// layer is a stage with its weights. Its Order is the pass's to say, since a network may run under several plans.
type layer struct {
	Stage
	terms
	index int       // among the stages
	site  int       // among the stages with Slicing
	own   []*weight // the mixer's

	normVectors device.Norm
	gradients   device.ActivationGradients
}

// New returns a network with PyG's distributions of starting weights.
func New(d device.Device, spec Spec, seed int64) *Network {
	n := &Network{device: d, spec: spec}
	sites := 0
	for index, stage := range spec.kind().stages(spec) {
		n.layers = append(n.layers, layer{Stage: stage, index: index, site: sites})
		if stage.Slicing != NoSlice {
			sites++
		}
	}
	// The model's own layers come first. A seed's starting weights depend on this order.
	b := &builder{Network: n, key: rng.New(seed, rng.Weights)}
	for _, own := range []bool{true, false} {
		for i := range n.layers {
			if l := &n.layers[i]; (l.Layer > 0) == own {
				b.build(l)
			}
		}
	}
	return n
}

func (b *builder) build(l *layer) {
	l.terms = l.kind.build(b, l)
	if l.residual {
		name := fmt.Sprint("residuals.", l.Layer-1)
		l.self = b.sum(l.self, b.trained(name+".weight", l.Layer, fanIn(l.In), l.Out, l.In))
		l.bias = b.sum(l.bias, b.vector(name+".bias", fanIn(l.In), l.Out))
	}
	for _, w := range []*weight{l.neighbours, l.self, l.bias} {
		if w != nil && w.compute != nil {
			b.derived = append(b.derived, w)
		}
	}
	if l.bias != nil {
		l.gradients.Bias = l.bias.gradient
	}
	switch l.norm {
	case config.NormBatch:
		name := fmt.Sprint("bns.", l.Layer-1)
		b.buildNorm(l, name)
		l.normVectors.RunningMean = b.saved(name+".running_mean", constant(0), l.Out).value
		l.normVectors.RunningVar = b.saved(name+".running_var", constant(1), l.Out).value
		l.normVectors.Mean, l.normVectors.InvStd = b.matrix(1, l.Out), b.matrix(1, l.Out)
	case config.NormLayer:
		b.buildNorm(l, fmt.Sprint("lns.", l.Layer-1))
		l.normVectors.PerRow = true
	}
}

func (b *builder) buildNorm(l *layer, name string) {
	scale := b.vector(name+".weight", constant(1), l.Out)
	shift := b.vector(name+".bias", constant(0), l.Out)
	l.normVectors = device.Norm{Weight: scale.value, Bias: shift.value}
	l.gradients.NormWeight, l.gradients.NormBias = scale.gradient, shift.gradient
}

// NewTrainable is New with an optimiser, one of optimizer.Kinds. See Plan.LeavesWordsToAdam for wordsByAdam.
func NewTrainable(d device.Device, spec Spec, seed int64, optimizerName string, wordsByAdam bool) *Network {
	n := New(d, spec, seed)
	var trained []optimizer.Parameter
	for _, p := range n.parameters {
		if p.gradient.Exists() {
			n.gradients = append(n.gradients, p.gradient)
			leftToAdam := wordsByAdam && p.layer == n.layers[0].Layer
			trained = append(trained, optimizer.Parameter{
				Name: p.name, Shape: p.shape, Value: p.value, Gradient: p.gradient,
				OfGraphLayer: p.layer > 0 && !leftToAdam,
			})
		}
	}
	n.optimizer = optimizer.Named(optimizerName).New(d, trained, n.matrix)
	return n
}

// Update takes one step of the optimiser along the latest gradient.
func (n *Network) Update(lr, weightDecay float64) {
	n.updates++
	n.version++
	n.optimizer.Step(n.updates, lr, weightDecay)
}

// Free releases the network's buffers.
func (n *Network) Free() {
	for _, handle := range n.made {
		n.device.Free(handle)
	}
}
