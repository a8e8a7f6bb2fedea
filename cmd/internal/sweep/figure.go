package sweep

import (
	"cmp"
	"slices"
	"strings"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/format/plain"
)

const mostPanels = 60 // beyond it a figure is no use, and its image takes gigabytes

// picture is a figure and the name of its files.
type picture struct {
	figure.Figure
	name string
}

// figures leaves out the two that a sweep may have nothing for.
func (r *Report) figures() []picture {
	pictures := []picture{{r.speedupFigure(), "figure"}}
	if along := r.alongAxis(); along >= 0 {
		pictures = append(pictures, picture{r.settingFigure(along), "setting"})
	}
	if byTime := r.timeFigure(); slices.ContainsFunc(byTime.Panels, figure.Panel.HasData) {
		pictures = append(pictures, picture{byTime, "time"})
	}
	return pictures
}

// alongAxis returns the axis that the figures follow, or -1. In order of liking it is the
// budget, another of RSC's numbers, any number, or any setting whose values' scores compare.
func (r *Report) alongAxis() int {
	for _, suits := range []func(Axis) bool{
		func(a Axis) bool { return a.Key == keyBudget },
		func(a Axis) bool { return a.numeric() && !a.shapesExactRun() },
		Axis.numeric,
		func(Axis) bool { return true },
	} {
		if at := slices.IndexFunc(r.axes, func(a Axis) bool { return len(a.Values) > 1 && !a.changesTask() && suits(a) }); at >= 0 {
			return at
		}
	}
	return -1
}

// sheet is a figure in the making. It gives a series the same look in every panel.
type sheet struct{ figure.Figure }

var (
	markers    = []figure.Marker{figure.Circle, figure.Square, figure.Triangle}
	exactStyle = figure.Style{Color: figure.Ink, Marker: figure.Diamond}
)

func (r *Report) newSheet(panels int, exact figure.Style) *sheet {
	s := &sheet{figure.Figure{Columns: 3, Height: 150, SharedX: true, Legend: []figure.Key{{Name: exactName, Style: exact}}}}
	if panels == 4 {
		s.Columns = 2
	}
	if panels > 1 {
		s.Width = 150 // so that three span a page
	}
	s.SharedY = !slices.ContainsFunc(r.axes, Axis.changesTask)
	s.Note = capitalised(r.spread()) + "."
	return s
}

// add puts points into the panel's series of that name. A new series has a line if joined is set.
func (s *sheet) add(to *figure.Panel, name string, joined bool, points ...figure.Point) *figure.Series {
	at := slices.IndexFunc(s.Legend, func(key figure.Key) bool { return key.Name == name })
	if at < 0 {
		at = len(s.Legend)
		style := figure.Style{Color: figure.Color(at - 1), Marker: markers[(at-1)%len(markers)], Dash: (at - 1) / figure.Colors}
		if joined {
			style.Width = 1
		}
		s.Legend = append(s.Legend, figure.Key{Name: name, Style: style})
	}
	style := s.Legend[at].Style
	if !slices.ContainsFunc(to.Series, func(series figure.Series) bool { return series.Style == style }) {
		to.Series = append(to.Series, figure.Series{Style: style})
	}
	series := &to.Series[slices.IndexFunc(to.Series, func(series figure.Series) bool { return series.Style == style })]
	series.Points = append(series.Points, points...)
	return series
}

// panelRows gathers the rows that share a panel: those whose exact runs differ at most along the axis.
// They come in rising order along it, and its words last.
func (r *Report) panelRows(along int) (titles []string, panels [][]row) {
	for _, rows := range r.groups {
		title := r.describe(rows[0], func(i int) bool { return i != along })
		at := slices.Index(titles, title)
		if at < 0 {
			at, titles, panels = len(titles), append(titles, title), append(panels, nil)
		}
		panels[at] = append(panels[at], rows...)
	}
	if along >= 0 && r.axes[along].numeric() {
		for _, rows := range panels {
			slices.SortStableFunc(rows, func(a, b row) int { return compareValues(a.Labels[along], b.Labels[along]) })
		}
	}
	count := min(len(panels), mostPanels)
	return titles[:count], panels[:count]
}

// compareValues puts numbers in order, an exact run's empty label before them, and words after them.
func compareValues(a, b string) int {
	if a == "" || b == "" {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(-plain.NumberIn(b), -plain.NumberIn(a)) // NaN is the least
}

func (r *Report) newPanel(title string, rows []row, x figure.Axis) figure.Panel {
	label := slices.MaxFunc(rows, func(a, b row) int { return cmp.Compare(a.finished, b.finished) }).by().Label()
	if isWord := label[:2] != strings.ToUpper(label[:2]); isWord {
		label = strings.ToLower(label[:1]) + label[1:]
	}
	y := figure.Axis{Label: r.scoredTitle() + " " + label}
	return figure.Panel{Title: title, X: x, Y: y, Empty: "no run has finished"}
}

// scorePoint is a row's mean score and its spread, in percent.
func (r *Report) scorePoint(of row, x float64) figure.Point {
	scores := r.scores(of)
	return figure.Point{X: x, Y: of.by().Shown(scores.mean().Float()), YErr: of.by().Shown(scores.sd().Value)}
}

// shadeExact draws the exact row's score across the panel, and its spread as a band.
func (r *Report) shadeExact(panel *figure.Panel, exact row) {
	if point := r.scorePoint(exact, 0); len(r.scores(exact)) > 0 {
		panel.Shades = []figure.Shade{{From: point.Y - point.YErr, To: point.Y + point.YErr, Across: true}}
	}
}

// seriesOf names the series that a row is drawn in, and says whether its points are joined along the axis.
// A word among numbers, such as auto, is a series of its own.
func (r *Report) seriesOf(of row, along int) (name string, joined bool) {
	joined = along >= 0 && isNumber(of.Labels[along])
	if of.Exact() {
		return exactName, joined
	}
	apart := along >= 0 && r.axes[along].numeric() && !joined
	name = r.describe(of, func(i int) bool { return !r.axes[i].shapesExactRun() && (i != along || apart) })
	return cmp.Or(name, "RSC"), joined
}

// groupName says what sets a row's exact run apart from the others.
func (r *Report) groupName(of row) string {
	return r.describe(of, func(i int) bool { return r.axes[i].shapesExactRun() })
}

// variantName says what sets a row apart within its group.
func (r *Report) variantName(of row) string {
	if of.Exact() {
		return exactName
	}
	return cmp.Or(r.describe(of, func(i int) bool { return !r.axes[i].shapesExactRun() }), "RSC")
}

// selfEvident lists the keys whose values speak for themselves.
var selfEvident = []string{"model", "data", keySampler, "allocator", keyPreset, keyConfig}

// describe joins the chosen labels, each after its key unless it needs none.
func (r *Report) describe(of row, chosen func(axis int) bool) string {
	var parts []string
	for i, label := range of.Labels {
		if label == "" || !chosen(i) {
			continue
		}
		if !slices.Contains(selfEvident, r.axes[i].Key) {
			label = r.axes[i].Key + " " + label
		}
		parts = append(parts, r.axes[i].title(label))
	}
	return strings.Join(parts, ", ")
}
