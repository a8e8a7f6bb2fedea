package ui

import (
	"fmt"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
)

// drawLog shows the latest entries, the newest at the bottom. It scrolls by entries.
func (v view) drawLog(b *box) {
	journal := v.run.journal
	if warnings := len(v.run.history.Warnings); warnings > 0 {
		b.headline(v.styledPair("warnings", plain.Count(warnings), v.Warning.Bold(true)))
	}
	skipped := min(b.offset, max(len(journal)-1, 0))
	digits := len(plain.Count(max(v.run.history.LastEpoch()+1, 100)))
	var lines []string
	older := len(journal) - skipped
	for ; older > 0 && len(lines) < b.body.H; older-- {
		e := journal[older-1]
		symbol, style := v.symbol(e.kind)
		words := v.Text
		if e.kind == kindNote || e.kind >= kindWarning {
			words = style
		}
		label := v.Muted.Render(fmt.Sprintf("%*s ", digits, plain.Count(e.epoch))) + style.Bold(true).Render(symbol)
		block := hanging(label, lipgloss.Width(label)+1, words.Render(e.text), b.body.W)
		lines = append(strings.Split(block, "\n"), lines...)
	}
	b.hidden = skipped + older
	if len(lines) > b.body.H {
		lines = lines[len(lines)-b.body.H:]
		b.hidden++
	}
	b.body.Paint(0, 0, strings.Join(lines, "\n"))
	if b.hidden > 0 {
		b.corner(v.remark("↑↓ %d more", b.hidden))
	}
}
