package device

import (
	"math"
	"testing"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/rng"
)

func TestRandomPairsAreUniformAndCrossTheSides(t *testing.T) {
	const nodes, steps = 12, 2000
	for _, c := range []struct{ firstSide, edges, possible int }{{0, 5, 66}, {0, 30, 66}, {4, 9, 32}, {9, 20, 27}} {
		links := Links{Edges: make([]graph.Pair, c.edges), FirstSide: c.firstSide}
		for node := range int32(nodes) {
			links.Seats = append(links.Seats, node)
		}
		counts := map[[2]int]float64{}
		for step := range steps {
			var nodeAt [nodes]int
			for node := range nodes {
				nodeAt[links.Seat(node, rng.New(0, rng.Dropout).At(step))] = node
			}
			for _, seats := range links.SeatPairs() {
				u, v := nodeAt[seats.U], nodeAt[seats.V]
				counts[[2]int{min(u, v), max(u, v)}]++
			}
		}
		if len(counts) != c.possible {
			t.Errorf("%+v: %d different pairs", c, len(counts))
		}
		want := float64(steps*c.edges) / float64(c.possible)
		for pair, count := range counts {
			crosses := pair[0] < c.firstSide && pair[1] >= c.firstSide
			if pair[0] == pair[1] || crosses != (c.firstSide > 0) || math.Abs(count-want) > 5*math.Sqrt(want) {
				t.Errorf("%+v: %v came %v times, where %.0f is usual", c, pair, count, want)
			}
		}
	}
}
