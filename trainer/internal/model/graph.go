package model

import (
	"runtime/debug"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/task"
)

// largeFeatures is the number of values from which a spare copy of the features matters: 64 MB.
const largeFeatures = 1 << 24

// Graph is a graph on a device, as one plan needs it.
type Graph struct {
	device device.Device
	Plan   *Plan
	Nodes  int // the rows that this rank owns

	// Objective is the graph's own, and is freed with it. It is nil in a graph that is only predicted on.
	Objective task.Objective
	// These join it to the rest of a graph that is spread over several devices, and are nil otherwise.
	Ranks        *ranks.Group
	Share        *Share
	halo         *halo
	surroundings *surroundings

	// The model's operator and, for training, its transpose.
	HostP, HostPT sparse.Operator
	P, PT         device.Sparse
	// The same with only the rows of P that the loss reads, if the last layer can do with those.
	trainingP, trainingPT device.Sparse

	// X is dense or sparse. The dense one is dropped if the plan reads only P·X.
	features          device.Matrix
	sparseX, sparseXT device.Sparse
	aggregate         device.Matrix // P·X, if the plan caches it
	members           []int32       // a subgraph's rows of the whole graph's dense features
}

// NewGraph puts g on the device. It takes g's dense features away, so that they are not held twice.
func NewGraph(d device.Device, plan *Plan, g *graph.Graph, objective task.Objective) *Graph {
	on := newGraph(d, plan, g, objective)
	on.uploadFeatures(g)
	return on
}

// uploadFeatures takes the dense features, if the plan has those, and computes P·X if it caches that.
func (g *Graph) uploadFeatures(host *graph.Graph) {
	if g.Plan.SparseFeatures {
		return
	}
	g.TakeFeatures(host)
	if g.Plan.Stages[0].Order == Cached {
		g.aggregate = g.device.NewMatrix(g.Nodes, g.Plan.Features)
		p, _ := g.operators(false)
		g.multiply(g.aggregate, p, g.features)
	}
}

// Subgraph puts part on the device. Its node i is node members[i] of g, whose dense features it shares.
func (g *Graph) Subgraph(plan *Plan, part *graph.Graph, members []int32) *Graph {
	on := newGraph(g.device, plan, part, g.Objective.ForSubgraph(part))
	on.features, on.members = g.features, members
	return on
}

func newGraph(d device.Device, plan *Plan, g *graph.Graph, objective task.Objective) *Graph {
	on := &Graph{device: d, Plan: plan, Nodes: g.Nodes(), Objective: objective}

	a := *g.Adjacency
	if !plan.Weighted {
		a.Values = nil
	}
	on.HostP = plan.kind().operator(plan.Spec, &a)
	if plan.Use == Training || plan.Use == Evaluating { // an order pays only over many passes
		on.HostP.Order = on.HostP.A.CacheOrder()
	}
	if plan.trains() {
		on.HostPT = on.HostP.Transpose(!g.Directed)
	}
	on.uploadOperators(g)
	return on
}

// uploadOperators puts P and the sparse features on the device, with their transposes if the plan trains.
func (g *Graph) uploadOperators(host *graph.Graph) {
	d, plan := g.device, g.Plan
	g.P = d.NewSparse(g.HostP)
	if plan.SparseFeatures {
		g.sparseX = d.NewSparse(sparse.Plain(host.SparseFeatures))
	}
	if !plan.trains() {
		return
	}
	g.PT = d.NewSparse(g.HostPT)
	if plan.SparseFeatures {
		g.sparseXT = d.NewSparse(sparse.Plain(host.SparseFeatures.Transpose()))
	}
	if plan.TrainsRowsApart() {
		g.cutTrainingRows()
	}
}

func (g *Graph) cutTrainingRows() {
	training := device.Columns{Nodes: g.Objective.Rows()}
	for _, node := range training.Nodes {
		training.Entries += int64(g.HostP.A.Degree(int(node)))
	}
	if len(training.Nodes) == g.Nodes {
		return
	}
	training.Weights = slices.Repeat([]float32{1}, len(training.Nodes))
	g.trainingP = g.device.NewSparse(g.HostP.KeepRows(training.Nodes))
	g.trainingPT = g.device.NewSlice()
	g.device.Slice(g.trainingPT, g.PT, training)
}

// operator is a P or a Pᵀ on the device.
type operator struct {
	own     device.Sparse
	borders borders // nil unless other ranks have some of its columns
}

// operators returns the exact P and Pᵀ, if asked with only what the training nodes' rows of P need.
func (g *Graph) operators(trainingRows bool) (p, pt operator) {
	p.own, pt.own = g.P, g.PT
	if trainingRows && g.trainingP.Handle != 0 {
		p.own, pt.own = g.trainingP, g.trainingPT
	}
	if h := g.halo; h != nil && trainingRows && h.trainingP != nil {
		p.borders, pt.borders = h.trainingP, h.trainingPT
	} else if h != nil {
		p.borders, pt.borders = h.p, h.pt
	}
	return p, pt
}

// TakeFeatures moves the dense features from the host to the device.
func (g *Graph) TakeFeatures(host *graph.Graph) {
	g.features = g.device.NewMatrix(g.Nodes, host.FeatureCount)
	g.device.Upload(g.features, host.Features)
	host.Features = nil
	if g.Nodes*host.FeatureCount > largeFeatures/4 {
		debug.FreeOSMemory()
	}
}

// HoldsFeatures reports whether a graph of this size keeps its dense X on the device.
// sliced says that a sampler may cut slices.
func (p *Plan) HoldsFeatures(nodes int, sliced bool) bool {
	return !p.SparseFeatures && (p.ReadsFeatures(sliced) || nodes*p.Features < largeFeatures)
}

func (g *Graph) holdsFeatures(sliced bool) bool {
	nodes, _ := g.Size()
	return g.Plan.HoldsFeatures(nodes, sliced)
}

// DropSpareFeatures frees X if it is large, and the passes read only P·X.
func (g *Graph) DropSpareFeatures(sliced bool) {
	if !g.holdsFeatures(sliced) {
		g.device.Free(g.features.Handle)
		g.features = device.Matrix{}
	}
}

// LacksFeatures reports whether X was dropped and is needed after all. TakeFeatures brings it back.
func (g *Graph) LacksFeatures(sliced bool) bool {
	return g.holdsFeatures(sliced) && !g.features.Exists()
}

// Free releases the graph's buffers.
func (g *Graph) Free() {
	for _, operator := range []device.Sparse{g.trainingPT, g.trainingP, g.PT, g.P, g.sparseX, g.sparseXT} {
		g.device.Free(operator.Handle)
	}
	if g.Objective != nil {
		g.Objective.Free()
	}
	g.device.Free(g.aggregate.Handle)
	if g.members == nil {
		g.device.Free(g.features.Handle)
	}
}
