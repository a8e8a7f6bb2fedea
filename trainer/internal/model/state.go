package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/optimizer"
)

// updatesName holds the count of steps in a checkpoint, whichever optimiser took them.
const updatesName = "adam.step"

// Weights returns the weights and running statistics under PyG's names and shapes.
func (n *Network) Weights() *tensorfile.File {
	var matrices []device.Matrix
	total := 0
	for _, p := range n.parameters {
		matrices, total = append(matrices, p.value), total+p.value.Rows*p.value.Cols
	}
	f, values := tensorfile.New(), make([]float32, total)
	n.device.Download(values, matrices...)
	for _, p := range n.parameters {
		size := p.value.Rows * p.value.Cols
		f.PutFloats(p.name, values[:size:size], p.shape...)
		values = values[size:]
	}
	return f
}

// State returns the weights and the optimiser.
func (n *Network) State() *tensorfile.File {
	f := n.Weights()
	for _, t := range n.optimizer.State() {
		f.PutFloats(t.Name, device.ValuesOf(n.device, t.Matrix), t.Shape...)
	}
	f.PutInts(updatesName, []int32{int32(n.updates)})
	return f
}

// SetWeights takes weights that a user may have made. They must be this model's, all of them and no others,
// except that running statistics may be missing and PyTorch's count of batches is ignored.
func (n *Network) SetWeights(f *tensorfile.File) error {
	n.version++
	names := f.Names()
	for _, p := range n.parameters {
		if !p.gradient.Exists() && !slices.Contains(names, p.name) {
			continue
		}
		values, err := f.Floats(p.name, p.shape...)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(values, func(v float32) bool { return math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) }) {
			return fmt.Errorf("its %q has values that are not finite", p.name)
		}
		n.device.Upload(p.value, values)
	}
	for _, name := range names {
		known := slices.ContainsFunc(n.parameters, func(p *parameter) bool { return p.name == name })
		if !known && !strings.HasSuffix(name, ".num_batches_tracked") {
			return fmt.Errorf("it has a tensor %q, for which the model has no place", name)
		}
	}
	return nil
}

// SetState takes what State returned.
func (n *Network) SetState(f *tensorfile.File) error {
	n.version++
	var tensors []optimizer.Tensor
	for _, p := range n.parameters {
		tensors = append(tensors, optimizer.Tensor{Name: p.name, Shape: p.shape, Matrix: p.value})
	}
	for _, t := range append(tensors, n.optimizer.State()...) {
		values, err := f.Floats(t.Name, t.Shape...)
		if err != nil {
			return err
		}
		n.device.Upload(t.Matrix, values)
	}
	updates, err := f.Ints(updatesName)
	if err != nil || len(updates) != 1 {
		return fmt.Errorf("it has no %q", updatesName)
	}
	n.updates = int(updates[0])
	return nil
}

// Gradient is one trained parameter's gradient, on the host.
type Gradient struct {
	Layer  int // from 1, for a weight matrix of one of the model's own layers; otherwise 0
	Values []float32
}

// Gradients returns the latest gradient of every trained parameter.
func (n *Network) Gradients() (gradients []Gradient) {
	for _, p := range n.parameters {
		if p.gradient.Exists() {
			gradients = append(gradients, Gradient{p.layer, device.ValuesOf(n.device, p.gradient)})
		}
	}
	return gradients
}

// StepScales returns, in the order of Gradients, what the latest update divided each value by.
func (n *Network) StepScales() [][]float32 { return n.optimizer.Scales(n.updates) }
