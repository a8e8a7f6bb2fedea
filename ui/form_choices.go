package ui

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
)

// choices lists the values of a row that has a fixed few.
func choices(row string) (options []option) {
	switch setting, _ := config.Lookup(row); {
	case row == "model":
		for _, kind := range config.Models {
			options = append(options, option{value: kind.Name, label: kind.Title, note: kind.Summary})
		}
	case row == "sampler":
		for _, kind := range config.Samplers {
			options = append(options, option{value: kind.Name, label: kind.Title, note: kind.Summary})
		}
	case row == "task":
		options = []option{
			{value: config.Auto, label: config.Auto, note: "classes or numbers, as the labels suggest"},
			{value: task.Classification, label: task.Classification, note: "a class for each node, or several labels"},
			{value: task.Regression, label: task.Regression, note: "a number for each node, or several"},
			{value: task.Link, label: task.Link, note: "the edges that are missing; it needs no labels"},
		}
	case row == "budget":
		options = []option{{value: config.Auto, label: config.Auto, note: "recommended: the run chooses it as it goes"}}
		for _, budget := range config.BudgetLadder {
			value := strconv.FormatFloat(budget, 'g', -1, 64)
			options = append(options, option{value: value, label: value, note: percent(budget) + " of the work"})
		}
		options[len(options)-1].note = "exact training"
	case len(setting.Choices) > 0:
		for _, choice := range setting.Choices {
			options = append(options, option{value: choice, label: choice})
		}
	case row == rowRunning:
		options = []option{{value: "false", label: "stop it"}, {value: "true", label: "let it train"}}
	case isToggle(row):
		options = []option{{value: "false", label: "off"}, {value: "true", label: "on"}}
	}
	return options
}

// value is what a row holds: as typed or chosen, or else the default.
func (f *startForm) value(row string) string {
	switch row {
	case rowPreset:
		return f.draft.Preset
	case rowRunning:
		return strconv.FormatBool(f.keepRunning)
	}
	return cmp.Or(f.draft.Settings[row], f.settings.Get(row))
}

func (f *startForm) cycle(m *model, by int) {
	options := choices(f.row)
	if len(options) == 0 {
		return
	}
	at := slices.IndexFunc(options, func(o option) bool { return o.value == f.value(f.row) })
	f.set(m, f.row, options[(max(at, 0)+len(options)+by)%len(options)].value)
}

// choose does what enter does on a row.
func (f *startForm) choose(m *model) {
	switch row, options := f.row, choices(f.row); {
	case row == rowGraph:
		f.chooseGraph(m)
	case row == rowPreset:
		f.pickValue(m, row, presetChoices())
	case row == rowMore:
		f.chooseSetting(m)
	case slices.Contains(pathKeys, row):
		f.choosePath(m, row)
	case len(options) == 2:
		f.cycle(m, 1)
	case len(options) > 0 && f.input.Value() == "":
		f.pickValue(m, row, options)
	default:
		f.move(1)
	}
}

func (f *startForm) pickValue(m *model, row string, options []option) *picker {
	p := m.openPicker(rowLabel(row), options, func(o option) { f.set(m, row, o.value) })
	p.chosen = max(slices.IndexFunc(options, func(o option) bool { return o.value == f.value(row) }), 0)
	return p
}

func presetChoices() []option {
	options := []option{{label: "none", note: "our own defaults"}}
	for _, preset := range config.Presets() {
		s := &preset.Settings
		note := fmt.Sprintf("%s, %d epochs, budget %s, for %s",
			modelBrief(s), s.Epochs, s.Get("budget"), cmp.Or(s.Source, "any graph"))
		options = append(options, option{value: preset.Name, label: preset.Name, note: note})
	}
	return options
}

// chooseSetting gives a row to one of the settings that have none.
func (f *startForm) chooseSetting(m *model) {
	var options []option
	shown := slices.Concat(f.rows(), tableKeys, []string{"data"})
	for _, flag := range flagSettings() {
		if !slices.Contains(shown, flag.Key) {
			options = append(options, option{value: flag.Key, label: flag.Key, note: flag.Help})
		}
	}
	m.openPicker("More settings", options, func(o option) {
		f.added = append(f.added, o.value)
		f.moveTo(o.value)
		if isToggle(o.value) {
			f.cycle(m, 1)
		}
	})
}

// settle asks which way the files should be read.
func (f *startForm) settle(m *model, doubt *graph.Doubt) {
	var options []option
	for _, value := range doubt.Values {
		options = append(options, option{value: value, label: "--" + doubt.Flag + " " + value})
	}
	if len(options) > 1 {
		options[0].note = "the likeliest"
	}
	p := f.pickValue(m, doubt.Flag, options)
	p.title, p.question = "How should this be read?", withRelativePaths(doubt)
}

// choosePath browses for a file. While the user's own tables are first named, it goes on to the next.
func (f *startForm) choosePath(m *model, row string) {
	guided := f.draft.Settings["labels"] == "" || f.row == rowStart
	folder := filepath.Dir(cmp.Or(f.draft.Settings[row], f.draft.Settings["edges"]))
	b := m.openBrowser(rowLabel(row), folder, func(path string) {
		f.set(m, row, path)
		if next := map[string]string{"edges": "labels", "labels": "features"}[row]; guided && next != "" {
			f.moveTo(rowStart)
			f.choosePath(m, next)
		}
	})
	b.question = f.help(row)
	b.optional = row != "edges" && row != "labels"
}

// chooseGraph offers the user's files, the graphs of recent runs, and the built-in and public ones.
func (f *startForm) chooseGraph(m *model) {
	named := func(source, note string) option {
		data := config.Default().Data
		data.Source = source
		return option{label: source, note: note, data: data}
	}
	const tables, whole = "tables", "whole"
	own := []option{
		{value: tables, label: "Your own tables…", note: "edges, labels and features, such as CSV files"},
		{value: whole, label: "A file or folder…", note: "a whole graph: .npz, OGB, Planetoid and more"},
	}
	others := []option{named("demo", "built in, synthetic")}
	for _, name := range m.options.Actions.PublicGraphs() {
		others = append(others, named(name, "public; downloaded on first use"))
	}
	p := m.openPicker("Graph", slices.Concat(own, others), func(o option) {
		switch o.value {
		case tables:
			f.setGraph(m, config.Default().Data)
			f.choosePath(m, "edges")
		case whole:
			b := m.openBrowser("Graph", ".", func(path string) { f.setGraph(m, named(path, "").data) })
			b.folders = true
		default:
			f.setGraph(m, o.data)
		}
	})
	p.question = "Which graph should the model learn from?"
	root := m.options.Root
	m.background(func() outcome {
		recent := recentGraphs(root)
		return func() {
			others = slices.DeleteFunc(others, func(o option) bool {
				return slices.ContainsFunc(recent, func(r option) bool { return r.label == o.label })
			})
			p.setOptions(slices.Concat(own, recent, others))
		}
	})
}

// recentGraphs lists the graphs of the newest runs, each with how it was read.
func recentGraphs(root string) (options []option) {
	const most, runsLookedAt = 5, 200
	folders := runlog.List(root)
	for _, folder := range folders[:min(len(folders), runsLookedAt)] {
		settings, err := folder.Config()
		label := relativePath(cmp.Or(settings.Source, settings.Edges))
		known := slices.ContainsFunc(options, func(o option) bool { return o.label == label })
		if err == nil && label != "" && !known && len(options) < most {
			options = append(options, option{label: label, note: "recent: " + folder.Name(), data: settings.Data})
		}
	}
	return options
}
