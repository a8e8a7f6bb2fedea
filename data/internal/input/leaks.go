package input

import (
	"cmp"
	"math"
	"slices"

	"rsc-tui/internal/graph"
)

const (
	// FewestToJudge labelled nodes are needed before a pattern among them says anything.
	FewestToJudge = 20
	// fewestApart of them must have another value than the commonest.
	fewestApart = 5
)

// Leak is some features that give the label away. Column is the place of the column that they are all of, or -1.
type Leak struct{ First, Width, Column int }

// FindLeaks finds the features, and the one-hot columns, that are the labels under other names: they have one value
// for each class, or for each side of one of several labels. A number that merely separates the classes is no leak.
// Missing values are passed over. A column with one of the labels' names needs less evidence.
func FindLeaks(g *graph.Graph, columns []graph.Column, labelNames []string) (leaks []Leak) {
	var whole []Leak
	inWhole, first := make([]bool, g.FeatureCount), 0
	for i, column := range columns {
		if column.Kind == graph.ColumnNumber || column.Kind == graph.ColumnCategory {
			whole = append(whole, Leak{first, column.Width, i})
			copy(inWhole[first:], slices.Repeat([]bool{true}, column.Width))
		}
		first += column.Width
	}
	for j := 0; j < g.Classes && g.Values != nil; j++ {
		for _, feature := range followersOfValue(g, j) {
			leak := Leak{feature, 1, -1}
			if at := slices.IndexFunc(whole, func(c Leak) bool { return c.First == feature && c.Width == 1 }); at >= 0 {
				leak = whole[at]
			}
			if !slices.Contains(leaks, leak) {
				leaks = append(leaks, leak)
			}
		}
	}
	for _, target := range targetsOf(g) {
		differs := target.differences()
		candidates := Filter(whole, func(c Leak) bool { return c.Width > 1 || differs[c.First] })
		for feature := range differs {
			if !inWhole[feature] {
				candidates = append(candidates, Leak{feature, 1, -1})
			}
		}
		for _, c := range candidates {
			compared, apart := target.follows(c)
			isNamed := c.Column >= 0 && slices.Contains(labelNames, Canonical(columns[c.Column].Name))
			isLeak := compared >= FewestToJudge && apart >= fewestApart || isNamed && apart > 0
			if isLeak && !slices.Contains(leaks, c) {
				leaks = append(leaks, c)
			}
		}
	}
	slices.SortFunc(leaks, func(a, b Leak) int { return a.First - b.First })
	return leaks
}

// followersOfValue finds the features that are the j-th target of regression in other units, such as its logarithm.
// They put the nodes in just the target's order, or in the reverse.
func followersOfValue(g *graph.Graph, j int) (features []int) {
	const mostNodes = 2000
	var nodes []int
	for node := 0; node < g.Nodes(); node += 1 + g.Nodes()/(10*mostNodes) {
		if !math.IsNaN(g.ValuesOf(node)[j]) && len(nodes) < mostNodes {
			nodes = append(nodes, node)
		}
	}
	if len(nodes) < FewestToJudge {
		return nil
	}
	slices.SortFunc(nodes, func(a, b int) int { return cmp.Compare(g.ValuesOf(a)[j], g.ValuesOf(b)[j]) })
	ends := target{g, 2, func(node int) int32 {
		return int32(slices.Index([]int{nodes[0], nodes[len(nodes)-1]}, node)) // −1 is NoClass
	}}
	for feature := range ends.differences() {
		var steps, rises, falls, ties int // of the target; of the feature at those; of the feature elsewhere
		for i := 1; i < len(nodes) && min(rises, falls)+ties == 0; i++ {
			change := ends.value(nodes[i], Leak{feature, 1, -1}) - ends.value(nodes[i-1], Leak{feature, 1, -1})
			isStep := g.ValuesOf(nodes[i])[j] != g.ValuesOf(nodes[i-1])[j]
			switch {
			case !isStep && (change > 0 || change < 0):
				ties++
			case change > 0:
				rises++
			case change < 0:
				falls++
			}
			if isStep {
				steps++
			}
		}
		if min(rises, falls)+ties == 0 && steps > 0 && 2*(rises+falls) > steps {
			features = append(features, feature)
		}
	}
	return features
}

// target is the classes, or one of several labels.
type target struct {
	*graph.Graph
	classes int
	classOf func(node int) int32
}

func targetsOf(g *graph.Graph) (targets []target) {
	if g.Class != nil {
		return []target{{g, g.Classes, func(node int) int32 { return g.Class[node] }}}
	}
	for label := 0; label < g.Classes && g.Labels != nil; label++ {
		targets = append(targets, target{g, 2, func(node int) int32 {
			return [...]int32{0, 1, graph.UnknownLabel: graph.NoClass}[g.Labels[node*g.Classes+label]]
		}})
	}
	return targets
}

// differences finds the features on which the first nodes of some classes differ. No other can be a leak, and in a
// sparse matrix they are few.
func (t target) differences() map[int]bool {
	var firsts []int
	seen := map[int32]bool{graph.NoClass: true}
	for node := 0; node < t.Nodes() && len(firsts) < min(t.classes, 256); node++ {
		if class := t.classOf(node); !seen[class] {
			seen[class], firsts = true, append(firsts, node)
		}
	}
	differs := map[int]bool{}
	for i, node := range firsts {
		other := firsts[(i+1)%len(firsts)]
		values, columns := t.HeldFeatures(node)
		for at, value := range values {
			if feature := ColumnAt(columns, at); value != t.value(other, Leak{feature, 1, -1}) {
				differs[feature] = true
			}
		}
	}
	return differs
}

// value is a node's feature or, for a one-hot column, a sum that tells its categories apart, and NaN for none.
func (t target) value(node int, c Leak) float32 {
	values, columns := t.HeldFeatures(node)
	from, to := c.First, c.First+c.Width
	if t.SparseFeatures != nil {
		from, _ = slices.BinarySearch(columns, int32(from))
		to, _ = slices.BinarySearch(columns, int32(to))
	}
	var sum float32
	for at := from; at < to; at++ {
		sum += values[at] * float32(ColumnAt(columns, at)-c.First+1)
	}
	if sum == 0 && c.Width > 1 {
		return float32(math.NaN())
	}
	return sum
}

// follows compares each node's value with the first of its class. It returns 0 if one differs, and otherwise the
// number of nodes compared, and of those with another value than the commonest.
func (t target) follows(c Leak) (compared, apart int) {
	valueOf, nodesWith, commonest := map[int32]float32{}, map[float32]int{}, 0
	for node := range t.Nodes() {
		class := t.classOf(node)
		value := t.value(node, c)
		if class == graph.NoClass || value != value {
			continue
		}
		if first, seen := valueOf[class]; seen && first != value {
			return 0, 0
		}
		valueOf[class], compared = value, compared+1
		nodesWith[value]++
		commonest = max(commonest, nodesWith[value])
	}
	if 2*len(valueOf) > compared && compared >= FewestToJudge { // classes of one node agree with anything
		return 0, 0
	}
	return compared, compared - commonest
}
