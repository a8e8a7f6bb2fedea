package ui

import (
	"strconv"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

func (v view) drawCheck(b *box) {
	r := v.run
	at, every := latestIndex(&r.curves.checked, v.shown()), r.settings.CheckEvery
	switch {
	case at >= 0:
	case r.settings.AutoBudget:
		b.say("No check yet. The automatic budget makes one every so often, and steers by it.")
		return
	case every == 0:
		b.say("Checks are off. `--check-every 25` turns them on.")
		return
	default:
		b.say("No check yet. Every " + plain.Count(every) + " sampled epochs, one compares the gradient with the exact one.")
		return
	}
	check, body := &r.history.Checks[at], b.body
	headline := []string{v.pair("at epoch", plain.Count(check.Epoch))}
	if every > 0 {
		headline = append(headline, v.pair("every", plain.Count(every)))
	}
	b.headline(headline...)
	if check.NoiseRatio.Known {
		body.Paint(0, 0, v.noiseLine(check, body.W))
		_, body = body.CutTop(1)
	}
	layers := len(check.Layers)
	v.drawFigures(body, b.window(layers, body.H-1), layers, v.checkColumns(check.Layers, at)...)
	if _, rest := body.CutTop(layers + 1); rest.H >= chartRows-1 {
		v.plotChecks(b, rest)
	}
	b.footnote(v.Muted.Render(fit(b.bottom.W-2,
		"a high cosine can hide a loss of score: trust the twin", "only the twin shows the gap")))
}

// noiseLine gives the noise ratio and the estimated extra loss, in as many words as fit.
func (v view) noiseLine(check *runlog.Check, width int) string {
	const tolerable = 1.0 // at which a run needs nearly twice the epochs
	style := v.Strong
	if check.NoiseRatio.Value > tolerable {
		style = v.Warning.Bold(true)
	}
	ratio := brief(check.NoiseRatio.Value)
	noise, shortNoise := v.styledPair("noise ratio", ratio, style), v.styledPair("noise", ratio, style)
	if !check.ExtraLoss.Known {
		return noise
	}
	loss := lossText(check.ExtraLoss.Value)
	return fit(width,
		noise+v.pair(", estimated extra training loss", loss),
		noise+v.pair(", extra training loss", loss),
		shortNoise+v.pair(", extra training loss", loss),
		shortNoise+v.pair(", extra loss", loss),
		shortNoise)
}

func (v view) checkColumns(layers []runlog.LayerCheck, at int) []column {
	color := func(i int) themes.Color { return v.series(layers[i].Layer) }
	return []column{
		{title: "layer", cell: func(i, _ int) string {
			return color(i).Style().Bold(true).Render(strconv.Itoa(layers[i].Layer))
		}},
		{title: "cosine", cell: func(i, _ int) string { return v.Strong.Render(figure("%.3f", layers[i].Cosine.Float())) }},
		{width: 10, grow: 30, drop: 2, cell: func(i, width int) string {
			return chart.Meter(width, layers[i].Cosine.Float(), color(i), v.theme.Border)
		}},
		{title: "error", cell: func(i, _ int) string { return v.Text.Render(percent(layers[i].RelativeError.Float())) }},
		{title: "error by check", grow: 200, drop: 1, cell: func(i, width int) string {
			errors := &curvesOf(&v.run.curves.gradients, layers[i].Layer).relativeError
			return chart.Spark(width, errors, at+1, errors.Range(0, at+1).Max, v.softened(color(i)), v.theme.Border)
		}},
	}
}

func (v view) plotChecks(b *box, area cells.Region) {
	checks, c := v.run.history.Checks, &v.run.curves
	domain := &chart.Domain{Len: len(checks), At: func(i int) float64 { return v.place(checks[i].Epoch) }}
	if area.H >= 2*chartRows+2 && c.noise.Range(0, len(checks)).Known {
		var under cells.Region
		area, under = area.CutTop(area.H / 2)
		noise := chart.Line{Series: &c.noise, Domain: domain, Color: v.theme.Loss}
		p := chart.Plot{Zero: true, Scale: v.scale(chart.Log), Lines: []chart.Line{noise}}
		v.plot(b, b.titled(under, "noise ratio over time"), p)
	}
	p := chart.Plot{Zero: true, Scale: v.scale(chart.Log)}
	for _, layer := range c.gradients {
		p.Lines = append(p.Lines, chart.Line{
			Series: &layer.relativeError, Domain: domain, Color: v.series(layer.layer), Label: strconv.Itoa(layer.layer),
		})
	}
	v.plot(b, b.titled(area, "relative error of each layer's gradient, in %"), p)
}
