package input

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
)

// noLabel reports whether a number stands for a missing label.
func noLabel(value float64) bool { return value == -1 || math.IsNaN(value) }

// LabelsOfArray reads a class a node, or a 0/1 matrix.
func (l *Loader) LabelsOfArray(g *graph.Graph, a Array) error {
	if a.Textual() {
		return l.classesOfStrings(g, a)
	}
	m, err := a.matrix()
	if err != nil {
		return err
	}
	return l.LabelsOfMatrix(g, m)
}

// UsersLabels is labelsOfArray for a file that may hold one-hot rows, as no published layout does.
func (l *Loader) UsersLabels(g *graph.Graph, a Array) error {
	if err := l.LabelsOfArray(g, a); err != nil {
		return err
	}
	return l.CollapseOneHot(g, a.Where)
}

// OneHotClasses gives each node its one label, or no class. It reports false if a node has two, or some but not all unknown.
func OneHotClasses(g *graph.Graph) ([]int32, bool) {
	classes := make([]int32, g.Nodes())
	for node := range classes {
		row := g.Labels[node*g.Classes:][:g.Classes]
		unknown := bytes.Count(row, []byte{graph.UnknownLabel})
		if bytes.Count(row, []byte{1}) > 1 || unknown > 0 && unknown < len(row) {
			return nil, false
		}
		classes[node] = int32(bytes.IndexByte(row, 1))
	}
	return classes, true
}

// CollapseOneHot turns a label matrix with at most one 1 in a row into a class a node.
func (l *Loader) CollapseOneHot(g *graph.Graph, where string) error {
	if !g.Multilabel() || l.Settings.LabelShape == config.ShapeMulti {
		return nil
	}
	classes, oneHot := OneHotClasses(g)
	if !oneHot && l.Settings.LabelShape == config.ShapeClasses {
		return fmt.Errorf("%s gives a node more than one label: leave out --label-shape classes", where)
	}
	first := slices.IndexFunc(classes, func(class int32) bool { return class != graph.NoClass })
	if first >= 0 && slices.ContainsFunc(classes,
		func(class int32) bool { return class != graph.NoClass && class != classes[first] }) {
		g.Class, g.Labels = classes, nil
		l.Note("%s: no row has two labels, so it is read as one-hot classes, and a row of zeros as no label "+
			"(--label-shape multi keeps it a matrix)", filepath.Base(where))
	}
	return nil
}

func CheckClasses(where string, classes int64) error {
	if classes < 1 || classes > MaxClasses {
		return fmt.Errorf("%s has %s classes: use labels with from 2 to %s, or --task regression for numbers",
			where, plain.Count(classes), plain.Count(MaxClasses))
	}
	return nil
}

// newLabelMatrix makes g multi-label, with every label 0.
func (l *Loader) newLabelMatrix(g *graph.Graph, where string, classes int64) error {
	if err := CheckClasses(where, classes); err != nil {
		return err
	}
	size := int64(g.Nodes()) * classes
	if err := l.Reserve(size, fmt.Sprintf("%s: %s × %s labels", where, plain.Count(g.Nodes()),
		plain.Count(classes))); err != nil {
		return err
	}
	g.Labels, g.Classes = make([]uint8, size), int(classes)
	return nil
}

// NewUnknownLabels makes g multi-label, with every label unknown.
func (l *Loader) NewUnknownLabels(g *graph.Graph, where string, classes int64) error {
	err := l.newLabelMatrix(g, where, classes)
	for i := range g.Labels {
		g.Labels[i] = graph.UnknownLabel
	}
	return err
}

// LabelBit converts an entry of a label matrix.
func LabelBit(value float64) (bit uint8, ok bool) {
	if noLabel(value) {
		return graph.UnknownLabel, true
	}
	return uint8(value), value == 0 || value == 1
}

func SetLabel(g *graph.Graph, where string, node, class int64, value float64) error {
	bit, ok := LabelBit(value)
	if !ok {
		return fmt.Errorf("%s, row %d, column %d (from 0): a label matrix cannot hold %s: use 0 and 1, "+
			"and -1 or NaN for unknown, or --task regression", where, node, class, NumberText(value))
	}
	g.Labels[node*int64(g.Classes)+class] = bit
	return nil
}

func (t *Text) LabelBit(column int) (uint8, error) {
	value, err := t.Value(column)
	bit, ok := LabelBit(value)
	if err == nil && !ok {
		err = t.CellErrorf(column, "cannot be in a label matrix: use 0 and 1, and -1 or NaN for unknown")
	}
	return bit, err
}

// ClassesOfNumbers gives g a class or a value for each node.
func (l *Loader) ClassesOfNumbers(g *graph.Graph, where string, numbers []float64) (err error) {
	if l.areValues(where, numbers) {
		return l.SetValues(g, where, numbers)
	}
	rowAt := func(i int) string { return fmt.Sprintf("%s, row %d (from 0)", where, i) }
	g.Class, err = l.sortNumbers(g, where, numbers, rowAt)
	return err
}

// sortNumbers gives g its classes, and returns the class of each number. Numbers that count from 0 with
// few gaps are kept, as PyG keeps them; others become the names of classes numbered in ascending order.
func (l *Loader) sortNumbers(g *graph.Graph, file string, numbers []float64, where func(int) string) ([]int32, error) {
	classOf := map[float64]int32{}
	for i, value := range numbers {
		if math.IsNaN(value) {
			continue
		}
		if IsFraction(value) && l.Settings.Task != task.Classification || math.IsInf(value, 0) {
			return nil, fmt.Errorf("%s: the label %s is not a class: use whole numbers or words, "+
				"and -1 or NaN for none", where(i), NumberText(value))
		}
		if classOf[value] = 0; len(classOf) > MaxClasses {
			return nil, CheckClasses(where(i), int64(len(classOf)))
		}
	}
	distinct := slices.Sorted(maps.Keys(classOf))
	none, err := l.numbersMeaningNone(file, distinct)
	if err != nil {
		return nil, err
	}
	distinct = slices.DeleteFunc(distinct, func(value float64) bool { return slices.Contains(none, value) })
	g.Classes = len(distinct)
	if g.Classes > 0 && distinct[0] == 0 && distinct[g.Classes-1] < float64(2*g.Classes-1) &&
		!slices.ContainsFunc(distinct, IsFraction) {
		g.Classes = int(distinct[g.Classes-1]) + 1
		for _, value := range distinct {
			classOf[value] = int32(value)
		}
	} else {
		for class, value := range distinct {
			classOf[value] = int32(class)
			g.ClassNames = append(g.ClassNames, NumberText(value))
		}
	}
	classes := make([]int32, len(numbers))
	for i, value := range numbers {
		if classes[i] = classOf[value]; math.IsNaN(value) || slices.Contains(none, value) {
			classes[i] = graph.NoClass
		}
	}
	return classes, nil
}
