package input

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// ClassWords numbers the labels of a text file as they come, until all are known and can be sorted.
type ClassWords struct {
	numberOf map[string]int32
	words    []string
	places   []string // where each first came
}

// add returns the word's number, or NoClass if it is empty. where names its place for an error.
func (w *ClassWords) add(word []byte, where func() string) (int32, error) {
	if len(word) == 0 {
		return graph.NoClass, nil
	}
	word = table.Text(word)
	number, seen := w.numberOf[string(word)]
	if seen {
		return number, nil
	}
	if table.IsSpreadsheetError(word) && !table.Missing(word) {
		return 0, fmt.Errorf("%s: the label %.40q is a formula that failed: mend it, or leave the cell empty", where(), word)
	}
	if w.numberOf == nil {
		w.numberOf = map[string]int32{}
	}
	if number = int32(len(w.words)); number > MaxClasses {
		return 0, CheckClasses(where(), int64(number))
	}
	w.words, w.places = append(w.words, string(word)), append(w.places, where())
	w.numberOf[w.words[number]] = number
	return number, nil
}

func (w *ClassWords) Number(t *Text, column int) (int32, error) {
	return w.add(t.Cell(column), t.Where)
}

// asNumbers returns the value of each word if all are numbers, with NaN for no label.
func (w *ClassWords) asNumbers(none []string) ([]float64, bool) {
	numbers := make([]float64, len(w.words))
	var layout table.Layout
	for i, word := range w.words {
		value, err := layout.Number([]byte(word))
		switch lower := strings.ToLower(word); {
		case lower == "nan", slices.ContainsFunc(none, func(word string) bool { return strings.EqualFold(word, lower) }),
			none == nil && (lower == "none" || lower == "-"):
			value = math.NaN()
		case err != nil || none != nil && math.IsNaN(value) || lower == "true" || lower == "false" ||
			math.Abs(value) > 1<<53:
			return nil, false
		}
		numbers[i] = value
	}
	return numbers, true
}

// SortWords gives g its classes, and returns the class of each word. shape is that of the labels.
func (l *Loader) SortWords(g *graph.Graph, where, shape string, w *ClassWords) ([]int32, error) {
	if numbers, ok := w.asNumbers(l.missingLabels()); ok {
		for i, number := range numbers {
			if math.IsNaN(number) {
				l.Schema.NoLabel = append(l.Schema.NoLabel, w.words[i])
			}
		}
		return l.sortNumbers(g, where, numbers, func(i int) string { return w.places[i] })
	}
	none, err := l.wordsMeaningNone(where, w.words)
	if err != nil {
		return nil, err
	}
	names, classOf := slices.Clone(w.words), map[string]int32{}
	for i, word := range names {
		switch lower := strings.ToLower(word); {
		case slices.Contains(none, word):
			names[i] = ""
			continue
		case lower == "true" || lower == "false":
			names[i] = strings.ToUpper(lower[:1]) + lower[1:]
		}
		classOf[names[i]] = 0
	}
	g.ClassNames, g.Classes = slices.Sorted(maps.Keys(classOf)), len(classOf)
	if err := l.doubtClasses(where, shape, g.ClassNames); err != nil {
		return nil, err
	}
	for class, name := range g.ClassNames {
		classOf[name] = int32(class)
	}
	classOf[""] = graph.NoClass
	classes := make([]int32, len(names))
	for i, name := range names {
		classes[i] = classOf[name]
	}
	return classes, CheckClasses(where, int64(max(g.Classes, 1)))
}

// doubtClasses stops at sorted names that may not all be classes of their own, unless --label-shape vouches for them.
func (l *Loader) doubtClasses(where, shape string, names []string) error {
	if l.Given != nil || l.Stored != nil || cmp.Or(l.Settings.LabelShape, config.Auto) != config.Auto {
		return nil
	} else if first, second, alike := LookAlikes(names); alike {
		return NewDoubt("label-shape", []string{shape},
			"%s has the labels %.40q and %.40q; spell them alike or, if they are meant to differ", where, first, second)
	}
	isNoClass := func(item string) bool { _, found := slices.BinarySearch(names, strings.TrimSpace(item)); return !found }
	for _, name := range names {
		items := strings.FieldsFunc(name, func(letter rune) bool { return strings.ContainsRune(",;|", letter) })
		if shape == config.ShapeClasses && len(items) > 1 && !slices.ContainsFunc(items, isNoClass) {
			return NewDoubt("label-shape", []string{config.ShapeMulti, shape},
				"%s: the label %.40q could be a list of other labels, or a class of its own", where, name)
		}
	}
	return nil
}

// ClassesOfWords gives g a class or a value for each node, from the number of each node's word.
func (l *Loader) ClassesOfWords(g *graph.Graph, where string, w *ClassWords, numbers []int32) error {
	if values, err := l.valuesOfWords(where, w, numbers); err != nil {
		return err
	} else if values != nil {
		return l.SetValues(g, where, values)
	}
	classOf, err := l.SortWords(g, where, config.ShapeClasses, w)
	if err != nil {
		return err
	}
	for i, number := range numbers {
		if number != graph.NoClass {
			numbers[i] = classOf[number]
		}
	}
	g.Class = numbers
	return nil
}

// classesOfStrings reads an array of class names.
func (l *Loader) classesOfStrings(g *graph.Graph, a Array) error {
	if err := CheckRows(a.Where, a.Len(), g.Nodes()); err != nil {
		return err
	}
	if err := l.Reserve(a.Len()*int64(a.Size+16), a.Where); err != nil {
		return err
	}
	names, err := a.Strings()
	if err != nil {
		return Unreadable(a.Where, err)
	}
	var words ClassWords
	numbers := make([]int32, len(names))
	for i, name := range names {
		if numbers[i], err = words.add([]byte(name),
			func() string { return fmt.Sprintf("%s, row %d (from 0)", a.Where, i) }); err != nil {
			return err
		}
	}
	return l.ClassesOfWords(g, a.Where, &words, numbers)
}

// LookAlikes finds two names that differ only in case, width or a final full stop, as slips of typing do.
func LookAlikes(names []string) (first, second string, found bool) {
	seen := map[string]string{}
	for _, name := range names[:min(len(names), 1<<18)] {
		folded := strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
		if other, alike := seen[folded]; alike {
			return other, name, true
		}
		seen[folded] = name
	}
	return "", "", false
}
