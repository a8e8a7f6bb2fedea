package input

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/data/internal/table"
)

// missingLabels lists the labels that a stored schema or --missing-labels says mean none, in place of the usual ones.
// An empty label and NaN always do.
func (l *Loader) missingLabels() (words []string) {
	if l.Given != nil && l.Given.NoLabel != nil {
		return l.Given.NoLabel
	}
	for word := range strings.SplitSeq(l.Settings.MissingLabels, ",") {
		if word = strings.TrimSpace(word); word != "" {
			words = append(words, string(table.Text([]byte(word))))
		}
	}
	return words
}

// tookAsNone records labels in the schema, and says so unless the user named them.
func (l *Loader) tookAsNone(words ...string) {
	for _, word := range words {
		if l.missingLabels() == nil && !strings.EqualFold(word, "nan") {
			l.Note("took the label %s to mean none (with --missing-labels nan it is a class)", word)
		}
	}
	all := slices.Concat(l.Schema.NoLabel, words, []string{"nan"})
	l.Schema.NoLabel = slices.Compact(slices.Sorted(slices.Values(all)))
}

// doubtLabel asks whether a label is a class. The others in none mean none either way.
func (l *Loader) doubtLabel(where, label string, none []string, likelierNone bool) error {
	if l.Given != nil || l.Stored != nil || l.missingLabels() != nil {
		return nil
	}
	others := slices.DeleteFunc(slices.Clone(none), func(word string) bool {
		return word == label || strings.EqualFold(word, "nan")
	})
	values := []string{cmp.Or(strings.Join(others, ","), "nan"), strings.Join(append(others, label), ",")}
	if likelierNone {
		slices.Reverse(values)
	}
	return NewDoubt("missing-labels", values,
		"%s: the label %.40q could be a class, or could mean that a node has none; list those that mean none",
		where, label)
}

var (
	unknownNames = strings.Fields("unknown unk unlabeled unlabelled nolabel missing undefined unassigned")
	// code matches EU and APAC, beside which NA may be North America.
	code = regexp.MustCompile(`^\p{Lu}{2,5}$`)
)

// wordsMeaningNone picks, from labels that are not all numbers, those that stand for none.
func (l *Loader) wordsMeaningNone(where string, words []string) ([]string, error) {
	given := l.missingLabels()
	none := slices.DeleteFunc(slices.Clone(words), func(word string) bool {
		if given == nil {
			return !table.Missing([]byte(word)) && word != "-1" && word != "-100"
		}
		return !strings.EqualFold(word, "nan") &&
			!slices.ContainsFunc(given, func(other string) bool { return strings.EqualFold(other, word) })
	})
	numbers := len(Filter(words, table.IsNumber))
	for _, word := range words {
		var err error
		isAmongNumbers := 2*numbers > len(words)-len(none) && !table.IsNumber(word) && !slices.Contains(none, word)
		if isAmongNumbers || slices.Contains(unknownNames, Canonical(word)) {
			err = l.doubtLabel(where, word, none, true)
		} else if code.MatchString(word) && slices.Contains(none, "NA") &&
			!slices.Contains([]string{"NA", "NULL", "TRUE", "FALSE", "YES", "NO"}, word) {
			err = l.doubtLabel(where, "NA", none, false)
		}
		if err != nil {
			return nil, err
		}
	}
	l.tookAsNone(none...)
	return none, nil
}

// numbersMeaningNone picks, from the distinct labels in ascending order, those that stand for none.
func (l *Loader) numbersMeaningNone(where string, distinct []float64) (none []float64, err error) {
	// -100 is PyTorch's ignore_index, unless it belongs to a scale.
	otherNegative := slices.ContainsFunc(distinct, func(value float64) bool {
		return value < 0 && value != -1 && value != -100
	})
	words := l.missingLabels()
	switch {
	case words != nil:
	case slices.Equal(distinct, []float64{-1, 1}):
		l.Note("took the labels -1 and 1 as two classes (with --missing-labels -1, -1 means none)")
	case otherNegative || slices.Equal(distinct, []float64{-100, 0, 100}):
		words = []string{"-1"}
	default:
		words = []string{"-1", "-100"}
	}
	var found []string
	for _, word := range words {
		if value, err := strconv.ParseFloat(word, 64); err == nil && slices.Contains(distinct, value) {
			none, found = append(none, value), append(found, word)
		}
	}
	if slices.Contains(none, -1) && (otherNegative || slices.Equal(distinct, []float64{-1, 0, 1})) {
		err = l.doubtLabel(where, "-1", slices.Concat(l.Schema.NoLabel, found), false)
	}
	l.tookAsNone(found...)
	return none, err
}
