package ui

import (
	"strconv"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// ranksLine sums up the ranks of a step, and what sampling saves them.
func (v view) ranksLine(e *runlog.Epoch, width int) string {
	var all runlog.Rank
	for _, r := range e.Ranks {
		all.StepMs, all.WaitMs = all.StepMs+r.StepMs, all.WaitMs+r.WaitMs
		all.Sent, all.ExactSent = all.Sent+r.Sent, all.ExactSent+r.ExactSent
	}
	count, waiting := v.remark("%d ranks ", len(e.Ranks)), v.pair("wait", percent(ratio(all.WaitMs, all.StepMs)))
	sent := v.remark(", ") + v.pair("send", plain.Bytes(all.Sent))
	if e.Mode != runlog.ModeSampled || all.ExactSent == 0 {
		return fit(width, wordings(count+waiting, sent)...)
	}
	share := v.Good.Render(percent(ratio(float64(all.Sent), float64(all.ExactSent))))
	return fit(width, count+waiting+sent+v.remark(", ")+share+v.remark(" of exact"),
		count+waiting+v.remark(", send ")+share+v.remark(" of exact"), count+waiting)
}

// drawRanks lists the ranks that fit, and returns the room that is left. The pane scrolls through the others.
func (v view) drawRanks(b *box, area cells.Region, e *runlog.Epoch) (rest cells.Region) {
	const workChar, waitChar = '■', '□'
	ranks, longest := e.Ranks, 0.0
	if len(ranks) == 0 || area.H < 3 {
		return area
	}
	hostWidth := 0
	for _, r := range ranks {
		longest, hostWidth = max(longest, r.StepMs), max(hostWidth, min(len(r.Host), 16))
	}
	cell := func(text func(r runlog.Rank) string) func(row, width int) string {
		return func(row, _ int) string { return text(ranks[row]) }
	}
	sampled := e.Mode == runlog.ModeSampled
	columns := []column{
		{title: "rank", cell: func(row, _ int) string { return v.Text.Render(strconv.Itoa(row)) }},
		{title: "host", width: hostWidth, left: true, drop: 4, cell: cell(func(r runlog.Rank) string {
			return v.Muted.Render(plain.Text(r.Host))
		})},
		{width: 6, grow: 60, drop: 5, cell: func(row, width int) string {
			r := ranks[row]
			return chart.Stack(width, longest,
				chart.Segment{Value: max(r.StepMs-r.WaitMs, 0), Char: workChar, Color: v.theme.Dense},
				chart.Segment{Value: r.WaitMs, Char: waitChar, Color: v.theme.Overhead})
		}},
		{title: "ms", width: 5, cell: cell(func(r runlog.Rank) string { return v.Strong.Render(brief(r.StepMs)) })},
		{title: "wait", width: 5, cell: cell(func(r runlog.Rank) string {
			return v.theme.Overhead.Style().Render(brief(r.WaitMs))
		})},
		{title: "if exact", drop: 3, cell: cell(func(r runlog.Rank) string {
			return v.Twin.Render(when(sampled, brief(r.ExactWaitMs)))
		})},
		{title: "sent", width: 7, cell: cell(func(r runlog.Rank) string { return v.Text.Render(plain.Bytes(r.Sent)) })},
		{title: "if exact", drop: 2, cell: cell(func(r runlog.Rank) string {
			return v.Twin.Render(when(sampled, plain.Bytes(r.ExactSent)))
		})},
		{title: "memory", width: 7, drop: 1, cell: cell(func(r runlog.Rank) string {
			return v.Muted.Render(plain.Bytes(r.Memory))
		})},
	}
	v.drawFigures(area, b.window(len(ranks), area.H-1), len(ranks), columns...)
	_, rest = area.CutTop(min(len(ranks)+2, area.H))
	return rest
}
