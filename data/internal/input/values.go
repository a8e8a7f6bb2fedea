package input

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"rsc-tui/data/internal/table"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
)

// ManyValues is more than a set of classes usually has, unless they are numbered one after another.
const ManyValues = 100

// IsFraction reports whether a label is a number that is not whole.
func IsFraction(value float64) bool { return value != math.Trunc(value) && !math.IsNaN(value) }

// WhyMeasurements says why labels are numbers to predict rather than classes, or returns "". NaN is no label.
// Classes are whole numbers, and many classes are numbered with few gaps. Counts have gaps, or few nodes to a value.
func WhyMeasurements(labels []float64) string {
	if at := slices.IndexFunc(labels, IsFraction); at >= 0 {
		return "have fractions, such as " + NumberText(labels[at])
	}
	distinct := slices.DeleteFunc(slices.Clone(labels), math.IsNaN)
	labelled := len(distinct)
	slices.Sort(distinct)
	distinct = slices.DeleteFunc(slices.Compact(distinct), func(value float64) bool { return value == -1 || value == -100 })
	count := len(distinct)
	if count < FewestToJudge {
		return ""
	}
	hasGaps := distinct[count-1]-distinct[0] > 2*float64(count)
	areIDs := 10*count > 9*labelled
	if hasGaps && (count > ManyValues || 2*count > labelled) || count > ManyValues && 5*count > labelled && !areIDs {
		return "have " + plain.Count(count) + " different values"
	}
	return ""
}

// TookAsValues notes that the task was chosen by the labels, for the given reason.
func (a *Account) TookAsValues(where, why string) {
	a.Note("%s: the labels %s, so they are numbers to predict (--task classification takes them for classes)",
		filepath.Base(where), why)
}

// areValues reports whether labels are targets of regression: by --task, or else by their values.
func (l *Loader) areValues(where string, labels []float64) bool {
	if l.Settings.Task == task.Regression || !l.Settings.LeavesTaskOpen() {
		return l.Settings.Task == task.Regression
	}
	why := WhyMeasurements(labels)
	if why != "" {
		l.TookAsValues(where, why)
	}
	return why != ""
}

// NewValues returns room for so many targets of each node, all unknown.
func (l *Loader) NewValues(g *graph.Graph, where string, targets int64) ([]float64, error) {
	if err := CheckClasses(where, targets); err != nil {
		return nil, err
	}
	if err := l.Reserve(8*int64(g.Nodes())*targets, where+": the targets"); err != nil {
		return nil, err
	}
	return slices.Repeat([]float64{math.NaN()}, g.Nodes()*int(targets)), nil
}

// placeholders are numbers that often stand for a missing measurement.
var placeholders = []float64{-1, -99, -100, -999, -9999}

// SetValues makes values [N, targets] the targets of g.
func (l *Loader) SetValues(g *graph.Graph, where string, values []float64) error {
	var none []float64
	for _, word := range l.missingLabels() {
		if value, err := strconv.ParseFloat(word, 64); err == nil {
			none = append(none, value)
		}
	}
	g.Values, g.Classes, g.Class, g.Labels = values, len(values)/max(g.Nodes(), 1), nil, nil
	lowest, highestNegative := 0.0, math.Inf(-1)
	for at, value := range values {
		switch {
		case math.IsNaN(value) || slices.Contains(none, value):
			values[at] = math.NaN()
		case !Finite(float32(value)):
			return fmt.Errorf("%s: node %s has the target %s: replace it with a finite number, or with NaN if it is unknown",
				where, NodeName(g, at/g.Classes), NumberText(value))
		case value < 0:
			lowest, highestNegative = min(lowest, value), max(highestNegative, value)
		}
	}
	if lowest == highestNegative && slices.Contains(placeholders, lowest) &&
		l.Given == nil && l.Stored == nil && l.missingLabels() == nil {
		return NewDoubt("missing-labels", []string{NumberText(lowest), "nan"},
			"%s: %s is the only target below zero, so it could mean that a node has none; list those that mean none",
			where, NumberText(lowest))
	}
	return nil
}

// valuesOfMatrix reads a matrix of labels as numbers.
func (l *Loader) valuesOfMatrix(g *graph.Graph, m Matrix) ([]float64, error) {
	values, err := l.NewValues(g, m.Where, m.Columns)
	if err != nil {
		return nil, err
	}
	clear(values)
	return values, m.Each(true, func(row, column int64, value float64) error {
		values[row*m.Columns+column] += value
		return nil
	})
}

// notATarget is the error for a word among the targets of regression.
func notATarget(where, word string) error {
	return fmt.Errorf("%s: the target %.40q is not a number: mend it, list it in --missing-labels if it means none, "+
		"or use --task classification", where, word)
}

// target reads a word as a number, with NaN for none. It reports false for any other word.
func (l *Loader) target(layout *table.Layout, word []byte) (float64, bool) {
	value, err := layout.Number(word)
	if err == nil {
		return value, true
	}
	none := append(l.missingLabels(), "None", "-")
	return math.NaN(), slices.Contains(none, string(word))
}

// Target reads a cell as a target of regression, with NaN for none.
func (l *Loader) Target(t *Text, column int) (float64, error) {
	value, ok := l.target(&t.Layout, t.Cell(column))
	if !ok {
		return 0, notATarget(t.Where(), string(t.Cell(column)))
	}
	return value, nil
}

// valuesOfWords returns each node's label as a number, if the labels are targets of regression, and otherwise nil.
// numbers has the number of each node's word.
func (l *Loader) valuesOfWords(where string, w *ClassWords, numbers []int32) ([]float64, error) {
	if !l.Settings.LeavesTaskOpen() && l.Settings.Task != task.Regression {
		return nil, nil
	}
	valueOf, texts := make([]float64, len(w.words)), []int{}
	for i, word := range w.words {
		var ok bool
		if valueOf[i], ok = l.target(&table.Layout{}, []byte(word)); !ok {
			texts = append(texts, i)
		}
	}
	areMany := len(texts) > ManyValues || len(texts) >= FewestToJudge && 2*len(texts) > len(numbers)
	if areMany && !slices.ContainsFunc(texts, func(i int) bool { return !table.IsAmount(w.words[i]) }) {
		return nil, fmt.Errorf("%s: the label %.40q is a number with a unit: save the column as plain numbers, "+
			"or use --task classification", w.places[texts[0]], w.words[texts[0]])
	}
	if 10*len(texts) > len(w.words) && l.Settings.Task != task.Regression {
		return nil, nil
	}
	values := slices.Repeat([]float64{math.NaN()}, len(numbers))
	for node, number := range numbers {
		if number != graph.NoClass {
			values[node] = valueOf[number]
		}
	}
	if !l.areValues(where, values) {
		return nil, nil
	} else if len(texts) > 0 {
		return nil, notATarget(w.places[texts[0]], w.words[texts[0]])
	}
	return values, nil
}
