package mistakes

import (
	"fmt"
	"math"
	"strconv"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
)

// Table is a part of a report in words. Its first Words columns hold words, and the rest numbers.
type Table struct {
	Title string
	Head  []string
	Words int
	Rows  [][]string
}

// Absent stands for a figure that is undefined.
const Absent = "-"

// Tables words the whole report. twin may be nil. A confusion matrix of more than widest classes is left out.
func (r *Report) Tables(twin *Report, by metric.Metric, widest int) (tables []Table) {
	if len(r.Classes) > 0 {
		tables = append(tables, r.ClassTable())
	}
	if r.HasConfusion() && len(r.Classes) <= widest {
		tables = append(tables, r.confusionTable())
	}
	for _, target := range r.Targets {
		tables = append(tables, target.Table())
	}
	if r.Pairs != nil {
		tables = append(tables, r.Pairs.table())
	}
	return append(tables, r.DegreeTable(twin, by))
}

// HasConfusion reports whether the classes have a confusion matrix.
func (r *Report) HasConfusion() bool {
	for _, class := range r.Classes {
		if len(class.TakenFor) != len(r.Classes) {
			return false
		}
	}
	return len(r.Classes) > 0
}

// ClassTable has a row for each class.
func (r *Report) ClassTable() Table {
	t := Table{
		Title: "Precision and recall",
		Head:  []string{"class", "nodes", "precision", "recall", "missed", "false alarms"}, Words: 1,
	}
	for _, c := range r.Classes {
		t.Rows = append(t.Rows, []string{
			c.Name, plain.Count(c.Actual), share(c.Precision()), share(c.Recall()),
			plain.Count(c.Actual - c.Right), plain.Count(c.Predicted - c.Right),
		})
	}
	return t
}

func (r *Report) confusionTable() Table {
	t := Table{
		Title: "Confusion matrix: a row is the true class, and a column the predicted one", Head: []string{""}, Words: 1,
	}
	for _, c := range r.Classes {
		t.Head = append(t.Head, fmt.Sprintf("%.12s", c.Name))
		row := []string{c.Name}
		for _, count := range c.TakenFor {
			row = append(row, plain.Count(count))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// Table has a row for each range of true values.
func (target Target) Table() Table {
	t := Table{
		Title: fmt.Sprintf("Predicted against true, for %s: medians", target.Name),
		Head:  []string{"true value", "nodes", "true", "predicted", "error"}, Words: 1,
	}
	for _, r := range target.Ranges {
		t.Rows = append(t.Rows, []string{
			plain.Figure(r.From) + " to " + plain.Figure(r.To), plain.Count(r.Cases),
			plain.Figure(r.Actual), plain.Figure(r.Predicted), plain.Figure(r.Error),
		})
	}
	return t
}

func (p *Pairs) table() Table {
	t := Table{Title: "Scores of edges and of non-edges", Head: []string{"score", "edges", "non-edges"}, Words: 1}
	for bin := range ScoreBins {
		t.Rows = append(t.Rows, []string{
			fmt.Sprintf("%.1f to %.1f", float64(bin)/ScoreBins, float64(bin+1)/ScoreBins),
			plain.Count(p.Edges[bin]), plain.Count(p.NonEdges[bin]),
		})
	}
	return t
}

// DegreeTable has a row for each band, with the twin's score and the gap to it if there is a twin.
func (r *Report) DegreeTable(twin *Report, by metric.Metric) Table {
	t := Table{Title: by.Title + " by degree", Head: []string{"degree", r.Unit, by.Title}, Words: 1}
	if r.Pairs != nil {
		t.Title += " of the end with fewer edges"
	}
	if twin != nil {
		t.Head = append(t.Head, "twin", "gap")
	}
	for i, band := range r.ByDegree {
		row := []string{band.Name(), plain.Count(band.Cases), unlessNaN(band.Value(), by.Text)}
		if twin != nil {
			row = append(row, unlessNaN(twin.ScoreIn(i), by.Text), unlessNaN(r.GapIn(i, twin, by), plain.Signed))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// GapIn is the points by which the i-th band scores better than in the twin's report.
func (r *Report) GapIn(i int, twin *Report, by metric.Metric) float64 {
	return by.Lead(by.Shown(r.ScoreIn(i)), by.Shown(twin.ScoreIn(i)))
}

func unlessNaN(value float64, text func(float64) string) string {
	if math.IsNaN(value) {
		return Absent
	}
	return text(value)
}

func share(value float64) string {
	return unlessNaN(value, func(value float64) string { return strconv.FormatFloat(100*value, 'f', 1, 64) + "%" })
}
