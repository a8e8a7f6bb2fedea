package ui

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// absent stands for a value that a run does not have.
const absent = "–"

func figure(format string, value float64) string {
	if math.IsNaN(value) {
		return absent
	}
	return strings.Replace(fmt.Sprintf(format, value), "-", "−", 1)
}

// signed writes a gap in points.
func signed(gap float64) string {
	if math.IsNaN(gap) {
		return absent
	}
	return strings.Replace(plain.Signed(gap), "-", "−", 1)
}

func percent(share float64) string {
	if share > 0 && share < 0.0995 {
		return figure("%.1f%%", 100*share)
	}
	return figure("%.0f%%", 100*share)
}

// brief keeps three or four digits of a positive quantity.
func brief(value float64) string {
	switch {
	case value >= 1e7:
		return figure("%.1e", value)
	case value >= 99.95:
		return plain.Count(int(math.Round(value)))
	case value >= 0.995 || value == 0:
		return figure("%.1f", value)
	}
	return figure("%.2f", value)
}

// thousands writes a count in at most four columns.
func thousands(n int) string {
	switch value := float64(n); {
	case value >= 9.95e6:
		return fmt.Sprintf("%.0fM", value/1e6)
	case value >= 999.5e3:
		return fmt.Sprintf("%.1fM", value/1e6)
	case value >= 9950:
		return fmt.Sprintf("%.0fk", value/1e3)
	}
	return strconv.Itoa(n)
}

func lossText(loss float64) string {
	if loss >= 1e4 || loss > 0 && loss < 1e-3 {
		return fmt.Sprintf("%.2e", loss)
	}
	return figure("%.4f", loss)
}

func budgetText(budget float64) string {
	digits := strconv.FormatFloat(budget, 'g', 3, 64)
	if len(digits) < len("0.10") {
		return fmt.Sprintf("%.2f", budget)
	}
	return digits
}

func switchText(share float64) string {
	return strconv.FormatFloat(math.Round(share*1000)/10, 'f', -1, 64) + "%"
}

func clock(seconds float64) string {
	if !(seconds >= 0 && seconds < 1e9) {
		return absent
	}
	return plain.Clock(seconds)
}

// scoreText writes a score that is on its metric's scale already.
func scoreText(shown float64, by metric.Metric) string {
	if math.IsNaN(shown) {
		return absent
	}
	return strings.Replace(by.Digits(shown), "-", "−", 1) + by.Unit()
}

func (r *run) scoreText(shown float64) string { return scoreText(shown, r.history.Metric()) }

func speedupText(speedup float64) string { return figure("%.2f×", speedup) }

func samplerKind(name string) config.SamplerKind { return (&config.RSC{Sampler: name}).SamplerKind() }

func samplerTitle(name string) string { return cmp.Or(samplerKind(name).Title, name) }

func modelTitle(name string) string {
	return cmp.Or((&config.Model{Kind: name}).ModelKind().Title, name)
}

func modelBrief(settings *config.Config) string {
	return fmt.Sprintf("%s %d×%d", modelTitle(settings.Kind), settings.Layers, settings.Hidden)
}

func graphSize(g runlog.Graph) string {
	return plain.Count(g.Nodes) + " nodes, " + plain.Count(g.Edges) + " edges"
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

// deviceBrief gives "cpu avx2 ×2" or "cuda cublas".
func deviceBrief(device runlog.Device) string {
	text := strings.TrimSpace(device.Kind + " " + device.Kernels)
	if device.Threads > 0 {
		text += fmt.Sprintf(" ×%d", device.Threads)
	}
	return text + when(device.Ranks > 0, fmt.Sprintf(", %d ranks", device.Ranks))
}

// command is a command line for this run that can be pasted into a shell.
func (r *run) command(name string) string {
	dir := r.folder.Dir
	if strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	return "rsc-tui " + name + " " + plain.ShellWord(dir)
}
