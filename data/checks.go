package data

import (
	"fmt"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// fewestToJudge labelled nodes are needed before a pattern among them says anything.
const fewestToJudge = 20

// checkGraph warns of what a misread or unprepared graph looks like. It refuses only features that cannot be trained on.
func (l *loader) checkGraph(g *graph.Graph) error {
	if g.Synthetic {
		return nil
	}
	labelled := 0
	for i := range g.Nodes() {
		if g.Labelled(i) {
			labelled++
		}
	}
	if labelled >= fewestToJudge {
		l.checkIsolated(g, labelled)
		l.checkHub(g)
		if !l.checkOwnClasses(g, labelled) {
			l.checkSplitClasses(g)
			l.checkLeak(g)
		}
	}
	return l.checkScales(g)
}

func (l *loader) checkIsolated(g *graph.Graph, labelled int) {
	isolated := 0
	for node, alone := range g.Isolated() {
		if alone && g.Labelled(node) {
			isolated++
		}
	}
	if 2*isolated > labelled {
		l.Warn("%s of the %s labelled nodes have no edge: check that the files use the same ids, "+
			"or name them with --id-column and --edge-columns",
			plain.Count(isolated), plain.Count(labelled))
	}
}

// checkHub looks for a word such as an edge's type that was taken for a node: it has edges to most, and no label.
func (l *loader) checkHub(g *graph.Graph) {
	for node := range g.Nodes() {
		if degree := g.Adjacency.Degree(node); 3*degree > g.Nodes() && 4*degree > g.Adjacency.Entries()/2 &&
			!g.Labelled(node) {
			l.Warn("node %s has %s and no label: if it is not a node, name the edges' ends with --edge-columns",
				input.NodeName(g, node), input.Counted(degree, "edge"))
			return
		}
	}
}

func (l *loader) checkOwnClasses(g *graph.Graph, labelled int) bool {
	used := map[int32]bool{}
	for _, class := range g.Class {
		used[class] = true
	}
	delete(used, graph.NoClass)
	if 2*len(used) <= labelled {
		return false
	}
	l.Warn("the %s labelled nodes have %s classes, so the labels may be names or measurements: "+
		"choose their column with --label-column",
		plain.Count(labelled), plain.Count(len(used)))
	return true
}

// checkSplitClasses finds the classes that a part of the split lacks.
func (l *loader) checkSplitClasses(g *graph.Graph) {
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
			g.ClassName(lacking[0])), "", "--stratify deals every class to every part"
		if len(lacking) > 1 {
			what += fmt.Sprintf(" or of %d more", len(lacking)-1)
		}
		if role == graph.Train {
			effect = ", which cannot be learned"
		} else if metric.Named(g.Metric).Ranks && !g.Multilabel() {
			effect = ", so its " + g.Metric + " is undefined"
		}
		if l.Settings.Stratify {
			remedy = "a class needs three labelled nodes to be in every part"
		}
		l.Warn("the %s set has no node of %s%s: %s", input.RoleNames[role], what, effect, remedy)
	}
}

// checkLeak looks among the features of a table, or a few of another file.
func (l *loader) checkLeak(g *graph.Graph) {
	const mostFeatures, fewestApart = 1024, 5
	if g.FeatureCount > mostFeatures {
		return
	}
	leaks := input.FollowLabels(g, input.ColumnsBut(g.FeatureCount), fewestApart)
	if len(leaks) == 0 {
		return
	}
	remedy := "remove it from the features"
	if name := g.Pipeline.ColumnOf(leaks[0]); name != "" {
		remedy = "leave it out with --drop-columns " +
			input.ShellWord(strings.TrimPrefix(l.Settings.DropColumns+","+name, ","))
	}
	l.Warn("%s gives the label away, having one value for each class, so the scores will mean nothing: %s",
		g.Pipeline.Describe(leaks[0]), remedy)
}
