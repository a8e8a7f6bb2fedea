package learner

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
	"rsc-tui/trainer/internal/model"
)

const (
	// defaultPoolSize sets the roots when the user does not. The paper's pools have 8 to 45 subgraphs.
	defaultPoolSize = 8
	maxPoolSize     = 4096
	maxWalkedNodes  = 1 << 31
)

// Pool is the sizes of GraphSAINT's subgraphs.
type Pool struct {
	Roots, WalkLength int
	Size              int // ⌈N / (roots × walk length)⌉ subgraphs
	MaxNodes          int // in one of them
}

// PoolFor returns the pool of a model on a graph of the given size.
func PoolFor(settings config.Model, nodes int) Pool {
	ceil := func(a, b int) int { return (a + b - 1) / b }
	p := Pool{Roots: cmp.Or(settings.Roots, ceil(nodes, defaultPoolSize*settings.WalkLength)), WalkLength: settings.WalkLength}
	p.Size, p.MaxNodes = ceil(nodes, p.Roots*p.WalkLength), min(nodes, p.Roots*(p.WalkLength+1))
	return p
}

func (p Pool) check() error {
	switch {
	case p.Size > maxPoolSize:
		return fmt.Errorf("%d roots and walks of %d steps would make %d subgraphs an epoch, and the limit is %d: raise --roots", p.Roots, p.WalkLength, p.Size, maxPoolSize)
	case p.Roots*p.WalkLength > maxWalkedNodes:
		return fmt.Errorf("%d walks of %d steps are far more than the graph has nodes: lower --roots", p.Roots, p.WalkLength)
	}
	return nil
}

// randomWalks feeds a model GraphSAINT's subgraphs: a pool of them, drawn anew every so many epochs.
type randomWalks struct {
	Pool
	every    int
	outgoing *sparse.CSR // what the walks follow

	// While a GPU steps through one pool, the host draws the next.
	aheadNumber int
	ahead       chan []subgraph
}

// subgraph is the graph among some nodes.
type subgraph struct {
	*graph.Graph
	members []int32
}

func newRandomWalks(settings config.Model, g *graph.Graph) (*randomWalks, error) {
	w := &randomWalks{Pool: PoolFor(settings, g.Nodes()), every: settings.PoolEvery, outgoing: g.Adjacency}
	if g.Directed {
		w.outgoing = g.Adjacency.Transpose()
	}
	return w, w.check()
}

func (w *randomWalks) poolNumber(epoch int) int { return (epoch-1)/w.every + 1 }

// draw leaves out the subgraphs with no training node.
func (w *randomWalks) draw(l *Learner, number int) (graphs []*model.Graph) {
	var parts []subgraph
	if number == w.aheadNumber {
		parts = <-w.ahead
	} else {
		parts = w.subgraphs(l, number)
	}
	if l.cpuThreads == 0 && number >= w.aheadNumber {
		ahead := make(chan []subgraph, 1)
		w.aheadNumber, w.ahead = number+1, ahead
		go func() { ahead <- w.subgraphs(l, number+1) }()
	}
	for _, part := range parts {
		if slices.Contains(part.Roles, graph.Train) {
			graphs = append(graphs, l.whole.Subgraph(l.plan, part.Graph, part.members))
		}
	}
	return graphs
}

// subgraphs depend only on the seed and the pool's number.
func (w *randomWalks) subgraphs(l *Learner, number int) []subgraph {
	parts := make([]subgraph, w.Size)
	var workers errgroup.Group
	workers.SetLimit(cmp.Or(l.cpuThreads, max(runtime.GOMAXPROCS(0)-1, 1))) // a GPU needs a core to feed it
	for i := range parts {
		workers.Go(func() error {
			members := w.visit(w.outgoing, rng.New(l.seed, rng.Walk).At(number).At(i))
			parts[i] = subgraph{induce(l.host, members), members}
			return nil
		})
	}
	_ = workers.Wait() // none fails
	return parts
}

// visit returns, in order, the nodes that the walks pass through.
func (p Pool) visit(outgoing *sparse.CSR, key rng.Key) (members []int32) {
	seen, path := make([]bool, outgoing.Rows()), make([]int32, p.WalkLength+1)
	for root := range p.Roots {
		path[0] = int32(key.At(root).Below(0, outgoing.Rows()))
		walk(path, outgoing, key.At(root))
		for _, node := range path {
			seen[node] = true
		}
	}
	for node, visited := range seen {
		if visited {
			members = append(members, int32(node))
		}
	}
	return members
}

// walk fills the path from its first node. At a dead end it stays put.
func walk(path []int32, outgoing *sparse.CSR, key rng.Key) {
	for step := 1; step < len(path); step++ {
		path[step] = path[step-1]
		if next := outgoing.Row(int(path[step])); len(next) > 0 {
			path[step] = next[key.Below(step, len(next))]
		}
	}
}

// induce returns the graph among the members. It has their features only if those are sparse.
func induce(g *graph.Graph, members []int32) *graph.Graph {
	place := make([]int32, g.Nodes()) // from 1; 0 is outside
	for i, node := range members {
		place[node] = int32(i + 1)
	}
	part := g.TargetsOf(members)
	part.Adjacency = g.Adjacency.Select(members, func(column int32) int32 { return place[column] - 1 })
	if g.SparseFeatures != nil {
		part.SparseFeatures = g.SparseFeatures.Select(members, func(column int32) int32 { return column })
	}
	return part
}
