package graph

import (
	"math"
	"slices"
	"strconv"
)

// Labelled reports whether anything is known of node i's labels. An all-zero row is known.
func (g *Graph) Labelled(i int) bool {
	if g.Values != nil {
		return slices.ContainsFunc(g.ValuesOf(i), func(value float64) bool { return !math.IsNaN(value) })
	}
	if !g.Multilabel() {
		return g.Class[i] != NoClass
	}
	return slices.ContainsFunc(g.Labels[i*g.Classes:][:g.Classes], func(label uint8) bool { return label != UnknownLabel })
}

// EachLabel visits each node's class, or each of its positive labels, in the order of the nodes.
func (g *Graph) EachLabel(visit func(node, class int)) {
	for node, class := range g.Class {
		if class != NoClass {
			visit(node, int(class))
		}
	}
	for at, label := range g.Labels {
		if label == 1 {
			visit(at/g.Classes, at%g.Classes)
		}
	}
}

// ClassName is the user's name for a class.
func (g *Graph) ClassName(class int) string {
	if g.ClassNames != nil {
		return g.ClassNames[class]
	}
	return strconv.Itoa(class)
}

// LabelsOf lists node i's class, or its positive labels.
func (g *Graph) LabelsOf(i int) (classes []int) {
	if !g.Multilabel() {
		if g.Class[i] == NoClass {
			return nil
		}
		return []int{int(g.Class[i])}
	}
	for class, label := range g.Labels[i*g.Classes:][:g.Classes] {
		if label == 1 {
			classes = append(classes, class)
		}
	}
	return classes
}

// TargetsOf returns a graph that has only the targets and roles of some nodes.
func (g *Graph) TargetsOf(nodes []int32) *Graph {
	part := &Graph{Directed: g.Directed, Classes: g.Classes, ClassNames: g.ClassNames, Scales: g.Scales, FirstIsPositive: g.FirstIsPositive}
	for _, node := range nodes {
		part.Roles = append(part.Roles, g.Roles[node])
		switch {
		case g.Values != nil:
			part.Values = append(part.Values, g.ValuesOf(int(node))...)
		case g.Multilabel():
			part.Labels = append(part.Labels, g.Labels[int(node)*g.Classes:][:g.Classes]...)
		default:
			part.Class = append(part.Class, g.Class[node])
		}
	}
	return part
}

// PositiveClass is the one to find, in a graph with two classes.
func (g *Graph) PositiveClass() int {
	if g.FirstIsPositive {
		return 0
	}
	return 1
}

// DropTargets leaves g with no labels, and no metric for them.
func (g *Graph) DropTargets() {
	g.Class, g.Labels, g.Values, g.Classes, g.ClassNames, g.Metric = nil, nil, nil, 0, nil, ""
}
