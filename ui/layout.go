package ui

import (
	"slices"

	"rsc-tui/ui/internal/cells"
)

type paneID int

// The panes, in the order of their number keys.
const (
	paneAllocation paneID = iota
	paneScore
	paneCache
	paneTime
	paneLoss
	paneCheck
	paneLog
	paneRun
	paneMistakes
	paneCount
)

var panes = [paneCount]struct {
	name string
	draw func(v view, b *box)
}{
	paneAllocation: {"Allocation", view.drawAllocation},
	paneScore:      {"", view.drawScore}, // named after the metric
	paneCache:      {"Cache", view.drawCache},
	paneTime:       {"Step time", view.drawTime},
	paneLoss:       {"Loss", view.drawLoss},
	paneCheck:      {"Gradient check", view.drawCheck},
	paneLog:        {"Log", view.drawLog},
	paneRun:        {"Run", view.drawRun},
	paneMistakes:   {"Mistakes", view.drawMistakes},
}

// placement is where a pane is, and what drawing it found.
type placement struct {
	id     paneID
	area   cells.Region
	fields []cells.Region // of its charts over the run
	hidden int            // how far it can scroll
}

const (
	leastWidth, leastHeight = 40, 10
	twoColumns              = 76      // the width from which panes sit side by side
	threeColumns            = 150     // and three to the last row
	tableWidth              = 43      // what the panes on the left need for their main columns
	tilesWidth, tilesHeight = 120, 40 // with room left for the last row of panes
)

func (m *model) draw(screen cells.Region) {
	m.placed = m.placed[:0]
	switch {
	case screen.W < leastWidth || screen.H < leastHeight:
		m.drawTooSmall(screen)
		return
	case m.form != nil:
		m.form.draw(m, screen)
	case m.list != nil:
		m.list.draw(m, screen)
	default:
		m.drawRunScreen(screen)
	}
	if _, typing := m.dialog.(*commandLine); m.dialog != nil && !typing || len(m.stopping) > 0 {
		_, belowHeader := screen.CutTop(m.headerHeight())
		belowHeader.Fade(m.theme.Border)
	}
	if m.dialog != nil {
		m.dialog.draw(m, screen)
	}
	if len(m.stopping) > 0 {
		m.drawStopping(screen)
	}
}

func (m *model) headerHeight() int {
	if m.form != nil || m.list != nil {
		return 1
	}
	return 2
}

// cutFooter splits off the last line.
func cutFooter(area cells.Region) (body, footer cells.Region) { return area.CutTop(area.H - 1) }

func (m *model) drawRunScreen(screen cells.Region) {
	header, body := screen.CutTop(m.headerHeight())
	body, footer := cutFooter(body)
	m.drawHeader(header)
	body = m.drawBanner(body)
	if m.run.history.Start == nil || !m.run.opened {
		m.drawLoading(body)
	} else {
		m.drawPanes(m.drawAnswers(body, screen.W >= tilesWidth && screen.H >= tilesHeight && !m.zoomed))
	}
	m.drawFooter(footer, m.runHints())
}

func (m *model) drawTooSmall(screen cells.Region) {
	text := "Enlarge the terminal to 60×16 or more. q leaves."
	if _, asking := m.dialog.(quitMenu); asking {
		text = "s stops the run, d detaches, esc goes back."
	} else if m.form != nil {
		text = "Enlarge the terminal to 60×16 or more. ctrl-c leaves."
	}
	screen.Paint(0, 0, wrap(m.Muted.Render(text), screen.W))
}

func (m *model) drawPanes(body cells.Region) {
	m.placed = m.arrange(body)
	// On a small screen, choosing a hidden pane shows it in place of the last one.
	if !slices.ContainsFunc(m.placed, func(p placement) bool { return p.id == m.focus }) {
		m.placed[len(m.placed)-1].id = m.focus
	}
	for i := range m.placed {
		b := m.paneBox(&m.placed[i])
		if m.run.last() < 0 && b.id != paneLog && b.id != paneRun {
			b.say(m.beforeFirstEpoch())
			continue
		}
		panes[b.id].draw(m.view, b)
	}
}

func (v view) beforeFirstEpoch() string {
	if v.run.ended() {
		return "no epoch was trained"
	}
	return "waiting for the first epoch"
}

// band is a row of panes: the least height that serves it, and its share of what is left over.
type band struct {
	panes        []paneID
	least, share int
}

func (v view) arrange(body cells.Region) []placement {
	if v.zoomed {
		return []placement{{id: v.focus, area: body}}
	}
	bands, spare := v.bands(body), body.H
	for i, b := range bands {
		if i > 0 && b.least > spare {
			bands = bands[:i]
			break
		}
		spare -= b.least
	}
	shares := 0
	for _, b := range bands {
		shares += b.share
	}
	var placed []placement
	for _, b := range bands {
		extra := spare * b.share / max(shares, 1)
		spare, shares = spare-extra, shares-b.share
		var row cells.Region
		row, body = body.CutTop(b.least + extra)
		for i, id := range b.panes {
			width := row.W / (len(b.panes) - i)
			if i == 0 && len(b.panes) > 1 {
				width = max(width, tableWidth)
			}
			var area cells.Region
			area, row = row.CutLeft(width)
			placed = append(placed, placement{id: id, area: area})
		}
	}
	return placed
}

// bands lists the rows from the top. Those at the end go when there is no room.
func (v view) bands(body cells.Region) []band {
	cache := 5
	if body.H >= 30 {
		cache = 7
	}
	if body.W < twoColumns {
		return []band{
			{[]paneID{paneAllocation}, min(6, body.H/2), 1},
			{[]paneID{paneScore}, min(6, body.H-body.H/2), 3},
			{[]paneID{paneCache}, 5, 0},
			{[]paneID{paneTime}, 7, 1},
			{[]paneID{paneLoss}, 6, 2},
			{[]paneID{paneLog}, 6, 1},
		}
	}
	if body.H < 17 {
		return []band{{[]paneID{paneAllocation, paneScore}, 6, 1}, {[]paneID{paneTime, paneLoss}, 6, 1}}
	}
	bands := []band{
		{[]paneID{paneAllocation, paneScore}, 6, 3},
		{[]paneID{paneCache}, cache, 0},
		{[]paneID{paneTime, paneLoss}, 6, 2},
	}
	if body.W >= tilesWidth {
		bands[2].panes = append(bands[2].panes, paneMistakes)
	}
	last, overlaid := []paneID{paneCheck, paneLog, paneRun}, len(v.runs) > 1
	switch {
	case body.H < 30 && overlaid: // the table of runs says which line is which
		bands[1] = band{[]paneID{paneRun}, min(len(v.runs)+3, cache+1), 0}
		return bands
	case body.H < 30:
		return bands
	case body.W < threeColumns && overlaid:
		last = last[1:]
	case body.W < threeColumns:
		last = last[:2]
	}
	return append(bands, band{last, 5, 1})
}
