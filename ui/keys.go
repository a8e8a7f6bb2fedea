package ui

import (
	"slices"

	"charm.land/bubbles/v2/key"
	tea "charm.land/bubbletea/v2"
)

// binding is a row of the key table, which drives the keys, the footer and the help alike.
type binding struct {
	key.Binding
	do func(m *model, key string)

	hint string // the footer's word for it, if it has one
	rank int    // hints of the lowest rank are the last to be left out
	// when says whether the key means anything now. Nil is always.
	when func(m *model) bool
}

// bind takes the keys as the help shows them, what they do in words and in code, and their names.
func bind(label, help string, do func(*model, string), keys ...string) binding {
	return binding{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help)), do: do}
}

// bindKey is bind for one key that needs no argument.
func bindKey(name, help string, action func(*model)) binding {
	return bind(name, help, just(action), name)
}

func (b binding) hinted(hint string, rank int) binding {
	b.hint, b.rank = hint, rank
	return b
}

func (b binding) onlyIf(when func(*model) bool) binding {
	b.when = when
	return b
}

func (b *binding) applies(m *model) bool { return b.when == nil || b.when(m) }

func just(action func(*model)) func(*model, string) {
	return func(m *model, _ string) { action(m) }
}

// either calls action with −1 for the named key, and with 1 for any other.
func either(back string, action func(m *model, direction int)) func(*model, string) {
	return func(m *model, key string) {
		if key == back {
			action(m, -1)
		} else {
			action(m, 1)
		}
	}
}

func steeringKeys() []binding {
	return []binding{
		bind("- +", "budget C down, up", either("-", (*model).moveBudget), "-", "+", "=").hinted("budget", 2),
		bindKey("A", "automatic budget on, off", (*model).toggleAuto).hinted("auto", 6),
		bind("[ ]", "switch point by 5%", either("[", (*model).moveSwitch), "[", "]").hinted("switch", 2),
		bindKey("x", "switch to exact now", (*model).switchNow).hinted("exact", 8),
		bindKey("m", "next sampler", (*model).nextSampler).hinted("sampler", 7),
		bindKey("a", "other allocator", (*model).otherAllocator),
		bindKey("b", "start or end the twin", (*model).toggleTwin).hinted("twin", 4),
		bindKey("B", "a twin from epoch 1", (*model).twinFromStart),
		bindKey("space", "pause, go on", (*model).togglePause).hinted("pause", 6),
	}
}

func lookingKeys() []binding {
	choosePane := func(m *model, key string) { m.focus = paneID(key[0] - '1') }
	stride := func(m *model, by int) { m.moveCursor(by * m.cursorStride()) }
	jump := func(m *model, by int) { m.placeCursor(by * (m.run.last() + 1)) }
	return []binding{
		bind("tab", "next pane; shift goes back", either("shift+tab", (*model).nextPane), "tab", "shift+tab").
			hinted("pane", 2),
		bind("1-9", "that pane", choosePane, "1", "2", "3", "4", "5", "6", "7", "8", "9"),
		bindKey("enter", "zoom the pane, and back", func(m *model) { m.zoomed = !m.zoomed }).hinted("zoom", 5),
		bind("← →", "move the cursor", either("left", stride), "left", "right").hinted("cursor", 8),
		bind(", .", "the cursor by one epoch", either(",", (*model).moveCursor), ",", "."),
		bind("home end", "first epoch, the present", either("home", jump), "home", "end"),
		bind("↑ ↓", "scroll, or magnify a chart", either("up", (*model).scrollOrMagnify), "up", "down"),
		bindKey("l", "log scale", func(m *model) { m.viewport.log = !m.viewport.log }).hinted("log", 9),
		bindKey("w", "epochs or wall time", func(m *model) { m.viewport.wall = !m.viewport.wall }).hinted("wall time", 11),
		bindKey("esc", "back to the live view", (*model).back),
	}
}

func resultKeys() []binding {
	return []binding{
		bindKey("e", "export", func(m *model) { m.dialog = &exportMenu{} }).hinted("export", 3),
		bindKey("p", "write the predictions", func(m *model) { m.predict("") }).onlyIf((*model).canAct),
		bindKey("c", "continue an ended run", (*model).continueRun).onlyIf((*model).canAct),
		bindKey("N", "new run, from this one", (*model).newRun).onlyIf((*model).canAct).hinted("new", 5),
		bindKey("n", "next of the overlaid runs", (*model).nextRun).onlyIf(func(m *model) bool { return m.overlaid() }).hinted("next run", 3),
		bindKey("o", "open other runs", (*model).openList),
	}
}

func consoleKeys() []binding {
	return []binding{
		bindKey(":", "command line", (*model).openCommandLine).hinted("command", 6),
		bindKey("t", "next theme", (*model).nextTheme).hinted("theme", 9),
		bindKey("?", "this help", (*model).openHelp).hinted("help", 1),
		bindKey("q", "leave: stop or detach", (*model).quit).hinted("quit", 1),
		bind("ctrl-c", "leave; stops its own runs", just((*model).interrupt), "ctrl+c"),
		bind("ctrl-l", "draw the screen again", just((*model).redraw), "ctrl+l"),
		bind("ctrl-z", "suspend; training goes on", just((*model).suspend), "ctrl+z"),
	}
}

func allKeys() []binding {
	return slices.Concat(steeringKeys(), lookingKeys(), resultKeys(), consoleKeys())
}

func (m *model) press(msg tea.KeyPressMsg) {
	m.notice = notice{}
	switch name := msg.String(); {
	case name == "ctrl+c":
		m.interrupt()
	case name == "ctrl+l":
		m.redraw()
	case len(m.stopping) > 0:
		m.closed = name == "d" || name == "q"
	case m.dialog != nil:
		m.dialog.press(m, msg)
	case name == "ctrl+z":
		m.suspend()
	case m.form != nil:
		m.form.press(m, msg)
	case m.list != nil:
		m.list.press(m, msg)
	default:
		for _, b := range allKeys() {
			if key.Matches(msg, b.Binding) && b.applies(m) {
				b.do(m, name)
				return
			}
		}
	}
}

func (m *model) canAct() bool { return m.options.Actions != nil }
func (m *model) redraw()      { m.clearing = true }
func (m *model) suspend()     { m.suspending = true }

func (m *model) nextPane(direction int) {
	m.focus = (m.focus + paneCount + paneID(direction)) % paneCount
}

// back undoes one level of looking closer.
func (m *model) back() {
	if m.viewport.pinned || m.viewport.magnify > 0 {
		m.viewport.pinned, m.viewport.magnify = false, 0
	} else if m.search != nil && !m.zoomed {
		m.openList()
	} else {
		m.zoomed, m.scroll = false, [paneCount]int{}
	}
}

func (m *model) nextRun() {
	m.run = m.runs[(slices.Index(m.runs, m.run)+1)%len(m.runs)]
	m.viewport.pinned = false
	m.notify(kindNote, "showing and steering %s", m.run.name)
}
