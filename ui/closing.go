package ui

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

// printClosingLines says where each run stands, and returns what the exit status should tell.
func (m *model) printClosingLines(out io.Writer) error {
	var failure error
	var lines []string
	for _, r := range m.watched() {
		if reason := r.failure(); r.fromCaller && reason != "" {
			failure = errors.New(reason)
			if r.history.Start == nil {
				return failure
			}
		}
		lines = append(lines, m.closingLines(r)...)
	}
	for _, line := range m.written {
		lines = append(lines, plain.Text(line))
	}
	if m.run != nil && m.run.demo {
		lines = append(lines, "Train on your own graph with: rsc-tui new")
	}
	for _, line := range lines {
		_, _ = fmt.Fprintln(out, line) // the terminal may be gone
	}
	if failure == nil && m.interrupted {
		return ErrInterrupted
	}
	return failure
}

// closingLines wraps sentences between their words. A path or a command stays on one line, to be copied.
func (m *model) closingLines(r *run) []string {
	folder := plain.Text("Run folder: " + r.folder.Dir)
	if !r.opened {
		return []string{folder}
	}
	state, next := string(r.state()), "Continue with: "+r.command("resume")
	switch {
	case r.state() == runlog.Finished && r.status.Summary.StillImproving:
		next = fmt.Sprintf("Train longer with: %s --epochs %d", r.command("resume"), r.longerEpochs())
	case r.state() == runlog.Finished || r.state() == stateDeleted || r.ended() && r.history.Start == nil:
		next = ""
	case r.ended():
	case slices.Contains(m.stopping, r) || r.pendingAction() == runlog.ActionStop:
		state = "stopping"
	default:
		state, next = "still "+state, "Come back with: "+r.command("attach")
	}
	sentences := r.result(state)
	if reason := r.failure(); reason != "" && !r.fromCaller {
		sentences = append(sentences, "Cause: "+reason)
	}
	var lines []string
	for _, sentence := range sentences {
		lines = append(lines, wrap(plain.Text(sentence), max(m.width, leastWidth)))
	}
	lines = append(lines, folder)
	if next != "" {
		lines = append(lines, plain.Text(next))
	}
	return lines
}

// result says what the run has reached. It keeps to ASCII, which any terminal shows.
func (r *run) result(state string) []string {
	first := min(len(state), 1)
	progress := fmt.Sprintf("%s%s at epoch %d of %d",
		strings.ToUpper(state[:first]), state[first:], r.history.LastEpoch(), r.settings.Epochs)
	if best := r.curves.best; best.epoch > 0 {
		progress += fmt.Sprintf(": test %s %s at the best validation score (%s, epoch %d)",
			r.history.Metric().Title, r.scoreText(best.test), r.scoreText(best.val), best.epoch)
	}
	if r.last() >= 0 && r.history.Epochs[r.last()].Speedup.Known {
		e := &r.history.Epochs[r.last()]
		progress += fmt.Sprintf(", speed-up %.2fx", e.Speedup.Value)
		if interval := e.SpeedupInterval.String(); interval != "" && e.Speedup.Value != 1 {
			progress += " [" + interval + "]"
		}
		if e.ClockSpeedup.Known {
			progress += fmt.Sprintf(" (%.2fx by the clock)", e.ClockSpeedup.Value)
		}
	}
	sentences := []string{progress}
	if own, _ := r.history.MistakesBy(math.MaxInt); own != nil && own.Headline() != "" {
		sentences = append(sentences, "Mistakes: in validation, "+own.Headline()+".")
	}
	for _, caveat := range r.history.Caveats() {
		sentences = append(sentences, "Caveat: "+caveat+".")
	}
	if own, exact := r.curves.bestOfBoth(); exact.epoch > 0 {
		gap := fmt.Sprintf("Gap: %+.2f points of validation score against the exact twin", r.curves.metric.Lead(own.val, exact.val))
		sentences = append(sentences, strings.TrimSpace(gap+" "+r.twinSpan()))
	}
	if r.state() == runlog.Finished && r.status.Summary.StillImproving {
		sentences = append(sentences, "The score was still improving, so more epochs may help.")
	}
	return sentences
}
