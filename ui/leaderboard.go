package ui

import (
	"context"
	"slices"
	"sync"
	"time"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/ui/internal/cells"
)

// leaderboard is a search on show. The list of runs keeps its pointer and its marks, and opens its trials.
type leaderboard struct {
	dir   string
	owned bool // this console started the search

	reading sync.Mutex // the scan of a list that has closed may still be under way
	reader  *search.Reader
	standing
}

// standing is what one look at a search found.
type standing struct {
	board    *search.Board // nil until it has been read
	rows     []search.Trial
	summary  search.Summary
	progress string
	fault    string // why the search cannot be read, or ended
}

func (m *model) openSearch(dir string, owned bool) {
	m.search = &leaderboard{dir: dir, owned: owned, reader: search.Follow(dir)}
	m.openList()
}

func (s *leaderboard) live() bool {
	return s != nil && s.summary.State == runlog.Running
}

func (s *leaderboard) canGoOn() bool {
	return s.board != nil && !s.live() && s.summary.State != runlog.Finished
}

// scan reads the search, and goes on doing so while the list is open.
func (s *leaderboard) scan(m *model, l *runList) {
	m.background(func() outcome {
		began := time.Now()
		found := s.read()
		const idleParts = 50 // for each part spent reading
		rest := max(livePoll, idleParts*time.Since(began))
		return func() {
			if m.list != l {
				return
			}
			s.standing = found
			rows := make([]listRow, len(found.rows))
			for i, t := range found.rows {
				rows[i].Run = t.Folder.Dir
			}
			if l.chosen == 0 { // the pointer stays with the lead, until it is moved
				l.rows = nil
			}
			l.setRows(rows)
			m.after(rest, func() { l.scan(m) })
		}
	})
}

// read puts the runs that are training first, so that they can always be reached.
func (s *leaderboard) read() standing {
	s.reading.Lock()
	defer s.reading.Unlock()
	board, err := s.reader.Read()
	if err != nil {
		return standing{fault: err.Error()}
	}
	found := standing{board: board, summary: board.Standing(), progress: board.Progress()}
	found.rows = slices.Concat(slices.DeleteFunc(board.Runs(), func(t search.Trial) bool { return !t.Live() }),
		slices.DeleteFunc(board.Runs(), search.Trial.Live))
	found.fault = found.summary.Error
	return found
}

// press reports whether the key is one of the leaderboard's own.
func (s *leaderboard) press(m *model, key string) bool {
	switch {
	case s.board == nil:
		return false
	case key == "s" && len(s.rows) > 0:
		s.stopTrial(m, s.rows[m.list.chosen])
	case key == "f" && s.live():
		s.act(m, "no more trials will begin, and the fresh seeds follow", s.board.EndTrials)
	case key == "c" && s.canGoOn() && m.canAct():
		s.owned = true
		s.act(m, "the search goes on", func() error {
			return m.options.Actions.Continue(context.WithoutCancel(m.ctx), runlog.Folder{Dir: s.dir}, 0)
		})
	case key == "p" && s.summary.BestRun != "" && m.canAct():
		s.predict(m)
	default:
		return false
	}
	return true
}

// act does some work that writes, and then says that it is done, or why not.
func (s *leaderboard) act(m *model, done string, work func() error) {
	m.writeInOrder(func() outcome {
		if err := work(); err != nil {
			return func() { m.notify(kindWarning, "%v", err) }
		}
		return func() { m.notify(kindDone, "%s", done) }
	})
}

func (s *leaderboard) stopTrial(m *model, t search.Trial) {
	if !t.Live() {
		m.notify(kindNote, "%s is not training", t.Name)
		return
	}
	s.act(m, "stopping "+t.Name+"; the search goes on", func() error {
		_, err := t.Folder.Send(runlog.Request{Action: runlog.ActionStop})
		return err
	})
}

func (s *leaderboard) predict(m *model) {
	m.notify(kindNote, "predicting…")
	m.write(func() outcome {
		path, err := m.options.Actions.Predict(context.WithoutCancel(m.ctx), runlog.Folder{Dir: s.dir}, "")
		if err != nil {
			return func() { m.notify(kindWarning, "%v", err) }
		}
		return func() {
			m.written = append(m.written, "Predictions: "+path)
			m.notify(kindDone, "predictions in %s", path)
		}
	})
}

// interrupt stops the search if this console started it.
func (s *leaderboard) interrupt(m *model) {
	if finished := s.summary.State == runlog.Finished; finished && len(m.stillTraining()) == 0 {
		m.interrupted = false
	} else if s.owned && !finished {
		s.stop(m)
	}
}

func (s *leaderboard) stop(m *model) {
	s.act(m, "stopping the search", (&search.Plan{Dir: s.dir}).Stop)
}

type leaveSearchMenu struct{}

func (leaveSearchMenu) press(m *model, key tea.KeyPressMsg) {
	switch m.dialog = nil; key.String() {
	case "d":
		m.close()
	case "s":
		m.search.stop(m)
		m.close()
	}
}

func (leaveSearchMenu) draw(m *model, screen cells.Region) {
	m.drawDialog(screen, "Leave the console?",
		m.menuChoice("s", "stop", "end the search; its command continues it"),
		m.menuChoice("d", "detach", "leave it searching"),
		m.menuChoice("esc", "back", ""))
}
