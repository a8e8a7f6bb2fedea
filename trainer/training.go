package trainer

import (
	"context"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
	"rsc-tui/trainer/internal/team"
)

// training is what a run holds from one epoch to the next, beside its checkpointed progress.
type training struct {
	learner     *team.Learner
	card        model.Card
	fingerprint string           // of the graph
	suited      config.Overrides // the settings that followed the data
	counted     estimate.Work
	gains       []runlog.Gain
	baseline    *runlog.Baseline
	reviews     reviews
	outbox      []*outcome
	warned      map[concern]bool

	// These follow from the changes so far, which a resumed run applies again.
	past         []pastTraining
	patienceFrom int // the epoch after which patience counts, at the earliest
	endedEarly   bool
}

// tooLarge makes a refusal an ErrTooLarge, in its own words.
type tooLarge struct{ error }

func (e tooLarge) Unwrap() []error { return []error{e.error, ErrTooLarge} }

// build reads the graph, and makes the learner on it.
func (r *run) build(ctx context.Context) (runlog.Graph, error) {
	if r.team != nil {
		return r.buildOnRanks(ctx)
	}
	g, described, err := r.loadGraph(ctx)
	if err != nil {
		return described, err
	}
	r.suit(suitedTo(g, r.settings))
	r.device = backend.WithRoom(r.device, r.asked, estimate.Needed(r.device, r.settings, g))
	if err := estimate.CheckFits(r.device, r.settings, g); err != nil {
		return described, tooLarge{err}
	}
	r.counted = estimate.WorkOn(r.device.Info().Kind, r.settings, g)
	alone, err := learner.New(r.device, &r.settings, g)
	if err != nil {
		return described, err
	}
	r.learner = team.Alone(alone)
	r.describeModel(g)
	return described, nil
}

// describeModel follows the making of the learner. It reads only g's targets.
func (r *run) describeModel(g *graph.Graph) {
	r.gains = r.counted.Gains(r.settings)
	posed := task.Of(g)
	r.card = model.Card{Format: runlog.Format, Spec: r.learner.Spec(), Task: posed.Name(), Meaning: posed.Meaning(g)}
	r.Metric, r.baseline = g.Metric, r.baselineOf(g)
	r.warned = map[concern]bool{}
}

// allow makes the learner fit for some settings, or says why it cannot be.
// It reads the graph again if they need X, and the run has kept only P·X.
func (r *run) allow(settings *config.Config) error {
	if r.team != nil {
		return team.Refusal(settings)
	}
	if !r.learner.LacksFeatures(&settings.RSC) {
		return nil
	}
	g, err := r.readAgain(context.Background())
	if err != nil {
		return fmt.Errorf("sampler %s needs the features again, and they cannot be read: %w", settings.Sampler, err)
	}
	r.learner.TakeFeatures(g)
	return r.device.Err()
}

func (r *run) loadInit() error { return r.applyInit(r.learner.Network()) }

// applyInit gives a fresh network the weights of --init, if there are any.
func (r *run) applyInit(network *model.Network) error {
	path := r.settings.Init
	if path == "" {
		return nil
	}
	weights, err := tensorfile.Read(path)
	if err != nil {
		return fmt.Errorf("cannot read --init %s: %w: give a safetensors file, such as a run's %s", path, err, runlog.BestFile)
	}
	if err := network.SetWeights(weights); err != nil {
		return fmt.Errorf("--init %s does not fit this model: %w: use the --model, --layers, --hidden and --norm that made it", path, err)
	}
	defer r.learner.ShareWeights(network)
	return r.matchInitColumns(network)
}
