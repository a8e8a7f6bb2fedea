package rsc

import (
	"container/heap"
	"math"
)

// topK is the paper's sampler: it keeps the k_l nodes of highest score, at weight 1.
type topK struct{}

// rankingOf returns the ranking of site s's present scores, for cuts of --alloc-step × N nodes.
func (e *Engine) rankingOf(s int) *ranking {
	at := &e.sites[s]
	r, cut := &at.backward.ranking, max(1, roundHalfUp(e.settings.AllocStep*float64(e.rows.nodes())))
	if !r.current || r.cut != cut {
		at.backward.reserve(&e.rows)
		e.ranker.rank(r, &e.rows, at.backward.scores, at.allowance, cut)
	}
	return r
}

func (topK) choose(e *Engine, s int) {
	e.rankingOf(s)
	e.sites[s].backward.keepHead(&e.rows, e.sites[s].allowance)
}

// keepHead keeps the longest head that fits the allowance, which must be the one that the ranking was made for.
func (s *sample) keepHead(p *profile, given allowance) {
	above := s.ranking.within(given).above
	nodes, count := s.kept.Nodes[:len(s.scores)], 0
	for i, score := range s.scores {
		nodes[count] = int32(i)
		count += oneIf(rankKey(math.Float32bits(score), i) > above)
	}
	s.keep(p, count, unweighted)
}

// allocate is the paper's greedy allocator. It starts with every node that has a score and, while
// Σ_sites d·Σᵢ nnzᵢ is over the budget, cuts a step of nodes from the site where their Σ sᵢ is least.
// If no site has more than a step left, all shares shrink in proportion.
func (topK) allocate(e *Engine, budget float64) {
	if e.uniform() {
		for s := range e.sites {
			e.sites[s].allowance = allowance{K: e.uniformK(budget), Share: noShare}
		}
		return
	}
	limit, cost := budget*e.slicedCost(), 0.0
	for s := range e.sites {
		cost += e.sites[s].allow(e.rankingOf(s).longest())
	}
	e.cuts = e.cuts[:0]
	for s := range e.sites {
		e.cuts = append(e.cuts, cut{site: s, lost: e.sites[s].lostByCut()})
	}
	for heap.Init(&e.cuts); cost > limit && !math.IsInf(e.cuts[0].lost, 1); heap.Fix(&e.cuts, 0) {
		at := &e.sites[e.cuts[0].site]
		r := &at.backward.ranking
		cost -= float64(at.width) * at.Share
		cost += at.allow(r.withNodes(at.K - r.cut))
		e.cuts[0].lost = at.lostByCut()
	}
	if cost > limit {
		for s := range e.sites {
			e.sites[s].Share *= limit / cost
		}
	}
}

// allow makes a head the site's allowance, and returns its cost.
func (s *site) allow(h head) float64 {
	s.allowance = allowance{K: h.nodes, Share: float64(h.entries)}
	return float64(s.width) * s.Share
}

// lostByCut is the score that the site loses by one more cut, and infinite if that would empty it.
func (s *site) lostByCut() float64 {
	r := &s.backward.ranking
	if s.K <= r.cut {
		return math.Inf(1)
	}
	return r.withNodes(s.K-r.cut).tailScore - r.withNodes(s.K).tailScore
}

// cut is a site's next cut.
type cut struct {
	site int
	lost float64
}

// cutQueue is a heap with a cut for each site. The first loses the least score, and a tie goes to the earlier site.
type cutQueue []cut

func (q *cutQueue) Len() int      { return len(*q) }
func (q *cutQueue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *cutQueue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.lost < b.lost || (a.lost == b.lost && a.site < b.site)
}

// Push and Pop complete heap.Interface. The queue keeps its length, so nothing calls them.
func (q *cutQueue) Push(any) {}
func (q *cutQueue) Pop() any { return nil }

// expect is exact where an allowance ends at a cut. Elsewhere on a large graph, it stops at the bucket before.
func (t topK) expect(e *Engine, budget float64) (sum expectation) {
	given := make([]allowance, len(e.sites))
	for s := range e.sites {
		e.rankingOf(s)
		given[s] = e.sites[s].allowance
	}
	t.allocate(e, budget)
	for s := range e.sites {
		at := &e.sites[s]
		kept, score := at.backward.ranking.within(at.allowance), at.backward.ranking.empty().tailScore
		sum.keptScore += score - kept.tailScore
		sum.score += score
		sum.cost += float64(at.width) * float64(kept.entries)
		at.allowance = given[s]
	}
	return sum
}
