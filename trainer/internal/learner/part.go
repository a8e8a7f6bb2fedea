package learner

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/task"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/model"
)

// PartPlan returns how every rank computes its part of a graph, which is as one device would the whole.
func PartPlan(settings *config.Config, part *partition.Part) *model.Plan {
	return model.NewPlan(model.SpecFor(settings.Model, part.Own), model.Conditions{
		Use:            model.Training,
		SparseFeatures: part.StoredFeatures >= 0,
		StoredFeatures: float64(max(part.StoredFeatures, 0)) / float64(part.Outline.Nodes()),
		TrainingNodes:  part.Outline.CountNodes(graph.Train),
	})
}

// NewOnPart is New for one rank's part of a graph. From then on, all ranks make the same calls on their learners.
// Only rank 0's evaluations have scores.
func NewOnPart(d device.Device, settings *config.Config, part *partition.Part, group *ranks.Group) (*Learner, error) {
	options := taskOptions(settings, part.Own)
	options.Part = &task.Part{Nodes: part.Nodes, World: group}
	objective, err := task.Of(part.Outline).NewObjective(d, part.Outline, options)
	if err != nil {
		return nil, err
	}
	l := newLearner(d, settings, PartPlan(settings, part), part.Outline)
	d.SetPrecision(config.PrecisionFloat32) // for P·X, which is computed once
	if l.whole = model.NewPart(d, l.plan, part, objective, group); group.Err() != nil {
		return nil, group.Err()
	}
	l.whole.DropSpareFeatures(false)
	d.SetPrecision(settings.Precision)
	l.training = l.whole.NewWorkspace()
	l.evaluating, l.network = l.training, l.newNetwork()
	return l, group.Err()
}

// partOf tells an engine how g stands in a graph that is spread over several ranks. It is nil for any other.
func partOf(g *model.Graph) *rsc.Part {
	s := g.Share
	if s == nil {
		return nil
	}
	return &rsc.Part{Nodes: s.Nodes, Entries: s.Entries, Degrees: s.Degrees, RowSums: s.RowSums, Sum: g.Ranks.Sum}
}

// gradient takes a step's gradient, and notes what that has cost in talking to other ranks.
func (l *Learner) gradient(n *model.Network, step model.Step) {
	before := step.Graph.Ranks.Traffic()
	n.Gradient(step)
	l.traffic = step.Graph.Ranks.Traffic().Since(before)
	if engine, ok := step.Sampler.(*rsc.Engine); !ok || !engine.Sampling() {
		l.exactTraffic = l.traffic
	}
}

// Traffic returns that of the latest gradient, and of the latest exact one.
func (l *Learner) Traffic() (latest, exact ranks.Traffic) { return l.traffic, l.exactTraffic }
