package infer

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/profile"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// mostAutoCategories bounds a column that is one-hot encoded unasked, so that no default makes a table huge.
const mostAutoCategories = 1000

// checkFeatureFlags refuses a name that no table of features has.
func (n *nodeEvidence) checkFeatureFlags(features []*profile.Table) error {
	s := n.Settings
	rows := input.Filter(features, func(t *profile.Table) bool { return t.Shape == config.ShapeRows })
	for _, flag := range [][2]string{
		{"--feature-columns", s.FeatureColumns}, {"--drop-columns", s.DropColumns}, {"--one-hot", s.OneHot},
	} {
		lacking := map[string]int{}
		for _, t := range rows {
			_, unknown := t.ChosenList(flag[1])
			for _, name := range unknown {
				isWord := flag[0] == "--one-hot" && (name == config.Auto || name == config.None)
				if lacking[name]++; lacking[name] == len(rows) && !isWord {
					return t.NoSuchColumn(flag[0], name)
				}
			}
		}
	}
	return nil
}

// chooseColumns picks the free columns that give features, and accounts for the others.
func (n *nodeEvidence) chooseColumns(t *profile.Table, free []int, mayBeNone bool) error {
	only, _ := t.ChosenList(n.Settings.FeatureColumns)
	dropped, _ := t.ChosenList(n.Settings.DropColumns)
	oneHot, words := t.ChosenList(n.Settings.OneHot)
	var left, categories []int
	for _, place := range free {
		c, isListed := t.Stats[place], slices.Contains(only, place)
		isWanted := isListed || n.Settings.FeatureColumns == ""
		column := graph.Column{Name: t.Name(place), Kind: graph.ColumnNumber, Width: 1}
		if !n.Earlier && c.Kind == profile.Words && mostlyNumbers(c.Values) {
			c.Kind = profile.Numbers
		}
		switch {
		case slices.Contains(dropped, place):
			n.unused(t, "left out by --drop-columns", place)
			continue
		case slices.Contains(oneHot, place),
			slices.Contains(words, config.Auto) && (isWanted || n.Earlier) && n.isCategories(c, isListed):
			if len(c.Values) > profile.MaxCategories {
				return fmt.Errorf("%s: %s has more than %d values, too many for --one-hot: leave it out of that",
					t.Title, t.Describe(place), profile.MaxCategories)
			}
			column.Kind, column.Width = graph.ColumnCategory, len(c.Values)
			column.Categories = slices.Sorted(maps.Keys(c.Values))
		case !isWanted:
			n.unused(t, "not in --feature-columns", place)
			continue
		case !isListed && n.isFurtherID(t, place):
			n.unused(t, "row numbers or other ids; --feature-columns can list it", place)
			left = append(left, place)
			continue
		case c.Kind == profile.Lists:
			if err := n.chooseListKind(t, place, &column); err != nil {
				return err
			}
		case c.Kind == profile.Numbers:
			column.Offset = n.offset(t, place)
		default:
			if left = append(left, place); c.Kind == profile.Empty {
				n.unused(t, "empty", place)
			} else if n.unusedWithout(t, "--one-hot", place); n.isCategories(c, false) {
				categories = append(categories, place)
			}
			continue
		}
		t.Features = append(t.Features, graph.PlacedColumn{Column: column, Place: place})
	}
	return n.accountForLeft(t, left, categories, mayBeNone)
}

// mostlyNumbers recognises the values of a column of measurements whose first rows have a word for none.
func mostlyNumbers(values map[string]struct{}) bool {
	words := 0
	for value := range values {
		if !table.IsNumber(value) {
			words++
		}
	}
	return words <= 3 && len(values) > 30
}

// isCategories tells words that repeat from names, free text and dates. Words that the user lists always are.
func (n *nodeEvidence) isCategories(c profile.Column, isListed bool) bool {
	if n.Earlier {
		return c.Kind >= profile.Words && c.Distinct > 1 && 3*c.Distinct <= 2*c.Filled
	}
	values := len(c.Values)
	repeat := values > 1 && values <= mostAutoCategories && 3*int64(values) <= 2*c.Items
	return c.Kind == profile.Words && (isListed || repeat)
}

func (n *nodeEvidence) accountForLeft(t *profile.Table, left, categories []int, mayBeNone bool) error {
	if len(left) > 0 {
		n.note(t, "left %s out of the features", t.Describe(left...))
	}
	remedy := "write the features as numbers, with one separator between them"
	if len(categories) > 0 {
		list := t.FlagValues(categories...)
		if given := n.Settings.OneHot; given != "" && given != config.None {
			list = append([]string{given}, list...)
		}
		remedy = "--one-hot " + plain.ShellWord(strings.Join(list, ",")) + " makes a feature of each word"
		n.note(t, "the text in %s is not used: %s", t.Describe(categories...), remedy)
	}
	if len(t.Features) == 0 && !mayBeNone && (len(n.Features) == 1 || n.Settings.FeatureColumns == "") {
		return fmt.Errorf("%s has no column of numbers (its first row starts %.40q): %s",
			t.Title, t.First().Cell(0), remedy)
	}
	return nil
}

// declaredWidth reads a header such as feature(feature_amount:931).
var declaredWidth = regexp.MustCompile(`amount:\s*(\d+)`)

// chooseListKind takes lists of one length as vectors, and lists of whole numbers of several lengths as bags.
func (n *nodeEvidence) chooseListKind(t *profile.Table, place int, column *graph.Column) error {
	c, declared, flag := t.Stats[place], 0, n.Settings.FeatureShape
	if match := declaredWidth.FindStringSubmatch(column.Name); match != nil {
		declared, _ = strconv.Atoi(match[1])
	}
	isBag := c.Highest >= 0 && (c.Shortest < c.Longest || c.Highest > 1 && declared > c.Longest)
	if flag == config.ShapeBag || isBag && flag != config.ShapeVector {
		column.Kind, column.Width = graph.ColumnBag, max(declared, int(c.Highest)+1)
		n.note(t, "read %s as the numbers of the features that a node has, out of %s",
			t.Describe(place), plain.Count(column.Width))
		return nil
	}
	if shape(flag) == config.Auto && !n.Earlier && n.Stored == nil && c.Highest > 1 && alwaysRises(t, place) {
		return input.NewDoubt("feature-shape", []string{config.ShapeBag, config.ShapeVector},
			"%s: the lists in %s could number the features that a node has, or be their values", t.Path, t.Describe(place))
	}
	if column.Kind, column.Width = graph.ColumnVector, c.Longest; c.Highest > 1 {
		n.note(t, "read %s as %s for each node; if its items number the features that a node has, "+
			"add --feature-shape bag", t.Describe(place), input.Counted(column.Width, "value"))
	}
	return nil
}

// alwaysRises reports whether each of enough lists of whole numbers is in strict order, as a set is written.
func alwaysRises(t *profile.Table, place int) bool {
	return t.Stats[place].Longest > 2 && t.Rows >= fewestAsEvidence && !t.AnyRow(func(row table.Row) bool {
		last := int64(-1)
		for item := range table.NumbersIn([]byte(row.Cell(place))) {
			next, _ := table.Index(item)
			if next <= last {
				return true
			}
			last = next
		}
		return false
	})
}

// offset is what to subtract from a column before it is rounded to float32, if it is to be scaled anyway.
func (n *nodeEvidence) offset(t *profile.Table, place int) float64 {
	if n.Stored != nil { // it was trained on an array
		if offsets := input.StoredOffsets(n.Stored); len(t.Features) < len(offsets) {
			return offsets[len(t.Features)]
		}
		return 0
	} else if n.Earlier || !input.MayShift(n.Settings) || t.Stats[place].Bits {
		return 0
	}
	var values []float64
	for _, row := range t.Layout.Sample {
		if value, err := t.Layout.Number([]byte(row.Cell(place))); err == nil && !math.IsNaN(value) {
			values = append(values, value)
		}
	}
	return input.OffsetOf(values)
}
