package input

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"rsc-tui/internal/graph/sparse"
)

// IsWeight reports whether an edge can weigh so much.
func IsWeight(value float64) bool { return value >= 0 && value <= math.MaxFloat32 }

func BadWeight(where string, value float64) error {
	return fmt.Errorf("%s: an edge cannot weigh %s: give each a finite weight of 0 or more, or leave out --weighted",
		where, NumberText(value))
}

func NoWeights(where string) error {
	return fmt.Errorf("%s has no edge weights: leave out --weighted, or add a column weight or an array edge_weight", where)
}

func checkWeightSums(where string, a *sparse.CSR) error {
	if slices.ContainsFunc(a.Values, func(weight float32) bool { return !Finite(weight) }) {
		return fmt.Errorf("%s: the weights of a repeated edge add up to more than a float32 holds: scale them down", where)
	}
	return nil
}

// EntryWeight checks an entry of an adjacency matrix, if weights are asked for.
func (l *Loader) EntryWeight(m Matrix, row, column int64, value float64) error {
	if l.Settings.Weighted && !IsWeight(value) {
		return BadWeight(m.place(row, column), value)
	}
	return nil
}

// WeightInDict finds the weight among the attributes that networkx ends a line with.
var WeightInDict = regexp.MustCompile(`['"]weight['"]:\s*(?:np\.\w+\()?([^,)}\s]+)`)

// NoteWeightless says how many edges were dropped for a weight of 0.
func (l *Loader) NoteWeightless(edges int64) {
	if edges > 0 {
		l.Note("dropped %s of weight 0", Counted(edges, "edge"))
	}
}
