package ui

import (
	"strconv"
	"strings"

	"charm.land/bubbles/v2/key"
	scroller "charm.land/bubbles/v2/viewport"
	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"

	"rsc-tui/ui/internal/cells"
)

// helpDialog explains the chosen pane, the keys and the words: together on a large screen, and otherwise a page each.
type helpDialog struct {
	page, pages int
	text        scroller.Model
}

// helpPage is a title and the text under it.
type helpPage struct{ title, text string }

const keyColumnWidth = 36

func (m *model) openHelp() { m.dialog = &helpDialog{text: scroller.New()} }

func (h *helpDialog) press(m *model, msg tea.KeyPressMsg) {
	switch name := msg.String(); name {
	case "up", "k", "down", "j", "pgup", "pgdown":
		h.text, _ = h.text.Update(msg)
	case "tab", "right":
		h.turnTo(h.page + 1)
	case "shift+tab", "left":
		h.turnTo(h.page + h.pages - 1)
	default:
		number, err := strconv.Atoi(name)
		if err != nil || number < 1 || number > int(paneCount) {
			m.dialog = nil
			return
		}
		m.focus = paneID(number - 1)
		h.turnTo(0)
	}
}

func (h *helpDialog) turnTo(page int) {
	h.page = page % max(h.pages, 1)
	h.text.GotoTop()
}

func (h *helpDialog) draw(m *model, screen cells.Region) {
	width, pages := m.helpPages(screen)
	height := 0
	for _, page := range pages {
		height = max(height, lipgloss.Height(page.text))
	}
	h.pages, h.page = len(pages), min(h.page, len(pages)-1)
	b := m.dialogBox(screen, "Help", width, height)
	h.text.SetWidth(b.body.W)
	h.text.SetHeight(b.body.H)
	h.text.SetContent(pages[h.page].text)
	b.body.Paint(0, 0, h.text.View())

	hints := []string{m.keyHint("esc", "back"), m.keyHint("1-9", "explain that pane")}
	if len(pages) > 1 {
		titles := make([]string, len(pages))
		for i, page := range pages {
			titles[i] = m.Muted.Render(page.title)
		}
		titles[h.page] = m.Key.Render("[" + pages[h.page].title + "]")
		b.headline(titles...)
		hints = append([]string{m.keyHint("tab", pages[(h.page+1)%len(pages)].title)}, hints...)
	}
	b.offset = h.text.YOffset()
	b.window(h.text.TotalLineCount(), b.body.H)
	b.footnote(hints...)
}

// helpPages returns the width of the text, and its pages.
func (m *model) helpPages(screen cells.Region) (int, []helpPage) {
	const gap, widest = 4, 130
	steer, look := m.keyGroup("Steer", steeringKeys()), m.keyGroup("Look", lookingKeys())
	results, console := m.keyGroup("Runs and results", resultKeys()), m.keyGroup("Console", consoleKeys())
	allGroups := paragraphs(steer, look, results, console)
	width := min(screen.W-4, widest)
	if screen.W >= tilesWidth && screen.H >= tilesHeight {
		prose := width - keyColumnWidth - gap
		return width, []helpPage{{"", sideBySide(paragraphs(m.paneHelp(prose), m.wordHelp(prose)), prose+gap, allGroups)}}
	}
	width = min(width, 2*keyColumnWidth+gap)
	if width == 2*keyColumnWidth+gap {
		allGroups = sideBySide(paragraphs(steer, results), keyColumnWidth+gap, paragraphs(look, console))
	}
	return width, []helpPage{{"This pane", m.paneHelp(width)}, {"Keys", allGroups}, {"Words", m.wordHelp(width)}}
}

func paragraphs(blocks ...string) string { return strings.Join(blocks, "\n\n") }

func sideBySide(left string, leftWidth int, right string) string {
	return lipgloss.JoinHorizontal(lipgloss.Top, lipgloss.PlaceHorizontal(leftWidth, lipgloss.Left, left), right)
}

func (m *model) keyGroup(title string, bindings []binding) string {
	var keys []key.Binding
	for _, b := range bindings {
		if b.applies(m) {
			keys = append(keys, b.Binding)
		}
	}
	help := m.keyHelp
	help.Styles.FullKey = help.Styles.FullKey.Width(len("home end"))
	return m.Strong.Render(title) + "\n" + help.FullHelpView([][]key.Binding{keys})
}

const termWidth = 13

func (m *model) explained(term, meaning string, width int) string {
	return hanging(m.Twin.Render(term), termWidth, m.prose(meaning, m.Text), width)
}

func (m *model) paneHelp(width int) string {
	lesson := paneLessons[m.focus]
	return paragraphs(
		m.Strong.Render("Pane "+strconv.Itoa(int(m.focus)+1)+": "+m.paneName(m.focus)),
		m.explained("It shows", lesson.shows, width),
		m.explained("Good is", lesson.good, width),
		m.explained("If not", lesson.remedy, width))
}

func (m *model) wordHelp(width int) string {
	lines := []string{m.Strong.Render("Words")}
	for _, word := range glossary() {
		lines = append(lines, m.explained(word.label, word.text, width))
	}
	return strings.Join(lines, "\n")
}
