// Package inspect describes a loaded graph, and what a run on it would need and gain.
package inspect

import (
	"math/bits"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/trainer"
)

// Report is the JSON of `inspect`.
type Report struct {
	Name       string          `json:"name"`
	Synthetic  bool            `json:"synthetic"`
	Directed   bool            `json:"directed"`
	Nodes      int             `json:"nodes"`
	Edges      int             `json:"edges"`   // unordered pairs
	Entries    int             `json:"entries"` // of A, so twice Edges unless directed
	Isolated   int             `json:"isolated"`
	Features   int             `json:"features"`
	Task       string          `json:"task"`
	Classes    int             `json:"classes"`
	Multilabel bool            `json:"multilabel"`
	Metric     string          `json:"metric"`
	Train      int             `json:"train"`
	Val        int             `json:"val"`
	Test       int             `json:"test"`
	Unlabeled  int             `json:"unlabeled"`
	Degree     Degrees         `json:"degree"`
	Balance    []Class         `json:"class_balance"`
	Memory     Memory          `json:"memory"`
	RSC        Gain            `json:"rsc"`
	Notes      []string        `json:"notes"`
	Warnings   []string        `json:"warnings"`
	Files      []graph.Reading `json:"files"`

	settings config.Config
	targets  string // in words
}

// Degrees counts the nodes that each node hears from.
type Degrees struct {
	Mean      float64 `json:"mean"`
	Median    int     `json:"median"`
	Max       int     `json:"max"`
	Histogram []Bin   `json:"histogram"`
}

// Bin is the nodes with a degree from From to To, both included.
type Bin struct {
	From  int `json:"from"`
	To    int `json:"to"`
	Nodes int `json:"nodes"`
}

// Class is how many nodes have a label, and how many of those are for training.
type Class struct {
	Name  string `json:"name"`
	Nodes int    `json:"nodes"`
	Train int    `json:"train"`
}

// Memory is in bytes. Available is nil where the system does not say.
type Memory struct {
	Graph     int64  `json:"graph"`
	Needed    int64  `json:"needed"`
	Available *int64 `json:"available"`
	Fits      bool   `json:"fits"`

	limitedBy string
}

// Gain is an estimate for the kind of device that the run would take.
type Gain struct {
	// Samplers has the speed-up of a sampled step, RSC's own work included, for each sampler that suits the model.
	Samplers []runlog.Gain `json:"samplers"`
	Device   string        `json:"device"` // cpu or cuda
}

// Of describes g and a run on it. free is the memory left with g loaded, as machine.AvailableMemory gives it.
func Of(g *graph.Graph, settings config.Config, free int64, limitedBy string) Report {
	forecast := trainer.Estimate(settings, g)
	r := Report{
		Name: g.Name, Synthetic: g.Synthetic, Directed: g.Directed,
		Nodes: g.Nodes(), Edges: g.Edges(), Entries: g.Adjacency.Entries(),
		Features: g.FeatureCount, Task: task.Of(g).Name(),
		Classes: g.Classes, Multilabel: g.Multilabel(), Metric: g.Metric,
		Train: g.Count(graph.Train), Val: g.Count(graph.Val), Test: g.Count(graph.Test),
		Degree: degrees(g), Balance: balance(g), RSC: Gain{forecast.Gains, forecast.GainsOn}, Notes: append([]string{}, g.Notes...),
		Memory:   Memory{Graph: forecast.GraphBytes, Needed: forecast.NeededBytes, Fits: true, limitedBy: limitedBy},
		Warnings: append([]string{}, g.Warnings...), Files: append([]graph.Reading{}, g.Readings...),
		settings: settings, targets: runlog.Describe(g).Targets(),
	}
	for i, isolated := range g.Isolated() {
		if isolated {
			r.Isolated++
		}
		if !g.Labelled(i) {
			r.Unlabeled++
		}
	}
	if available := free + r.Memory.Graph; available > 0 { // it wraps round if free is unknown
		r.Memory.Available, r.Memory.Fits = &available, r.Memory.Needed <= available
	}
	return r
}

// degrees has the bins 0, 1, 2 to 3, 4 to 7 and so on, from the first that holds a node to the last.
func degrees(g *graph.Graph) Degrees {
	all := make([]int32, g.Nodes())
	for i := range all {
		all[i] = int32(g.Adjacency.Degree(i))
	}
	slices.Sort(all)
	d := Degrees{Mean: float64(g.Adjacency.Entries()) / float64(len(all)), Median: int(all[len(all)/2]),
		Max: int(all[len(all)-1])}
	first := bits.Len32(uint32(all[0]))
	for width := first; width <= bits.Len(uint(d.Max)); width++ {
		d.Histogram = append(d.Histogram, Bin{From: 1 << width >> 1, To: 1<<width - 1})
	}
	for _, degree := range all {
		d.Histogram[bits.Len32(uint32(degree))-first].Nodes++
	}
	return d
}

func balance(g *graph.Graph) []Class {
	if g.Values != nil {
		return []Class{}
	}
	classes := make([]Class, g.Classes)
	for class := range classes {
		classes[class].Name = g.ClassName(class)
	}
	g.EachLabel(func(node, class int) {
		if classes[class].Nodes++; g.Roles[node] == graph.Train {
			classes[class].Train++
		}
	})
	return classes
}
