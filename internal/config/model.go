package config

import (
	"errors"
	"fmt"
	"math"

	"rsc-tui/internal/task"
)

// The models.
const (
	ModelGCN   = "gcn"
	ModelSAGE  = "sage"
	ModelGCNII = "gcnii"
	ModelSAINT = "saint"
	ModelGAT   = "gat"
	ModelMLP   = "mlp"
)

// The norms of a hidden layer, beside None.
const (
	NormBatch = "batch"
	NormLayer = "layer"
)

// Limits far above any real model. They keep sizes within 64 bits and typos out of the allocator.
const (
	maxLayers = 1024
	maxHidden = 1 << 16
	maxHeads  = 64
	maxWalk   = 1024
)

// Model is the network's shape and starting weights.
type Model struct {
	Kind             string  `json:"model"`
	Layers           int     `json:"layers"`
	Hidden           int     `json:"hidden"`
	Dropout          float64 `json:"dropout"`
	Norm             string  `json:"norm"`
	Residual         bool    `json:"residual"`
	Head             bool    `json:"head"`
	InputDropout     float64 `json:"input-dropout"`
	SelfLoops        bool    `json:"self-loops"`
	Heads            int     `json:"heads"`
	AttentionDropout float64 `json:"attention-dropout"`
	Alpha            float64 `json:"gcnii-alpha"`
	Theta            float64 `json:"gcnii-theta"`
	Roots            int     `json:"roots"` // 0: chosen from the graph's size
	WalkLength       int     `json:"walk-length"`
	PoolEvery        int     `json:"pool-every"`
	Init             string  `json:"init"`
}

var modelSettings = []Setting{
	{Key: "model", Value: "NAME", Default: ModelGCN, Choices: Names(Models), Help: alternatives(Names(Models)) + "."},
	{
		Key: "layers", Value: "N", Default: "3", limits: wholeNumber(1, maxLayers),
		follow: forLinks(func(m *Model) { m.Layers = 2 }), Help: "Graph layers. --task link brings 2, and no residual or head.",
	},
	{Key: "hidden", Value: "N", Default: "64", limits: wholeNumber(1, maxHidden), Help: "Width of the hidden layers."},
	{
		Key: "dropout", Value: "P", Default: "0.5", limits: chance,
		Help: "Chance of dropping an activation. Regression on a bag of words brings 0.1.",
	},
	{
		Key: "norm", Value: "NORM", Default: Auto, Choices: []string{Auto, NormBatch, NormLayer, None},
		Help: "The hidden layers' norm: batch, layer or none. auto is batch, or none for a bag of words with few labels.",
	},
	{
		Key: "residual", Default: "true", unused: withOwnSkips, follow: forLinks(func(m *Model) { m.Residual = false }),
		Help: "Add a learned linear map of each layer's input to its output.",
	},
	{
		Key: "head", Default: "true", unused: withOwnSkips, follow: forLinks(func(m *Model) { m.Head = false }),
		Help: "Make every graph layer a hidden one, and end with a linear layer.",
	},
	{
		Key: "input-dropout", Value: "P", limits: chance,
		Help: "Chance of dropping an input feature. Regression on a bag of words brings 0.4.",
	},
	{Key: "self-loops", unused: withoutMean, Help: "sage, saint: count a node in its own mean."},
	{
		Key: "heads", Value: "N", Default: "1", limits: wholeNumber(1, maxHeads), unused: withoutAttention,
		Help: "gat: attention heads, which share the hidden width.",
	},
	{
		Key: "attention-dropout", Value: "P", limits: chance, unused: withoutAttention,
		Help: "gat: chance of dropping an edge's attention.",
	},
	{
		Key: "gcnii-alpha", Value: "X", Default: "0.1", limits: fraction, unused: unlessModel(ModelGCNII),
		Help: "gcnii: weight of the initial residual.",
	},
	{
		Key: "gcnii-theta", Value: "X", Default: "0.5", limits: positive, unused: unlessModel(ModelGCNII),
		Help: "gcnii: strength of the identity mapping.",
	},
	{
		Key: "roots", Value: "N", limits: wholeNumber(0, math.MaxInt32), unused: unlessModel(ModelSAINT),
		Help: "saint: random walks in a subgraph. Default: chosen from the graph's size.",
	},
	{
		Key: "walk-length", Value: "N", Default: "4", limits: wholeNumber(1, maxWalk), unused: unlessModel(ModelSAINT),
		Help: "saint: steps in a walk.",
	},
	{
		Key: "pool-every", Value: "N", Default: "10", limits: wholeNumber(1, maxEpochs), unused: unlessModel(ModelSAINT),
		Help: "saint: epochs until new subgraphs are drawn.",
	},
	{Key: "init", Value: "WEIGHTS", Help: "Starting weights: a safetensors file with PyTorch Geometric's names."},
}

// forLinks changes a default when link prediction is asked for. The usual model memorises the training edges,
// and scored about a point lower on Cora, Citeseer and Amazon Photo.
func forLinks(change func(*Model)) func(*Config, Overrides) {
	return func(c *Config, given Overrides) {
		if given["task"] == task.Link {
			change(&c.Model)
		}
	}
}

func withOwnSkips(c *Config) string {
	return when(c.ModelKind().ownSkips, c.Kind+" has its own residual and head: leave it out")
}

func withoutMean(c *Config) string {
	return when(!c.ModelKind().mean, c.Kind+" takes no mean of neighbours: leave it out, or use --model sage")
}

func withoutAttention(c *Config) string {
	return when(!c.ModelKind().attention, c.Kind+" has no attention: leave it out, or use --model gat")
}

func unlessModel(name string) func(*Config) string {
	return func(c *Config) string {
		return when(c.Kind != name, "the model is "+c.Kind+": leave it out, or use --model "+name)
	}
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

// checkModel refuses a model that cannot be built.
func (c *Config) checkModel() error {
	kind := c.ModelKind()
	switch {
	case c.Weighted && kind.attention:
		return errors.New("gat learns its own weight for each edge, so it cannot use yours: " +
			"leave out --weighted, or use gcn or sage")
	case c.Weighted && !kind.fixedOperator:
		return fmt.Errorf("%s uses no edges, so it cannot use their weights: leave out --weighted", c.Kind)
	case (c.Residual || c.Head) && kind.ownSkips:
		return fmt.Errorf("%s has its own residual and head: leave out --residual and --head", c.Kind)
	case c.Heads > 1 && c.Hidden%c.Heads != 0 && (c.Layers > 1 || c.Head):
		return fmt.Errorf("%d heads cannot share a width of %d: use a multiple of the heads, such as --hidden %d",
			c.Heads, c.Hidden, (c.Hidden/c.Heads+1)*c.Heads)
	}
	return nil
}
