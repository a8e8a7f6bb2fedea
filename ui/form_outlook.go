package ui

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
)

// drawOutlook shows how the graph was read, over what the run would need and gain.
func (f *startForm) drawOutlook(m *model, area cells.Region) {
	p := &f.preview
	if p.forecast != nil {
		text := m.forecastText(p.forecast, &p.settings, area.W-4)
		var under cells.Region
		area, under = area.CutTop(area.H - min(lipgloss.Height(text)+2, area.H/2))
		m.newBox(under, false, m.Strong.Render(" What to expect ")).body.Paint(0, 0, text)
	}
	b := m.newBox(area, false, m.Strong.Render(" How the graph was read "))
	text := ""
	switch {
	case f.starting:
		b.say("starting the trainer")
	case f.failure != nil:
		text = m.alarm("The run could not start: "+withRelativePaths(f.failure), b.body.W, 0)
	case p.doubt() != nil:
		text = paragraphs(wrap(m.Warning.Render(withRelativePaths(p.err)), b.body.W),
			wrap(m.prose("Press `enter` on \"Choose how to read it\" to pick one.", m.Text), b.body.W))
	case p.err != nil:
		text = m.alarm(withRelativePaths(p.err), b.body.W, 0)
	case p.progress != nil:
		line := b.body.Centered(min(b.body.W, 56), 2)
		line.Paint(0, 0, m.progressView(line.W, *p.progress.Load(), m.now.Sub(p.began)))
	case p.graph == nil:
		b.say("Once a graph is chosen, this says how it was read, the memory that the run needs and what RSC should gain.")
	default:
		b.headline(m.Muted.Render(p.graph.Graph.Name))
		text = m.readingText(p.graph, b.body.W)
	}
	if text == "" {
		return
	}
	p.text.SetWidth(b.body.W)
	p.text.SetHeight(b.body.H)
	p.text.SetContent(text)
	b.body.Paint(0, 0, p.text.View())
	if p.text.TotalLineCount() > b.body.H {
		b.corner(m.keyHint("pgup pgdn", "scroll"))
	}
}

func (l *look) readingText(preview *Preview, width int) string {
	blocks := []string{l.factSheet(graphFacts(preview.Graph), width)}
	for _, warning := range preview.Warnings {
		blocks = append(blocks, hanging(l.Warning.Bold(true).Render("!"), 2, l.Warning.Render(warning), width))
	}
	for _, reading := range preview.Readings {
		blocks = append(blocks, l.Strong.Render(filepath.Base(reading.File)))
		for _, part := range mergeAlike(reading.Parts) {
			role := l.Accent
			if part.Role == graph.PartUnused {
				role = l.Warning
			}
			text := l.Text.Render(part.Name) + l.Muted.Render(when(part.Detail != "", " ("+part.Detail+")"))
			blocks = append(blocks, hanging(role.Render(" "+part.Role), 9, text, width))
		}
	}
	for _, note := range preview.Graph.Notes {
		blocks = append(blocks, hanging(l.Muted.Render("·"), 2, l.Muted.Render(note), width))
	}
	return strings.Join(blocks, "\n")
}

// mergeAlike lists neighbouring parts together where they were read in the same way.
func mergeAlike(parts []graph.Part) (merged []graph.Part) {
	for _, part := range parts {
		if last := len(merged) - 1; last >= 0 && merged[last].Role == part.Role && merged[last].Detail == part.Detail {
			merged[last].Name += ", " + part.Name
		} else {
			merged = append(merged, part)
		}
	}
	return merged
}

func (l *look) forecastText(forecast *Forecast, settings *config.Config, width int) string {
	memory, advice := "about "+plain.Bytes(forecast.Needed), gainAdvice(forecast.Gains, settings)
	if forecast.Available > 0 {
		memory += " of " + plain.Bytes(forecast.Available) + " free"
	}
	if forecast.Available > 0 && forecast.Needed > forecast.Available {
		advice = "It will not fit in memory: lower Width or Layers."
	}
	text := l.factSheet([]fact{{"memory", memory}, {"speed-up", gainsText(forecast.Gains)}}, width)
	if advice != "" {
		text += "\n" + wrap(l.Warning.Render(advice), width)
	}
	return text
}

// gainAdvice says so when these settings would gain little.
func gainAdvice(gains []runlog.Gain, settings *config.Config) string {
	if len(gains) == 0 || settings.Budget == 1 {
		return ""
	}
	best := slices.MaxFunc(gains, func(a, b runlog.Gain) int { return cmp.Compare(a.Speedup, b.Speedup) })
	if best.Speedup < worthwhile {
		return "RSC cannot pay here: budget 1 trains exactly."
	}
	return ""
}
