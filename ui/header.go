package ui

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// drawHeader says what is training and how far it is, and under that how it is steered.
func (v view) drawHeader(area cells.Region) {
	area = v.bar(area)
	r := v.run
	progress := v.stateChip() + " "
	if area.W >= 100 {
		progress += v.Muted.Render("epoch ")
	}
	progress += v.Strong.Render(plain.Count(r.history.LastEpoch())) + v.Muted.Render("/"+plain.Count(r.settings.Epochs))
	pace := ""
	if area.W >= 70 {
		pace = v.pace()
	}
	room := area.W - lipgloss.Width(progress+pace) - 2
	identity := v.identity(room)
	if width := min(room-lipgloss.Width(identity)-2, area.W/5); width >= 8 {
		progress += " " + v.progressBar(width)
	}
	status := lipgloss.PlaceHorizontal(area.W-lipgloss.Width(identity), lipgloss.Right, progress+pace)
	area.Paint(0, 0, identity+status+"\n"+v.controls(area.W))
}

func (l *look) brand() string { return l.Key.Render("rsc-tui  ") }

var withoutBrand = strings.NewReplacer("NVIDIA ", "", "GeForce ", "", "Tesla ", "")

// identity names the graph, the model and the device in as much detail as fits.
func (v view) identity(width int) string {
	device, separator := v.run.history.Device(), v.Muted.Render(" · ")
	parts := []string{v.graphLabel(width), v.Text.Render(modelBrief(&v.run.settings))}
	if device.Kind != "" {
		parts = append(parts, v.Text.Render(deviceBrief(device)))
	}
	if device.Kind == "cuda" {
		room := width - lipgloss.Width(strings.Join(parts, separator)+separator)
		parts = append(parts, fit(room, v.Muted.Render(device.Name), v.Muted.Render(withoutBrand.Replace(device.Name))))
	}
	joined := joinFitting(width, separator, parts...)
	branded := v.brand() + joined
	if device.Note != "" && lipgloss.Width(branded) <= width {
		room := max(width-width/4, lipgloss.Width(branded))
		return joinFitting(room, separator, branded, v.remark("no GPU: %s", device.Note))
	}
	return fit(width, branded, joined)
}

// graphLabel names the graph, or among several runs the one on show.
func (v view) graphLabel(width int) string {
	r := v.run
	name, letter, synthetic := cmp.Or(r.graph().Name, r.dataName()), "", ""
	if v.overlaid() {
		at := slices.Index(v.runs, r)
		name, letter = keepEnd(r.name, 24), chip(v.series(at+1).Style(), runLetter(at))+" "
	}
	if r.graph().Synthetic && !strings.Contains(name, "synthetic") {
		synthetic = fit(width-12, v.Warning.Render(" synthetic"))
	}
	room := min(width-lipgloss.Width(letter+synthetic), 32)
	return letter + ansi.Truncate(v.Strong.Render(name), max(room, 2), "…") + synthetic
}

// dataName names the graph before it has been read.
func (r *run) dataName() string {
	if source := cmp.Or(r.settings.Source, r.settings.Edges); source != "" {
		return filepath.Base(source)
	}
	return "synthetic demo"
}

func runLetter(index int) string {
	const letters = 26
	if index >= letters {
		return runLetter(index/letters-1) + runLetter(index%letters)
	}
	return string(rune('A' + index))
}

func (l *look) stateColor(state runlog.State) themes.Color {
	switch state {
	case runlog.Running:
		return l.theme.Accent
	case runlog.Finished:
		return l.theme.Good
	case runlog.Failed, runlog.Lost, stateDeleted:
		return l.theme.Danger
	case runlog.Queued:
		return l.theme.Muted
	default:
		return l.theme.Warning
	}
}

func (v view) stateChip() string {
	r := v.run
	switch action := r.pendingAction(); {
	case !r.opened || r.waiting() && (r.status.Live() || v.owns(r)):
		return chip(v.Muted, "LOADING")
	case !r.status.Live():
		return chip(v.stateColor(r.state()).Style(), strings.ToUpper(string(r.state())))
	case slices.Contains(v.stopping, r) || action == runlog.ActionStop:
		return chip(v.Warning, "STOPPING")
	case action == runlog.ActionPause:
		return chip(v.Warning, "PAUSING")
	case action == runlog.ActionResume:
		return chip(v.Warning, "RESUMING")
	case r.paused():
		return chip(v.Warning, "PAUSED")
	case r.last() >= 0 && v.epoch(r.last()).Mode == runlog.ModeSampled:
		return chip(v.Accent, "SAMPLED")
	}
	return chip(v.Twin, "EXACT")
}

func (v view) pace() string {
	switch r := v.run; {
	case r.last() < 0 || !r.opened:
		return ""
	case r.ended():
		return v.pair("  in", clock(v.epoch(r.last()).Seconds))
	case r.settings.Patience > 0: // which may end it much sooner
		return v.pair("  eta", "<"+clock(r.secondsLeft()))
	default:
		return v.pair("  eta", clock(r.secondsLeft()))
	}
}

// progressBar has a mark at the switch point.
func (v view) progressBar(width int) string {
	total := float64(max(v.run.settings.Epochs, 1))
	bar := chart.Meter(width, float64(v.run.history.LastEpoch())/total, v.theme.Accent, v.theme.Border)
	last, switches := v.run.switchPoint()
	if at := int(float64(last) / total * float64(width)); switches && at >= 0 && at < width {
		return ansi.Cut(bar, 0, at) + v.Text.Render("┊") + ansi.Cut(bar, at+1, width)
	}
	return bar
}
