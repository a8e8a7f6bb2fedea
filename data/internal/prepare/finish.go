// Package prepare takes a graph as its files have it, and makes it fit to train on.
//
// It blanks the features that give the label away, and holds out edges for link prediction. Then it makes up, fills
// in and scales the features, draws a split, scales the targets, and chooses the metric. What it does to the features
// is recorded in a graph.Pipeline, so that a trained model gets new data in the same form. It opens no file.
package prepare

import (
	"cmp"
	"fmt"
	"slices"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/task"
)

// preparer has a load's settings, and adds to its account.
type preparer struct {
	*input.Loader
	drewSplit bool // a stratified one
}

// Graph fills in what the files left open, applies the settings, and checks that g can be trained on.
func Graph(load *input.Loader, g *graph.Graph) error {
	l := &preparer{Loader: load}
	if l.Settings.NeedsLabels() {
		l.blankLeaks(g)
	} else {
		l.dropLabels(g)
	}
	where := cmp.Or(l.Settings.Labels, l.Settings.Source, l.Settings.Edges, g.Name)
	if l.Settings.Weighted && g.Adjacency.Values == nil {
		return input.NoWeights(cmp.Or(l.Settings.Edges, l.Settings.Source, g.Name))
	}
	if g.Class == nil && g.Labels == nil && g.Values == nil {
		g.Class = slices.Repeat([]int32{graph.NoClass}, g.Nodes())
	}
	if l.Settings.Task == task.Link { // first, so that no feature is made from an edge that is held out
		if err := l.splitEdges(g); err != nil {
			return err
		}
	}
	if err := Features(load, g); err != nil {
		return err
	}
	if g.Links == nil {
		if err := l.finishTargets(g, where); err != nil {
			return err
		}
	}
	if err := cmp.Or(l.choosePositive(g), l.chooseMetric(g)); err != nil {
		return err
	}
	if !l.Predicting {
		if err := l.checkGraph(g); err != nil {
			return err
		}
	}
	g.Notes, g.Warnings, g.Readings = l.Notes, l.Warnings, l.ShortReadings()
	return nil
}

// finishTargets splits the labelled nodes and, for training, checks and scales their targets.
func (l *preparer) finishTargets(g *graph.Graph, where string) error {
	if err := l.finishSplit(g, where); err != nil || l.Predicting {
		return err
	}
	if err := l.checkTrainable(g, where); err != nil || g.Values == nil {
		return err
	}
	g.Metric = ""
	return l.scaleTargets(g, where)
}

func (l *preparer) checkTrainable(g *graph.Graph, where string) error {
	switch {
	case g.Classes == 0:
		return fmt.Errorf("%s: no node has a label, so the training set is empty: give some nodes a class", where)
	case g.Values == nil && l.Settings.Task == task.Regression:
		return fmt.Errorf("%s has classes, and no numbers to predict: give those with --labels, or leave out --task", where)
	case g.Values == nil && cmp.Or(l.Settings.TargetScale, config.Auto) != config.Auto:
		return fmt.Errorf("target-scale is for numbers, and %s has classes: leave it out, or add --task regression", where)
	case g.Classes == 1 && g.Class != nil:
		return fmt.Errorf("%s: every label is the same class: there must be at least two to tell apart, "+
			"and -1 means no label", where)
	case g.Count(graph.Train) == 0:
		return fmt.Errorf("%s: the training set is empty: put some labelled nodes in it, "+
			"or leave the split out to have one drawn", cmp.Or(l.Settings.Splits, where))
	}
	for _, role := range []graph.Role{graph.Val, graph.Test} {
		if g.Count(role) == 0 {
			l.Note("the %s set is empty, so its score is undefined", input.RoleNames[role])
		}
	}
	return nil
}

func (l *preparer) chooseMetric(g *graph.Graph) error {
	usual := task.Of(g).DefaultMetric(g).Name
	g.Metric = cmp.Or(l.Settings.Metric, g.Metric, usual)
	err := task.Of(g).CheckMetric(metric.Named(g.Metric), g)
	if err != nil && l.Predicting {
		g.Metric, err = usual, nil
	}
	return err
}
