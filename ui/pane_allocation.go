package ui

import (
	"strconv"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
	"rsc-tui/ui/internal/chart"
)

// chartRows is the least height in which a chart with its caption is worth drawing.
const chartRows = 5

func (v view) drawAllocation(b *box) {
	index := v.shownSampling()
	e := v.epoch(index)
	sites := sitesOf(e)
	if len(sites) == 0 || !e.Spent.Known {
		b.say("This sampler finds no work to sample here, so the run trains exactly.")
		return
	}
	if e.Mode == runlog.ModeSampled {
		b.headline(v.styledPair("spent", figure("%.3f", e.Spent.Value), v.Key) + v.pair(" of", budgetText(e.Budget)))
	} else {
		b.headline(v.styledPair("exact:", "all kept", v.Twin))
	}
	body := b.body
	if v.zoomed {
		var outlook cells.Region
		body, outlook = splitOffWhatIf(body, len(sites))
		v.drawWhatIf(outlook)
	}
	rest := v.drawSites(b, body, sites, index)
	if index != v.shown() {
		b.footnote(v.remark("at epoch %s, the last sampled", plain.Count(e.Epoch)))
	} else if !v.zoomed && v.focus == b.id {
		b.corner(v.keyHint("enter", "what-if"))
	}
	if rest.H < chartRows-2 {
		return
	}
	if v.zoomed && rest.W >= 70 && rest.H > chartRows {
		var right cells.Region
		rest, right = rest.CutLeft(rest.W / 2)
		right = b.titled(right.Sub(2, 0, right.W, right.H), "mean degree of the nodes kept")
		v.plotSites(b, right, func(c *layerCurves) *chart.Series { return &c.degree })
	}
	v.plotSites(b, b.titled(rest, "k_l over time"), func(c *layerCurves) *chart.Series { return &c.k })
}

// splitOffWhatIf gives the what-if curve the bottom of a zoomed pane.
func splitOffWhatIf(body cells.Region, sites int) (rest, outlook cells.Region) {
	left := body.H - sites - 1
	if left >= 2*chartRows+whatIfRows {
		left = max(left*11/20, whatIfRows+chartRows)
	}
	rest, outlook = body.CutTop(body.H - max(left, min(whatIfRows+1, body.H-2)))
	if outlook.H > whatIfRows+chartRows {
		_, outlook = outlook.CutTop(1)
	}
	return rest, outlook
}

func (v view) plotSites(b *box, area cells.Region, pick func(*layerCurves) *chart.Series) {
	p := chart.Plot{Scale: v.scale(chart.Log)}
	for _, site := range v.run.curves.sites {
		line := v.line(pick(site), v.series(site.layer))
		line.Breaks, line.Label = true, strconv.Itoa(site.layer)
		p.Lines = append(p.Lines, line)
	}
	v.plot(b, area, p)
}

// drawSites lists the sites of the epoch at index, and returns the room that is left under them.
func (v view) drawSites(b *box, area cells.Region, sites []runlog.Layer, index int) cells.Region {
	narrowestTable := 36
	if v.zoomed {
		narrowestTable = 60 // with every figure
	}
	room := max(area.H-1, 1)
	across := (len(sites) + room - 1) / room
	switch {
	case across*narrowestTable <= area.W || across == 1:
	case !v.zoomed && v.drawSiteGrid(area, sites):
		b.footnote(v.remark("k_l by layer"))
		return cells.Region{}
	default:
		v.drawFigures(area, b.window(len(sites), room), len(sites), v.siteColumns(sites, index, area.W)...)
		return cells.Region{}
	}
	down, width := (len(sites)+across-1)/across, (area.W+3)/across
	for i := range across {
		v.drawFigures(area.Sub(i*width, 0, width-3, down+1), i*down, len(sites), v.siteColumns(sites, index, width-3)...)
	}
	_, rest := area.CutTop(down + 1)
	return rest
}

func widestLabel(sites []runlog.Layer) (width int) {
	for _, site := range sites {
		width = max(width, len(siteLabel(site)))
	}
	return width
}

func (v view) siteColumns(sites []runlog.Layer, index, tableWidth int) []column {
	title := "layer"
	if tableWidth < 50 {
		title = "l"
	}
	shares, end := spendShares(sites), latestIndex(&v.run.curves.sampled, index)+1
	return []column{
		{title: title, width: widestLabel(sites), cell: func(i, _ int) string {
			return v.siteColor(sites[i]).Style().Bold(true).Render(siteLabel(sites[i]))
		}},
		{title: "width", drop: 5, cell: func(i, _ int) string { return v.Muted.Render(strconv.Itoa(sites[i].Width)) }},
		{title: "k_l", width: len(plain.Count(v.run.graph().Nodes)), cell: func(i, _ int) string {
			return v.Strong.Render(plain.Count(sites[i].K))
		}},
		{width: 6, grow: 14, drop: 6, cell: func(i, width int) string {
			return chart.Meter(width, sites[i].NodeShare, v.siteColor(sites[i]), v.theme.Border)
		}},
		{title: "nodes", cell: func(i, _ int) string { return v.Text.Render(percent(sites[i].NodeShare)) }},
		{title: "entries", drop: 1, cell: func(i, _ int) string {
			if sites[i].Name != "" {
				return v.Muted.Render(absent) // it multiplies by no edge
			}
			return v.Text.Render(percent(sites[i].EntryShare))
		}},
		{title: "degree", drop: 3, cell: func(i, _ int) string { return v.Text.Render(brief(sites[i].MeanDegree.Float())) }},
		{title: "spend", drop: 4, cell: func(i, _ int) string {
			if shares[i] == 0 && sites[i].NodeShare == 1 {
				return v.Twin.Render("exact") // too small to be worth sampling, and outside the budget
			}
			return v.Text.Render(percent(shares[i]))
		}},
		{title: "history", grow: 200, drop: 2, cell: func(i, width int) string {
			k := &v.run.curves.site(sites[i]).k
			return chart.Spark(width, k, end, k.Range(0, end).Max, v.softened(v.siteColor(sites[i])), v.theme.Border)
		}},
	}
}

// drawSiteGrid shows a deep model's k_l in several columns. It reports false if even they cannot hold it.
func (v view) drawSiteGrid(area cells.Region, sites []runlog.Layer) bool {
	const countWidth = 5
	if area.Empty() {
		return false
	}
	across := max((len(sites)+area.H-1)/area.H, 2)
	down, width := (len(sites)+across-1)/across, (area.W+2)/across
	labelWidth := max(widestLabel(sites), 2)
	meter := width - labelWidth - countWidth - 3
	if meter < -1 {
		return false
	}
	highest := 0.0
	for _, site := range sites {
		highest = max(highest, site.NodeShare)
	}
	for i, site := range sites {
		cell, color := area.Sub(i/down*width, i%down, width-2, 1), v.siteColor(site)
		label, count := cell.CutLeft(labelWidth)
		count, bar := count.CutLeft(countWidth)
		label.PaintRight(0, color.Style().Bold(true).Render(siteLabel(site)))
		count.PaintRight(0, v.Text.Render(thousands(site.K)))
		length := meter
		if meter >= 12 {
			bar.PaintRight(0, v.Muted.Render(percent(site.NodeShare)))
			length -= 5
		}
		bar.Paint(1, 0, chart.Meter(length, site.NodeShare/highest, color, v.theme.Border))
	}
	return true
}
