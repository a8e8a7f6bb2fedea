package graph

import (
	"slices"
	"strconv"

	"rsc-tui/internal/graph/sparse"
)

// NoNode marks a node that another graph does not have.
const NoNode = -1

// NodeID is the user's id for a node.
func (g *Graph) NodeID(node int) string {
	if g.NodeIDs != nil {
		return g.NodeIDs[node]
	}
	return strconv.Itoa(node)
}

// PlacesIn gives, for each of g's nodes, the node of other with the same id, or NoNode.
func (g *Graph) PlacesIn(other *Graph) []int32 {
	nodeOf := make(map[string]int32, other.Nodes())
	for node := range other.Nodes() {
		nodeOf[other.NodeID(node)] = int32(node)
	}
	places := slices.Repeat([]int32{NoNode}, g.Nodes())
	for node := range places {
		if place, known := nodeOf[g.NodeID(node)]; known {
			places[node] = place
		}
	}
	return places
}

// SharedEntries counts g's entries between nodes that other has too, and how many of those other also has.
// places is g.PlacesIn(other).
func (g *Graph) SharedEntries(other *Graph, places []int32) (between, shared int) {
	for i, place := range places {
		for _, j := range g.Adjacency.Row(i) {
			if place == NoNode || places[j] == NoNode {
				continue
			}
			between++
			if _, found := slices.BinarySearch(other.Adjacency.Row(int(place)), places[j]); found {
				shared++
			}
		}
	}
	return between, shared
}

// Renumber gives g's labels the numbers of another list of classes, by name. Names that the list lacks come after it.
// A label that g says nothing of is unknown.
func (g *Graph) Renumber(names []string) {
	names = slices.Clone(names)
	numberOf, numbers := make(map[string]int, len(names)), make([]int, g.Classes)
	for number, name := range names {
		numberOf[name] = number
	}
	for class := range numbers {
		var known bool
		if numbers[class], known = numberOf[g.ClassName(class)]; !known {
			numbers[class], names = len(names), append(names, g.ClassName(class))
		}
	}
	for node, class := range g.Class {
		if class != NoClass {
			g.Class[node] = int32(numbers[class])
		}
	}
	if g.Multilabel() {
		labels := slices.Repeat([]uint8{UnknownLabel}, g.Nodes()*len(names))
		for at, label := range g.Labels {
			labels[at/g.Classes*len(names)+numbers[at%g.Classes]] = label
		}
		g.Labels = labels
	}
	g.Classes, g.ClassNames = len(names), names
}

// AllClassNames is ClassNames, with numbers for a graph that has no names.
func (g *Graph) AllClassNames() []string {
	names := make([]string, g.Classes)
	for class := range names {
		names[class] = g.ClassName(class)
	}
	return names
}

// Join adds another graph's nodes, edges and labels to g's. places is added.PlacesIn(g). g's nodes keep their numbers
// and roles, and the new ones follow. Where both have an edge, a label or a row of features, added's holds.
// rowless marks the nodes of added that have no row of features.
func (g *Graph) Join(added *Graph, places []int32, rowless []bool) {
	old, total := g.Nodes(), g.Nodes()
	ids := make([]string, old, old+added.Nodes())
	for node := range ids {
		ids[node] = g.NodeID(node)
	}
	places = slices.Clone(places)
	for node, place := range places {
		if place == NoNode {
			places[node], ids, total = int32(total), append(ids, added.NodeID(node)), total+1
		}
	}
	if g.FeatureCount > 0 {
		g.joinFeatures(added, places, rowless, total)
	}
	if g.Values != nil {
		g.joinValues(added, places, total)
	} else {
		g.joinLabels(added, places, total)
	}
	if g.Links != nil { // the added edges may include held-out ones, so those can no longer be scored
		g.Links.NonEdges = [Test + 1][]Pair{}
	}
	if g.Roles != nil {
		g.Roles = append(g.Roles, make([]Role, total-old)...)
	}
	g.NodeIDs, g.Adjacency = ids, union(g.Adjacency, added.Adjacency, places, total)
}

// sources gives, for each of total nodes, its node in the added graph, or NoNode.
func sources(places []int32, total int) []int32 {
	from := slices.Repeat([]int32{NoNode}, total)
	for node, place := range places {
		from[place] = int32(node)
	}
	return from
}

func (g *Graph) joinFeatures(added *Graph, places []int32, rowless []bool, total int) {
	width, row := g.FeatureCount, make([]float32, g.FeatureCount)
	joined := &sparse.CSR{Ptr: make([]int64, 1, total+1), Values: []float32{}, Width: width}
	if g.SparseFeatures == nil {
		g.Features = append(g.Features, make([]float32, total*width-len(g.Features))...)
	}
	for node, from := range sources(places, total) {
		if from != NoNode && !rowless[from] {
			added.FeatureRow(row, int(from))
		} else {
			g.FeatureRow(row, node)
		}
		if g.SparseFeatures == nil {
			copy(g.Features[node*width:], row)
			continue
		}
		for j, value := range row {
			if Stored(value) {
				joined.Col, joined.Values = append(joined.Col, int32(j)), append(joined.Values, value)
			}
		}
		joined.Ptr = append(joined.Ptr, int64(len(joined.Col)))
	}
	if g.SparseFeatures != nil {
		g.SparseFeatures = joined
	}
}

func (g *Graph) joinLabels(added *Graph, places []int32, total int) {
	if added.Classes > 0 {
		added.Renumber(g.AllClassNames())
		g.Renumber(added.ClassNames)
	}
	if g.Multilabel() {
		g.Labels = append(g.Labels, slices.Repeat([]uint8{UnknownLabel}, total*g.Classes-len(g.Labels))...)
	} else {
		g.Class = append(g.Class, slices.Repeat([]int32{NoClass}, total-len(g.Class))...)
	}
	for node, place := range places {
		switch {
		case added.Classes == 0 || !added.Labelled(node):
		case g.Multilabel():
			row := g.Labels[int(place)*g.Classes:][:g.Classes]
			if clear(row); added.Multilabel() {
				copy(row, added.Labels[node*g.Classes:])
			} else {
				row[added.Class[node]] = 1
			}
		case len(added.LabelsOf(node)) == 1:
			g.Class[place] = int32(added.LabelsOf(node)[0])
		}
	}
}

// union merges a's rows with those of b, whose node i is places[i].
func union(a, b *sparse.CSR, places []int32, total int) *sparse.CSR {
	type entry struct {
		column int32
		value  float32
	}
	joined := &sparse.CSR{Ptr: make([]int64, 1, total+1), Col: make([]int32, 0, a.Entries()+b.Entries())}
	if a.Values != nil {
		joined.Values = make([]float32, 0, cap(joined.Col))
	}
	var row []entry
	for node, from := range sources(places, total) {
		row = row[:0]
		if from != NoNode {
			for e := b.Ptr[from]; e < b.Ptr[from+1]; e++ {
				row = append(row, entry{places[b.Col[e]], b.Value(e)})
			}
		}
		if node < a.Rows() {
			for e := a.Ptr[node]; e < a.Ptr[node+1]; e++ {
				row = append(row, entry{a.Col[e], a.Value(e)})
			}
		}
		if from != NoNode {
			slices.SortStableFunc(row, func(x, y entry) int { return int(x.column - y.column) })
			row = slices.CompactFunc(row, func(x, y entry) bool { return x.column == y.column })
		}
		for _, e := range row {
			if joined.Col = append(joined.Col, e.column); a.Values != nil {
				joined.Values = append(joined.Values, e.value)
			}
		}
		joined.Ptr = append(joined.Ptr, int64(len(joined.Col)))
	}
	return joined
}
