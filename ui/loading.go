package ui

import (
	"time"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/graph"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// drawLoading stands in for the panes until there is something to show.
func (v view) drawLoading(body cells.Region) {
	r := v.run
	if r.opened && r.ended() {
		v.sayIn(body, "This run ended before it began to train. `q` leaves.")
		return
	}
	progress := graph.Progress{Stage: "waiting for a trainer to take this run"}
	switch loading := r.status.Heartbeat.Loading; {
	case !r.opened && !v.owns(r):
		progress = graph.Progress{Stage: "reading the log", Done: r.bytesRead, Total: r.toRead}
	case loading != nil:
		progress = *loading
	case v.owns(r) || r.status.Live():
		progress.Stage = "starting the trainer"
	}
	area := body.Centered(min(body.W-4, 56), 3)
	area.Paint(0, 0, v.progressView(area.W, progress, v.now.Sub(r.since))+"\n"+v.Muted.Render(r.folder.Dir))
}

// progressView is a stage of work over its bar. With no total, a piece of the bar moves along it.
func (l *look) progressView(width int, progress graph.Progress, elapsed time.Duration) string {
	const piece = 8
	ahead := int(elapsed/busyPoll) % max(width-piece, 1)
	figures := l.Muted.Render(clock(elapsed.Seconds()))
	bar := chart.Meter(ahead, 0, 0, l.theme.Border) +
		chart.Meter(width-ahead, piece/float64(width-ahead), l.theme.Accent, l.theme.Border)
	if progress.Total > 0 {
		share := min(float64(progress.Done)/float64(progress.Total), 1)
		figures = l.Text.Render(figure("%.0f%%  ", 100*share)) + figures
		bar = chart.Meter(width, share, l.theme.Accent, l.theme.Border)
	}
	room := max(width-lipgloss.Width(figures)-1, 1)
	stage := l.Strong.MaxWidth(room).Render(progress.Stage)
	return lipgloss.PlaceHorizontal(room+1, lipgloss.Left, stage) + figures + "\n" + bar
}
