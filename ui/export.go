package ui

import (
	"io"
	"slices"
	"strconv"
	"strings"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/export"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
)

var formatUses = map[string]string{
	"csv":         "one row per epoch",
	"json":        "the same, as records",
	"tensorboard": "event files",
	"html":        "one page with everything",
	"svg":         "figures to edit",
	"png":         "figures for slides",
	"pdf":         "figures for a paper",
	"tex":         "a table of results, for LaTeX",
	"md":          "the same, in Markdown",
}

// export writes the open runs in the background. With no path it writes into the folder of the run on show.
func (m *model) export(format, to string) {
	if to == export.Stdout {
		m.notify(kindWarning, "the console has the terminal: name a file, or use `rsc-tui export --to -`")
		return
	}
	shown, folders := m.run, []runlog.Folder{m.run.folder}
	for _, r := range m.runs {
		if r != shown {
			folders = append(folders, r.folder)
		}
	}
	m.notify(kindNote, "exporting %s…", format)
	m.write(func() outcome {
		paths, err := export.Write(folders, format, to, io.Discard)
		return func() { m.reportWritten(shown, "exported", "Exported", paths, err) }
	})
}

// reportWritten tells of files in the footer, in the run's log and in the closing lines.
func (m *model) reportWritten(r *run, verb, closingLabel string, paths []string, err error) {
	for _, path := range paths {
		if line := closingLabel + ": " + path; !slices.Contains(m.written, line) {
			m.written = append(m.written, line)
		}
	}
	result := entry{r.history.LastEpoch(), kindDone, verb + " " + strings.Join(paths, ", ")}
	switch room := m.width - len(verb) - 6; {
	case err != nil:
		result.kind, result.text = kindWarning, err.Error()
		m.notify(kindWarning, "%v", err)
	case len(paths) == 1:
		m.notify(kindDone, "%s %s", verb, keepEnd(paths[0], room))
	case len(paths) > 1:
		m.notify(kindDone, "%s %s and %d more", verb, keepEnd(paths[0], room-12), len(paths)-1)
	}
	r.journal = append(r.journal, result)
}

type exportMenu struct{ chosen int }

func (e *exportMenu) press(m *model, key tea.KeyPressMsg) {
	count := len(export.Formats)
	name := key.String()
	if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= count {
		e.chosen, name = number-1, "enter"
	}
	switch name {
	case "up", "shift+tab", "k":
		e.chosen = (e.chosen + count - 1) % count
	case "down", "tab", "j":
		e.chosen = (e.chosen + 1) % count
	case "enter":
		m.dialog = nil
		m.export(export.Formats[e.chosen], "")
	case "esc", "q", "e":
		m.dialog = nil
	}
}

func (e *exportMenu) draw(m *model, screen cells.Region) {
	const width, nameWidth = 48, 13
	var lines []string
	for i, format := range export.Formats {
		name := m.Text.Width(nameWidth)
		if i == e.chosen {
			name = name.Foreground(m.Accent.GetForeground()).Reverse(true).Bold(true)
		}
		use := m.Muted.Width(width - nameWidth - 2).Render(" " + formatUses[format])
		lines = append(lines, m.remark("%d ", i+1)+name.Render(" "+format)+use)
	}
	path := export.DefaultPath(m.run.folder, export.Formats[e.chosen])
	lines = append(lines, "", m.pair("to", keepEnd(path, width-3)))
	b := m.drawDialog(screen, "Export", lines...)
	b.footnote(m.keyHint("enter", "export"), m.keyHint("↑↓", "choose"), m.keyHint("esc", "back"))
}
