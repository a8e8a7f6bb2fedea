package config

import "fmt"

// The values of the sampling settings that are a choice of words.
const (
	SamplerImportance = "importance"
	SamplerTopK       = "topk"
	SamplerWhole      = "whole"

	AllocatorGreedy  = "greedy"
	AllocatorUniform = "uniform"

	ApproximateBackward = "backward"
	ApproximateForward  = "forward"
	ApproximateBoth     = "both"
)

const (
	// PaperBudget is the paper's usual C, which its samplers get unless they are given another.
	PaperBudget = 0.1
	// AutoBudgetStart is where the automatic budget begins. It is no round number, so that a budget which a
	// Go program assigns over the default can be told from it.
	AutoBudgetStart = 13.0 / 32
)

// BudgetLadder lists the budgets that the console steps through and the what-if curve covers.
var BudgetLadder = []float64{0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1}

// RSC is how the backward pass is sampled.
type RSC struct {
	Budget      float64 `json:"budget"`
	AutoBudget  bool    `json:"auto-budget"` // the run chooses Budget as it goes
	Switch      float64 `json:"switch"`
	Sampler     string  `json:"sampler"`
	Allocator   string  `json:"allocator"`
	Refresh     int     `json:"refresh"`
	AllocEvery  int     `json:"alloc-every"`
	AllocStep   float64 `json:"alloc-step"`
	Approximate string  `json:"approximate"`
}

var samplingSettings = []Setting{
	{
		Key: "sampler", Value: "NAME", Default: SamplerWhole, Choices: Names(Samplers), follow: followWithSampler,
		Help: "whole (all the backward work), or importance or topk (only its sparse products; topk is the paper's).",
	},
	{
		Key: "budget", Value: "C|auto", Default: Auto, follow: followWithBudget,
		limits: limits{isShare, "a number above 0 and at most 1, such as 0.1 (1 trains exactly), or auto"},
		Help:   "Share to keep of the work that the sampler can cut; 1 trains exactly. auto chooses the fastest.",
	},
	{Key: "auto-budget"}, // typed as budget=auto
	{
		Key: "switch", Value: "X", Default: "0.8", limits: fraction,
		Help: "Share of the epochs after which training is exact; 1 never switches.",
	},
	{
		Key: "allocator", Value: "NAME", Default: AllocatorGreedy, Choices: []string{AllocatorGreedy, AllocatorUniform},
		unused: withoutSlices, Help: "importance, topk: how layers share the budget, greedy or uniform.",
	},
	{
		Key: "refresh", Value: "N", Default: "10", limits: wholeNumber(1, maxEpochs),
		Help: "Steps for which a sample of nodes is reused or, with sampler whole, the scale of their chances.",
	},
	{
		Key: "alloc-every", Value: "N", Default: "10", limits: wholeNumber(1, maxEpochs),
		unused: withoutSlices, follow: followWithAllocEvery,
		Help: "importance, topk: steps between allocations of the budget. It rises to a longer --refresh.",
	},
	{
		Key: "alloc-step", Value: "X", Default: "0.02", limits: limits{isShare, "a number above 0 and at most 1"},
		unused: withoutGreedyTopK, Help: "topk: share of the nodes that the greedy allocator cuts at a time.",
	},
	{
		Key: "approximate", Value: "PASS", Default: ApproximateBackward, unused: withoutSlices,
		Choices: []string{ApproximateBackward, ApproximateForward, ApproximateBoth},
		Help:    "importance, topk: which products are sampled, backward, forward or both.",
	},
}

func isShare(x float64) bool { return x > 0 && x <= 1 }

func withoutSlices(c *Config) string {
	return when(!c.SamplerKind().Slices,
		"the sampler is "+c.Sampler+": leave it out, or use --sampler importance or topk")
}

func withoutGreedyTopK(c *Config) string {
	return when(c.Sampler != SamplerTopK || c.Allocator != AllocatorGreedy,
		"only the greedy allocator of topk cuts in steps: leave it out, or use --sampler topk --allocator greedy")
}

// followWithSampler takes the one sampler that attention and the automatic budget work with.
func followWithSampler(c *Config, given Overrides) {
	if given.has("model") && c.ModelKind().attention || given.has("budget") && c.AutoBudget {
		c.Sampler = SamplerWhole
	}
}

func followWithBudget(c *Config, given Overrides) {
	if given.has("sampler") && c.SamplerKind().Slices && c.AutoBudget {
		c.SetBudget(PaperBudget)
	}
}

// followWithAllocEvery lets a long refresh take effect, although each allocation refreshes too.
func followWithAllocEvery(c *Config, given Overrides) {
	if c.SamplerKind().Slices && (given.has("refresh") || given.has("sampler")) {
		c.AllocEvery = max(c.AllocEvery, c.Refresh)
	}
}

// SetBudget fixes the budget, and so ends the automatic one.
func (r *RSC) SetBudget(budget float64) { r.Budget, r.AutoBudget = budget, false }

// SetAutoBudget lets the run choose its budget, which needs the sampler `whole`.
func (r *RSC) SetAutoBudget() {
	r.Budget, r.AutoBudget, r.Sampler = AutoBudgetStart, true, SamplerWhole
}

// IsExact reports whether the settings sample nothing.
func (r *RSC) IsExact() bool { return r.Budget == 1 && !r.AutoBudget }

// checkSampling refuses a sampler that does not suit the model or the other settings.
func (c *Config) checkSampling() error {
	sliced := c.SamplerKind().Slices
	switch {
	case sliced && c.AutoBudget:
		return fmt.Errorf("budget auto needs the fresh draws of sampler whole: "+
			"leave out sampler %s, or give budget a number", c.Sampler)
	case sliced && c.ModelKind().attention:
		return fmt.Errorf("sampler %s caches slices of a fixed matrix, and gat's changes at every step: "+
			"use sampler whole", c.Sampler)
	case !sliced && c.Approximate != ApproximateBackward:
		return fmt.Errorf("sampler %s keeps the forward pass exact: "+
			"leave out --approximate, or use importance or topk", c.Sampler)
	}
	return nil
}
