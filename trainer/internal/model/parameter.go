package model

import (
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// parameter is a saved tensor. Running statistics have only a value.
type parameter struct {
	name  string // PyG's
	shape []int
	layer int // from 1, for a weight matrix of one of the model's own layers; otherwise 0

	value, gradient device.Matrix
}

// weight is a matrix that the passes read, and whose gradient they write.
// It is a parameter, or is made from parameters.
type weight struct {
	value, gradient device.Matrix
	// compute makes the value from the parameters, and passOn gives them their gradients. A parameter has neither.
	compute, passOn func()
}

// initial gives element i of a parameter its starting value, from the parameter's own draws.
type initial func(key rng.Key, i int) float64

func uniform(bound float64) initial {
	return func(key rng.Key, i int) float64 { return bound * (2*key.Uniform(i) - 1) }
}

func constant(value float64) initial { return func(rng.Key, int) float64 { return value } }

func glorot(in, out int) initial { return uniform(math.Sqrt(6 / float64(in+out))) }
func fanIn(in int) initial       { return uniform(1 / math.Sqrt(float64(in))) }

// builder makes a network's parameters. A parameter's starting values depend on how many came before it.
type builder struct {
	*Network
	key            rng.Key
	sharedIdentity device.Matrix
}

// matrix makes a matrix of zeros that lives as long as the network.
func (n *Network) matrix(rows, cols int) device.Matrix {
	m := n.device.NewMatrix(rows, cols)
	n.made = append(n.made, m.Handle)
	return m
}

// saved makes a parameter that is not trained. On the device, any shape but a matrix's is one row.
func (b *builder) saved(name string, start initial, shape ...int) *parameter {
	rows, size := 1, 1
	if len(shape) == 2 {
		rows = shape[0]
	}
	for _, length := range shape {
		size *= length
	}
	p := &parameter{name: name, shape: shape, value: b.matrix(rows, size/rows)}
	key, values := b.key.At(len(b.parameters)), make([]float32, size)
	for i := range values {
		values[i] = float32(start(key, i))
	}
	b.device.Upload(p.value, values)
	b.parameters = append(b.parameters, p)
	return p
}

func (b *builder) trained(name string, layer int, start initial, shape ...int) *weight {
	p := b.saved(name, start, shape...)
	rows, cols := p.value.Rows, p.value.Cols
	p.layer = layer
	p.gradient = b.matrix(rows, cols)
	return &weight{value: p.value, gradient: p.gradient}
}

// matrixWeight makes one of a layer's weight matrices, which checks compare.
func (b *builder) matrixWeight(l *layer, name string, start initial, rows, cols int) *weight {
	return b.trained(l.Name+"."+name, l.Layer, start, rows, cols)
}

func (b *builder) vector(name string, start initial, shape ...int) *weight {
	return b.trained(name, 0, start, shape...)
}

// sum returns the sum of two parameters, so that one product serves both. first may be nil.
func (b *builder) sum(first, second *weight) *weight {
	if first == nil {
		return second
	}
	d := b.device
	total := &weight{value: b.matrix(first.value.Rows, first.value.Cols), gradient: first.gradient}
	total.compute = func() { d.ScaledSum(total.value, 1, first.value, 1, second.value) }
	total.passOn = func() { d.ScaledSum(second.gradient, 1, first.gradient, 0, first.gradient) }
	return total
}
