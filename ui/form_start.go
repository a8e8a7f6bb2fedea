package ui

import (
	"context"
	"slices"

	"rsc-tui/internal/runlog"
)

// start asks for what the draft still lacks, or else calls begin.
func (f *startForm) start(m *model, begin func(*model)) {
	switch doubt := f.preview.doubt(); {
	case !f.hasGraph():
		f.chooseGraph(m)
	case f.settings.Edges != "" && f.settings.Labels == "" && f.settings.NeedsLabels():
		f.choosePath(m, "labels")
	case doubt != nil:
		f.settle(m, doubt)
	case f.invalid != nil:
		m.notify(kindWarning, "%v", f.invalid)
	default:
		begin(m)
	}
}

func (f *startForm) launch(m *model) {
	f.starting = true
	f.preview.forget() // the trainer needs the memory for its own copy
	actions, flags := m.options.Actions, slices.Concat(f.arguments...)
	m.write(func() outcome {
		folder, err := actions.Start(context.WithoutCancel(m.ctx), flags)
		var started *run
		if err == nil {
			started, err = openRun(folder)
		}
		if err != nil {
			return func() { f.failed(m, err) }
		}
		return func() { f.showStarted(m, started) }
	})
}

// showStarted overlays the runs that were open, if the new one has the same graph.
func (f *startForm) showStarted(m *model, started *run) {
	f.stopRunning(m)
	if !m.search.live() {
		m.search = nil // the list is that of all runs again
	}
	runs := []*run{started}
	if m.list == nil && m.run != nil && m.run.settings.Data == started.settings.Data && m.run.last() >= 0 {
		runs = append(runs, m.runs...)
	}
	m.started = append(m.started, started)
	m.closeForm()
	m.show(runs)
}

func (f *startForm) stopRunning(m *model) {
	for _, r := range f.running {
		if !f.keepRunning && !r.ended() {
			m.send(r, runlog.Request{Action: runlog.ActionStop})
		}
	}
}

func (f *startForm) chooseSearchTime(m *model) {
	p := m.openPicker("Find the best model", []option{
		{value: "1m", label: "1 minute", note: "a first look, on a small graph"},
		{value: "10m", label: "10 minutes", note: "the default"},
		{value: "1h", label: "1 hour", note: "for a large graph"},
		{value: "8h", label: "8 hours", note: "overnight"},
	}, func(o option) { f.launchSearch(m, o.value) })
	p.chosen, p.question = 1, "How long may the search take? The settings that you changed stay as they are."
}

func (f *startForm) launchSearch(m *model, limit string) {
	f.starting = true
	f.preview.forget()
	actions, flags := m.options.Actions, append(slices.Concat(f.arguments...), "--time", limit)
	m.write(func() outcome {
		dir, err := actions.Search(context.WithoutCancel(m.ctx), flags)
		if err != nil {
			return func() { f.failed(m, err) }
		}
		return func() {
			f.stopRunning(m)
			m.closeForm()
			m.openSearch(dir, true)
		}
	})
}

func (f *startForm) failed(m *model, err error) {
	f.changed(m)
	f.starting, f.failure = false, err
}
