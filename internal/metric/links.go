package metric

import (
	"math"
	"strconv"
	"strings"

	"rsc-tui/internal/device"
)

// The scores of link prediction, as OGB defines them. Each edge is ranked among all the non-edges of its role.

// MRR is the mean over the edges of 1/rank, where a tie with a non-edge costs half a place.
var MRR = rankMetric("mrr", "MRR", func(above, tied float64) float64 { return 1 / (1 + above + tied/2) })

const hitsPrefix = "hits@"

// HitsAt is the share of the edges that score above the k-th highest non-edge.
func HitsAt(k int) Metric {
	number := strconv.Itoa(k)
	return rankMetric(hitsPrefix+number, "Hits@"+number, func(above, tied float64) float64 {
		return float64(count(above+tied < float64(k)))
	})
}

func hitsNamed(name string) (Metric, bool) {
	k, err := strconv.Atoi(strings.TrimPrefix(name, hitsPrefix))
	m := HitsAt(k)
	return m, err == nil && k > 0 && m.Name == name
}

// rankMetric is the mean worth of an edge, given the non-edges that score above it and the same as it.
func rankMetric(name, title string, worth func(above, tied float64) float64) Metric {
	mean := func(r *Ranking, positive []bool) float64 {
		var edges, nonEdges, sum float64
		for tiedEdges, tiedNonEdges := range r.ties(positive) {
			sum += tiedEdges * worth(nonEdges, tiedNonEdges)
			edges, nonEdges = edges+tiedEdges, nonEdges+tiedNonEdges
		}
		if nonEdges == 0 {
			return math.NaN()
		}
		return sum / edges
	}
	return Metric{
		Name: name, Title: title, Of: Links, Scale: percent, Ranks: true,
		FromOutputs: func(logits []float32, labels device.Labels, threads int) Scores {
			return meanOverTasks(logits, labels, threads, mean)
		},
	}
}
