package ui

import (
	"cmp"
	"context"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/ui/internal/cells"
)

// model owns the screen: it takes the keys, reads the run folders and sends the requests.
type model struct {
	ctx     context.Context // ends with a signal, or when the console closes
	options Options
	view

	search *leaderboard // if there is one, the list is its trials
	list   *runList
	form   *startForm // covers the list, which covers the panes

	width, height int
	dialog        dialog   // nil when the keys go to the screen under it
	typedLines    []string // on the command line
	notice        notice

	jobs        []job // not yet handed to Bubble Tea
	writes      []*pendingWrite
	lastInOrder <-chan struct{}
	written     []string // a closing line for each export and prediction
	poller

	closed      bool
	suspending  bool
	clearing    bool // the terminal is to be wiped, and every cell sent again
	interrupted bool

	drawn  time.Time
	grid   cells.Grid
	placed []placement // where the last frame put the panes, for the mouse
	frame  string      // empty when it has to be drawn again
}

// dialog is whatever takes the keys for a while, drawn over the screen.
type dialog interface {
	press(m *model, key tea.KeyPressMsg)
	draw(m *model, screen cells.Region)
}

// editor is a dialog or a screen with a line to type in, which takes pasted text.
type editor interface {
	edit(m *model, msg tea.Msg)
}

func newModel(ctx context.Context, folders []runlog.Folder, options Options) (*model, error) {
	options.ASCII = options.ASCII || needsASCII()
	options.Root = cmp.Or(options.Root, "runs")
	m := &model{ctx: ctx, options: options, view: view{look: &look{}, ascii: options.ASCII, now: time.Now()}}
	if err := m.chooseTheme(options.Theme); err != nil {
		return nil, err
	}
	runs, err := openRuns(folders)
	if err != nil {
		return nil, err
	}
	m.await(func() outcome {
		<-ctx.Done()
		return func() { m.interrupted, m.closed = true, true }
	})
	switch {
	case len(runs) > 0:
		m.show(runs)
		m.adoptFirst()
	case options.Draft != nil && options.Actions != nil:
		m.openForm(*options.Draft)
	case search.Is(options.Root):
		m.openSearch(options.Root, options.OwnsSearch)
	default:
		m.openList()
	}
	return m, nil
}

// adoptFirst takes charge of the trainer that the caller started, if it did.
func (m *model) adoptFirst() {
	first, exited := m.run, m.options.Exited
	first.demo = m.options.Demo
	if exited == nil {
		return
	}
	first.fromCaller = true
	m.started = append(m.started, first)
	m.await(func() outcome {
		err := <-exited
		return func() { first.exited, first.exitError = true, err }
	})
}

// show puts runs on the charts. One that is open already keeps what has been read of it.
func (m *model) show(runs []*run) {
	known := m.watched()
	for i, r := range runs {
		if at := slices.IndexFunc(known, func(other *run) bool { return other.path == r.path }); at >= 0 {
			runs[i] = known[at]
		}
	}
	nameApart(runs)
	m.runs, m.run = runs, runs[0]
	m.list, m.dialog = nil, nil
	m.viewport, m.scroll, m.zoomed = viewport{}, [paneCount]int{}, false
	m.poll()
}

// watched lists the runs on the charts, and then the others that this console started.
func (m *model) watched() []*run {
	runs := slices.Clone(m.runs)
	for _, r := range m.started {
		if !slices.Contains(runs, r) {
			runs = append(runs, r)
		}
	}
	return runs
}

func (m *model) update(msg tea.Msg) {
	m.now = time.Now()
	frame := m.frame
	m.frame, m.unchanged = "", false
	switch msg := msg.(type) {
	case outcome:
		if msg != nil {
			msg()
		}
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.BackgroundColorMsg:
		m.terminal.light = !msg.IsDark()
		m.followTerminal()
	case tea.ColorProfileMsg:
		m.terminal.profile = msg.Profile
		m.followTerminal()
	case tea.KeyPressMsg:
		m.press(msg)
	case tea.PasteMsg:
		m.paste(msg)
	case tea.MouseMsg:
		m.handleMouse(msg)
	}
	if m.unchanged {
		m.frame = frame
	}
}

func (m *model) paste(msg tea.PasteMsg) {
	if open, ok := m.dialog.(editor); ok {
		open.edit(m, msg)
	} else if m.dialog == nil && m.form != nil {
		m.form.edit(m, msg)
	}
}

// screen returns the frame, which it draws only after a change.
func (m *model) screen() string {
	if m.frame == "" {
		m.draw(m.grid.Reset(m.width, m.height, m.theme.Background))
		m.frame = m.grid.Encode(m.options.ASCII)
		m.stale, m.drawn = false, m.now
	}
	return m.frame
}
