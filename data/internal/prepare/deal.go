package prepare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"rsc-tui/internal/graph"
)

// drawSplit deals the labelled nodes in the given shares, each class or range of values on its own if stratified.
func drawSplit(g *graph.Graph, seed int, shares [3]float64, stratified bool) {
	var nodes []int32
	for i := range g.Nodes() {
		if g.Labelled(i) {
			nodes = append(nodes, int32(i))
		}
	}
	// PCG's output is specified, unlike Shuffle's use of it, so a split outlives a change of Go version.
	random := rand.NewPCG(uint64(seed), 0x73706c6974)
	for i := len(nodes) - 1; i > 0; i-- {
		j := random.Uint64() % uint64(i+1)
		nodes[i], nodes[j] = nodes[j], nodes[i]
	}
	groups := [][]int32{nodes}
	if stratified && g.Values != nil {
		groups = byValue(g, nodes)
	} else if stratified {
		groups = byRarestClass(g, nodes)
	}
	g.Roles = make([]graph.Role, g.Nodes())
	for _, group := range groups {
		for i, size := range partSizes(len(group), shares, stratified) {
			for _, node := range group[:size] {
				g.Roles[node] = graph.Train + graph.Role(i)
			}
			group = group[size:]
		}
	}
}

// partSizes rounds the shares of count nodes, halves up. If none may be empty, an empty part takes from the largest.
func partSizes(count int, shares [3]float64, noneEmpty bool) [3]int {
	round := func(x float64) int { return int(math.Floor(x + .5 + 1e-6)) }
	train, val := round(shares[0]*float64(count)), 0
	if rest := shares[1] + shares[2]; rest > 0 {
		val = round(shares[1] / rest * float64(count-train))
	}
	sizes := [3]int{train, val, count - train - val}
	for i := 0; i < len(sizes) && noneEmpty; i++ {
		largest := slices.Index(sizes[:], slices.Max(sizes[:]))
		if sizes[i] == 0 && shares[i] > 0 && (sizes[largest] > 1 || i == 0 && count > 0) {
			sizes[largest]--
			sizes[i]++
		}
	}
	return sizes
}

// byRarestClass groups the nodes by their class, or by the rarest of their labels. Those with none come last.
func byRarestClass(g *graph.Graph, nodes []int32) [][]int32 {
	sizes := make([]int, g.Classes+1)
	g.EachLabel(func(_, class int) { sizes[class]++ })
	sizes[g.Classes] = math.MaxInt
	rarest := slices.Repeat([]int32{int32(g.Classes)}, g.Nodes())
	g.EachLabel(func(node, class int) {
		if sizes[class] < sizes[rarest[node]] {
			rarest[node] = int32(class)
		}
	})
	groups := make([][]int32, g.Classes+1)
	for _, node := range nodes {
		groups[rarest[node]] = append(groups[rarest[node]], node)
	}
	return groups
}

// byValue cuts the nodes into ranges of their first target, so that each part gets its share of the extremes.
// A range keeps the order that it was given.
func byValue(g *graph.Graph, nodes []int32) [][]int32 {
	const leastInRange = 100 // with fewer, rounding would bend the shares
	sorted := slices.Clone(nodes)
	slices.SortStableFunc(sorted, func(a, b int32) int { return cmp.Compare(g.ValuesOf(int(a))[0], g.ValuesOf(int(b))[0]) })
	groups, rangeOf := make([][]int32, max(len(nodes)/leastInRange, 1)), make([]int, g.Nodes())
	for rank, node := range sorted {
		rangeOf[node] = rank * len(groups) / len(nodes)
	}
	for _, node := range nodes {
		groups[rangeOf[node]] = append(groups[rangeOf[node]], node)
	}
	return groups
}
