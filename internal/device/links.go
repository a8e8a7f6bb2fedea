package device

import (
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

// Linking is the loss of link prediction.
type Linking interface {
	// NewLinks may keep the slices of links, which must not change.
	NewLinks(links Links) LinkTargets
	// LinkLoss replaces the embeddings Z [N, Width] by the gradient of the mean binary cross-entropy over the edges
	// and the random pairs that key draws. ReadLoss then has the loss. A pair's logit is
	//
	//	Scale·⟨zᵤ, zᵥ⟩ / (‖zᵤ‖·‖zᵥ‖) − Offset
	//
	// A row shorter than LeastLength counts as zero, and gets no gradient.
	LinkLoss(z Matrix, targets LinkTargets, key rng.Key)
}

// LeastLength is that of the shortest embedding that has a direction.
const LeastLength = 1e-12

// LinkTargets is Links on a device.
type LinkTargets struct{ Handle }

// Links is the edges to train on, and how a step draws as many random pairs.
//
// Each node has a seat, and SeatPairs joins the seats in a fixed pattern. A step shuffles the nodes among the seats,
// which makes every pair of seats a uniformly random pair of nodes. As the pattern never changes, the gradient is a
// sparse product, with no sort and no atomic addition.
type Links struct {
	Edges []graph.Pair // at least one, and fewer than 2³¹
	// Seats has each node's seat before the shuffle. A node stays below FirstSide, or at or above it.
	Seats []int32
	// FirstSide is the size of one side of a two-sided graph, whose random pairs cross the sides. Otherwise it is 0.
	FirstSide     int
	Width         int
	Scale, Offset float32
}

// Seat returns a node's seat in the step with the given key.
func (l *Links) Seat(node int, key rng.Key) int {
	seat := int(l.Seats[node])
	if seat < l.FirstSide {
		return key.At(0).Permute(seat, l.FirstSide)
	}
	return l.FirstSide + key.At(1).Permute(seat-l.FirstSide, len(l.Seats)-l.FirstSide)
}

// SeatPairs returns as many pairs of seats as there are edges. It joins seats that are near each other, which keeps
// their rows in cache, and gives the seats of a side nearly the same number of pairs.
func (l *Links) SeatPairs() []graph.Pair {
	pairs := make([]graph.Pair, 0, len(l.Edges))
	first, others := l.FirstSide, len(l.Seats)-l.FirstSide
	if first == 0 {
		first = others
	}
	for seat := range first {
		for step := 0; step*first+seat < len(l.Edges); step++ {
			partner := (seat + 1 + step%max(others-1, 1)) % others
			if l.FirstSide > 0 {
				partner = first + (seat*others/first+step)%others
			}
			pairs = append(pairs, graph.Pair{U: int32(seat), V: int32(partner)})
		}
	}
	return pairs
}

// PairPattern returns a symmetric matrix with room for a value for each pair, and the places of each pair's two entries.
// Its rows are in no order, and may repeat a column.
func PairPattern(pairs []graph.Pair, nodes int) (pattern *sparse.CSR, places [][2]uint32) {
	// ptr is shifted by one, so that filling a row advances its start to its end.
	ptr := make([]int64, nodes+2)
	for _, pair := range pairs {
		ptr[pair.U+2]++
		ptr[pair.V+2]++
	}
	for i := range nodes {
		ptr[i+2] += ptr[i+1]
	}
	pattern = &sparse.CSR{Ptr: ptr[:nodes+1], Col: make([]int32, 2*len(pairs)), Values: make([]float32, 2*len(pairs))}
	put := func(row, column int32) uint32 {
		place := ptr[row+1]
		pattern.Col[place] = column
		ptr[row+1]++
		return uint32(place)
	}
	places = make([][2]uint32, len(pairs))
	for k, pair := range pairs {
		places[k] = [2]uint32{put(pair.U, pair.V), put(pair.V, pair.U)}
	}
	return pattern, places
}
