package ui

import (
	"math"
	"slices"
	"strconv"

	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/chart"
)

// viewport is how the charts look at the run. They all share it.
type viewport struct {
	pinned  bool // the panes show the cursor's epoch, not the latest
	cursor  int  // an index into History.Epochs
	magnify int  // the axis shows 2^−magnify of the run
	log     bool
	wall    bool
}

// fewestEpochs is the narrowest that an axis gets.
const fewestEpochs = 10

// shown is the index of the epoch that the panes show, or −1 before the first.
func (v view) shown() int {
	if v.viewport.pinned {
		return min(v.viewport.cursor, v.run.last())
	}
	return v.run.last()
}

// shownSampling is shown, except that an ended run goes back to its last sampled
// epoch: most runs end exactly, which says nothing of how they sampled.
func (v view) shownSampling() int {
	if sampled := latestIndex(&v.run.curves.sampled, v.shown()); sampled >= 0 && !v.viewport.pinned && v.run.ended() {
		return sampled
	}
	return v.shown()
}

func (v view) epoch(index int) *runlog.Epoch { return &v.run.history.Epochs[index] }

// placeCursor lets go of the cursor past the latest epoch.
func (m *model) placeCursor(index int) {
	m.viewport.cursor = max(index, 0)
	m.viewport.pinned = m.viewport.cursor <= m.run.last()
}

// moveCursor lands on multiples of the step, where the evaluations are.
func (m *model) moveCursor(by int) {
	epoch, step := m.shown()+1, max(by, -by)
	if by < 0 {
		epoch += step - 1
	}
	m.placeCursor(epoch/step*step + by - 1)
}

func (v view) cursorStride() int {
	const presses = 80 // at most, to cross the axis
	return int(chart.RoundStep(max(float64((v.run.last()+1)>>v.viewport.magnify)/presses, 1)))
}

// scrollOrMagnify scrolls the focused pane if it has more than it shows, and otherwise magnifies the charts.
func (m *model) scrollOrMagnify(direction int) {
	at := slices.IndexFunc(m.placed, func(p placement) bool { return p.id == m.focus })
	switch {
	case at >= 0 && m.placed[at].hidden > 0:
		if m.focus == paneLog { // it is anchored at its end
			direction = -direction
		}
		m.scroll[m.focus] = min(max(m.scroll[m.focus]+direction, 0), m.placed[at].hidden)
	case at >= 0 && len(m.placed[at].fields) == 0:
	case direction > 0:
		m.viewport.magnify = max(m.viewport.magnify-1, 0)
	case (m.run.last()+1)>>(m.viewport.magnify+1) >= fewestEpochs:
		m.viewport.magnify++
	}
}

func (v view) domain(r *run) *chart.Domain {
	if v.viewport.wall {
		return &r.bySeconds
	}
	return &r.byEpoch
}

// axis spans the runs so far. It grows in round steps, so that the curves seldom jump.
func (v view) axis() chart.Axis {
	axis := chart.Axis{Label: secondsLabel, Step: secondsStep}
	for _, r := range v.runs {
		if r.last() < 0 {
			continue
		}
		end := v.domain(r).At(r.last())
		switch {
		case r.ended():
		case v.viewport.wall:
			end = roundUp(end)
		default:
			end = max(end, min(roundUp(max(end, fewestEpochs)), float64(r.settings.Epochs)))
		}
		axis.To = max(axis.To, end)
	}
	if v.viewport.magnify > 0 && v.shown() >= 0 {
		span := math.Ldexp(axis.To, -v.viewport.magnify)
		leap, focus := span/4, v.domain(v.run).At(v.shown())
		if v.viewport.pinned {
			focus += leap
		}
		axis.To = min(max(math.Ceil(focus/leap)*leap, span), axis.To)
		axis.From = axis.To - span
	}
	if v.viewport.wall {
		return axis
	}
	return epochAxis(axis.From, axis.To)
}

func roundUp(value float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(max(value, 1e-3))))
	for _, factor := range []float64{1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8} {
		if factor*decade >= value {
			return factor * decade
		}
	}
	return 10 * decade
}

func epochAxis(from, to float64) chart.Axis {
	return chart.Axis{
		From: from, To: to,
		Step: func(least float64) float64 { return chart.RoundStep(max(least, 1)) },
		Label: func(epoch float64) string {
			if whole := int(epoch); whole >= 1000 && whole%1000 == 0 && to-from >= 20_000 {
				return strconv.Itoa(whole/1000) + "k"
			}
			return strconv.Itoa(int(epoch))
		},
	}
}

func secondsLabel(seconds float64) string {
	if seconds < 60 && math.Abs(seconds-math.Round(seconds)) > 1e-6 {
		return strconv.FormatFloat(seconds, 'g', 3, 64) + "s"
	}
	return clock(seconds)
}

func secondsStep(least float64) float64 {
	for _, step := range []float64{15, 30, 60, 120, 300, 600, 900, 1800, 3600} {
		if least > 10 && step >= least {
			return step
		}
	}
	if least > 3600 {
		return 3600 * chart.RoundStep(least/3600)
	}
	return chart.RoundStep(least)
}
