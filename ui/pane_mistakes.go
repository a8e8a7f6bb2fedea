package ui

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/mistakes"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

const (
	degreeWidth    = 46 // of the scores by degree, with a twin's
	leastBesideIt  = 60 // for the task's own part
	leastAboveIt   = 7
	longestName    = 18
	precisionWidth = len(" nodes precision recall")
)

// drawMistakes shows the task's own part of the report and, beside or below that if there is room, the score by degree.
func (v view) drawMistakes(b *box) {
	until := math.MaxInt
	if v.viewport.pinned {
		until = v.epoch(v.shown()).Epoch
	}
	own, twin := v.run.history.MistakesBy(until)
	switch {
	case own != nil:
	case v.run.curves.best.epoch == 0:
		b.say(v.whyNoScore())
		return
	default:
		b.say("None is recorded up to this epoch. `rsc-tui predict` shows those of the best weights.")
		return
	}
	b.headline(v.pair("best epoch", plain.Count(own.Epoch)), v.remark("%s validation %s", plain.Count(own.Cases), own.Unit))
	main, byDegree := b.body, cells.Region{}
	if rows := len(own.ByDegree) + 3; main.W >= max(leastBesideIt, confusionWidth(&own.Report))+degreeWidth {
		main, byDegree = main.CutLeft(main.W - degreeWidth)
		main.W -= 3
	} else if main.H >= leastAboveIt+rows {
		main, byDegree = main.CutTop(main.H - rows)
		_, byDegree = byDegree.CutTop(1)
	}
	switch {
	case own.Pairs != nil:
		v.drawPairScores(b, main, own.Pairs)
	case len(own.Targets) > 0:
		v.drawTarget(main, own.Targets[b.window(len(own.Targets), 1)])
	default:
		v.drawClasses(b, main, &own.Report)
	}
	if byDegree.Empty() {
		b.footnote(v.degreeSpark(&own.Report))
		return
	}
	v.drawByDegree(byDegree, &own.Report, twin.Findings())
	b.footnote(v.Warning.Render(own.Headline()))
}

func nameWidth(classes []mistakes.Class) (width int) {
	for _, class := range classes {
		width = max(width, lipgloss.Width(plain.Text(class.Name)))
	}
	return min(max(width, len("class")), longestName)
}

// countWidth is that of a column of the confusion matrix.
func countWidth(report *mistakes.Report) int {
	width := len(strconv.Itoa(len(report.Classes)))
	for _, class := range report.Classes {
		width = max(width, len(thousands(class.Actual)))
	}
	return width
}

// confusionWidth is what the table of classes needs with its confusion matrix, or 0 if it has none.
func confusionWidth(report *mistakes.Report) int {
	if !report.HasConfusion() {
		return 0
	}
	width := countWidth(report) + 1
	return nameWidth(report.Classes) + precisionWidth + len(" taken for") + len(report.Classes)*width
}

// drawClasses gives the confusion matrix if all of it fits, and otherwise what each class is most often taken for.
// If the classes do not all fit, the worst come first.
func (v view) drawClasses(b *box, area cells.Region, report *mistakes.Report) {
	order := make([]int, len(report.Classes))
	for i := range order {
		order[i] = i
	}
	withMatrix := report.HasConfusion() && confusionWidth(report) <= area.W
	if len(order) >= area.H && !withMatrix {
		recall := func(i int) float64 { return float64(report.Classes[i].Right+1) / float64(report.Classes[i].Actual+1) }
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(recall(a), recall(b)) })
	}
	class := func(row int) mistakes.Class { return report.Classes[order[row]] }
	name := func(text string, width int) string {
		return v.Text.Render(ansi.Truncate(plain.Text(text), width, "…"))
	}
	columns := []column{
		{
			title: "class", left: true, width: min(nameWidth(report.Classes), max(area.W-precisionWidth+len(" nodes"), 1)),
			cell: func(row, width int) string { return name(class(row).Name, width) },
		},
		{title: "nodes", drop: 1, cell: func(row, _ int) string { return v.Muted.Render(thousands(class(row).Actual)) }},
		{title: "precision", cell: func(row, _ int) string { return v.graded(class(row).Precision()) }},
		{title: "recall", cell: func(row, _ int) string { return v.graded(class(row).Recall()) }},
	}
	switch {
	case withMatrix:
		columns = append(columns, v.confusionColumns(report)...)
	case report.HasConfusion():
		commonest := func(row, width int) string {
			others := slices.Clone(class(row).TakenFor)
			others[order[row]] = 0
			most := slices.Max(others)
			return when(most > 0, name(report.Classes[slices.Index(others, most)].Name+" ("+thousands(most)+")", width))
		}
		columns = append(columns, column{title: "often taken for", grow: longestName, drop: 2, cell: commonest})
	default:
		columns = append(columns,
			column{title: "missed", drop: 2, cell: func(row, _ int) string {
				return v.Text.Render(thousands(class(row).Actual - class(row).Right))
			}},
			column{title: "false alarms", drop: 3, cell: func(row, _ int) string {
				return v.Text.Render(thousands(class(row).Predicted - class(row).Right))
			}})
	}
	v.drawFigures(area, b.window(len(order), area.H-1), len(order), columns...)
}

// graded marks a precision or a recall that is below one half.
func (v view) graded(share float64) string {
	if share < 0.5 {
		return v.Warning.Bold(true).Render(percent(share))
	}
	return v.Text.Render(percent(share))
}

// confusionColumns heads each predicted class by its name if all are short, and otherwise by a letter that its row has too.
func (v view) confusionColumns(report *mistakes.Report) []column {
	width := countWidth(report)
	areShort := !slices.ContainsFunc(report.Classes, func(c mistakes.Class) bool { return len(c.Name) > width })
	mark := func(class int) string {
		if areShort {
			return report.Classes[class].Name
		}
		return string(rune('A' + class%26 + class/26*('a'-'A')))
	}
	columns := []column{{title: "taken for", cell: func(row, _ int) string {
		return v.Muted.Render(when(!areShort, mark(row)))
	}}}
	for predicted := range report.Classes {
		columns = append(columns, column{title: mark(predicted), width: width, cell: func(row, _ int) string {
			const notable = 0.1 // of a class's nodes
			switch count := report.Classes[row].TakenFor[predicted]; {
			case count == 0:
				return v.Rule.Render("·")
			case row == predicted:
				return v.Good.Bold(true).Render(thousands(count))
			case float64(count) >= notable*float64(report.Classes[row].Actual):
				return v.Warning.Bold(true).Render(thousands(count))
			default:
				return v.Text.Render(thousands(count))
			}
		}})
	}
	return columns
}

func (v view) drawTarget(area cells.Region, target mistakes.Target) {
	const axes = "predicted ↑ against true →"
	named := target.Name + ": " + axes
	chart.Scatter{
		Points: target.Points, Log: target.Log, Text: plain.Figure,
		Color: v.theme.Score, Rule: v.theme.Border, Labels: v.theme.Muted,
	}.Draw(v.caption(area, fit(area.W, named+when(target.Log, ", on log axes"), named, axes)))
}

// drawPairScores has a row for each range of scores, the highest first. A low pane joins neighbouring ranges.
func (v view) drawPairScores(b *box, area cells.Region, pairs *mistakes.Pairs) {
	joined := 1
	for mistakes.ScoreBins%joined != 0 || joined < mistakes.ScoreBins/2 && mistakes.ScoreBins/joined >= area.H {
		joined++
	}
	rows := mistakes.ScoreBins / joined
	countIn := func(counts [mistakes.ScoreBins]int, row int) (sum int) {
		for _, count := range counts[(rows-1-row)*joined:][:joined] {
			sum += count
		}
		return sum
	}
	most := 1
	for row := range rows {
		most = max(most, countIn(pairs.Edges, row), countIn(pairs.NonEdges, row))
	}
	columns := []column{{title: "score", width: len("0.0-0.1"), left: true, cell: func(row, _ int) string {
		return v.remark("%.1f-%.1f", float64(rows-1-row)/float64(rows), float64(rows-row)/float64(rows))
	}}}
	add := func(title string, counts [mistakes.ScoreBins]int, color themes.Color) {
		columns = append(columns,
			column{width: 4, cell: func(row, _ int) string { return v.Text.Render(thousands(countIn(counts, row))) }},
			column{title: title, grow: 40, cell: func(row, width int) string {
				return chart.Meter(width, float64(countIn(counts, row))/float64(most), color, v.theme.Border)
			}})
	}
	add("edges", pairs.Edges, v.theme.Score)
	add("non-edges", pairs.NonEdges, v.theme.Loss)
	v.drawFigures(area, b.window(rows, area.H-1), rows, columns...)
}

// scoreCeiling is the score that fills a bar: 100%, or the largest error.
func (v view) scoreCeiling(report *mistakes.Report) float64 {
	if !v.run.history.Metric().LowerIsBetter {
		return 1
	}
	ceiling := 0.0
	for _, band := range report.ByDegree {
		if band.Value() > ceiling {
			ceiling = band.Value()
		}
	}
	return ceiling
}

func (v view) drawByDegree(area cells.Region, own, twin *mistakes.Report) {
	by := v.run.history.Metric()
	table := own.DegreeTable(twin, by)
	var columns []column
	for j, title := range table.Head {
		c := column{title: title, left: j < table.Words, cell: func(row, _ int) string {
			styles := []lipgloss.Style{v.Text, v.Muted, v.Strong, v.Twin, v.gapStyle(own.GapIn(row, twin, by))}
			return styles[j].Render(table.Rows[row][j])
		}}
		for _, row := range table.Rows {
			c.width = max(c.width, len(row[j]))
		}
		columns = append(columns, c)
	}
	columns = append(columns, column{width: 4, grow: 30, drop: 1, cell: func(row, width int) string {
		return chart.Meter(width, own.ScoreIn(row)/v.scoreCeiling(own), v.theme.Score, v.theme.Border)
	}})
	v.drawFigures(v.caption(area, fit(area.W, table.Title, "by degree")), 0, len(table.Rows), columns...)
}

// degreeSpark is the score by degree, for a pane with no room for its table.
func (v view) degreeSpark(report *mistakes.Report) string {
	if len(report.ByDegree) < 2 {
		return ""
	}
	levels := make([]rune, len(report.ByDegree))
	for i := range levels {
		levels[i] = chart.Level(report.ScoreIn(i), 0, v.scoreCeiling(report))
	}
	return v.styledPair("by degree", string(levels), v.theme.Score.Style())
}
