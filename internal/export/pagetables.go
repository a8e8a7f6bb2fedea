package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

const absent = "–"

func shown(format string, n runlog.Number) string {
	if !n.Known {
		return absent
	}
	return fmt.Sprintf(format, n.Value)
}

func (r run) scoreText(n runlog.Number) string {
	if !n.Known {
		return absent
	}
	return r.Metric().Digits(r.Metric().Shown(n.Value))
}

// outcome is a run's result so far, as text.
type outcome struct{ val, test, bestEpoch, speedup, clockSpeedup, stepTime, interval string }

func (r run) outcome() outcome {
	o := outcome{absent, absent, absent, absent, absent, absent, absent}
	if best := r.Best(); best != nil {
		o.val, o.test, o.bestEpoch = r.scoreText(best.Val), r.scoreText(best.Test), plain.Count(best.Epoch)
	}
	var ms float64
	for _, e := range r.Epochs {
		ms += e.Ms.Step * float64(max(e.Steps, 1))
	}
	if last := len(r.Epochs) - 1; last >= 0 {
		o.speedup, o.clockSpeedup = shown("%.2f×", r.Epochs[last].Speedup), shown("%.2f×", r.Epochs[last].ClockSpeedup)
		o.interval = cmp.Or(r.Epochs[last].SpeedupInterval.String(), absent)
	}
	if ms > 0 {
		o.stepTime = fmt.Sprintf("%.1f s", ms/1000)
	}
	return o
}

func (s scene) headline() []fact {
	if !s.single() {
		return nil
	}
	o := s.runs[0].outcome()
	facts := []fact{
		{"Test", o.test, s.metric().Label() + ", at epoch " + o.bestEpoch},
		{"Validation", o.val, "the best of the run"},
	}
	if end := s.runs[0].End; end != nil && end.Twin != nil && end.Twin.Gap.Known {
		val, test := end.GapsInPoints(s.metric())
		note := fmt.Sprintf("points of validation score; in test %+.2f, as the twin has %s", test, s.runs[0].scoreText(end.Twin.Test))
		facts = append(facts, fact{"Gap to exact", fmt.Sprintf("%+.2f", val), note})
	}
	if start := s.runs[0].Start; start != nil && start.Baseline != nil {
		facts = append(facts, fact{"Baseline", s.runs[0].scoreText(start.Baseline.Test), "the test score of " + start.Baseline.Name})
	}
	speedup := fact{"Speed-up", o.speedup, "over its own exact steps"}
	if o.interval != absent {
		speedup.Note += ": " + o.interval
	}
	facts = append(facts, speedup)
	if o.clockSpeedup != absent {
		facts = append(facts, fact{"By the clock", o.clockSpeedup, "with checks and evaluation"})
	}
	return append(facts, fact{"Training time", o.stepTime, "in steps, without evaluation"})
}

func (s scene) results() pageTable {
	table := pageTable{
		Caption: "Scores are those of the best validation epoch. A speed-up is over the run's own exact steps.",
		Head:    []string{"State", "Metric", "Epochs", "Best epoch", "Validation", "Test", "Training time", "Speed-up", "95% CI", "By the clock"},
		Words:   2,
	}
	if s.single() {
		return table
	}
	for _, t := range s.traces {
		o := t.outcome()
		table.add(s, t, string(t.state), t.Metric().Label(), fmt.Sprintf("%d/%d", t.LastEpoch(), t.Settings().Epochs),
			o.bestEpoch, o.val, o.test, o.stepTime, o.speedup, o.interval, o.clockSpeedup)
	}
	return table
}

// mean averages a quantity over the epochs of a mode that have it.
func (t trace) mean(mode string, read reading) runlog.Number {
	var sum, n float64
	for _, r := range t.records {
		if value := read(r); r.Mode == mode && value.Known {
			sum, n = sum+value.Value, n+1
		}
	}
	return runlog.Num(sum / n)
}

func (s scene) layers() pageTable {
	table := pageTable{
		Caption: "Means over the sampled epochs.",
		Head:    []string{"Layer", "Width", "Nodes kept", "Of all nodes", "Of all entries", "Mean degree", "Stability"}, Words: 1,
	}
	for _, t := range s.traces {
		for _, id := range sites(t.run) {
			mean := func(read func(*runlog.Layer) runlog.Number) runlog.Number {
				return t.mean(runlog.ModeSampled, ofSite(id, read))
			}
			kept := mean(func(l *runlog.Layer) runlog.Number { return count(l.K) })
			if !kept.Known {
				continue
			}
			table.add(s, t, id.String(),
				shown("%.0f", mean(func(l *runlog.Layer) runlog.Number { return count(l.Width) })),
				plain.Count(int(kept.Value+0.5)),
				shown("%.1f%%", mean(func(l *runlog.Layer) runlog.Number { return runlog.Num(100 * l.NodeShare) })),
				shown("%.1f%%", mean(func(l *runlog.Layer) runlog.Number { return runlog.Num(100 * l.EntryShare) })),
				shown("%.1f", mean(func(l *runlog.Layer) runlog.Number { return l.MeanDegree })),
				shown("%.3f", mean(func(l *runlog.Layer) runlog.Number { return l.Stability })))
		}
	}
	return table
}

func (s scene) timings() pageTable {
	table := pageTable{
		Caption: "Mean milliseconds a step. Forward and backward include their sparse products; backward also includes RSC's own work, and that includes allocating.",
		Head:    []string{"Mode", "Epochs", "Step", "Forward", "Backward", "Forward sparse", "Backward sparse", "RSC", "Allocating"}, Words: 1,
	}
	for _, t := range s.traces {
		for _, mode := range []string{runlog.ModeSampled, runlog.ModeExact} {
			epochs := 0
			for _, span := range t.spans(mode) {
				epochs += int(span.To - span.From)
			}
			if epochs == 0 {
				continue
			}
			cells := []string{mode, plain.Count(epochs)}
			for _, part := range timeParts {
				if part.name != "eval" {
					cells = append(cells, shown("%.2f", t.mean(mode, func(r record) runlog.Number { return runlog.Num(part.ms(r.Ms)) })))
				}
			}
			table.add(s, t, cells...)
		}
	}
	return table
}

func (s scene) log() pageTable {
	type entry struct {
		epoch      int
		kind, text string
	}
	table := pageTable{Head: []string{"Epoch", "Event", "What"}, Words: 3}
	for _, t := range s.traces {
		var entries []entry
		for _, change := range t.Changes() {
			entries = append(entries, entry{change.Epoch, "change", change.Set.String()})
		}
		for _, auto := range t.Autos {
			if auto.Explain() != "" { // the budget's chart has the others
				entries = append(entries, entry{auto.Epoch, "automatic", auto.Explain()})
			}
		}
		for _, warning := range t.Warnings {
			entries = append(entries, entry{warning.Epoch, "warning", warning.Message})
		}
		for _, resume := range t.Resumes {
			entries = append(entries, entry{resume.Epoch + 1, "resume", "on " + resume.Device.Name})
		}
		if t.End != nil && t.End.Error != "" {
			entries = append(entries, entry{t.LastEpoch() + 1, "failure", t.End.Error})
		}
		slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.epoch, b.epoch) })
		for _, e := range entries {
			table.add(s, t, plain.Count(e.epoch), e.kind, t.shareable(e.text))
		}
	}
	return table
}

// perRun makes a table with a row for each run that has begun, or one row if they are all alike.
func (s scene) perRun(table pageTable, cells func(trace) []string) pageTable {
	for _, t := range s.traces {
		if t.Start != nil {
			table.add(s, t, cells(t)...)
		}
	}
	if len(table.Rows) > 1 && !slices.ContainsFunc(table.Rows, func(row pageRow) bool { return !slices.Equal(row.Cells, table.Rows[0].Cells) }) {
		table.Rows = []pageRow{{Cells: table.Rows[0].Cells}}
	}
	return table
}

func (s scene) graphs() pageTable {
	head := []string{"Graph", "Predicts", "Nodes", "Edges", "Features", "Train", "Validation", "Test"}
	return s.perRun(pageTable{Head: head, Words: 2}, func(t trace) []string {
		g, cells := t.graph(), []string{t.graphName(), t.graph().Targets()}
		for _, n := range []int{g.Nodes, g.Edges, g.Features, g.Train, g.Val, g.Test} {
			cells = append(cells, plain.Count(n))
		}
		return cells
	})
}

func (s scene) devices() pageTable {
	return s.perRun(pageTable{Head: []string{"Device", "Kernels", "Version"}, Words: 3}, func(t trace) []string {
		device, release := t.Device(), t.Start.Version
		if n := len(t.Resumes); n > 0 {
			release = t.Resumes[n-1].Version
		}
		kernels := device.Kernels
		if device.Threads > 0 {
			kernels += fmt.Sprint(" ×", device.Threads)
		}
		if device.Ranks > 0 {
			kernels += fmt.Sprintf(", %d ranks", device.Ranks)
		}
		return []string{strings.TrimSpace(device.Kind + " " + device.Name), kernels, release}
	})
}

// settings splits those that the runs began with into the shared and the rest.
func (s scene) settings() (shared []fact, differing pageTable) {
	for _, key := range config.FlagKeys() {
		first := s.runs[0].Config.Get(key)
		switch {
		case key == "out":
		case slices.ContainsFunc(s.runs, func(r run) bool { return r.Config.Get(key) != first }):
			differing.Head = append(differing.Head, key)
		case first != "":
			shared = append(shared, fact{Name: key, Value: s.runs[0].shareable(first)})
		}
	}
	if differing.Words = len(differing.Head); differing.Words == 0 {
		return shared, differing
	}
	differing.Caption = "Where the runs differ. They share the settings below."
	for _, t := range s.traces {
		var cells []string
		for _, key := range differing.Head {
			cells = append(cells, t.shareable(t.Config.Get(key)))
		}
		differing.add(s, t, cells...)
	}
	return shared, differing
}
