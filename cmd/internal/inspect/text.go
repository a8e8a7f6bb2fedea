package inspect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
)

const (
	pageWidth   = 80
	indent      = 11
	barWidth    = 28
	nameWidth   = 24
	mostClasses = 12
)

// page is paragraphs, each with its title in the margin.
type page []string

// add breaks lines only at spaces, so that a flag stays whole.
func (p *page) add(title, format string, values ...any) {
	p.addAfter(fmt.Sprintf("%-*s", indent-1, title), fmt.Sprintf(format, values...))
}

// addAfter puts text to the right of a margin.
func (p *page) addAfter(margin, text string) {
	line := margin
	for i, word := range strings.Fields(text) {
		if i > 0 && ansi.StringWidth(line+" "+word) > pageWidth {
			*p, line = append(*p, line), strings.Repeat(" ", ansi.StringWidth(margin))
		}
		line += " " + word
	}
	*p = append(*p, line)
}

type bar struct {
	name  string
	nodes int
}

func (p *page) addBars(bars []bar, total int) {
	most, widest := 1, 0
	for i, b := range bars {
		bars[i].name = ansi.Truncate(plain.Text(b.name), nameWidth, "...")
		most, widest = max(most, b.nodes), max(widest, ansi.StringWidth(bars[i].name))
	}
	for _, b := range bars {
		*p = append(*p, strings.TrimRight(fmt.Sprintf("%*s%s  %*s %5.1f%%  %s", indent+widest-ansi.StringWidth(b.name),
			"", b.name,
			len(plain.Count(most)), plain.Count(b.nodes), 100*float64(b.nodes)/float64(total), strings.Repeat("#",
				(b.nodes*barWidth+most-1)/most)), " "))
	}
}

// Lines is the report for a person to read, in plain text.
func (r Report) Lines() []string {
	var p page
	for _, part := range []func(*page){r.counts, r.files, r.degrees, r.classes, r.memory, r.gain, r.notes} {
		before := len(p)
		if part(&p); len(p) > before {
			p = append(p, "")
		}
	}
	return p[:len(p)-1]
}

func (r Report) notes(p *page) {
	for _, note := range r.Notes {
		p.add("Note", "%s", plain.Text(note))
	}
	for _, warning := range r.Warnings {
		p.add("Warning", "%s", plain.Text(warning))
	}
}

func (r Report) counts(p *page) {
	name, edges := plain.Text(r.Name), "undirected"
	if r.Synthetic {
		name += " (synthetic)"
	}
	if r.Directed {
		edges = "pairs of nodes, joined by " + plain.Count(r.Entries) + " directed edges"
	}
	p.add("Graph", "%s", name)
	p.add("Nodes", "%s (%s isolated, %s unlabelled)",
		plain.Count(r.Nodes), plain.Count(r.Isolated), plain.Count(r.Unlabeled))
	p.add("Edges", "%s %s", plain.Count(r.Edges), edges)
	p.add("Features", "%s", plain.Count(r.Features))
	p.add("Split", "%s training, %s validation, %s test", plain.Count(r.Train), plain.Count(r.Val), plain.Count(r.Test))
}

func (r Report) degrees(p *page) {
	title := "Degrees"
	if r.Directed {
		title = "In-degrees"
	}
	p.add(title, "mean %.1f, median %s, highest %s", r.Degree.Mean, plain.Count(r.Degree.Median), plain.Count(r.Degree.Max))
	var bars []bar
	for _, bin := range r.Degree.Histogram {
		name := plain.Count(bin.From)
		if bin.To > bin.From {
			name += "-" + plain.Count(bin.To)
		}
		bars = append(bars, bar{name, bin.Nodes})
	}
	p.addBars(bars, r.Nodes)
}

func (r Report) classes(p *page) {
	if len(r.Balance) == 0 && r.Train > 0 {
		p.add("Predicts", "%s, scored by %s", r.targets, r.Metric)
		return
	} else if r.Classes == 0 {
		p.add("Classes", "none: training needs --labels, or --task link")
		return
	}
	each := "one a node"
	if r.Multilabel {
		each = "any number a node"
	}
	p.add("Classes", "%s, %s, scored by %s", plain.Count(r.Classes), each, r.Metric)
	var bars []bar
	untrained := 0
	for _, class := range r.Balance {
		if bars = append(bars, bar{class.Name, class.Nodes}); class.Train == 0 && class.Nodes > 0 {
			untrained++
		}
	}
	slices.SortStableFunc(bars, func(a, b bar) int { return cmp.Compare(b.nodes, a.nodes) })
	if len(bars) <= mostClasses {
		p.addBars(bars, r.Nodes-r.Unlabeled)
	} else {
		p.addBars(bars[:mostClasses-1], r.Nodes-r.Unlabeled)
		p.add("", "and %s more, down to %s (--json lists all)",
			plain.Count(len(bars)-mostClasses+1), plain.Count(bars[len(bars)-1].nodes))
	}
	if untrained > 0 {
		p.add("", "%s of them cannot be learned, having no training node.", plain.Count(untrained))
	}
}

func (r Report) memory(p *page) {
	m, s := r.Memory, r.settings
	text := fmt.Sprintf("%s %dx%d needs about %s, of which the graph is %s.",
		s.Kind, s.Layers, s.Hidden, plain.Bytes(m.Needed), plain.Bytes(m.Graph))
	switch {
	case m.Available == nil:
	case m.Fits:
		text += fmt.Sprintf(" It fits in the %s available here.", plain.Bytes(*m.Available))
	case s.ModelKind().Subgraphs:
		text += fmt.Sprintf(" It does not fit in the %s left by %s: lower --hidden, --layers or --roots.",
			plain.Bytes(*m.Available), m.limitedBy)
	default:
		text += fmt.Sprintf(" It does not fit in the %s left by %s: lower --hidden or --layers, or use --model saint.",
			plain.Bytes(*m.Available), m.limitedBy)
	}
	p.add("Memory", "%s", text)
}

// worthwhileSpeedup is the least gain that is worth the noise of sampling.
const worthwhileSpeedup = 1.1

func (r Report) gain(p *page) {
	g, s := r.RSC, r.settings
	if len(g.Samplers) == 0 {
		return
	}
	on := "CPU"
	if g.Device == device.KindCUDA {
		on = "GPU"
	}
	p.add("RSC", "At budget %v, a sampled step on a %s should be this much faster than an exact one:", g.Samplers[0].Budget, on)
	best := 0.0
	for _, gain := range g.Samplers {
		mark := ""
		if gain.Sampler == s.Sampler {
			mark = "  (chosen)"
		}
		best = max(best, gain.Speedup)
		*p = append(*p, fmt.Sprintf("%*s%-10s  %.2fx%s", indent+2, "", gain.Sampler, gain.Speedup, mark))
	}
	if best < worthwhileSpeedup {
		p.add("", "No sampler pays much here.")
	}
}
