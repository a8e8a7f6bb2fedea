// Package optimizer turns gradients into steps.
//
// An optimiser is a Kind in a file of its own, and an entry in Kinds. It works on a device's matrices and knows no
// model. It names the matrices of its state, and the network stores those in checkpoints.
package optimizer

import "rsc-tui/internal/device"

// Kinds lists the values of --optimizer.
var Kinds = []Kind{Muon, Adam}

// Kind is one optimiser.
type Kind struct {
	Name, Title string
	Rate        float64 // the learning rate that suits it
	// New makes its state for some parameters, in matrices of zeros from newMatrix.
	New func(d device.Device, parameters []Parameter, newMatrix func(rows, cols int) device.Matrix) Optimizer
}

// Parameter is a tensor to train.
type Parameter struct {
	Name            string // PyG's
	Shape           []int
	Value, Gradient device.Matrix
	// OfGraphLayer is set for the weight matrices of the graph layers and their residuals.
	OfGraphLayer bool
}

// Tensor is a part of an optimiser's state.
type Tensor struct {
	Name   string
	Shape  []int
	Matrix device.Matrix
}

// Optimizer trains one network's parameters.
type Optimizer interface {
	// Step updates every parameter from its gradient. number counts the steps, from 1.
	Step(number int, lr, weightDecay float64)
	// Scales returns, for each value of each parameter, what the latest step divided its gradient by.
	// They weigh a sampled gradient's noise against its signal.
	Scales(number int) [][]float32
	// State lists everything that later steps depend on.
	State() []Tensor
}

// Names lists the names in Kinds.
func Names() (names []string) {
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// Named returns the optimiser called name, or the zero Kind.
func Named(name string) Kind {
	for _, kind := range Kinds {
		if kind.Name == name {
			return kind
		}
	}
	return Kind{}
}
