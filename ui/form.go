package ui

import (
	"maps"
	"slices"

	"charm.land/bubbles/v2/textinput"
	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/config"
)

// The rows of the start screen that are not one setting. The others are named by their settings' keys.
const (
	rowGraph   = "graph"
	rowPreset  = "preset"
	rowMore    = "more"
	rowRunning = "running"
	rowSearch  = "search"
	rowStart   = "start"
)

var mainSettings = []string{"task", "model", "layers", "hidden", "epochs", "budget", "sampler", "twin"}

// startForm is the start screen.
type startForm struct {
	draft     Draft
	ownTables bool
	added     []string // other settings that have a row
	fromDemo  bool     // the draft is the demo's, which suits no other graph

	// What the draft comes to.
	settings  config.Config
	invalid   error
	arguments [][]string

	row   string
	input textinput.Model // of that row

	running     []*run // this console's own live runs, which would share the machine
	keepRunning bool
	starting    bool
	failure     error // of the last attempt to start

	preview graphPreview
}

// newRun opens the start screen on the settings of the run on show.
func (m *model) newRun() {
	settings := m.run.inEffect
	settings.Switch = m.run.history.Config.Switch // `x` and patience set it to wherever that run happened to be
	m.openForm(*DraftOf(settings))
	m.form.fromDemo = m.run.demo
	if m.run.demo && !m.run.ended() {
		m.form.chooseGraph(m)
	}
}

func (m *model) openForm(draft Draft) {
	typed := config.Overrides{}
	maps.Copy(typed, draft.Settings)
	f := &startForm{draft: Draft{draft.Preset, typed}, ownTables: draft.Settings["edges"] != ""}
	f.running = slices.DeleteFunc(slices.Clone(m.started), (*run).ended)
	m.form = f
	f.moveTo(rowGraph)
	f.changed(m)
	if !f.hasGraph() {
		f.chooseGraph(m)
	}
}

func (m *model) closeForm() {
	m.form.preview.forget()
	m.form = nil
}

// rows lists the form from the top.
func (f *startForm) rows() []string {
	rows := []string{rowGraph}
	if f.ownTables {
		rows = append(rows, tableKeys...)
	}
	rows = slices.Concat(rows, []string{rowPreset}, mainSettings)
	for _, flag := range flagSettings() {
		wanted := f.draft.Settings[flag.Key] != "" || slices.Contains(f.added, flag.Key)
		if wanted && flag.Key != "data" && !slices.Contains(rows, flag.Key) {
			rows = append(rows, flag.Key)
		}
	}
	rows = append(rows, rowMore)
	if len(f.running) > 0 {
		rows = append(rows, rowRunning)
	}
	return append(rows, rowSearch, rowStart)
}

// typed reports whether a row takes text. The others take a choice.
func typed(row string) bool {
	chosen := []string{rowGraph, rowPreset, rowMore, rowRunning, rowSearch, rowStart, "task", "model", "sampler"}
	return !slices.Contains(chosen, row) && !slices.Contains(pathKeys, row) && !isToggle(row)
}

func (f *startForm) moveTo(row string) {
	f.row, f.input = row, newInput("") // so that typing replaces the value, which shows until then
	if !slices.Contains(f.added, row) && f.draft.Settings[row] != "" {
		f.added = append(f.added, row) // or clearing the value would remove the row under the cursor
	}
}

func (f *startForm) move(by int) {
	rows := f.rows()
	f.moveTo(rows[(slices.Index(rows, f.row)+len(rows)+by)%len(rows)])
}

func (f *startForm) press(m *model, key tea.KeyPressMsg) {
	switch name := key.String(); {
	case f.starting:
	case name == "up" || name == "shift+tab":
		f.move(-1)
	case name == "down" || name == "tab":
		f.move(1)
	case name == "pgup" || name == "pgdown":
		f.preview.text, _ = f.preview.text.Update(key)
	case name == "ctrl+s" || name == "enter" && f.row == rowStart:
		f.start(m, f.launch)
	case name == "enter" && f.row == rowSearch:
		f.start(m, f.chooseSearchTime)
	case name == "enter":
		f.choose(m)
	case name == "esc" && (m.run != nil || m.list != nil):
		m.closeForm()
	case name == "esc":
		m.notify(kindNote, "ctrl-c leaves the console")
	case name == "left" && f.input.Value() == "":
		f.cycle(m, -1)
	case (name == "right" || name == "space") && f.input.Value() == "":
		f.cycle(m, 1)
	case (name == "backspace" || name == "delete") && f.input.Value() == "":
		f.set(m, f.row, "")
	case typed(f.row):
		f.edit(m, key)
	case name == "q":
		m.quit()
	}
}

func (f *startForm) edit(m *model, msg tea.Msg) {
	if !typed(f.row) || f.starting {
		return
	}
	before := f.input.Value()
	f.input, _ = f.input.Update(msg)
	if f.input.Value() != before {
		f.set(m, f.row, f.input.Value())
	}
}

// set changes a row, and with it whatever would otherwise contradict it.
func (f *startForm) set(m *model, row, value string) {
	before := f.settings
	switch {
	case row == rowPreset:
		f.setPreset(value)
	case row == rowRunning:
		f.keepRunning = value == "true"
	case row == "budget" && value == config.Auto:
		f.draft.set("sampler", "")
	case row == "budget" && before.AutoBudget:
		f.draft.set("sampler", before.Sampler)
	case row == "sampler" && before.AutoBudget && samplerKind(value).Slices:
		f.draft.set("budget", "")
	}
	if slices.Contains(config.Keys(), row) {
		f.draft.set(row, value)
	}
	f.changed(m)
}

// setPreset keeps the graph and the device, and leaves all else to the preset.
func (f *startForm) setPreset(name string) {
	kept := slices.Concat(dataKeys, config.Keys(config.GroupRun, config.GroupHardware))
	maps.DeleteFunc(f.draft.Settings, func(key, _ string) bool { return !slices.Contains(kept, key) })
	f.draft.Preset, f.added = name, nil
}

// setGraph replaces the graph, and all that was said of how to read the last one.
func (f *startForm) setGraph(m *model, data config.Data) {
	if f.fromDemo && data.Source != f.draft.Settings["data"] {
		f.draft, f.fromDemo, f.added = Draft{Settings: config.Overrides{}}, false, nil
	}
	chosen, defaults := config.Config{Data: data}, config.Default()
	for _, key := range dataKeys {
		f.draft.set(key, when(chosen.Get(key) != defaults.Get(key), chosen.Get(key)))
	}
	f.ownTables = data.Source == ""
	f.changed(m)
}

func (f *startForm) changed(m *model) {
	f.failure = nil
	f.settings, f.invalid = f.draft.config()
	f.arguments = f.draft.arguments()
	f.preview.follow(m, f.settings, f.invalid == nil)
}

func (f *startForm) hasGraph() bool { return f.settings.Source+f.settings.Edges != "" }
