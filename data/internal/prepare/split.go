package prepare

import (
	"cmp"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
)

func (l *preparer) finishSplit(g *graph.Graph, where string) error {
	if g.Roles == nil || l.Settings.Draws() || g.Synthetic && l.Settings.Split > 0 && l.Settings.Splits == "" {
		return l.dealSplit(g)
	}
	if l.Settings.Split > 0 && !l.SplitChosen && !l.Predicting {
		return input.NoSuchSplit(cmp.Or(l.Settings.Splits, where), int64(l.Settings.Split), 1)
	}
	unlabelled := 0
	for i, role := range g.Roles {
		if role != graph.Unused && !g.Labelled(i) {
			g.Roles[i] = graph.Unused
			unlabelled++
		}
	}
	if unlabelled > 0 {
		l.Note("left %s without a label out of the split", input.Counted(unlabelled, "node"))
	}
	return nil
}

// dealSplit draws a split, in place of the data's own if it has one.
func (l *preparer) dealSplit(g *graph.Graph) error {
	shares, err := l.Settings.Shares()
	if err != nil {
		return err
	}
	why, what := "the data has no split", "the labelled nodes"
	if g.Roles != nil || l.Settings.Draws() {
		why = "set any split of the data's own aside"
		l.Replaced(graph.PartSplit, "the drawn split")
	}
	stratified := l.Settings.Stratify || !l.Settings.Legacy
	if stratified && g.Values != nil {
		what = "each range of values"
	} else if stratified {
		what = "each class"
	}
	drawSplit(g, l.Settings.Split, shares, stratified)
	l.drewSplit = stratified
	if g.Classes > 0 {
		l.Note("%s: split %s at random, %.3g/%.3g/%.3g, with --split %d as the seed",
			why, what, 100*shares[0], 100*shares[1], 100*shares[2], l.Settings.Split)
	}
	return nil
}
