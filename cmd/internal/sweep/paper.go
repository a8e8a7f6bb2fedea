package sweep

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"rsc-tui/internal/config"
	"rsc-tui/internal/export"
)

// Comparison is the table as a paper prints it, with the advice and the figures.
func (r *Report) Comparison() export.Comparison {
	keys, labelsOf := r.labelColumns("Exact", "RSC")
	c := export.Comparison{Caption: r.caption(), Words: len(keys), Notes: r.advice()}
	for _, key := range keys {
		c.Head = append(c.Head, export.SettingTitle(key))
	}
	columns := r.paperColumns()
	for _, column := range columns {
		c.Head = append(c.Head, column.title)
	}
	for g, rows := range r.groups {
		if g == 0 || len(rows) > 1 {
			c.Groups = append(c.Groups, nil)
		}
		chosen := r.choose(rows)
		for i, row := range rows {
			cells := labelsOf(row)
			for column, key := range keys {
				cells[column] = Axis{Key: key}.title(cells[column])
			}
			if row.steered > 0 {
				cells[len(cells)-1] += export.SteeredMark
			}
			for _, column := range columns {
				cells = append(cells, column.cellOf(row))
			}
			last := &c.Groups[len(c.Groups)-1]
			*last = append(*last, export.ComparisonRow{Cells: cells, Chosen: chosen.row == i})
		}
	}
	for _, picture := range r.figures() {
		c.Figures = append(c.Figures, picture.Figure)
	}
	return c
}

type paperColumn struct {
	title    string
	text     func(row) string
	relative bool // to the exact row, where it is blank
}

var typeset = strings.NewReplacer("-", "−", "x", "×")

func (c paperColumn) cellOf(of row) string {
	switch text := c.text(of); {
	case c.relative && of.Exact():
		return ""
	case text == absent:
		return "–"
	default:
		return typeset.Replace(text)
	}
}

// paperColumns leaves out the columns in which no row has anything to say.
func (r *Report) paperColumns() []paperColumn {
	columns := []paperColumn{
		{title: "Validation", text: func(of row) string { return of.meanAndSD(of.val) }},
		{title: "Test", text: func(of row) string { return of.meanAndSD(of.test) }},
		{title: "Gap", relative: true, text: func(of row) string { return of.meanText(of.gap) }},
		{title: "95% CI", relative: true, text: func(of row) string { return of.intervalText(of.gap) }},
		{title: "Step", relative: true, text: row.speedupText},
		{title: "95% CI", relative: true, text: row.speedupInterval},
		{title: "Clock", relative: true, text: func(of row) string { return times(of.clockSpeedup()) }},
	}
	if r.Incomplete() != nil {
		columns = slices.Insert(columns, 0, paperColumn{title: "Runs", text: row.count})
	}
	return slices.DeleteFunc(columns, func(c paperColumn) bool {
		return !r.anyRow(func(of row) bool { return c.text(of) != absent })
	})
}

func (r *Report) caption() string {
	only := func(preposition string, describe func(row) string) string {
		if said := r.distinct(describe); len(said) == 1 {
			return preposition + said[0]
		}
		return ""
	}
	model := only(" of ", func(of row) string { return export.ModelTitle(of.results[0].history.WithNorm(of.Settings)) })
	graph := only(" on ", func(of row) string { return capitalised(of.graph) })
	sentences := []string{fmt.Sprintf("%s (%%)%s%s, at the best validation epoch: %s.", r.metricTitle(), model, graph, r.spread())}
	say := func(text string, applies func(row) bool) {
		if r.anyRow(applies) {
			sentences = append(sentences, text)
		}
	}
	if sampling := r.fixedSampling(); sampling != "" {
		sentences = append(sentences, "RSC uses "+sampling+".")
	}
	pairing, interval := "seed", ""
	if r.splits > 1 {
		pairing, interval = "seed and split", " over splits"
	}
	if r.anyRow(func(of row) bool { return len(of.gap.independent()) > 1 }) {
		interval = ", with Student's t interval" + interval
	}
	nodes := strings.ToLower(r.scoredTitle())
	say(fmt.Sprintf("Gap is the %s score less that of exact training with the same %s%s.", nodes, pairing, interval),
		func(of row) bool { return of.gap.pairs() > 0 })
	say("Step is the speed-up over each run's own exact steps.", func(of row) bool { return of.speedupText() != absent })
	say("Clock is the speed-up in wall time, with evaluation.", func(of row) bool { return of.clockSpeedup().Known })
	say(fmt.Sprintf("Bold marks the fastest setting whose validation score is within %g points of exact.", r.plan.Tolerance),
		func(of row) bool { return of.valGap.pairs() > 0 })
	say(export.SteeredMark+" was changed by hand during training.", func(of row) bool { return of.steered > 0 })
	return strings.Join(append(sentences, r.caveats()...), " ")
}

// fixedSampling names the sampler, the budget and any unusual setting of theirs, where no column does.
func (r *Report) fixedSampling() string {
	defaults := config.Default()
	var parts []string
	for _, key := range config.Keys(config.GroupRSC) {
		values := r.distinct(func(of row) string {
			if of.Exact() || of.idle() || !of.Settings.Uses(key) {
				return ""
			}
			return of.Settings.Get(key)
		})
		if len(values) != 1 || r.plan.axis(key) >= 0 {
			continue
		}
		setting, _ := config.Lookup(key)
		if key == keySampler || key == keyBudget || setting.Help != "" && values[0] != defaults.Get(key) {
			parts = append(parts, key+" "+Axis{Key: key}.title(values[0]))
		}
	}
	return strings.Join(parts, ", ")
}

// spread says what the figures after ± are, and over what.
func (r *Report) spread() string {
	switch {
	case len(r.plan.Seeds)*r.splits == 1:
		return "one seed"
	case r.Incomplete() != nil:
		return "mean ± sd over the finished runs"
	}
	return "mean ± sd over " + r.repeats()
}

func (r *Report) scoredTitle() string {
	if r.scored == "val" {
		return "Validation"
	}
	return "Test"
}

func capitalised(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToUpper(text[:size]) + text[size:]
}
