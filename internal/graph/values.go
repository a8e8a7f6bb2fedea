package graph

import (
	"math"
	"slices"
)

// Scale takes a target y from the user's units to those that a network is trained on:
//
//	(y − Mean) / Deviation    or, with Log,    (ln(y + Shift) − Mean) / Deviation
type Scale struct {
	Log       bool    `json:"log"`
	Shift     float64 `json:"shift"`
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
}

// Apply returns NaN for a value that is unknown, or that has no logarithm.
func (s Scale) Apply(value float64) float64 {
	if s.Log && value+s.Shift <= 0 {
		return math.NaN()
	} else if s.Log {
		value = math.Log(value + s.Shift)
	}
	return (value - s.Mean) / s.Deviation
}

// Undo takes a network's output to the user's units.
func (s Scale) Undo(output float64) float64 {
	value := output*s.Deviation + s.Mean
	if s.Log {
		return max(math.Exp(value)-s.Shift, 0)
	}
	return value
}

// ValuesOf returns a node's row of Values.
func (g *Graph) ValuesOf(node int) []float64 { return g.Values[node*g.Classes:][:g.Classes] }

// ValuesUnder returns g's values as the columns of the given names, [N, len(names)]. One that g lacks is unknown.
// Where either side has a lone column or no names, and the numbers of columns agree, they are taken in order.
func (g *Graph) ValuesUnder(names []string) []float64 {
	unnamed := g.ClassNames == nil || slices.Equal(names, (&Graph{Classes: len(names)}).AllClassNames())
	if g.Values != nil && g.Classes == len(names) && (g.Classes == 1 || unnamed) {
		return g.Values
	}
	values := slices.Repeat([]float64{math.NaN()}, g.Nodes()*len(names))
	for j, name := range names {
		column := slices.Index(g.ClassNames, name)
		for node := 0; node < g.Nodes() && column >= 0 && g.Values != nil; node++ {
			values[node*len(names)+j] = g.ValuesOf(node)[column]
		}
	}
	return values
}

// joinValues is joinLabels for regression.
func (g *Graph) joinValues(added *Graph, places []int32, total int) {
	g.Values = append(g.Values, slices.Repeat([]float64{math.NaN()}, total*g.Classes-len(g.Values))...)
	for at, value := range added.ValuesUnder(g.AllClassNames()) {
		if !math.IsNaN(value) {
			g.ValuesOf(int(places[at/g.Classes]))[at%g.Classes] = value
		}
	}
}
