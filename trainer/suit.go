package trainer

import (
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
)

// suitedTo returns the defaults that follow a graph.
func suitedTo(g *graph.Graph, settings config.Config) config.Overrides {
	plan, _ := learner.Plans(&settings, g)
	return suitedUnder(plan, task.Of(g), g.Pipeline)
}

// suitedUnder is suitedTo for a graph of which this process may have only a part.
// A table's measurements and categories are no words, since a model cannot do without any one of them.
func suitedUnder(plan *model.Plan, posed task.Task, features *graph.Pipeline) config.Overrides {
	isNoBag := func(c graph.Column) bool { return c.Kind == graph.ColumnNumber || c.Kind == graph.ColumnCategory }
	if !plan.ReadsWords() || features != nil && slices.ContainsFunc(features.Columns, isNoBag) {
		return nil
	}
	return posed.ForWords()
}

// suit lets the settings of a new run follow the data. One that has begun keeps what it took then.
func (r *run) suit(suited config.Overrides) {
	if !r.resuming() {
		r.suited = r.history.Config.Suit(suited)
		r.settings.Suit(r.suited)
	}
}
