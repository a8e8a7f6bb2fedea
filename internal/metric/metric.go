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
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// All lists the values of --metric.
var All = []Metric{Accuracy, MicroF1, MacroF1, ROCAUC, AveragePrecision, R2, MAE, RMSE, HitsAt(20), MRR}

// Targets is a set of the kinds of thing that are predicted.
type Targets uint8

// The kinds.
const (
	Classes Targets = 1 << iota
	Numbers
	Links
)

// Metric is one way to score.
type Metric struct {
	Name, Title   string
	Of            Targets // what it can score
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

// NamesFor lists the names of the metrics that can score such targets.
func NamesFor(targets Targets) (names []string) {
	for _, m := range All {
		if m.Of&targets != 0 {
			names = append(names, m.Name)
		}
	}
	return names
}

// Exists reports whether a metric is called name.
func Exists(name string) bool { return Named(name).FromOutputs != nil }

// Named returns the metric called name. For any other name it returns one that can only show scores.
func Named(name string) Metric {
	for _, m := range All {
		if m.Name == name {
			return m
		}
	}
	if m, ok := hitsNamed(name); ok {
		return m
	}
	return Metric{Name: name, Title: cmp.Or(name, "Score"), Scale: percent}
}

// Gain turns a difference of two scores into one that is positive when the first score is the better.
func (m Metric) Gain(difference float64) float64 {
	if m.LowerIsBetter {
		return 0 - difference // which is never −0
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

// Digits writes a score, or a difference of scores, that is on the scale that people see.
// A percentage gets two decimals. An error in the user's units gets four digits, whatever its size.
func (m Metric) Digits(shown float64) string {
	if m.Scale == percent {
		return fmt.Sprintf("%.2f", shown)
	}
	return plain.Figure(shown)
}

// Text writes a score for people, such as "85.00%".
func (m Metric) Text(score float64) string { return m.Digits(m.Shown(score)) + m.Unit() }

// Points sizes up a shown difference from a shown score. A point is one of a percentage, or 1% of an error.
func (m Metric) Points(difference, from float64) float64 {
	if m.Scale == percent {
		return difference
	}
	return percent * difference / math.Abs(from)
}

// Lead is the points by which one shown score is better than another.
func (m Metric) Lead(own, other float64) float64 { return m.Points(m.Gain(own-other), other) }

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
