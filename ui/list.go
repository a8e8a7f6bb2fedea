package ui

import (
	"os"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/runlog"
)

// runList lets the user pick runs.
type runList struct {
	rows    []listRow
	scanned bool
	chosen  int
	marked  []string // folders, in the order marked
}

// listRow keeps the size of the log that it was made from, so that an unchanged run is not read again.
type listRow struct {
	runlog.Overview
	logSize int64
}

func (m *model) openList() {
	m.list = &runList{}
	m.list.scan(m)
}

// scan reads the runs, and goes on doing so while the list is open.
func (l *runList) scan(m *model) {
	if m.list != l {
		return
	}
	if m.search != nil {
		m.search.scan(m, l)
		return
	}
	root, known := m.options.Root, map[string]listRow{}
	for _, row := range l.rows {
		known[row.Run] = row
	}
	m.background(func() outcome {
		began := time.Now()
		var rows []listRow
		for _, folder := range runlog.List(root) {
			row := known[folder.Dir]
			info, err := os.Stat(folder.Path(runlog.EventsFile))
			if err != nil {
				continue
			}
			if info.Size() != row.logSize || folder.Status().State != row.State {
				row = listRow{folder.Overview(), info.Size()}
			}
			rows = append(rows, row)
		}
		const idleParts = 50 // for each part spent reading logs
		rest := max(quietPoll, idleParts*time.Since(began))
		return func() {
			l.setRows(rows)
			m.after(rest, func() { l.scan(m) })
		}
	})
}

func (l *runList) setRows(rows []listRow) {
	if l.chosen < len(l.rows) {
		chosen := l.rows[l.chosen].Run
		l.chosen = max(slices.IndexFunc(rows, func(row listRow) bool { return row.Run == chosen }), 0)
	}
	l.rows, l.scanned = rows, true
}

func (l *runList) press(m *model, key tea.KeyPressMsg) {
	page := max(m.height-6, 1)
	moves := map[string]int{
		"up": -1, "k": -1, "down": 1, "j": 1,
		"pgup": -page, "pgdown": page, "home": -len(l.rows), "end": len(l.rows),
	}
	switch name := key.String(); {
	case m.search != nil && m.search.press(m, name):
	case name == "q":
		m.quit()
	case name == "esc":
		l.back(m)
	case name == "t":
		m.nextTheme()
	case name == "N" && m.canAct():
		m.openForm(Draft{})
	case len(l.rows) == 0:
	case name == "enter":
		l.open(m)
	case name == "space":
		l.toggleMark()
	default:
		l.chosen = min(max(l.chosen+moves[name], 0), len(l.rows)-1)
	}
}

// back clears the marks, or else returns to the runs that were open.
func (l *runList) back(m *model) {
	switch {
	case len(l.marked) > 0:
		l.marked = nil
	case m.run != nil:
		m.list = nil
	default:
		m.notify(kindNote, "q leaves the console")
	}
}

func (l *runList) toggleMark() {
	dir := l.rows[l.chosen].Run
	if at := slices.Index(l.marked, dir); at >= 0 {
		l.marked = slices.Delete(l.marked, at, at+1)
	} else {
		l.marked = append(l.marked, dir)
	}
	l.chosen = min(l.chosen+1, len(l.rows)-1)
}

func (l *runList) open(m *model) {
	dirs := l.marked
	if len(dirs) == 0 {
		dirs = []string{l.rows[l.chosen].Run}
	}
	var folders []runlog.Folder
	for _, dir := range dirs {
		folders = append(folders, runlog.Folder{Dir: dir})
	}
	m.background(func() outcome {
		runs, err := openRuns(folders)
		if err != nil {
			return func() { m.notify(kindWarning, "%v", err) }
		}
		return func() { m.show(runs) }
	})
}
