// Package metric turns a network's outputs into scores.
//
// A metric is a Metric value in a file of its own, and an entry in All. It knows its title, its direction and its
// scale, so no other package asks which metric it has. Logs hold a score as the metric computes it, such as 0.85,
// and people see it as Shown gives it, such as 85. A score that is undefined is NaN.
package metric

import (
	"cmp"
	"fmt"
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// All lists the values of --metric.
var All = []Metric{Accuracy, MicroF1, MacroF1, ROCAUC, AveragePrecision}

// Metric is one way to score.
type Metric struct {
	Name, Title   string
	LowerIsBetter bool
	Scale         float64 // what a score is multiplied by for people: percent, or 1
	// Ranks is set when it scores the order of the nodes, for which it needs positives and negatives.
	Ranks bool

	// FromHits, if not nil, gives the same scores from a device's counts alone.
	FromHits    func(device.RoleHits) Scores
	FromOutputs func(outputs []float32, labels device.Labels, threads int) Scores
}

const percent = 100

// Names lists the names in All.
func Names() (names []string) {
	for _, m := range All {
		names = append(names, m.Name)
	}
	return names
}

// Named returns the metric called name. For any other name it returns one that can only show scores.
func Named(name string) Metric {
	for _, m := range All {
		if m.Name == name {
			return m
		}
	}
	return Metric{Name: name, Title: cmp.Or(name, "Score"), Scale: percent}
}

// Gain turns a difference of two scores into one that is positive when the first score is the better.
func (m Metric) Gain(difference float64) float64 {
	if m.LowerIsBetter {
		return -difference
	}
	return difference
}

// Shown is a score, or a difference of scores, on the scale that people see.
func (m Metric) Shown(score float64) float64 { return m.Scale * score }

// Unit follows a shown score: "%", or nothing.
func (m Metric) Unit() string {
	if m.Scale == percent {
		return "%"
	}
	return ""
}

// Text writes a score for people, such as "85.00%".
func (m Metric) Text(score float64) string { return fmt.Sprintf("%.2f%s", m.Shown(score), m.Unit()) }

// Label is the title with the unit, for an axis or a heading.
func (m Metric) Label() string {
	if m.Unit() == "" {
		return m.Title
	}
	return m.Title + " (" + m.Unit() + ")"
}

// Scores is indexed by graph.Role.
type Scores [graph.Test + 1]float64

// Undefined returns the scores of an epoch that was not evaluated.
func Undefined() Scores { return Scores{math.NaN(), math.NaN(), math.NaN(), math.NaN()} }
