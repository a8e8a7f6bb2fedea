package profile

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/data/internal/ids"
	"rsc-tui/data/internal/input"
	"rsc-tui/data/internal/table"
	"rsc-tui/internal/config"
)

// Kind is what most of a column's cells hold.
type Kind uint8

// The kinds.
const (
	Empty Kind = iota
	Numbers
	Lists // of numbers
	Words
	Dates // or times
)

const (
	// MaxCategories bounds the features that --one-hot makes of a column.
	MaxCategories = 1 << 16
	// mostIDColumns are compared with the edges' ends.
	mostIDColumns = 8
)

// Column describes one column.
type Column struct {
	// These are of the first rows.
	Kind Kind
	// Filled cells have Distinct values. AllNumbers says that each is a number.
	Filled, Distinct int
	AllNumbers       bool
	// CouldBeIDs says that nine in ten cells could be, and Unique that they differ too.
	CouldBeIDs, Unique bool

	// These are of all rows.
	// Bits says that it holds only 0, 1 and unknown.
	Bits bool
	// IDs is nil unless the column may be needed as ids. Counts says that they number the rows, from 0 or 1.
	IDs    *ids.Set
	Counts bool
	// Values has its words, unless they are not needed. It stops growing once it has more than MostValues.
	Values     map[string]struct{}
	MostValues int
	// Items counts the words with their repeats.
	Items int64
	// Lists have from Shortest to Longest items. Highest is the largest, or -1 if one cannot number a feature.
	Shortest, Longest int
	Highest           int64
}

var (
	// date also matches a time of day, and what parquetrows makes of a timestamp.
	date = regexp.MustCompile(`^(\d{1,4}[-./] ?\d{1,2}[-./] ?\d{1,4}|\d{1,2}:\d\d|t-?\d{6}|` +
		`\d{1,2}\.?[ -]\pL{3,9}\.?[ ,-]+\d\d|\pL{3,9}\.? \d{1,2},? \d{4})`)
	// spacedDigits matches what is more likely a telephone number or a date than a list.
	spacedDigits = regexp.MustCompile(`^[(+]|(^|\s)0\d`)
)

func isNumberList(cell string) bool {
	count := 0
	for item := range table.NumbersIn([]byte(cell)) {
		if count++; !table.IsNumber(string(item)) && !table.Missing(item) {
			return false
		}
	}
	_, _, _, isSparse := table.SparseVector([]byte(cell))
	return isSparse || count > 1 && !spacedDigits.MatchString(cell) || strings.HasPrefix(cell, "[")
}

// kindOf tells what cells that are not missing hold.
func kindOf(cells []string) Kind {
	var words, dates, values, lists, either int // 852,428 is either a value or a list
	for _, cell := range cells {
		switch isNumber := table.IsNumber(cell); {
		case isNumber && strings.Contains(cell, ","):
			either++
		case isNumber:
			values++
		case isNumberList(cell):
			lists++
		case date.MatchString(cell):
			words, dates = words+1, dates+1
		case table.IsAmount(cell): // a feature to mend, rather than text to ignore
			values++
		default:
			words++
		}
	}
	switch {
	case len(cells) == 0:
		return Empty
	case lists > words && 3*lists >= values && 10*lists >= either:
		return Lists
	case words+lists <= 4*(values+either):
		return Numbers
	case 2*dates > words:
		return Dates
	}
	return Words
}

// CouldBeID reports whether a cell is neither missing, nor a measurement, nor a list.
func CouldBeID(cell string) bool {
	if cell == "" || cell[0] == '[' || cell[0] == '{' {
		return false
	}
	id, err := ids.Parse([]byte(cell))
	return err == nil && (id.Text == nil || !ids.IsFraction(cell))
}

// describe sums up a column's first rows.
func describe(sample []table.Row, at int) Column {
	c := Column{Bits: true, Shortest: math.MaxInt, MostValues: MaxCategories}
	var filled []string
	seen, misfits := map[string]bool{}, 0
	for _, row := range sample {
		if cell := row.Cell(at); !table.Missing([]byte(cell)) {
			filled, seen[cell] = append(filled, cell), true
			if 10*misfits <= len(sample) && !CouldBeID(cell) {
				misfits++
			}
		}
	}
	c.Kind, c.Filled, c.Distinct = kindOf(filled[:min(len(filled), 100)]), len(filled), len(seen)
	c.AllNumbers = c.Filled > 0 && !slices.ContainsFunc(filled, func(cell string) bool { return !table.IsNumber(cell) })
	c.CouldBeIDs = 10*misfits <= len(sample) && 2*c.Filled > len(sample)
	c.Unique = c.CouldBeIDs && 10*(misfits+c.Filled-c.Distinct) <= len(sample)
	c.Bits = c.Distinct <= 8 && (c.AllNumbers || c.Kind == Empty)
	return c
}

// describeColumns looks at the first rows, and chooses what the pass over all of them collects.
func (t *Table) describeColumns(settings config.Data) {
	width := len(t.Header)
	for _, row := range t.Layout.Sample {
		width = max(width, len(row.Cells))
	}
	t.Stats = make([]Column, width)
	idFlag, _ := t.Setting(settings.IDColumn)
	oneHot, _ := t.ChosenList(settings.OneHot)
	wanted, candidates := []int{0, t.Named(IDNames), t.Chosen(idFlag), t.Named(FeatureNames)}, 0
	for at := range t.Stats {
		c := &t.Stats[at]
		*c = describe(t.Layout.Sample, at)
		isCandidate := c.Unique || c.CouldBeIDs && (t.Role == config.TableEdges || width <= 4)
		if isCandidate && candidates < mostIDColumns || slices.Contains(wanted, at) {
			c.IDs, c.Counts, candidates = &ids.Set{}, true, candidates+1
		}
		namesFeatures := at == wanted[3] || at < 3 && settings.FeatureShape == config.ShapeTriples
		if namesFeatures {
			c.MostValues = input.MaxFeatures
		}
		if t.Role != config.TableEdges && (c.Kind >= Words || slices.Contains(oneHot, at) || namesFeatures) {
			c.Values = map[string]struct{}{}
		}
	}
}

// settled reports whether further rows have nothing to add.
func (c *Column) settled() bool {
	return !c.Bits && c.IDs == nil && c.Values == nil && c.Kind != Lists && c.Kind != Empty
}

func (c *Column) add(text *input.Text, cell []byte) {
	if c.Bits && (len(cell) != 1 || cell[0]|1 != '1') {
		value, err := text.Number(cell)
		_, isBit := input.LabelBit(value)
		c.Bits = err == nil && isBit
	}
	if c.Kind == Empty && !table.Missing(cell) {
		if c.Kind = kindOf([]string{string(cell)}); c.Kind >= Words && c.Values == nil {
			c.Values = map[string]struct{}{}
		}
	}
	if c.IDs != nil {
		c.addID(text, cell)
	}
	if c.Kind == Lists && !table.Missing(cell) {
		c.addList(cell)
	}
	if c.Values != nil && len(c.Values) <= c.MostValues {
		for _, word := range table.WordsIn(cell) {
			if _, known := c.Values[string(word)]; !known {
				c.Values[string(word)] = struct{}{}
			}
			c.Items++
		}
	}
}

func (c *Column) addID(text *input.Text, cell []byte) {
	id, err := ids.ParseIn(&text.Layout, cell, c.AllNumbers)
	if err != nil || id.MayMeanNone() {
		c.Counts = false
		return
	}
	c.IDs.Add(id)
	c.Counts = c.Counts && id.Text == nil && uint64(c.IDs.Low) <= 1 && id.Integer == c.IDs.Low+c.IDs.Added-1
}

func (c *Column) addList(cell []byte) {
	length := 0
	if size, _, _, isSparse := table.SparseVector(cell); isSparse {
		length, c.Highest, cell = int(min(size, input.MaxFeatures+1)), -1, nil
	}
	for item := range table.NumbersIn(cell) {
		length++
		if index, ok := table.Index(item); !ok {
			c.Highest = -1
		} else if c.Highest >= 0 {
			c.Highest = max(c.Highest, index)
		}
	}
	c.Shortest, c.Longest = min(c.Shortest, length), max(c.Longest, length)
}

// IsNames reports whether the column is empty, or has another value in nearly every row.
func (c *Column) IsNames() bool {
	return c.Filled == 0 || c.Filled >= 10 && 10*c.Distinct >= 9*c.Filled
}

// AllBits reports whether the columns hold only 0, 1 and unknown.
func (t *Table) AllBits(columns ...int) bool {
	return !slices.ContainsFunc(columns, func(at int) bool { return at >= len(t.Stats) || !t.Stats[at].Bits })
}
