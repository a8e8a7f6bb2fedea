// Package estimate forecasts a run's memory and time from the sizes of its graph and model.
package estimate

import (
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
)

// Forecast is what a run would need on a CPU, and gain on its own kind of device.
type Forecast struct {
	GraphBytes, NeededBytes int64 // the second includes the first
	// Gains has an entry for each sampler that suits the model.
	Gains   []runlog.Gain
	GainsOn string // device.KindCPU or device.KindCUDA
}

// Of forecasts a run on g, with a kind of device.
func Of(kind string, settings config.Config, g *graph.Graph) Forecast {
	work := WorkOn(kind, settings, g)
	return Forecast{
		GraphBytes: Loaded(g), NeededBytes: Memory(settings, g),
		Gains: work.Gains(settings), GainsOn: kind,
	}
}

// sizes is what the forecasts are made from.
type sizes struct {
	settings             config.Config
	g                    *graph.Graph
	stepping, evaluating *model.Plan

	counts
	trainShare    float64 // of the nodes, whose outputs the loss reads
	trainingEdges int64   // of link prediction
	// ranks is above 1 if the counts are those of one part of a graph, which has wholeNodes.
	ranks      int
	wholeNodes int64

	// The graphs that steps are taken on: their number, the most nodes in one, and all their entries over the graph's.
	batches, batchNodes int64
	batchEntryShare     float64
}

type counts struct {
	nodes, entries int64
	storedFeatures int64 // values, if the features are sparse
}

func sizesOf(settings config.Config, g *graph.Graph) *sizes {
	stepping, evaluating := learner.Plans(&settings, g)
	stored, _ := g.StoredFeatures()
	of := counts{int64(g.Nodes()), int64(g.Adjacency.Entries()), int64(stored)}
	return newSizes(settings, g, stepping, evaluating, of, trainShare(g))
}

func trainShare(g *graph.Graph) float64 { return float64(g.Count(graph.Train)) / float64(g.Nodes()) }

// newSizes reads of g only what any part of it would tell as well.
func newSizes(
	settings config.Config, g *graph.Graph, stepping, evaluating *model.Plan, of counts, trainShare float64,
) *sizes {
	s := &sizes{
		settings: settings, g: g, stepping: stepping, evaluating: evaluating,
		counts: of, trainShare: trainShare, wholeNodes: of.nodes,
	}
	if g.Links != nil {
		s.trainShare, s.trainingEdges = 1, int64(g.Count(graph.Train))
	}
	if !slices.ContainsFunc(s.stepping.Stages, func(stage model.Stage) bool { return stage.Order != model.NoProduct }) {
		s.entries = 0
	}
	s.batches, s.batchNodes, s.batchEntryShare = 1, s.nodes, 1
	if s.batching() {
		pool := learner.PoolFor(settings.Model, g.Nodes())
		s.batches, s.batchNodes = int64(pool.Size), int64(pool.MaxNodes)
		// Walks favour hubs, so a subgraph has about twice the entries that its share of the nodes would give.
		share := float64(s.batchNodes) / float64(s.nodes)
		s.batchEntryShare = float64(pool.Size) * min(2*share*share, 1)
	}
	return s
}

func (s *sizes) batching() bool { return s.stepping != s.evaluating }

// degree is the mean in a graph that a step is taken on.
func (s *sizes) degree() float64 {
	return s.batchEntryShare * float64(s.entries) / float64(s.batches*s.batchNodes)
}

// padded is a width in whole slabs, as the CPU device stores it.
func padded(width int) int64 { return int64(width+15) / 16 * 16 }

// Loaded is the bytes of the graph's features and edges on the host.
func Loaded(g *graph.Graph) int64 {
	bytes := csrBytes(g.Adjacency)
	if g.SparseFeatures != nil {
		return bytes + csrBytes(g.SparseFeatures)
	}
	return bytes + 4*int64(g.Nodes())*int64(g.FeatureCount)
}

func csrBytes(a *sparse.CSR) int64 { return 8*int64(a.Rows()) + 4*int64(len(a.Col)+len(a.Values)) }
