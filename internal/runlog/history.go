package runlog

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/migrate"
)

// History is a run's events, with each epoch once.
type History struct {
	Config config.Config // as the run began, with the defaults that followed the data
	Start  *Start        // nil while the graph loads
	End    *End          // nil again after a resume

	Epochs   []Epoch
	Twins    []Twin
	Checks   []Check
	Mistakes []Mistakes
	WhatIf   *WhatIf   // the latest
	Controls []Control // in the order logged. A resume voids none: it applies them again
	Autos    []Auto
	Warnings []Warning
	Resumes  []Resume
}

// Changes returns the controls that set something, in the order in which they apply.
func (h *History) Changes() []Control {
	changes := slices.DeleteFunc(slices.Clone(h.Controls), func(c Control) bool { return c.Set.IsZero() })
	slices.SortStableFunc(changes, func(a, b Control) int { return cmp.Compare(a.Epoch, b.Epoch) })
	return changes
}

// AllChanges is Changes with the run's own, which have no ID. At one epoch those come first.
func (h *History) AllChanges() []Control {
	var changes []Control
	for _, auto := range h.Autos {
		changes = append(changes, Control{Epoch: auto.Epoch, Set: auto.Set})
	}
	changes = append(changes, h.Changes()...)
	slices.SortStableFunc(changes, func(a, b Control) int { return cmp.Compare(a.Epoch, b.Epoch) })
	return changes
}

// LastEpoch is the number of epochs completed.
func (h *History) LastEpoch() int {
	if len(h.Epochs) == 0 {
		return 0
	}
	return h.Epochs[len(h.Epochs)-1].Epoch
}

// Settings returns the settings that the next epoch runs with.
func (h *History) Settings() config.Config { return h.SettingsAt(h.LastEpoch() + 1) }

// SettingsAt returns the settings that an epoch runs with.
func (h *History) SettingsAt(epoch int) config.Config {
	settings := h.Config
	for _, change := range h.AllChanges() {
		if change.Epoch <= epoch {
			settings, _ = settings.With(change.Set) // a refused change leaves them as they were
		}
	}
	return settings
}

// Device returns what the latest trainer computes on.
func (h *History) Device() Device {
	switch {
	case len(h.Resumes) > 0:
		return h.Resumes[len(h.Resumes)-1].Device
	case h.Start != nil:
		return h.Start.Device
	}
	return Device{}
}

// Metric is what the run is scored by.
func (h *History) Metric() metric.Metric {
	if h.Start == nil {
		return metric.Named("")
	}
	return metric.Named(h.Start.Graph.Metric)
}

// Best returns the best epoch, or nil if none has a validation score.
func (h *History) Best() (epoch *Epoch) {
	var best Best
	by := h.Metric()
	for i := range h.Epochs {
		if best.Offer(h.Epochs[i].Standing(), by) {
			epoch = &h.Epochs[i]
		}
	}
	return epoch
}

// MistakesBy returns the latest reports of the run and of its twin that are of no later epoch. Either may be nil.
func (h *History) MistakesBy(epoch int) (own, twin *Mistakes) {
	for i := range h.Mistakes {
		switch report := &h.Mistakes[i]; {
		case report.Epoch > epoch:
		case report.Twin:
			twin = report
		default:
			own = report
		}
	}
	return own, twin
}

// Answer reports whether the request has been answered and, if it was refused, why.
func (h *History) Answer(id string) (answered bool, refusal string) {
	if at := slices.IndexFunc(h.Warnings, func(w Warning) bool { return w.ID == id }); at >= 0 {
		return true, h.Warnings[at].Message
	}
	return slices.ContainsFunc(h.Controls, func(c Control) bool { return c.ID == id }), ""
}

// AddLine takes one line of events.jsonl. It skips a line that is torn or of an unknown type.
func (h *History) AddLine(line []byte) {
	switch typeOf(line) {
	case "start":
		decode(line, func(e Start) {
			e.Graph.Task = migrate.Task(e.Graph.Task, e.Graph.Multilabel)
			h.Start, h.End = &e, nil
			h.Config.Suit(e.Suited)
		})
	case "epoch":
		decode(line, func(e Epoch) { h.Epochs = append(h.Epochs, e) })
	case "twin":
		decode(line, h.addTwin)
	case "auto":
		decode(line, func(e Auto) { h.Autos = append(h.Autos, e) })
	case "check":
		decode(line, func(e Check) { h.Checks = append(h.Checks, e) })
	case "mistakes":
		decode(line, func(e Mistakes) { h.Mistakes = append(h.Mistakes, e) })
	case "whatif":
		decode(line, func(e WhatIf) { h.WhatIf = &e })
	case "control":
		decode(line, func(e Control) { h.Controls = append(h.Controls, e) })
	case "warning":
		decode(line, func(e Warning) { h.Warnings = append(h.Warnings, e) })
	case "resume":
		decode(line, h.resume)
	case "end":
		decode(line, func(e End) { h.End = &e })
	}
}

func (h *History) addTwin(e Twin) {
	kept := len(h.Twins)
	for kept > 0 && h.Twins[kept-1].Epoch >= e.Epoch {
		kept--
	}
	h.Twins = append(h.Twins[:kept], e)
}

func (h *History) resume(at Resume) {
	h.Resumes = append(h.Resumes, at)
	h.End = nil
	h.Epochs = slices.DeleteFunc(h.Epochs, func(e Epoch) bool { return e.Epoch > at.Epoch })
	rescore(h.Epochs, at)
	h.Twins = slices.DeleteFunc(h.Twins, func(e Twin) bool { return e.Epoch > at.Epoch })
	h.Checks = slices.DeleteFunc(h.Checks, func(e Check) bool { return e.Epoch > at.Epoch })
	h.Mistakes = slices.DeleteFunc(h.Mistakes, func(e Mistakes) bool { return e.Epoch > at.Epoch })
	h.Autos = slices.DeleteFunc(h.Autos, func(e Auto) bool { return e.Epoch > at.Epoch+1 })
	if h.WhatIf != nil && h.WhatIf.Epoch > at.Epoch {
		h.WhatIf = nil
	}
}

const typePrefix = `{"type":"`

// typeOf spares the lines that we wrote, which begin with their type, a second parse.
func typeOf(line []byte) string {
	if rest, ok := bytes.CutPrefix(line, []byte(typePrefix)); ok {
		name, _, _ := bytes.Cut(rest, []byte(`"`))
		return string(name)
	}
	var head struct{ Type string }
	if json.Unmarshal(line, &head) != nil {
		return ""
	}
	return head.Type
}

func decode[E Event](line []byte, take func(E)) {
	var event E
	if json.Unmarshal(line, &event) == nil {
		take(event)
	}
}

// WithNorm returns some settings of the run, with the norm that its network has in the place of auto.
func (h *History) WithNorm(settings config.Config) config.Config {
	if h != nil && h.Start != nil && h.Start.Norm != "" {
		settings.Norm = h.Start.Norm
	}
	return settings
}
