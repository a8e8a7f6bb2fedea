// Package mistakes describes where a model is wrong. A task fills in a Report, the run's log stores it, and the
// console, the page and `predict` show it. They look at which parts it has, and never at the task.
package mistakes

import (
	"fmt"
	"math"

	"rsc-tui/internal/format/plain"
)

// Report is about some nodes or edges, usually the validation set. It has one of Classes, Targets and Pairs.
type Report struct {
	Cases int `json:"cases"`
	// Unit is what a case is: "nodes" or "edges".
	Unit string `json:"unit"`

	Classes []Class  `json:"classes,omitempty"`
	Targets []Target `json:"targets,omitempty"`
	Pairs   *Pairs   `json:"pairs,omitempty"`

	ByDegree []Band `json:"by_degree,omitempty"`
}

// Class counts the nodes that have a class or a label, that are predicted to, and both.
type Class struct {
	Name      string `json:"name"`
	Actual    int    `json:"actual"`
	Predicted int    `json:"predicted"`
	Right     int    `json:"right"`
	// TakenFor is the class's row of the confusion matrix. It is nil if a node may have several labels.
	TakenFor []int `json:"taken_for,omitempty"`
}

// Precision is NaN for a class that is never predicted.
func (c Class) Precision() float64 { return float64(c.Right) / float64(c.Predicted) }

// Recall is NaN for a class that no node has.
func (c Class) Recall() float64 { return float64(c.Right) / float64(c.Actual) }

// Target is one predicted number, in the user's units.
type Target struct {
	Name string `json:"name"`
	// Log says that the logarithm was trained on, so that it suits logarithmic axes.
	Log bool `json:"log"`
	// Points has the true and the predicted value of some nodes, evenly spaced in the order of the true one.
	Points [][2]float64 `json:"points"`
	// Ranges cuts the nodes into equal parts by their true value.
	Ranges []Range `json:"ranges"`
}

// Range is the nodes whose true value is from From to To. Its other figures are medians.
type Range struct {
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Cases     int     `json:"cases"`
	Actual    float64 `json:"actual"`
	Predicted float64 `json:"predicted"`
	Error     float64 `json:"error"` // without its sign
}

// ScoreBins is the number of equal parts into which Pairs cuts the scores from 0 to 1.
const ScoreBins = 10

// Pairs counts the edges and the non-edges by their score.
type Pairs struct {
	Edges    [ScoreBins]int `json:"edges"`
	NonEdges [ScoreBins]int `json:"non_edges"`
}

// Band is the cases with a degree from From to To. An edge has the lower degree of its two ends.
type Band struct {
	From  int      `json:"from"`
	To    int      `json:"to"`
	Cases int      `json:"cases"`
	Score *float64 `json:"score"` // by the run's metric; nil if it is undefined
}

// Name words the degrees, such as "4-7".
func (b Band) Name() string {
	if b.From == b.To {
		return plain.Count(b.From)
	}
	return plain.Count(b.From) + "-" + plain.Count(b.To)
}

// Value is the score, or NaN.
func (b Band) Value() float64 {
	if b.Score == nil {
		return math.NaN()
	}
	return *b.Score
}

// ScoreIn returns the score of the i-th band, or NaN. r may be nil, as a twin's report often is.
func (r *Report) ScoreIn(i int) float64 {
	if r == nil || i >= len(r.ByDegree) {
		return math.NaN()
	}
	return r.ByDegree[i].Value()
}

// fewestToBlame nodes make a class's recall worth a headline.
const fewestToBlame = 5

// Headline words the model's worst fault, or is empty.
func (r *Report) Headline() string {
	switch {
	case r.Pairs != nil:
		missed, invented := total(r.Pairs.Edges[:ScoreBins/2]), total(r.Pairs.NonEdges[ScoreBins/2:])
		return fmt.Sprintf("%s of %s edges score below 0.5, and %s non-edges above",
			plain.Count(missed), plain.Count(r.Cases), plain.Count(invented))
	case len(r.Targets) > 0 && len(r.Targets[0].Ranges) > 0:
		target := r.Targets[0]
		top := target.Ranges[len(target.Ranges)-1]
		return fmt.Sprintf("where %.20s is highest, the median is %s and it predicts %s",
			plain.Text(target.Name), plain.Figure(top.Actual), plain.Figure(top.Predicted))
	}
	worst := Class{Actual: 1, Right: 1}
	for _, class := range r.Classes {
		if class.Actual >= fewestToBlame && class.Recall() < worst.Recall() {
			worst = class
		}
	}
	if worst.Right == worst.Actual {
		return ""
	}
	return fmt.Sprintf("missed %s of %s nodes of class %.30s",
		plain.Count(worst.Actual-worst.Right), plain.Count(worst.Actual), plain.Text(worst.Name))
}

func total(counts []int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}
