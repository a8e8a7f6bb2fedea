// Package model is the networks, as PyTorch Geometric defines them, with their backward passes
// written by hand on a device's operations.
//
// A network is a list of stages. With N nodes, a stage takes H [N, in] to [N, out]:
//
//	pre  = P·H·Wᵀ + H·Sᵀ                    the neighbours' term and the self term; either may be absent
//	post = dropout(ReLU(norm(pre + bias)))    or just pre + bias, for the logits
//
// A layer kind (gcn.go, sage.go, ...) says what P, W, S and the bias are made of. A Plan says in which
// order the products are taken. A Sampler says which rows of the gradient the backward pass works on.
package model

import (
	"cmp"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/task"
)

// Spec is a network's shape.
type Spec struct {
	config.Model
	Features int  `json:"features"`
	Classes  int  `json:"classes"`  // the width of the output
	Weighted bool `json:"weighted"` // it was trained with the edges' weights
}

// SpecFor returns the shape of a model on a graph.
func SpecFor(settings config.Model, g *graph.Graph) Spec {
	settings.Init = "" // a path on this machine, and no part of the shape
	outputs := cmp.Or(task.Of(g).Outputs(g), settings.Hidden)
	return Spec{Model: settings, Features: g.FeatureCount, Classes: outputs, Weighted: g.Adjacency.Values != nil}
}

// layerKind is one kind of layer.
type layerKind interface {
	// stages lists the network's stages, usually by adjusting those of stack.
	stages(spec Spec) []Stage
	// operator returns P for the adjacency matrix A.
	operator(spec Spec, a *sparse.CSR) sparse.Operator
	// build makes the parameters of one of its layers, and says which terms they belong to.
	build(b *builder, l *layer) terms
}

// layerKinds has an entry for each Layer of config.Models.
var layerKinds = map[string]layerKind{
	config.ModelGCN:   gcn{},
	config.ModelSAGE:  sage{},
	config.ModelGCNII: gcnii{},
	config.ModelGAT:   gat{},
	config.ModelMLP:   mlp{},
}

func (s Spec) kind() layerKind { return layerKinds[s.ModelKind().Layer] }

// Stage is the shape of one of a network's layers.
type Stage struct {
	Name    string // as PyG names the module
	Layer   int    // from 1; 0 for a linear layer before or after the model's own
	In, Out int
	Inner   int   // the width of H·Wᵀ, which is Out unless attention averages its heads
	Order   Order // set by NewPlan

	// Self says that it has a self term. RowSums says that P's rows differ in their sums.
	Self, RowSums bool
	Slicing       Slicing
	// InputGradient says that ∇H is needed, which is so in all stages but the first.
	InputGradient bool

	kind  layerKind
	mixer mixer // nil without a neighbours' term
	// entryCost is what the mixer spends on an entry, in columns of a sparse product, where that is more than its width.
	entryCost int
	extras    []int // the widths of the buffers that the mixer keeps between the passes

	hidden   bool // ReLU and dropout follow
	mask     int  // the number of its dropout mask
	norm     string
	residual bool
	// An initial residual: the first stage leaves H₀, its output before dropout, and self terms read that for H.
	writesInitial, readsInitial bool
}

// Slicing says which product of a stage the samplers that cache slices of Pᵀ approximate.
type Slicing int

// The choices. They define those samplers' results, whatever order the Plan takes.
const (
	NoSlice Slicing = iota
	// SliceOutput approximates ∇Z = Pᵀ·G, from which both ∇W and ∇H follow.
	SliceOutput
	// SliceInput approximates Pᵀ·(G·W) in ∇H, and leaves ∇W exact.
	SliceInput
)

// HasFixedOperator reports whether the stage multiplies by a P that no weight changes.
func (s *Stage) HasFixedOperator() bool { return s.mixer != nil && s.mixer.commutes() }

// SliceWidth is the width of that product.
func (s *Stage) SliceWidth() int {
	if s.Slicing == SliceOutput {
		return s.Out
	}
	return s.In
}

// stack returns --layers stages from the features to the logits, and the head if there is one.
// adjust gives each layer what its kind has.
func stack(spec Spec, adjust func(*Stage)) []Stage {
	var stages []Stage
	for l := range spec.Layers {
		s := Stage{
			Name: fmt.Sprint("convs.", l), Layer: l + 1, In: spec.Hidden, Out: spec.Hidden, InputGradient: l > 0,
			kind: spec.kind(), hidden: true, mask: l, norm: spec.Norm, residual: spec.Residual, Self: spec.Residual,
		}
		if l == 0 {
			s.In = spec.Features
		}
		if l == spec.Layers-1 && !spec.Head {
			s.Out, s.hidden, s.norm = spec.Classes, false, config.None
		}
		s.Inner = s.Out
		adjust(&s)
		stages = append(stages, s)
	}
	if spec.Head {
		stages = append(stages, logitsStage("head", spec))
	}
	return stages
}

func linearStage(name string, in, out int) Stage {
	return Stage{Name: name, In: in, Out: out, Inner: out, Self: true, kind: mlp{}, norm: config.None}
}

func logitsStage(name string, spec Spec) Stage {
	s := linearStage(name, spec.Hidden, spec.Classes)
	s.InputGradient = true
	return s
}

// HasEmbeddings reports whether a hidden layer comes before the logits.
func (s Spec) HasEmbeddings() bool { return len(s.kind().stages(s)) > 1 }

// Weights is the number of values in the matrices that the stage multiplies by.
func (s *Stage) Weights() int {
	count := 0
	if s.mixer != nil {
		count += s.In * s.Inner
	}
	if s.Self {
		count += s.In * s.Out
	}
	return count
}
