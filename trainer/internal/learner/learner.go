// Package learner steps a network, and its exact twin, through epochs on one device, which may be one rank of several.
// It knows no run folder: the trainer and the benchmarks both drive it.
package learner

import (
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/task"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/model"
)

// Learner holds a run's network, its exact twin and their samplers. Its buffers live until the device is closed.
type Learner struct {
	device     device.Device
	plan       *model.Plan // of a step
	seed       int64
	optimizer  string
	metric     metric.Metric
	cpuThreads int // 0 on a GPU

	host       *graph.Graph
	whole      *model.Graph
	training   *model.Workspace
	evaluating *model.Workspace
	watch      *device.Stopwatch
	warm       bool // a first pass has paid for the device's start

	feed feed
	pool pool // the steps of the run's present epoch
	// twinPool is those of a twin that is some pools behind.
	twinPool pool

	network *model.Network
	twin    *model.Network // nil without one

	loss                  [1]float64    // for summing over the ranks without an allocation
	traffic, exactTraffic ranks.Traffic // of the latest gradient, and the latest exact one
	report                rsc.Report
	result                Result
}

// feed is a way of giving a graph to a model: whole, or as GraphSAINT's subgraphs.
type feed interface {
	// poolNumber says which pool an epoch steps through. Epochs with one number have the same batches.
	poolNumber(epoch int) int
	// draw returns the graphs of a pool.
	draw(l *Learner, number int) []*model.Graph
}

// wholeGraph is one step an epoch, on the graph itself.
type wholeGraph struct{}

func (wholeGraph) poolNumber(int) int                    { return 0 }
func (wholeGraph) draw(l *Learner, _ int) []*model.Graph { return []*model.Graph{l.whole} }

type pool struct {
	number  int
	drawn   bool
	batches []batch
}

type batch struct {
	graph  *model.Graph
	engine *rsc.Engine
}

// Plans returns how a run computes its steps and its evaluations. They are one plan unless it steps on subgraphs.
func Plans(settings *config.Config, g *graph.Graph) (stepping, evaluating *model.Plan) {
	spec := model.SpecFor(settings.Model, g)
	stored, few := g.StoredFeatures()
	conditions := model.Conditions{
		Use:            model.Training,
		SparseFeatures: few,
		StoredFeatures: float64(stored) / float64(g.Nodes()),
		TrainingNodes:  g.CountNodes(graph.Train),
		SampledForward: settings.Approximate != config.ApproximateBackward,
	}
	if !spec.ModelKind().Subgraphs {
		stepping = model.NewPlan(spec, conditions)
		return stepping, stepping
	}
	conditions.Use = model.Batching
	stepping = model.NewPlan(spec, conditions)
	conditions.Use, conditions.SampledForward = model.Evaluating, false
	return stepping, model.NewPlan(spec, conditions)
}

// CutsSlices reports whether the settings call for slices of Pᵀ.
func CutsSlices(settings *config.RSC) bool {
	return settings.Budget < 1 && settings.SamplerKind().Slices
}

// New puts g on the device, taking its features, and makes a network with fresh weights.
func New(d device.Device, settings *config.Config, g *graph.Graph) (*Learner, error) {
	objective, err := task.Of(g).NewObjective(d, g, taskOptions(settings, g))
	if err != nil {
		return nil, err
	}
	g.Compact()
	stepping, evaluating := Plans(settings, g)
	l := newLearner(d, settings, stepping, g)
	batchNodes := g.Nodes()
	if stepping.Use == model.Batching {
		walks, err := newRandomWalks(settings.Model, g)
		if err != nil {
			return nil, err
		}
		l.feed, batchNodes = walks, walks.MaxNodes
	}

	d.SetPrecision(config.PrecisionFloat32) // for P·X, which is computed once
	l.whole = model.NewGraph(d, evaluating, g, objective)
	l.whole.DropSpareFeatures(CutsSlices(&settings.RSC))
	d.SetPrecision(settings.Precision)

	l.training = model.NewWorkspace(d, stepping, batchNodes)
	l.evaluating = l.training
	if evaluating != stepping {
		l.evaluating = model.NewWorkspace(d, evaluating, g.Nodes())
	}
	l.network = l.newNetwork()
	return l, d.Err()
}

func taskOptions(settings *config.Config, g *graph.Graph) task.Options {
	return task.Options{
		BalanceClasses: settings.ClassWeight == config.ClassWeightBalanced,
		Threshold:      settings.FixedThreshold(),
		Width:          model.SpecFor(settings.Model, g).Classes,
		Subgraphs:      settings.ModelKind().Subgraphs,
	}
}

func newLearner(d device.Device, settings *config.Config, plan *model.Plan, g *graph.Graph) *Learner {
	return &Learner{
		device: d, plan: plan, seed: settings.Seed, optimizer: settings.Optimizer, metric: metric.Named(g.Metric),
		cpuThreads: cpuThreads(d), host: g, feed: wholeGraph{}, watch: device.NewStopwatch(d, len(plan.Stages)),
	}
}

func (l *Learner) newNetwork() *model.Network {
	return model.NewTrainable(l.device, l.plan.Spec, l.seed, l.optimizer, l.plan.LeavesWordsToAdam())
}

// prepare makes p the pool with the given number.
func (l *Learner) prepare(p *pool, number int) {
	if p.drawn && p.number == number {
		return
	}
	l.release(p)
	*p = pool{number: number, drawn: true}
	for _, g := range l.feed.draw(l, number) {
		p.batches = append(p.batches, batch{g, l.newEngine(g)})
	}
}

func (l *Learner) release(p *pool) {
	for _, old := range p.batches {
		old.engine.Free()
		if old.graph != l.whole {
			old.graph.Free()
		}
	}
	*p = pool{}
}

func (l *Learner) newEngine(g *model.Graph) *rsc.Engine {
	var widths []int
	var stages []rsc.Stage
	nodes, entries := g.Size()
	degree := float64(entries) / float64(nodes)
	for s := range l.plan.Stages {
		stage := &l.plan.Stages[s]
		if stage.Slicing != model.NoSlice {
			widths = append(widths, stage.SliceWidth())
		}
		cost := l.plan.RowCost(stage, degree)
		stages = append(stages, rsc.Stage{PerEntry: cost.PerEntry, PerRow: cost.PerRow, RowSums: stage.RowSums})
	}
	product := rsc.Product{P: g.P, PT: g.PT, HostP: g.HostP, HostPT: g.HostPT, Part: partOf(g)}
	return rsc.New(l.device, l.watch, product, widths, stages)
}

// Spec is the model's shape.
func (l *Learner) Spec() model.Spec { return l.plan.Spec }

// Network is the run's own network.
func (l *Learner) Network() *model.Network { return l.network }

// LacksFeatures reports whether these settings need X, which was dropped to save memory. TakeFeatures brings it back.
func (l *Learner) LacksFeatures(settings *config.RSC) bool {
	return l.whole.LacksFeatures(CutsSlices(settings))
}

// TakeFeatures takes the features of a graph that was loaded again.
func (l *Learner) TakeFeatures(g *graph.Graph) { l.whole.TakeFeatures(g) }

// Twin is nil if there is none.
func (l *Learner) Twin() *model.Network { return l.twin }

// HasTwin reports whether there is a twin.
func (l *Learner) HasTwin() bool { return l.twin != nil }

// StartTwin replaces any twin by one with the seed's starting weights, and returns it.
func (l *Learner) StartTwin() *model.Network {
	l.EndTwin()
	l.twin = l.newNetwork()
	return l.twin
}

// ForkTwin makes the twin from the present weights and optimiser.
func (l *Learner) ForkTwin() error {
	if err := l.StartTwin().SetState(l.network.State()); err != nil {
		return fmt.Errorf("cannot start the twin: %w", err)
	}
	return l.device.Err()
}

// EndTwin discards the twin, if there is one.
func (l *Learner) EndTwin() {
	if l.twin != nil {
		l.twin.Free()
		l.twin = nil
	}
	l.release(&l.twinPool)
}
