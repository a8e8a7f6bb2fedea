package prepare

import (
	"fmt"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// checkGraph warns of what an unprepared graph looks like. It refuses only features that cannot be trained on.
func (l *preparer) checkGraph(g *graph.Graph) error {
	if g.Synthetic {
		return nil
	}
	labelled := 0
	for i := range g.Nodes() {
		if g.Labelled(i) {
			labelled++
		}
	}
	if labelled >= input.FewestToJudge && 2*g.Classes <= labelled {
		l.checkSplitClasses(g)
	}
	return l.checkScales(g)
}

// checkSplitClasses finds the classes that a part of the split lacks.
func (l *preparer) checkSplitClasses(g *graph.Graph) {
	counts := make([][graph.Test + 1]int, g.Classes)
	g.EachLabel(func(node, class int) { counts[class][g.Roles[node]]++ })
	for _, role := range []graph.Role{graph.Train, graph.Val, graph.Test} {
		var lacking []int
		for class, count := range counts {
			if count[role] == 0 && count[graph.Train]+count[graph.Val]+count[graph.Test] > 0 {
				lacking = append(lacking, class)
			}
		}
		if len(lacking) == 0 || g.Count(role) == 0 {
			continue
		}
		what, effect, remedy := fmt.Sprintf("class %.40q",
			g.ClassName(lacking[0])), "", "--stratify draws a split that has every class in every part"
		if len(lacking) > 1 {
			what += fmt.Sprintf(" or of %d more", len(lacking)-1)
		}
		if role == graph.Train {
			effect = ", which cannot be learned"
		} else if metric.Named(g.Metric).Ranks && !g.Multilabel() {
			effect = ", so its " + g.Metric + " is undefined"
		}
		if l.drewSplit {
			remedy = "a class needs three labelled nodes to be in every part"
		}
		l.Warn("the %s set has no node of %s%s: %s", input.RoleNames[role], what, effect, remedy)
	}
}
