package ui

import (
	"slices"
	"strconv"
	"strings"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// answer is the short reply to one of the three questions that a user steers by.
// Each list of strings holds wordings of one line, from the fullest to the shortest.
type answer struct {
	question string
	figure   string // empty when there is none to give
	unit     string
	style    lipgloss.Style
	brief    []string
	details  [3][]string
	gauge    func(width int) string // stands in place of the last detail
}

// drawAnswers puts the answers on one line, or in tiles, and returns what is left of the body.
func (v view) drawAnswers(body cells.Region, tiles bool) cells.Region {
	answers := []answer{v.spending(), v.saving(), v.gap()}
	if !tiles {
		line, rest := body.CutTop(1)
		line.Inset(1, 0).Paint(0, 0, v.answerLine(line.W-2, answers))
		return rest
	}
	row, rest := body.CutTop(5)
	for i, a := range answers {
		var area cells.Region
		area, row = row.CutLeft(row.W / (len(answers) - i))
		v.drawTile(area, a)
	}
	return rest
}

// answerLine shortens the answers until all three fit. The first gets only the room that the others leave,
// since its pane repeats it.
func (v view) answerLine(width int, answers []answer) string {
	separator := v.Rule.Render(" │ ")
	if width >= 100 {
		separator = v.Rule.Render("  │  ")
	}
	spending, saving, gap := answers[0].brief, answers[1].brief, answers[2].brief
	for {
		rest := separator + saving[0] + separator + gap[0]
		if first := fit(width-lipgloss.Width(rest), spending...); first != "" {
			return first + rest
		}
		switch {
		case len(gap) > 1 && (len(saving) == 1 || lipgloss.Width(gap[0]) > lipgloss.Width(saving[0])):
			gap = gap[1:]
		case len(saving) > 1:
			saving = saving[1:]
		default:
			return joinFitting(width, separator, saving[0], gap[0])
		}
	}
}

func (v view) drawTile(area cells.Region, a answer) {
	body := v.newBox(area, false, v.Strong.Render(" "+a.question+" ")).body
	switch {
	case a.figure == "" || a.figure == "?" && v.ascii:
	case v.ascii:
		_, body = body.CutLeft(body.Paint(0, 1, a.style.Bold(true).Render(a.figure+a.unit)) + 3)
	default:
		_, body = body.CutLeft(body.Paint(0, 0, bigNumber(a.figure, a.unit, a.style)) + 2)
	}
	for y, choices := range a.details {
		body.Paint(0, y, fit(body.W, choices...))
	}
	if a.gauge != nil {
		body.Paint(0, 2, a.gauge(body.W))
	}
}

// inWords is an answer with no figure.
func (v view) inWords(question, label, short, reason string, style lipgloss.Style) answer {
	style = style.Bold(true)
	return answer{
		question: question,
		brief:    wordings(v.styledPair(label, short, style), v.remark(": %s", reason)),
		details:  [3][]string{{style.Render(short)}, {v.Muted.Render(reason)}},
	}
}

func (v view) spending() answer {
	const question = "Where the budget goes"
	if v.shown() < 0 {
		return v.inWords(question, "Spends", absent, "no epoch yet", v.Text)
	}
	e := v.epoch(v.shownSampling())
	if e.Mode != runlog.ModeSampled {
		a := v.inWords(question, "Spends", "100%", "this epoch is exact", v.Text)
		a.figure, a.unit, a.style = "100", "%", v.Twin
		a.details = [3][]string{{v.remark("of the backward work")}, {v.remark("this epoch is exact")}}
		return a
	}
	sites := sitesOf(e)
	if !e.Spent.Known || len(sites) == 0 {
		return v.inWords(question, "Spends", "nothing", "no work to sample", v.Warning)
	}
	shares := spendShares(sites)
	top := max(slices.Index(shares, slices.Max(shares)), 0)
	asked, spent, work := "at C="+budgetText(e.Budget), percent(e.BackwardShare.Value), "of the backward work"
	if !e.BackwardShare.Known { // earlier releases logged only the share of what can be cut
		spent, work = percent(e.Spent.Value), "of the sampled work"
	}
	where := sites[top].Name
	if where == "" {
		where = "layer " + siteLabel(sites[top])
	}
	most := v.Text.Render(percent(shares[top])) + v.styledPair(" on", where, v.siteColor(sites[top]).Style())
	segments := make([]chart.Segment, len(sites))
	for i, site := range sites {
		segments[i] = chart.Segment{Value: shares[i], Char: '■', Color: v.siteColor(site), Label: siteLabel(site)}
	}
	return answer{
		question: question, figure: strings.TrimSuffix(spent, "%"), unit: "%", style: v.Accent,
		brief:   wordings(v.styledPair("Spends", spent, v.Key), v.remark(", ")+most, v.remark(" (%s)", asked)),
		details: [3][]string{{v.remark("%s, %s", work, asked), v.Muted.Render(work), v.Muted.Render(asked)}, {most}},
		gauge:   func(width int) string { return chart.Stack(width, 1, segments...) },
	}
}

// siteLabel is a graph layer's number, or another site's name.
func siteLabel(site runlog.Layer) string {
	if site.Name != "" {
		return site.Name
	}
	return strconv.Itoa(site.Layer)
}

func (l *look) siteColor(site runlog.Layer) themes.Color {
	if site.Name != "" {
		return l.theme.Muted
	}
	return l.series(site.Layer)
}
