// Package synth generates graphs with communities and heavy-tailed degrees from a seed.
package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"

	"golang.org/x/sync/errgroup"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// Params describes a degree-corrected block model. All the nodes of a community have one class.
type Params struct {
	Name        string
	Seed        uint64
	Nodes       int
	MeanDegree  float64 // met exactly, up to about a quarter of Nodes
	Features    int
	Classes     int
	Communities int     // dealt out to the classes in turn; 0 means one for each class
	DegreeSigma float64 // of the log-normal that degrees follow
	Inside      float64 // share of edges drawn inside a community; the rest go anywhere
	Signal      float64 // deviation of a community's mean in each feature, against noise of 1
	LabelNoise  float64 // share of labels drawn at random instead
	TrainShare  float64 // the rest is 30% validation and 70% test
}

// Default returns the parameters of a graph of the given size that is shaped like Reddit.
func Default(nodes int, meanDegree float64, features, classes int) Params {
	return Params{
		Name: "synthetic", Nodes: nodes, MeanDegree: meanDegree, Features: features, Classes: classes,
		DegreeSigma: 1.1, Inside: 0.7, Signal: 0.1, LabelNoise: 0.05, TrainShare: 0.66,
	}
}

// Each purpose draws from its own stream, so that one parameter leaves the other parts alone.
const (
	streamCommunities = iota
	streamEdges
	streamLabels
	streamRoles
	streamCentres
	streamNoise // and upwards, one a block of rows
)

func (p Params) random(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(p.Seed, uint64(stream)*0x9e3779b97f4a7c15))
}

// Generate returns the same graph for the same parameters, at any thread count.
// A node's id says nothing of its community or degree. Nodes, Features and Classes must be positive.
func Generate(p Params) *graph.Graph {
	p.Communities = cmp.Or(p.Communities, p.Classes)
	community := make([]int32, p.Nodes)
	for i, place := range p.random(streamCommunities).Perm(p.Nodes) {
		community[i] = int32(place % p.Communities)
	}
	g := &graph.Graph{
		Name: p.Name, Synthetic: true, FeatureCount: p.Features, Classes: p.Classes,
		Adjacency: p.edges(community), Features: p.features(community), Class: p.labels(community), Roles: p.roles(),
		Metric: metric.Accuracy.Name,
	}
	if p.Classes == 2 {
		g.Metric = metric.ROCAUC.Name
	}
	return g
}

func (p Params) features(community []int32) []float32 {
	centres := make([]float64, p.Communities*p.Features)
	random := p.random(streamCentres)
	for i := range centres {
		centres[i] = p.Signal * random.NormFloat64()
	}
	const block = 1024
	features := make([]float32, p.Nodes*p.Features)
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for first := 0; first < p.Nodes; first += block {
		workers.Go(func() error {
			noise := p.random(streamNoise + first/block)
			for i := first; i < min(first+block, p.Nodes); i++ {
				for j, mean := range centres[int(community[i])*p.Features:][:p.Features] {
					features[i*p.Features+j] = float32(mean + noise.NormFloat64())
				}
			}
			return nil
		})
	}
	_ = workers.Wait() // none fails
	return features
}

func (p Params) labels(community []int32) []int32 {
	random := p.random(streamLabels)
	class := make([]int32, p.Nodes)
	for i := range class {
		class[i] = community[i] % int32(p.Classes)
		if random.Float64() < p.LabelNoise {
			class[i] = random.Int32N(int32(p.Classes))
		}
	}
	return class
}

func (p Params) roles() []graph.Role {
	train := int(math.Round(p.TrainShare * float64(p.Nodes)))
	val := (p.Nodes - train) * 3 / 10
	roles := make([]graph.Role, p.Nodes)
	for i, place := range p.random(streamRoles).Perm(p.Nodes) {
		switch {
		case place < train:
			roles[i] = graph.Train
		case place < train+val:
			roles[i] = graph.Val
		default:
			roles[i] = graph.Test
		}
	}
	return roles
}
