package predict

import (
	"cmp"
	"context"
	"io"
	"runtime"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/task"
)

// knownEdges has every edge of g in both directions: those that the model hears, and those held out from it.
func knownEdges(g *graph.Graph) *sparse.CSR {
	pairs := slices.Concat(slices.Collect(g.Pairs()), g.Links.Edges[graph.Val], g.Links.Edges[graph.Test])
	known, _ := device.PairPattern(pairs, g.Nodes())
	for node := range known.Rows() {
		slices.Sort(known.Row(node))
	}
	known.Values = nil
	return known
}

func joins(known *sparse.CSR, u, v int32) bool {
	_, found := slices.BinarySearch(known.Row(int(u)), v)
	return found
}

// pairCells gives a pair's ids as the user's edges have them: a two-sided graph's targets come second, with no mark.
func pairCells(g *graph.Graph, u, v int32) (source, target string) {
	if g.OnSecondSide(int(u)) {
		u, v = v, u
	}
	if target = g.NodeID(int(v)); g.OnSecondSide(int(v)) {
		target = strings.TrimPrefix(target, graph.SecondSide)
	}
	return g.NodeID(int(u)), target
}

func scoreCell(logit float32) string { return strconv.FormatFloat(task.Sigmoid(logit), 'g', 6, 64) }

// WritePairs writes each pair's score, and whether it is a known edge.
func (m *Model) WritePairs(w io.Writer, g *graph.Graph, outputs Output, pairs []graph.Pair) error {
	logits, known := m.Link.Logits(m.outputs(outputs), pairs, 0), knownEdges(g)
	return writeTable(w, []string{"source", "target", "score", "known"}, func(yield func([]string) bool) {
		for k, pair := range pairs {
			source, target := pairCells(g, pair.U, pair.V)
			if !yield([]string{source, target, scoreCell(logits[k]), strconv.FormatBool(joins(known, pair.U, pair.V))}) {
				return
			}
		}
	})
}

// WriteRecommendations writes, for each node, the top nodes by score that it has no known edge with.
// In a two-sided graph it recommends targets to the sources.
func (m *Model) WriteRecommendations(ctx context.Context, w io.Writer, d device.Device, g *graph.Graph, outputs Output,
	top int,
) error {
	sides := task.Sides(g)
	if !g.Links.TwoSided {
		sides[1] = sides[0]
	}
	r := newRecommender(d, m.ForUsers(outputs), sides[1], knownEdges(g), top)
	err := writeTable(w, []string{"source", "rank", "target", "score"}, func(yield func([]string) bool) {
		for sources := range slices.Chunk(sides[0], sourcesAtOnce) {
			if ctx.Err() != nil || d.Err() != nil {
				return
			}
			for i, best := range r.recommend(sources) {
				for rank, found := range best {
					source, target := pairCells(g, sources[i], found.node)
					if !yield([]string{source, strconv.Itoa(rank + 1), target, scoreCell(m.Link.Logit(found.cosine))}) {
						return
					}
				}
			}
		}
	})
	return cmp.Or(ctx.Err(), d.Err(), err)
}

// The cosines of so many sources with so many candidates are one product, of 2 MB, whatever the size of the graph.
const (
	sourcesAtOnce    = 256
	candidatesAtOnce = 2048
)

// recommender finds the nearest candidates of some sources at a time.
type recommender struct {
	device     device.Device
	embeddings Output // of length 1
	known      *sparse.CSR
	top        int

	candidates []int32
	blocks     []device.Matrix // their embeddings, candidatesAtOnce in each
	sources    device.Matrix
	product    device.Matrix
	cosines    []float32
}

func newRecommender(d device.Device, embeddings Output, candidates []int32, known *sparse.CSR, top int) *recommender {
	r := &recommender{
		device: d, embeddings: embeddings, known: known, top: top, candidates: candidates,
		sources: d.NewMatrix(sourcesAtOnce, embeddings.Width), product: d.NewMatrix(candidatesAtOnce, sourcesAtOnce),
		cosines: make([]float32, candidatesAtOnce*sourcesAtOnce),
	}
	for nodes := range slices.Chunk(candidates, candidatesAtOnce) {
		r.blocks = append(r.blocks, r.upload(d.NewMatrix(len(nodes), embeddings.Width), nodes))
	}
	return r
}

// upload puts the nodes' embeddings in a buffer.
func (r *recommender) upload(buffer device.Matrix, nodes []int32) device.Matrix {
	width := r.embeddings.Width
	rows, values := buffer.Shaped(len(nodes), width), make([]float32, 0, len(nodes)*width)
	for _, node := range nodes {
		values = append(values, r.embeddings.Values[int(node)*width:][:width]...)
	}
	r.device.Upload(rows, values)
	return rows
}

// recommend returns each source's candidates, the best first.
func (r *recommender) recommend(sources []int32) []shortlist {
	lists, rows := make([]shortlist, len(sources)), r.upload(r.sources, sources)
	floors := slices.Repeat([]float32{-2}, len(sources)) // what a cosine must beat to enter each list
	for b, block := range r.blocks {
		product := r.product.Shaped(block.Rows, len(sources))
		r.device.Gemm(product, block, rows, device.NT, false)
		r.device.Download(r.cosines, product)
		var workers sync.WaitGroup
		share := max(32, len(sources)/runtime.GOMAXPROCS(0))
		for first := 0; first < len(sources); first += share {
			workers.Go(func() {
				own := floors[first:min(first+share, len(sources))]
				for row, node := range r.candidates[b*candidatesAtOnce:][:block.Rows] {
					for i, cosine := range r.cosines[row*len(sources)+first:][:len(own)] {
						if cosine > own[i] && node != sources[first+i] && !joins(r.known, sources[first+i], node) {
							own[i] = lists[first+i].admit(candidate{node, cosine}, r.top)
						}
					}
				}
			})
		}
		workers.Wait()
	}
	return lists
}

type candidate struct {
	node   int32
	cosine float32
}

// shortlist is the best candidates so far, in order. Of two that tie, the earlier comes first.
type shortlist []candidate

// admit adds a candidate, keeps the top ones, and returns the cosine that the next must beat.
func (s *shortlist) admit(c candidate, top int) float32 {
	at := sort.Search(len(*s), func(i int) bool { return (*s)[i].cosine < c.cosine })
	if *s = slices.Insert((*s)[:min(len(*s), top-1)], at, c); len(*s) < top {
		return -2
	}
	return (*s)[top-1].cosine
}
