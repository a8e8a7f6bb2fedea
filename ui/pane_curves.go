package ui

import (
	"math"
	"slices"
	"sort"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/chart"
)

func (v view) drawScore(b *box) {
	c, at := &v.run.curves, v.shown()
	if c.best.epoch == 0 && !v.overlaid() {
		b.say(v.whyNoScore())
		return
	}
	v.headScore(b)
	detailed := v.zoomed && !v.overlaid()
	labelled := func(line chart.Line, label string) chart.Line {
		if detailed {
			line.Label = label
		}
		return line
	}
	p, body := chart.Plot{Scale: v.scale(chart.LogShortfall)}, b.body
	if c.metric.LowerIsBetter {
		p.Scale = v.scale(chart.Log)
	}
	legend := v.runLegend(func(c *curves, at int) string { return v.run.scoreText(c.val.Latest(at)) })
	if detailed {
		train, test := v.line(&c.train, v.theme.Muted), v.line(&c.test, v.theme.Warning)
		p.Lines = append(p.Lines, labelled(train, " train"), labelled(test, " test"))
	}
	if twin := c.twin.val.Latest(at); !math.IsNaN(twin) {
		p.Lines = append(p.Lines, labelled(v.twinLine(&c.twin.val), " twin"))
		legend = append(legend, v.twinLegend(b, v.run.scoreText(twin)))
		if v.zoomed && body.H >= 4*chartRows {
			p.Gutter, p.Margin = 5, len(" train")
			_, under := body.CutTop(body.H * 2 / 3)
			body.H -= under.H
			gaps := chart.Plot{Zero: true, Gutter: p.Gutter, Margin: p.Margin}
			gaps.Lines = append(gaps.Lines, v.line(&c.twin.gap, v.theme.Twin))
			v.plot(b, v.caption(under, "gap: the best val so far less the exact twin's, in points"), gaps)
		}
	}
	p.Lines = append(p.Lines, v.overlay(v.theme.Score, func(c *curves) *chart.Series { return &c.val })...)
	own := &p.Lines[len(p.Lines)-1]
	*own = labelled(v.withGradientFill(*own), " val")
	if c.best.epoch > 0 {
		p.Points = []chart.Mark{{X: v.domain(v.run).At(c.best.index), Y: c.best.val, Char: '◆', Color: v.theme.Text}}
		legend = append(legend, v.Text.Render("◆")+v.Muted.Render(" best at "+plain.Count(c.best.epoch)))
	}
	if baseline := v.run.history.Start.Baseline; baseline != nil {
		legend = append(legend, v.pair(baseline.Name, v.run.scoreText(c.shown(baseline.Val))))
	}
	v.plot(b, body, p)
	v.noteView(b)
	b.footnote(legend...)
}

func (v view) headScore(b *box) {
	c, at := &v.run.curves, v.shown()
	strong := v.ownColor(v.theme.Score).Style().Bold(true)
	if v.run.ended() && !v.viewport.pinned && c.best.epoch > 0 && !math.IsNaN(c.best.test) {
		test := v.styledPair("test", v.run.scoreText(c.best.test), strong)
		val, room := v.run.scoreText(c.best.val), b.top.W-lipgloss.Width(test)-len(" . ")-2
		b.headline(test, fit(room, v.pair("at the best val", val), v.pair("val", val)))
		return
	}
	val := strong.Render(v.run.scoreText(c.val.Latest(at)))
	if b.top.W >= 28 {
		val = v.remark("val ") + val
	}
	if v.viewport.pinned {
		b.headline(val, v.pair("test", v.run.scoreText(c.test.Latest(at))), v.pair("train", v.run.scoreText(c.train.Latest(at))))
	} else if c.best.epoch > 0 {
		best := fit(b.top.W-len("val 100.00% · "), v.pair("best", v.run.scoreText(c.best.val)))
		if best == "" {
			best = v.pair("best", c.metric.Digits(c.best.val))
		}
		b.headline(val, best, v.pair("its test", v.run.scoreText(c.best.test)))
	}
}

func (v view) whyNoScore() string {
	r := v.run
	every := r.settings.EvalEvery
	switch {
	case r.graph().Val == 0:
		return "The validation set is empty, so there is no score."
	case every > 0 && r.history.LastEpoch() >= every || r.history.LastEpoch() >= r.settings.Epochs:
		return "The validation score is undefined."
	case every == 0 || every > r.settings.Epochs:
		return "Only the last epoch is evaluated."
	}
	return "The first evaluation is at epoch " + plain.Count(every) + "."
}

func (v view) drawLoss(b *box) {
	c, at := &v.run.curves, v.shown()
	now := v.ownColor(v.theme.Loss).Style().Bold(true).Render(lossText(c.loss.At(at)))
	if math.IsNaN(c.loss.At(at)) {
		now = v.Danger.Bold(true).Render("not finite")
	}
	b.headline(now, v.pair("least", lossText(c.loss.Range(0, at+1).Min)))
	p := chart.Plot{Scale: v.scale(chart.Log)}
	legend := v.runLegend(func(c *curves, at int) string { return lossText(c.loss.Latest(at)) })
	if twin := c.twin.loss.Latest(at); !math.IsNaN(twin) {
		line := v.twinLine(&c.twin.loss)
		line.Breaks = true
		p.Lines = append(p.Lines, line)
		legend = append(legend, v.twinLegend(b, lossText(twin)))
	}
	p.Lines = append(p.Lines, v.overlay(v.theme.Loss, func(c *curves) *chart.Series { return &c.loss })...)
	own := &p.Lines[len(p.Lines)-1]
	*own = v.withGradientFill(*own)
	v.plot(b, b.body, p)
	v.noteView(b)
	b.footnote(legend...)
}

// withGradientFill fills the area under a lone run's line with its colour, fading downwards.
func (v view) withGradientFill(line chart.Line) chart.Line {
	if _, ok := v.faded(line.Color, 0); ok && !v.overlaid() && !v.ascii {
		line.Wash = func(depth float64) themes.Color {
			faded, _ := v.faded(line.Color, 0.66+0.26*depth)
			return faded
		}
	}
	return line
}

func (v view) twinLine(series *chart.Series) chart.Line {
	line := v.line(series, v.theme.Twin)
	line.Dotted = true
	return line
}

// twinLegend gives the twin's value. For a twin that began in mid-run, it drops that sooner than when it began.
func (v view) twinLegend(b *box, value string) string {
	sample, name := v.Twin.Render("┈┈ "), "exact twin"
	if from := v.run.curves.twin.last.From; from > 1 {
		name = "twin since epoch " + plain.Count(from)
	}
	full := sample + v.styledPair(name, value, v.Twin)
	return fit(b.bottom.W-2, full, sample+v.Muted.Render(name))
}

// ownColor is the colour of the run on show: alone it is the pane's, and among others its letter's.
func (v view) ownColor(alone themes.Color) themes.Color {
	if v.overlaid() {
		return v.series(slices.Index(v.runs, v.run) + 1)
	}
	return alone
}

// overlay returns a line for each run, with the one on show on top.
func (v view) overlay(alone themes.Color, pick func(*curves) *chart.Series) []chart.Line {
	var lines []chart.Line
	own := v.line(pick(&v.run.curves), v.ownColor(alone))
	for i, r := range v.runs {
		if r != v.run {
			lines = append(lines, chart.Line{
				Series: pick(&r.curves), Domain: v.domain(r), Color: v.series(i + 1), Label: runLetter(i),
			})
		} else if v.overlaid() {
			own.Label = runLetter(i)
		}
	}
	return append(lines, own)
}

// runLegend gives each overlaid run's letter and its value at the cursor, or else its latest.
func (v view) runLegend(value func(c *curves, at int) string) []string {
	if !v.overlaid() {
		return nil
	}
	var legend []string
	for i, r := range v.runs {
		at := r.last()
		if v.viewport.pinned {
			domain, cursor := v.domain(r), v.domain(v.run).At(v.shown())
			at = sort.Search(domain.Len, func(i int) bool { return domain.At(i) > cursor }) - 1
		}
		letter := v.series(i + 1).Style().Bold(true).Render(runLetter(i) + " ")
		legend = append(legend, letter+v.Text.Render(value(&r.curves, at)))
	}
	return legend
}

// noteView says how the chart differs from the usual.
func (v view) noteView(b *box) {
	var notes []string
	if v.viewport.log {
		notes = append(notes, v.remark("log"))
	}
	if v.viewport.wall {
		notes = append(notes, v.remark("wall time"))
	}
	if v.viewport.magnify > 0 {
		notes = append(notes, v.remark("×%d", 1<<v.viewport.magnify))
	}
	b.corner(notes...)
}
