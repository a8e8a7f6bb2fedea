package ui

import (
	"math"

	"rsc-tui/ui/internal/chart"
)

// saving leads with a sampled step's speed-up, and once the run is exact or over, with that of all its steps.
func (v view) saving() answer {
	const question = "What it saves"
	if v.shown() < 0 {
		return v.inWords(question, "Speed", absent, "no epoch yet", v.Text)
	}
	t, e := v.run.timingAt(v.shownSampling()), v.epoch(v.shown())
	speedup, interval, scope := t.speedup, t.interval, "a sampled step"
	also := v.pair("all steps", speedupText(e.Speedup.Float()))
	if !t.sampled || v.run.ended() && !v.viewport.pinned {
		speedup, interval, scope = e.Speedup.Float(), e.SpeedupInterval, "all the steps"
		also = v.pair("sampled step", speedupText(t.speedup))
	}
	if !t.sampled {
		also = v.remark("now exact")
	}
	if math.IsNaN(speedup) {
		return v.inWords(question, "Speed", absent, "too few steady timings", v.Text)
	}
	comma, ceiling := v.remark(", "), v.pair("ceiling", speedupText(t.ceiling))
	a := answer{question: question, figure: figure("%.2f", speedup), unit: "×", style: v.Good}
	if speedup < 1.005 || interval[0].Float() <= 1 {
		a.style = v.Text
	}
	a.details[0] = wordings(v.Muted.Render(scope), v.remark(" against exact"))
	if text := interval.String(); text != "" && speedup != 1 {
		a.details[0] = wordings(v.Muted.Render(scope), v.remark(", %s", text))
	}
	a.details[1] = wordings(ceiling, comma+also)
	tails := []string{comma + ceiling, comma + also}
	if e.ClockSpeedup.Known {
		byClock := speedupText(e.ClockSpeedup.Value)
		a.details[2] = []string{v.pair("the run by the clock", byClock), v.pair("by the clock", byClock)}
		tails = append([]string{v.pair(", clock", byClock)}, tails...)
	} else {
		a.gauge = func(width int) string {
			return chart.Meter(width, (speedup-1)/(t.ceiling-1), v.theme.Good, v.theme.Border)
		}
	}
	if verdict := t.verdict(); verdict != "" {
		a.style, a.details[0] = v.Warning, []string{v.Warning.Bold(true).Render(verdict)}
		tails = []string{v.Warning.Render(" " + verdict), tails[0]}
	}
	a.brief = wordings(v.styledPair("Speed", a.figure+"×", a.style.Bold(true)), tails...)
	return a
}

// verdict says so when sampling is not worth its while.
func (t timing) verdict() string {
	const settled = 5 // epochs; the first after a change hold an allocation and a refresh
	switch {
	case t.ceiling < worthwhile:
		return "RSC cannot pay here"
	case t.sampled && t.epochs >= settled && t.speedup < 1:
		return "RSC is not paying"
	}
	return ""
}
