package estimate

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/metric"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
)

// matrixBytes is the features, P·X and the workspaces, where a row of so many columns holds width(columns) values.
func (s *sizes) matrixBytes(width func(int) int64) int64 {
	var values int64
	workspace := func(plan *model.Plan, nodes int64) {
		for _, shape := range model.WorkspaceShapes(plan, int(nodes), int(s.attended(nodes))) {
			values += int64(shape.Rows) * width(shape.Cols)
		}
	}
	workspace(s.stepping, s.batchNodes)
	if s.batching() {
		workspace(s.evaluating, s.nodes)
	}
	if s.evaluating.HoldsFeatures(int(s.wholeNodes), learner.CutsSlices(&s.settings.RSC)) {
		values += s.nodes * width(s.g.FeatureCount)
	}
	if s.evaluating.Stages[0].Order == model.Cached {
		values += s.nodes * width(s.g.FeatureCount)
	}
	if s.trainingEdges > 0 { // the loss has three matrices, two lists of pairs with their patterns, and some vectors
		values += s.nodes*(3*width(s.stepping.Classes)+20) + 16*s.trainingEdges
	} else { // the validation nodes' outputs
		values += int64(s.g.Count(graph.Val)) * width(s.stepping.Classes)
	}
	values += 2 * int64(len(s.g.Values)) // for training and for validation
	// Sparse features have a column and a value for each entry, in X and Xᵀ, and in both again after dropout.
	perStored := int64(4)
	if s.settings.InputDropout > 0 {
		perStored += 2
	}
	if s.batching() {
		perStored = 2 + perStored*s.batches*s.batchNodes/s.nodes
	}
	return 4*(values+perStored*s.storedFeatures) + s.haloBytes(width)
}

// sites counts the stages that the sampler keeps scores for.
func (s *sizes) sites() (count int64) {
	for _, stage := range s.stepping.Stages {
		if s.settings.Budget < 1 && (stage.Slicing != model.NoSlice || !s.settings.SamplerKind().Slices) {
			count++
		}
	}
	if s.settings.Approximate == config.ApproximateBoth {
		count *= 2
	}
	return count
}

// entryBytes is the patterns and their slices.
func (s *sizes) entryBytes() int64 {
	// A graph to step on has its pattern, perhaps a transpose, and slices with room to grow.
	copies := 1.0
	if s.g.Directed {
		copies++
	}
	if s.stepping.TrainsRowsApart() {
		copies += min(1.25*s.trainShare, 1)
	}
	if slice := min(2*s.settings.Budget, 1.25); s.settings.SamplerKind().Slices {
		copies += slice * float64(s.sites())
	} else if s.sites() > 0 { // its layers take turns with one
		copies += slice
	}
	if s.batching() {
		copies = 1 + copies*s.batchEntryShare
	}
	if s.g.Adjacency.Values != nil {
		copies *= 2
	}
	return int64(copies * 4 * float64(s.entries))
}

// Memory is the most bytes that a run on the CPU holds at once, its graph included.
func Memory(settings config.Config, g *graph.Graph) int64 { return sizesOf(settings, g).cpuMemory() }

func (s *sizes) cpuMemory() int64 {
	g := s.g
	bytes := s.matrixBytes(padded) + s.entryBytes()
	bytes += s.nodes*(4*64+48) + s.wholeNodes*int64(len(g.Labels)/g.Nodes()) // packed rows, scales, row starts and targets
	if s.ranks > 1 {                                                         // a part is in order already, and has the whole graph's degrees and targets
		bytes += 16 * s.wholeNodes
	} else if sparse.GainsFromOrder(g.Nodes(), int(s.entries)) {
		ordered := csrBytes(g.Adjacency)
		if g.Directed {
			ordered *= 2
		}
		bytes += ordered
	}
	bytes += s.sites() * s.batches * s.batchNodes * 64            // scores, rankings and kept nodes
	if metric.Named(g.Metric).FromHits == nil || g.Multilabel() { // the host scores the outputs
		bytes += 4 * s.nodes * int64(s.stepping.Classes)
	}
	// A weight has a gradient and two moments, a twin's four, copies on their way to a checkpoint, and partial sums.
	bytes += 4 * s.stepping.ParameterCount() * 24
	if s.stepping.SparseFeatures {
		return max(bytes, s.asLoaded(Loaded(g)))
	}
	// Dense features are held twice while they move to the device, and again while P·X is computed.
	features := 4 * s.nodes * padded(g.FeatureCount)
	if s.ranks > 1 { // and so are those that it sends and receives for that
		features *= 2
	}
	return max(bytes, s.asLoaded(csrBytes(g.Adjacency))+2*features)
}
