package ui

import (
	"rsc-tui/internal/format/plain"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// pass is one bar of the step time pane, in milliseconds.
type pass struct {
	name               string
	total, sparse, own float64
	color              themes.Color
}

func (p pass) dense() float64 { return max(p.total-p.sparse-p.own, 0) }

func (v view) drawTime(b *box) {
	t := v.run.timingAt(v.shownSampling())
	passes := []pass{
		{"forward", t.step.Forward, t.step.ForwardSpMM, 0, v.theme.Text},
		{"backward", t.step.Backward, t.step.BackwardSpMM, t.step.RSC, v.theme.Text},
	}
	exact := ""
	if t.sampled && t.exact.Step > 0 {
		exact = v.styledPair("exact", brief(t.exact.Step), v.Twin)
		passes = append(passes, pass{"if exact", t.exact.Backward, t.exact.BackwardSpMM, 0, v.theme.Twin})
	}
	b.headline(v.Strong.Render(brief(t.step.Step))+v.Muted.Render(" ms"), exact)
	epoch := v.epoch(v.shown())
	if len(epoch.Ranks) > 0 {
		b.footnote(v.ranksLine(epoch, b.bottom.W-2))
	}

	legend := v.drawPasses(b.body, passes)
	_, rest := b.body.CutTop(len(passes) + 1)
	rest = v.drawRanks(b, rest, epoch)
	v.noteMemory(b)
	payoff, gains := fit(rest.W, v.payoff(t)...), v.gainsLine(rest.W)
	lines := []string{legend, payoff, gains}
	switch {
	case rest.H < 2:
		lines = []string{payoff}
	case rest.H < 3 && t.verdict() != "" && gains != "":
		lines = []string{payoff, gains}
	}
	for _, line := range lines {
		if line != "" {
			rest.Paint(0, 0, line)
			_, rest = rest.CutTop(1)
		}
	}
	if rest.H >= chartRows-2 {
		v.plotTimes(b, rest)
	}
}

// drawPasses returns the legend of the bars if their titles could not hold it.
func (v view) drawPasses(area cells.Region, passes []pass) (legend string) {
	const sparseChar, denseChar, ownChar = '■', '□', '▪'
	longest := 0.0
	for _, p := range passes {
		longest = max(longest, p.total)
	}
	digits := max(len(brief(longest)), 4)
	sparse, dense, own := v.theme.Sparse.Style(), v.theme.Dense.Style(), v.theme.Overhead.Style()
	keys := [3]string{
		sparse.Render(string(sparseChar) + " "), dense.Render(string(denseChar) + " "), own.Render(string(ownChar) + " "),
	}
	if area.W < 56 {
		legend = keys[0] + v.remark("sparse  ") + keys[1] + v.remark("dense  ") + keys[2] + v.remark("RSC's own")
		keys = [3]string{}
	}
	v.drawFigures(area, 0, len(passes),
		column{title: "ms", width: 8, left: true, cell: func(i, _ int) string {
			return passes[i].color.Style().Render(passes[i].name)
		}},
		column{width: 11, grow: 120, cell: func(i, width int) string {
			return chart.Stack(width, longest,
				chart.Segment{Value: passes[i].sparse, Char: sparseChar, Color: v.theme.Sparse},
				chart.Segment{Value: passes[i].dense(), Char: denseChar, Color: v.theme.Dense},
				chart.Segment{Value: passes[i].own, Char: ownChar, Color: v.theme.Overhead})
		}},
		column{key: keys[0], title: "sparse", width: digits, drop: 1, cell: func(i, _ int) string {
			return sparse.Render(brief(passes[i].sparse))
		}},
		column{key: keys[1], title: "dense", width: digits, drop: 2, cell: func(i, _ int) string {
			return v.Muted.Render(brief(passes[i].dense()))
		}},
		column{key: keys[2], title: "RSC", width: digits, drop: 3, cell: func(i, _ int) string {
			return own.Render(when(passes[i].own > 0, brief(passes[i].own)))
		}},
		column{title: "total", width: digits, cell: func(i, _ int) string {
			return passes[i].color.Style().Bold(true).Render(brief(passes[i].total))
		}},
	)
	return legend
}

// payoff sets the measured speed-up beside the most that sampling could give.
func (v view) payoff(t timing) []string {
	if t.exact.Step <= 0 {
		return nil
	}
	share := percent(t.sampledWork / t.exact.Step)
	ceiling := v.pair("ceiling", speedupText(t.ceiling))
	if verdict := t.verdict(); verdict != "" {
		return wordings(v.Warning.Bold(true).Render(verdict),
			v.remark(": ")+ceiling, v.remark(", as it works on %s of a step", share))
	}
	if t.sampled {
		ceiling = v.styledPair("speed-up", speedupText(t.speedup), v.Good.Bold(true)) + v.remark(", ") + ceiling
	}
	return wordings(ceiling, v.remark(": RSC works on %s of a step", share))
}

// gainsLine says what each sampler should gain here.
func (v view) gainsLine(width int) string {
	gains := gainsText(v.run.gains())
	if gains == "" {
		return ""
	}
	choices := []string{v.pair("expected:", gains), v.Text.Render(gains), v.Text.Render(gainsBrief(v.run.gains()))}
	return fit(width, choices...)
}

func (v view) plotTimes(b *box, area cells.Region) {
	c := &v.run.curves
	exact := v.twinLine(&c.exactStep)
	exact.Label = " exact"
	p := chart.Plot{Scale: v.scale(chart.Log), Lines: []chart.Line{exact}}
	if v.zoomed && !v.overlaid() {
		forward, backward := v.line(&c.forward, v.theme.Dense), v.line(&c.backward, v.theme.Overhead)
		forward.Label, backward.Label = " forward", " backward"
		p.Lines, p.Zero = append(p.Lines, forward, backward), true
	}
	p.Lines = append(p.Lines, v.overlay(v.theme.Accent, func(c *curves) *chart.Series { return &c.step })...)
	if !v.overlaid() {
		p.Lines[len(p.Lines)-1].Label = " step"
	}
	v.plot(b, area, p)
}

func (v view) noteMemory(b *box) {
	device, used := v.run.history.Device(), v.epoch(v.shown()).Memory
	memory := ""
	if used > 0 {
		memory = v.pair("memory", plain.Bytes(used))
		if device.Memory > 0 {
			memory += v.Muted.Render(" of " + plain.Bytes(device.Memory))
		}
	}
	b.footnote(memory, when(device.Name != "", v.Muted.Render(device.Name)))
}
