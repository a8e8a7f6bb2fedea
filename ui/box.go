package ui

import (
	"cmp"
	"strconv"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/ui/internal/cells"
)

// box is a border and what lies within.
type box struct {
	*placement
	*look
	body        cells.Region
	top, bottom cells.Region // what is still free of each border
	offset      int          // how far the user has scrolled
}

type borderKind struct {
	width, height int
	focused       bool
}

func (v view) paneName(id paneID) string {
	return cmp.Or(panes[id].name, v.run.history.Metric().Title)
}

func (v view) paneBox(p *placement) *box {
	number, name := strconv.Itoa(int(p.id)+1), v.paneName(p.id)
	title := v.Muted.Render(" "+number+" ") + v.Strong.Render(name+" ")
	if p.id == v.focus {
		title = chip(v.Accent, number+" "+name)
	}
	b := v.newBox(p.area, p.id == v.focus, title)
	b.placement, b.offset = p, v.scroll[p.id]
	return b
}

func (l *look) newBox(area cells.Region, focused bool, title string) *box {
	area.Paint(0, 0, l.border(borderKind{area.W, area.H, focused}))
	b := &box{
		placement: &placement{},
		look:      l,
		body:      area.Inset(2, 1),
		top:       area.Sub(2, 0, area.W-4, 1),
		bottom:    area.Sub(2, area.H-1, area.W-4, 1),
	}
	_, b.top = b.top.CutLeft(b.top.Paint(0, 0, title))
	return b
}

func (l *look) border(kind borderKind) string {
	const mostKept = 64 // a window that is dragged passes through hundreds of sizes
	if len(l.borders) > mostKept {
		clear(l.borders)
	}
	if l.borders[kind] == "" {
		style := l.Pane
		if kind.focused {
			style = l.FocusedPane
		}
		l.borders[kind] = style.Width(kind.width).Height(kind.height).Render("")
	}
	return l.borders[kind]
}

// dialogBox opens a box over the middle of the screen, with a body of that size if there is room.
// It takes or blanks any margin in which only scraps of the panes would show.
func (l *look) dialogBox(screen cells.Region, title string, width, height int) *box {
	const thinMargin = 3
	width, height = width+4, height+2
	if screen.W-width <= 2*thinMargin {
		width = screen.W
		screen.Sub(0, 1, screen.W, screen.H).Fill(' ', 0)
	}
	if screen.H-height <= thinMargin {
		height = screen.H
	}
	area := screen.Centered(width, height)
	area.Tint(cmp.Or(l.theme.Surface, l.theme.Background))
	return l.newBox(area, true, chip(l.Accent, title))
}

// drawDialog shows lines in a dialog that fits them.
func (l *look) drawDialog(screen cells.Region, title string, lines ...string) *box {
	content := lipgloss.NewStyle().Padding(1).Render(strings.Join(lines, "\n"))
	b := l.dialogBox(screen, title, lipgloss.Width(content), lipgloss.Height(content))
	b.body.Paint(0, 0, content)
	return b
}

// inBorder joins the parts that fit in a border, with a space at each end.
func (b *box) inBorder(room int, parts []string) string {
	if joined := joinFitting(room-2, b.Rule.Render(" · "), parts...); joined != "" {
		return " " + joined + " "
	}
	return ""
}

// headline writes the parts that fit at the right of the top border.
func (b *box) headline(parts ...string) { b.top.PaintRight(0, b.inBorder(b.top.W, parts)) }

// footnote writes the parts that fit at the left of the bottom border.
func (b *box) footnote(parts ...string) {
	_, b.bottom = b.bottom.CutLeft(b.bottom.Paint(0, 0, b.inBorder(b.bottom.W, parts)) + 1)
}

// corner writes the parts that fit at the right of the bottom border.
func (b *box) corner(parts ...string) {
	b.bottom, _ = b.bottom.CutLeft(b.bottom.PaintRight(0, b.inBorder(b.bottom.W, parts)) - 1)
}

// say puts a message in the middle of the body.
func (b *box) say(message string) { b.sayIn(b.body, message) }

func (l *look) sayIn(area cells.Region, message string) {
	block := lipgloss.NewStyle().Align(lipgloss.Center).Render(wrap(l.prose(message, l.Muted), area.W))
	area.Centered(lipgloss.Size(block)).Paint(0, 0, block)
}

// window makes total lines scroll within room, and returns the first to show.
func (b *box) window(total, room int) int {
	b.hidden = max(total-max(room, 1), 0)
	first := min(b.offset, b.hidden)
	if b.hidden > 0 {
		b.corner(b.remark("↑↓ %d-%d of %d", first+1, min(first+room, total), total))
	}
	return first
}

// caption heads part of a pane, and returns the rest of it.
func (l *look) caption(area cells.Region, title string) cells.Region {
	line, rest := area.CutTop(1)
	line.Paint(0, 0, l.Muted.Render(title))
	return rest
}

// titled returns the room for a chart under a table. A low chart has its title in the bottom border.
func (b *box) titled(area cells.Region, title string) cells.Region {
	switch {
	case area.H <= chartRows:
		b.footnote(b.Muted.Render(title))
		return area
	case area.H >= 2*chartRows:
		_, area = area.CutTop(1)
	}
	return b.caption(area, title)
}

// bar gives a header or a footer its background, and returns the part of it that takes text.
func (l *look) bar(area cells.Region) cells.Region {
	area.Tint(l.theme.Surface)
	return area.Inset(1, 0)
}
