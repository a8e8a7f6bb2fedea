package ui

import (
	"math"
	"slices"
	"strconv"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// track is a row of the timeline.
type track struct {
	label, note string
	draw        func(row cells.Region, t *timeline)
}

func (v view) drawCache(b *box) {
	sliced := samplerKind(v.epoch(v.shownSampling()).Sampler).Slices
	if sliced {
		b.headline(v.nextRefresh("refresh"), v.stabilityNow(b.top.W/2))
	} else {
		b.headline(v.nextRefresh("refresh of the nodes' chances"), v.remark("nodes are drawn at every step"))
	}
	tracks := v.tracks(b.body.H, sliced)
	labels, rows := b.body.CutLeft(10)
	t := v.timeline(rows.W)
	t.merged = sliced && len(tracks) == 2
	rows, notes := rows.CutLeft(t.width)
	for y, track := range tracks {
		labels.Paint(0, y, v.Muted.Render(track.label))
		track.draw(rows.Row(y), &t)
		if notes.W >= 14 {
			notes.PaintRight(y, v.Muted.Render(track.note))
		}
	}
	axis := rows.Sub(0, len(tracks), rows.W, min(max(rows.H-len(tracks)-chartRows, 1), 2))
	labels.Paint(0, len(tracks), v.Muted.Render("epoch"))
	t.axis.Draw(axis, v.theme.Border, v.theme.Muted)
	if column, ok := t.column(v.epoch(v.shown()).Epoch); ok && (v.viewport.pinned || !v.run.ended()) {
		axis.Set(chart.FreeColumn(axis, column), 0, '△', v.theme.Text)
	}
	b.corner(v.timelineLegend(t.merged, sliced)...)

	switch _, rest := b.body.CutTop(len(tracks) + axis.H + 1); {
	case rest.H < chartRows:
	case sliced:
		v.plotStability(b, rest)
	default:
		line := v.line(&v.run.curves.budget, v.theme.Accent)
		line.Breaks = true
		p := chart.Plot{Zero: true, Scale: v.scale(chart.Log), Lines: []chart.Line{line}}
		v.plot(b, v.caption(rest, "budget C over time"), p)
	}
}

// tracks lists the rows that fit in that height. A sampler that caches no slices has no allocations and no stability.
func (v view) tracks(height int, sliced bool) []track {
	settings := &v.run.settings
	refresh := track{"refresh", "every " + plain.Count(settings.Refresh), v.drawRefreshes}
	changes := track{"settings", "", v.drawChanges}
	switch {
	case height < 5:
		return []track{refresh, changes}
	case sliced:
		allocate := track{"allocate", "every " + plain.Count(settings.AllocEvery), v.drawAllocations}
		return []track{allocate, refresh, {"stability", "0.5 to 1", v.drawStability}, changes}
	}
	return []track{refresh, {"check", "", v.drawChecks}, {"budget", "0 to 1", v.drawBudget}, changes}
}

func (v view) timelineLegend(merged, sliced bool) []string {
	symbol := func(char rune, style lipgloss.Style, meaning string) string {
		return style.Render(string(char)) + v.Muted.Render(" "+meaning)
	}
	legend := []string{symbol(handMark, v.Accent, "change")}
	if len(v.run.history.Autos) > 0 {
		legend = []string{symbol(handMark, v.Accent, "by hand"), symbol(autoMark, v.Warning, "automatic")}
	}
	legend = append(legend, symbol('━', v.Twin, "exact"))
	if !v.run.ended() {
		legend = slices.Concat([]string{symbol('○', v.Muted, "next")}, legend, []string{symbol('△', v.Text, "now")})
	}
	if merged {
		legend = slices.Insert(legend, 0, symbol('●', v.Accent, "refresh"), symbol('◆', v.theme.Score.Style(), "and allocation"))
	} else if !sliced {
		legend = slices.Insert(legend, 0, symbol('●', v.Accent, "chances rescaled"))
	}
	return legend
}

func (v view) plotStability(b *box, area cells.Region) {
	p := chart.Plot{}
	for _, site := range v.run.curves.sites {
		line := v.line(&site.stability, v.series(site.layer))
		line.Label = strconv.Itoa(site.layer)
		p.Lines = append(p.Lines, line)
	}
	v.plot(b, v.caption(area, "stability by layer: how well the new scores pick out the nodes kept before (ROC-AUC)"), p)
}

// nextRefresh says when the next one is due, under the given name.
func (v view) nextRefresh(name string) string {
	e := v.epoch(v.shown())
	switch {
	case v.run.ended() && !v.viewport.pinned:
		return v.pair(name+" every", plain.Count(v.run.settings.Refresh))
	case e.Mode != runlog.ModeSampled && e.NextRefresh == 0:
		return v.styledPair("no cache:", "exact", v.Twin)
	case e.NextRefresh == 0:
		return v.remark("no refresh is due")
	}
	text := v.styledPair("next "+name+" in", plain.Count(e.NextRefresh), v.Key)
	if pace := ratio(e.Seconds, float64(e.Epoch)); pace*float64(v.run.settings.Refresh) >= 5 {
		text += v.remark(" (%s)", clock(pace*float64(e.NextRefresh)))
	}
	return text
}

// stabilityNow gives each layer's stability, or their range if that is too long.
func (v view) stabilityNow(width int) string {
	each := ""
	least, most := math.Inf(1), math.Inf(-1)
	for _, site := range v.run.curves.sites {
		if value := site.stability.Latest(v.shown()); !math.IsNaN(value) {
			each += v.series(site.layer).Style().Render(figure(" %.2f", value))
			least, most = min(least, value), max(most, value)
		}
	}
	if each == "" {
		return ""
	}
	return fit(width, v.remark("stability")+each, v.pair("stability", figure("%.2f", least)+" to "+figure("%.2f", most)))
}
