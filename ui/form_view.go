package ui

import (
	"cmp"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/ui/internal/cells"
)

func (f *startForm) draw(m *model, screen cells.Region) {
	header, body := screen.CutTop(m.headerHeight())
	body, footer := cutFooter(body)
	m.bar(header).Paint(0, 0, m.brand()+m.Strong.Render("Start a run"))
	m.drawFooter(footer, f.hints(m))

	// The command has no border, so that a mouse can select it whole.
	lines := commandLines(f.arguments, body.W-2)
	for i, line := range lines {
		lines[i] = m.Text.Render(line)
	}
	body, command := body.CutTop(body.H - min(len(lines)+1, body.H/4))
	command.Inset(1, 0).Paint(0, 0, m.remark("The same run from a shell:")+"\n"+strings.Join(lines, "\n"))
	body, help := body.CutTop(body.H - min(body.H/8, 2))
	help.Inset(1, 0).Paint(0, 0, wrap(f.helpOrError(m), help.W-2))

	left, right := body.CutLeft(min(max(body.W*2/5, 35), 56))
	f.drawRows(m, m.newBox(left, true, chip(m.Accent, "Settings")))
	f.drawOutlook(m, right)
}

func (f *startForm) hints(m *model) []hint {
	hints := []hint{{"↑ ↓", "move", 2}}
	switch {
	case f.row == rowStart && f.preview.doubt() != nil:
		hints = append(hints, hint{"enter", "choose", 1})
	case f.row == rowStart:
		hints = append(hints, hint{"enter", "start", 1})
	case len(choices(f.row)) > 0:
		hints = append(hints, hint{"← →", "change", 2}, hint{"enter", "choose", 3})
	case typed(f.row):
		hints = append(hints, hint{"type", "a new value", 2})
	default:
		hints = append(hints, hint{"enter", "choose", 1})
	}
	if f.row != rowStart {
		hints = append(hints, hint{"ctrl-s", "start", 1})
	}
	if m.run != nil || m.list != nil {
		return append(hints, hint{"esc", "back", 1})
	}
	return append(hints, hint{"ctrl-c", "quit", 1})
}

var rowLabels = map[string]string{
	rowMore: "More…", rowRunning: "Live run", "hidden": "Width", "budget": "Budget C", "twin": "Exact twin", "lr": "lr",
}

func rowLabel(row string) string {
	return cmp.Or(rowLabels[row], strings.ToUpper(row[:1])+strings.ReplaceAll(row[1:], "-", " "))
}

var rowHelp = map[string]string{
	rowGraph:   "The graph to learn from: your own files, that of a recent run, or a public one.",
	rowPreset:  "The settings of one row of the RSC paper's tables. With no graph chosen, it downloads its own.",
	rowMore:    "Any other setting: the learning rate, dropout, residuals, the device and more.",
	rowRunning: "A run that this console started is still training. Stopping it saves a checkpoint and frees the machine.",
	rowSearch:  "Search the models and their settings, with a live leaderboard, as `rsc-tui tune` does.",
	rowStart:   "Start training. The run is kept in a folder under runs/.",
	"edges":    "The file of edges: a row for each, with the ids of its two nodes.",
	"labels":   "The file of labels: each node's id and its class. It may be a table of nodes with other columns too.",
	"features": "The file of features: a row of numbers for each node. It may be the same file as the labels.",
	"splits":   "Which nodes are for training, validation and testing. Without it they are split 60/20/20 at random.",
	"budget":   "The share that a step keeps of the work it can skip: less is faster and noisier. auto lets the run choose.",
}

func (f *startForm) help(row string) string {
	for _, o := range choices(row) {
		if o.value == f.value(row) && rowHelp[row] == "" && o.note != "" {
			return o.label + ": " + o.note + "."
		}
	}
	for _, flag := range flagSettings() {
		if flag.Key == row {
			return cmp.Or(rowHelp[row], flag.Help)
		}
	}
	return rowHelp[row]
}

func (f *startForm) helpOrError(m *model) string {
	if f.invalid != nil && f.hasGraph() {
		return m.Danger.Render("✕ " + f.invalid.Error())
	}
	return m.Muted.Render(f.help(f.row))
}

func (f *startForm) drawRows(m *model, b *box) {
	rows := f.rows()
	labelWidth := 0
	for _, row := range rows {
		labelWidth = max(labelWidth, lipgloss.Width(rowLabel(row))+2)
	}
	b.offset = firstShown(slices.Index(rows, f.row), len(rows), b.body.H)
	var lines []string
	for _, row := range rows[b.window(len(rows), b.body.H):] {
		label := m.Muted
		if row == f.row {
			label = m.Key
		}
		line := label.Width(labelWidth).Render(rowLabel(row)) + f.valueView(m, row, b.body.W-labelWidth-2)
		switch row {
		case rowStart:
			line = f.startButton(m)
		case rowSearch:
			line = label.Render("Find the best model…")
		}
		lines = append(lines, m.pointer(row == f.row)+line)
	}
	b.body.Paint(0, 0, strings.Join(lines, "\n"))
}

func (f *startForm) valueView(m *model, row string, width int) string {
	value := strings.Join(config.Paths(f.value(row)), ", ") // a flag of files has one on each line
	if row == rowGraph {
		value = cmp.Or(when(f.ownTables, "your own tables"), f.value("data"))
	}
	options := choices(row)
	if at := slices.IndexFunc(options, func(o option) bool { return o.value == value }); at >= 0 {
		value = options[at].label
	}
	focused := row == f.row && m.dialog == nil
	switch {
	case focused && typed(row) && (len(options) == 0 || f.input.Value() != ""):
		f.input.Placeholder = plain.Text(value)
		return m.inputView(&f.input, width)
	case focused && len(options) > 0:
		return m.Accent.Render("◀ ") + m.Strong.Render(value) + m.Accent.Render(" ▶")
	case row == rowMore:
		return ""
	case value == "" && slices.Contains([]string{rowGraph, "edges", "labels"}, row):
		return m.Warning.Render("to be chosen")
	case value == "":
		return m.Muted.Render("none")
	}
	return keepEnd(m.Text.Render(value), width)
}

func (f *startForm) startButton(m *model) string {
	label, style := "Start", m.Good
	switch {
	case f.starting:
		label, style = "Starting…", m.Muted
	case f.preview.doubt() != nil:
		label, style = "Choose how to read it…", m.Warning
	}
	if f.row == rowStart {
		return chip(style, label)
	}
	return style.Bold(true).Render("[" + label + "]")
}
