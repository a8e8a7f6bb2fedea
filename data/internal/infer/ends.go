package infer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/internal/config"
)

const (
	// leastOverlap keeps two columns of unrelated numbers from passing for the ends.
	leastOverlap = 0.25
	// endsMargin is the factor by which one pair's score must beat another's.
	endsMargin = 1.25
)

var (
	edgeFactNames = strings.Fields("weight weights value count score rating time timestamp date " +
		"year distance length cost")
	itemNames = strings.Fields("item product movie book song track tag")
	// relationName matches the name of a column whose nodes are of the same kind as the other's.
	relationName = regexp.MustCompile(`friend|follow|send|receiv|recipient|parent|child|call|neighb|other|contact`)
)

// endPair is two columns that may be an edge's ends.
type endPair struct {
	from, to int
	nodes    *ids.Set
	// overlap is how far the two hold the same ids, and cover how far those are the ids of a table of nodes.
	overlap, cover float64
}

func (p endPair) score() float64 { return p.overlap * p.cover }

// widePairs keeps the first two columns of a table that does not name its ends, unless the values show two others.
func (e *Evidence) widePairs(t *profile.Table) error {
	first := 0
	if t.NumbersRows() {
		first = 1
	}
	if first+1 >= len(t.Stats) {
		return t.NoSuchColumn("--edge-columns", "target")
	}
	pairs := e.endPairs(t, first)
	if len(pairs) < 2 {
		return e.pairs(t, first, first+1)
	}
	usual := pairs[0]
	rivals := input.Filter(pairs[1:], func(p endPair) bool {
		likelier, _ := p.displaces(t, usual)
		return likelier
	})
	if len(rivals) == 0 {
		return e.pairs(t, usual.from, usual.to)
	}
	slices.SortStableFunc(rivals, func(a, b endPair) int { return cmp.Compare(b.score(), a.score()) })
	best, choices := rivals[0], []endPair{rivals[0], usual}
	if len(rivals) > 1 && best.score() <= endsMargin*rivals[1].score() {
		choices = []endPair{best, rivals[1], usual}
	} else if _, clearly := best.displaces(t, usual); clearly {
		e.note(t, "took the edges' ends from %s, which hold the same ids (--edge-columns names others)",
			t.Describe(best.from, best.to))
		return e.pairs(t, best.from, best.to)
	}
	var values []string
	for _, p := range choices {
		values = append(values, strings.Join(t.FlagValues(p.from, p.to), ","))
	}
	return input.NewDoubt("edge-columns", values, "%s has more than two columns that could be the edges' ends", t.Path)
}

// endPairs lists the usual pair of columns, and then the others that hold the same ids.
func (e *Evidence) endPairs(t *profile.Table, first int) []endPair {
	idsOf := func(column int) *ids.Set { return cmp.Or(t.Stats[column].IDs, &ids.Set{}) }
	pairOf := func(a, b int) endPair {
		return endPair{from: a, to: b, nodes: idsOf(a).Union(idsOf(b)), overlap: idsOf(a).Overlap(idsOf(b))}
	}
	columns := where(t, func(column int) bool {
		return column >= first && idsOf(column).Size() >= fewestAsEvidence &&
			(column <= first+1 || !slices.Contains(edgeFactNames, input.Canonical(t.Name(column))))
	})
	pairs := []endPair{pairOf(first, first+1)}
	for i, a := range columns {
		for _, b := range columns[i+1:] {
			if p := pairOf(a, b); b != first+1 && p.overlap >= leastOverlap {
				pairs = append(pairs, p)
			}
		}
	}
	told := false
	for i := range pairs {
		for _, nodes := range slices.Concat(e.Labels, e.Features) {
			for column, c := range nodes.Stats {
				if c.IDs != nil && c.Unique && (column > 0 || !nodes.NumbersRows() || len(idCandidates(nodes)) == 1) {
					pairs[i].cover = max(pairs[i].cover, pairs[i].nodes.Overlap(c.IDs))
				}
			}
		}
		told = told || pairs[i].cover > 0
	}
	for i := 0; i < len(pairs) && !told; i++ {
		pairs[i].cover = 1
	}
	return pairs
}

// displaces reports whether p is likelier than the usual pair, and whether that is clear. Two columns of counts
// overlap too, so one of the usual columns must also be unlike an end: by the table of nodes, or by its few values.
func (p endPair) displaces(t *profile.Table, usual endPair) (likelier, clearly bool) {
	nodes := p.nodes.Size()
	fitsBetter, fitsAsWell := p.cover > 1.1*usual.cover, p.cover >= 0.9*usual.cover && p.overlap >= 2*leastOverlap
	likelier, clearly = true, p.overlap >= 2*leastOverlap
	for _, column := range []int{usual.from, usual.to} {
		if column == p.from || column == p.to {
			continue
		}
		// A relation has few values, and an edge's own id has one in each row.
		size := cmp.Or(t.Stats[column].IDs, &ids.Set{}).Size()
		isEdgeID := 10*size >= 9*t.Rows && size > nodes+nodes/10 && fitsAsWell
		likelier = likelier && (fitsBetter || isEdgeID || 6*size <= nodes && fitsAsWell)
		clearly = clearly && (isEdgeID || 12*size <= nodes)
	}
	return likelier && p.score() > endsMargin*usual.score(), clearly || usual.cover == 0
}

// chooseSides numbers the targets apart from the sources if the flag or the file says that they are.
// Where only the columns' names suggest it, it asks.
func (e *Evidence) chooseSides(t *profile.Table, from, to int) error {
	flag := shape(e.Settings.TwoSided)
	if flag == "yes" || flag == config.Auto && strings.HasPrefix(t.Layout.FirstLine, "% bip") { // KONECT's mark
		t.SecondSide = true
		e.note(t, "sources and targets are two kinds of node, so target 7 has the id target:7 "+
			"(--two-sided no joins them)")
	} else if flag == config.Auto && !e.Earlier && e.Stored == nil && t.NumericIDs &&
		namesTwoKinds(t.Name(from), t.Name(to)) {
		return input.NewDoubt("two-sided", []string{"yes", "no"}, "%s: %s may be two kinds of node that are "+
			"numbered apart, or else the same number in both is the same node", t.Path, t.Describe(from, to))
	}
	return nil
}

// namesTwoKinds tells userId and movieId from txId1 and txId2, or from user_id and friend_id.
func namesTwoKinds(a, b string) bool {
	first, second := strings.TrimSuffix(input.Canonical(a), "id"), strings.TrimSuffix(input.Canonical(b), "id")
	if first == "" || second == "" || relationName.MatchString(first+" "+second) ||
		slices.Contains(profile.SourceNames, first) || slices.Contains(profile.TargetNames, second) {
		return false
	}
	alike := min(len(first), len(second), 4)
	if first[:alike] == second[:alike] || first[len(first)-alike:] == second[len(second)-alike:] {
		return false
	}
	return profile.EndsInID.MatchString(a) && profile.EndsInID.MatchString(b) || slices.Contains(itemNames, second)
}
