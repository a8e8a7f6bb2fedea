package search

import (
	"fmt"
	"strings"
	"time"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

// Progress is one line on how far the search has come.
func (b *Board) Progress() string {
	text := fmt.Sprint(len(b.Trials))
	if b.MostTrials > 0 {
		text += fmt.Sprint(" of ", b.MostTrials)
	}
	text += " trials, " + plain.Clock(b.Spent().Seconds())
	if b.Time > 0 {
		text += " of " + plain.Clock(time.Duration(b.Time).Seconds())
	}
	if b.InFinals() && !b.Finished() {
		text += "; repeating the best with fresh seeds"
	}
	return text
}

// Describe gives the settings in which a trial differs from the base, and its model in any case.
func (p *Plan) Describe(t Trial) string {
	words := []string{t.Settings.Kind}
	for _, axis := range p.Axes {
		if value := t.Settings.Get(axis.Key); axis.Key != keyModel && t.Settings.Uses(axis.Key) && value != p.Base.Get(axis.Key) {
			words = append(words, axis.Key+"="+value)
		}
	}
	if len(t.Changes) > 0 {
		words = append(words, "(steered)")
	}
	return strings.Join(words, " ")
}

// Findings words a summary's scores and caveats, as pairs of a label and a text.
func (b *Board) Findings(s Summary) (findings [][]string) {
	if s.State == runlog.Finished {
		findings = append(findings, []string{s.Metric, b.scores(s.Result)})
	}
	if s.GraphGain.Known {
		other, label := s.MLP, "MLP"
		if other.Trial == s.Trial {
			other, label = s.Graph, "best GNN"
		}
		findings = append(findings, []string{label, b.scores(*other)}, []string{"graph", b.verdict(s)})
	}
	for _, caveat := range s.Caveats {
		findings = append(findings, []string{"caveat", caveat})
	}
	return findings
}

// verdict says whether the graph beat the MLP.
func (b *Board) verdict(s Summary) string {
	points := func(gain runlog.Number) string {
		digits := b.Metric.Digits(b.Metric.Shown(gain.Value))
		if gain.Value > 0 {
			return "+" + digits
		}
		return digits
	}
	gap := points(s.GraphGain)
	if b.Metric.Unit() != "" {
		gap += " points"
	}
	if low, high := s.GraphGainInterval[0], s.GraphGainInterval[1]; low.Known {
		gap += fmt.Sprintf(", 95%% interval %s to %s", points(low), points(high))
	}
	switch {
	case s.GraphBeatMLP == nil:
		return "these seeds are too few to tell it from the MLP (" + gap + ")"
	case *s.GraphBeatMLP:
		return "it beat the MLP (" + gap + ")"
	}
	return "it lost to the MLP (" + gap + "), so the edges did not help"
}

func (b *Board) scores(r Result) string {
	if r.Seeds == 0 {
		return "none of its fresh seeds has finished"
	}
	text := "validation " + b.Metric.Text(r.Val.Value)
	if r.Test.Known {
		test := b.Metric.Text(r.Test.Value)
		if r.TestSD.Known {
			test += " (sd " + b.Metric.Digits(b.Metric.Shown(r.TestSD.Value)) + ")"
		}
		text = "test " + test + ", " + text
	}
	if r.Seeds == 1 {
		return text + ", with one fresh seed"
	}
	return fmt.Sprintf("%s, over %d fresh seeds", text, r.Seeds)
}
