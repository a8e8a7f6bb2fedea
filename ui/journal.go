package ui

import (
	"fmt"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

// entryKind gives an entry its symbol and its colour.
type entryKind int

const (
	kindNote entryKind = iota
	kindChange
	kindAuto
	kindDone
	kindWarning
	kindFailure
)

// entry is a line of the log pane.
type entry struct {
	epoch int
	kind  entryKind
	text  string
}

// entriesSince describes the one event by which h differs from before.
func entriesSince(before, h *runlog.History) []entry {
	switch {
	case h.Start != before.Start:
		return startEntries(h.Start)
	case len(h.Resumes) > len(before.Resumes):
		resume := h.Resumes[len(h.Resumes)-1]
		resumed := entry{resume.Epoch, kindNote, "resumed on " + resume.Host + ", " + deviceBrief(resume.Device)}
		return append([]entry{resumed}, deviceNote(resume.Epoch, resume.Device)...)
	case len(h.Autos) > len(before.Autos):
		auto := h.Autos[len(h.Autos)-1]
		return []entry{{auto.Epoch, kindAuto, autoText(auto)}}
	case len(h.Controls) > len(before.Controls):
		control := h.Controls[len(h.Controls)-1]
		return controlEntries(control, h.SettingsAt(control.Epoch))
	case len(h.Warnings) > len(before.Warnings):
		warning := h.Warnings[len(h.Warnings)-1]
		if warning.ID != "" {
			warning.Message = "refused: " + warning.Message
		}
		return []entry{{warning.Epoch, kindWarning, warning.Message}}
	case h.End != nil && h.End != before.End:
		if h.End.State == runlog.Failed {
			return []entry{{h.End.Epochs, kindFailure, "failed: " + h.End.Error}}
		}
		return []entry{{h.End.Epochs, kindDone, string(h.End.State)}}
	case len(h.Epochs) > len(before.Epochs) && len(before.Epochs) > 0:
		return modeEntries(&h.Epochs[len(h.Epochs)-2], &h.Epochs[len(h.Epochs)-1])
	}
	return nil
}

func startEntries(start *runlog.Start) []entry {
	g := start.Graph
	entries := []entry{{0, kindNote, "loaded " + g.Name + ": " + graphSize(g)}}
	for _, note := range g.Notes {
		kind := kindNote
		if warning, ok := strings.CutPrefix(note, "warning: "); ok {
			kind, note = kindWarning, warning
		}
		entries = append(entries, entry{0, kind, note})
	}
	entries = append(entries, entry{0, kindNote, "training on " + deviceBrief(start.Device)})
	return append(entries, deviceNote(0, start.Device)...)
}

func autoText(auto runlog.Auto) string {
	switch {
	case auto.Explain() != "":
		return auto.Explain()
	case auto.Set.Budget != nil:
		return "the run chose budget " + budgetText(*auto.Set.Budget)
	}
	return "the run chose " + auto.Set.String()
}

func deviceNote(epoch int, device runlog.Device) []entry {
	if device.Note == "" {
		return nil
	}
	return []entry{{epoch, kindNote, "no GPU: " + device.Note}}
}

// controlEntries takes the settings with the change in them.
func controlEntries(control runlog.Control, settings config.Config) []entry {
	var entries []entry
	if !control.Set.IsZero() {
		entries = append(entries, entry{control.Epoch, kindChange, control.Set.String()})
	}
	if !control.Set.OfSampling().IsZero() && settings.SwitchEpoch() < control.Epoch {
		entries = append(entries, entry{control.Epoch, kindWarning,
			control.Set.String() + " does nothing, since nothing is sampled after the switch point"})
	}
	if control.Action != "" {
		entries = append(entries, entry{control.Epoch, kindNote, control.Action + " requested"})
	}
	return entries
}

func modeEntries(previous, e *runlog.Epoch) []entry {
	switch e.Mode {
	case previous.Mode:
		return nil
	case runlog.ModeSampled:
		return []entry{{e.Epoch, kindNote, "sampling begins"}}
	default:
		return []entry{{e.Epoch, kindNote, "exact training begins"}}
	}
}

const noticeTime = 5 * time.Second

// notice is a message that the footer shows for a moment.
type notice struct {
	entry
	until time.Time
}

// expire reports whether the notice has just run out.
func (n *notice) expire(now time.Time) bool {
	if n.text == "" || now.Before(n.until) {
		return false
	}
	*n = notice{}
	return true
}

func (m *model) notify(kind entryKind, format string, args ...any) {
	m.notice = notice{entry{kind: kind, text: fmt.Sprintf(format, args...)}, m.now.Add(noticeTime)}
	m.after(noticeTime, func() { m.notice.expire(m.now) })
}

// announce brings fresh changes and warnings to the footer, since the log pane may be out of sight.
func (m *model) announce(entries []entry) {
	for _, e := range entries {
		switch {
		case e.kind == kindWarning:
			m.notify(e.kind, "%s", e.text)
		case e.kind == kindChange && m.notice.kind != kindWarning:
			m.notify(kindDone, "%s taken at epoch %s", e.text, plain.Count(e.epoch))
		}
	}
}
