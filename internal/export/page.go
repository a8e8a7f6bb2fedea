package export

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"image/color"
	"io"
	"slices"

	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/sys/version"
)

//go:embed page.html
var pageSource string

// page is what page.html shows.
type page struct {
	Title, Subtitle, Version string
	Headline                 []fact // of a lone run
	Legend                   []pageKey
	Sections                 []pageSection
}

type fact struct{ Name, Value, Note string }

type pageKey struct{ Name, Color string }

type pageSection struct {
	ID, Title string
	Figures   []pageFigure
	Tables    []pageTable
	Facts     []fact
	// A sweep's findings, and its figures, which have legends of their own.
	Notes    []string
	Pictures []template.HTML
}

type pageFigure struct {
	Title, Caption string
	SVG            template.HTML
	Wide           bool
}

// pageTable's first Words columns hold words, and the rest numbers.
type pageTable struct {
	Caption string
	Head    []string
	Words   int
	Rows    []pageRow
}

// pageRow begins with its run when the page has several.
type pageRow struct {
	Run    pageKey
	Cells  []string
	Chosen bool
}

var captions = map[string]string{
	"loss":        "Measured before each epoch's update.",
	"score":       "Measured after the update. A dot marks the best validation epoch.",
	"k":           "How many nodes each layer's backward sparse product uses.",
	"mean-degree": "A node costs its degree, so a budget buys fewer nodes of high degree.",
	"stability":   "How well the new scores pick out the nodes kept at the refresh before; 0.5 is chance.",
	"cache":       "An allocation shares the budget among the layers. A refresh selects nodes anew; the steps between reuse them.",
	"budget":      "The cost of the kept nodes, against what was allowed.",
	"gradient":    "A high cosine does not rule out a lower score. Only an exact run does.",
	"noise":       "The sampled gradient's squared error over the exact one's squared size, as Adam weighs them.",
	"extra-loss":  "How far above an exact run's the training loss is estimated to hover.",
	"speed-up":    "The clock also counts evaluation, checks and waits.",
	"step-time":   "Forward, backward and optimiser. The mean spreads a refresh's work over the steps that reuse it.",
}

func writePage(w io.Writer, runs []run, comparisons []Comparison) error {
	s := newScene(runs)
	charts := s.draw()
	figures := func(names ...string) (figures []pageFigure) {
		for _, name := range names {
			if at := slices.IndexFunc(charts, func(c drawn) bool { return c.name == name }); at >= 0 {
				figures = append(figures, newPageFigure(charts[at]))
			}
		}
		return figures
	}
	shared, differing := s.settings()
	p := page{Title: s.title(), Subtitle: s.subtitle(), Version: version.String(), Headline: s.headline(), Sections: []pageSection{
		{ID: "result", Title: "Result", Tables: filled(s.results()), Notes: s.caveats()},
		{ID: "curves", Title: "Learning curves", Figures: figures("loss", "score")},
		s.mistakes(),
		{
			ID: "allocation", Title: "Allocation", Tables: filled(s.layers()),
			Figures: figures("k", "mean-degree", "budget", "gradient", "noise", "extra-loss"),
		},
		{ID: "cache", Title: "Cache", Figures: figures("cache", "stability")},
		{ID: "timings", Title: "Timings", Figures: figures("step-time", "speed-up"), Tables: filled(s.timings())},
		{ID: "log", Title: "Changes and warnings", Tables: filled(s.log())},
		{ID: "setup", Title: "Graph and device", Tables: filled(s.graphs(), s.devices())},
		{ID: "settings", Title: "Settings", Tables: filled(differing), Facts: shared},
	}}
	for i, comparison := range comparisons {
		p.Sections = slices.Insert(p.Sections, i, comparison.section(i))
	}
	p.Sections = slices.DeleteFunc(p.Sections, func(s pageSection) bool { return len(s.Figures)+len(s.Tables)+len(s.Facts)+len(s.Notes) == 0 })
	for _, key := range s.legend() {
		p.Legend = append(p.Legend, pageKey{key.Name, hex(key.Style.Color)})
	}
	layout, err := template.New("page").Funcs(template.FuncMap{"text": plain.Text}).Parse(pageSource)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

var wideCharts = []string{"cache", "stability", "step-time", "speed-up"}

func newPageFigure(chart drawn) pageFigure {
	shown := pageFigure{Title: chart.panel.Title, Caption: captions[chart.name], Wide: slices.Contains(wideCharts, chart.name)}
	chart.panel.Title = ""
	alone := figure.Figure{Panels: []figure.Panel{chart.panel}, Width: 310, Height: 165}
	if shown.Wide {
		alone.Width, alone.Height = 648, 140
	}
	if len(chart.panel.Y.Lanes) > 0 {
		alone.Height = 105
	}
	shown.SVG = template.HTML(alone.PinnedSVG()) // the figure escapes its own text
	return shown
}

func filled(tables ...pageTable) []pageTable {
	return slices.DeleteFunc(tables, func(t pageTable) bool { return len(t.Rows) == 0 })
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// add appends a row of a run's cells, with a dash for each that is empty.
func (t *pageTable) add(s scene, of trace, cells ...string) {
	row := pageRow{Cells: cells}
	for i, cell := range cells {
		row.Cells[i] = cmp.Or(cell, absent)
	}
	if !s.single() {
		row.Run = pageKey{of.name, hex(of.color)}
	}
	t.Rows = append(t.Rows, row)
}
