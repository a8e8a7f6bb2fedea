package export

import (
	"fmt"
	"math"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/mistakes"
)

// mistakes has all of a lone run's report. Of several runs it compares the scores by degree.
func (s scene) mistakes() pageSection {
	section := pageSection{ID: "mistakes", Title: "Mistakes"}
	if !s.single() {
		section.Tables = filled(s.scoresByDegree())
		return section
	}
	own, twin := s.runs[0].MistakesBy(math.MaxInt)
	if own == nil {
		return section
	}
	var panels []figure.Panel
	for _, target := range own.Targets {
		panels = append(panels, targetPanel(target))
	}
	if own.Pairs != nil {
		panels = append(panels, pairsPanel(own.Pairs))
	}
	for _, panel := range append(panels, s.degreePanel(&own.Report, twin.Findings())) {
		section.Figures = append(section.Figures, newPageFigure(drawn{panel: panel}))
	}
	for _, table := range own.Tables(twin.Findings(), s.metric(), math.MaxInt) {
		shown := pageTable{Caption: table.Title + ".", Head: table.Head, Words: table.Words}
		for _, row := range table.Rows {
			shown.add(s, s.traces[0], row...)
		}
		section.Tables = append(section.Tables, filled(shown)...)
	}
	note := fmt.Sprintf("These are of the weights of epoch %s, on %s validation %s",
		plain.Count(own.Epoch), plain.Count(own.Cases), own.Unit)
	if headline := own.Headline(); headline != "" {
		note += ": " + headline
	}
	section.Notes = []string{note + "."}
	return section
}

func (s scene) scoresByDegree() pageTable {
	table := pageTable{
		Caption: "The validation score of each run's best epoch, by degree.",
		Head:    []string{"Degree", "Cases", "Score"}, Words: 1,
	}
	for _, g := range s.groups { // one run of each is enough
		if own, _ := g[0].MistakesBy(math.MaxInt); own != nil {
			for _, row := range own.DegreeTable(nil, g[0].Metric()).Rows {
				table.add(s, g[0], row...)
			}
		}
	}
	return table
}

func targetPanel(target mistakes.Target) figure.Panel {
	dots := figure.Series{Style: figure.Style{Color: figure.Color(0), Marker: figure.Dot}}
	diagonal := figure.Series{Style: figure.AcrossStyle}
	for _, point := range target.Points {
		dots.Points = append(dots.Points, figure.Point{X: point[0], Y: point[1]})
		diagonal.Points = append(diagonal.Points, figure.Point{X: point[0], Y: point[0]})
	}
	return figure.Panel{
		Title: "Predicted against true: " + target.Name, Series: []figure.Series{diagonal, dots},
		X: figure.Axis{Label: "True", Log: target.Log}, Y: figure.Axis{Label: "Predicted", Log: target.Log},
	}
}

func pairsPanel(pairs *mistakes.Pairs) figure.Panel {
	steps := func(name string, style figure.Style, counts [mistakes.ScoreBins]int) figure.Series {
		series := figure.Series{Name: name, Style: style}
		for bin, count := range counts {
			for _, end := range []int{bin, bin + 1} {
				series.Points = append(series.Points, figure.Point{X: float64(end) / mistakes.ScoreBins, Y: float64(count)})
			}
		}
		return series
	}
	return figure.Panel{
		Title: "Scores of edges and of non-edges",
		X:     figure.Axis{Label: "Score", Tight: true}, Y: figure.Axis{Label: "Pairs", Whole: true, Include: []float64{0}},
		Series: []figure.Series{
			steps("edges", figure.Line(figure.Color(0)), pairs.Edges),
			steps("non-edges", figure.Line(figure.Color(1)).Dashed(1), pairs.NonEdges),
		},
	}
}

func (s scene) degreePanel(own, twin *mistakes.Report) figure.Panel {
	by := s.metric()
	panel := figure.Panel{
		Title: "Score by degree", Y: figure.Axis{Label: by.Label()}, Empty: "The score is undefined",
		X: figure.Axis{Label: "Degree", Tight: true, Include: []float64{-0.5, float64(len(own.ByDegree)) - 0.5}},
	}
	run := figure.Series{Name: "run", Style: figure.Line(figure.Color(0)).Marked(figure.Dot)}
	exact := figure.Series{Name: "exact twin", Style: figure.Line(figure.Ink).Dashed(1).Marked(figure.Circle)}
	for i, band := range own.ByDegree {
		at := float64(i)
		panel.X.Ticks = append(panel.X.Ticks, figure.Mark{At: at, Label: band.Name()})
		run.Points = append(run.Points, figure.Point{X: at, Y: by.Shown(band.Value())})
		exact.Points = append(exact.Points, figure.Point{X: at, Y: by.Shown(twin.ScoreIn(i))})
	}
	panel.Series = []figure.Series{run, exact}
	return panel
}
