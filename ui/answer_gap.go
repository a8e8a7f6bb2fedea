package ui

import (
	"charm.land/lipgloss/v2"

	"rsc-tui/internal/format/plain"
)

const gapQuestion = "Gap to exact training"

// gap is the run's best validation score less its exact twin's.
func (v view) gap() answer {
	c := &v.run.curves
	if c.twin.best.epoch == 0 {
		return v.unknownGap()
	}
	own, exact := c.bestOfBoth()
	if v.viewport.pinned {
		at := latestIndex(&c.twin.compared, v.shown())
		if at < 0 {
			return v.inWords(gapQuestion, "Gap", absent, "no twin's score by this epoch", v.Text)
		}
		own, exact = c.twin.comparisons[at].own, c.twin.comparisons[at].exact
	}
	gap := c.metric.Lead(own.val, exact.val)
	a := answer{question: gapQuestion, figure: signed(gap), style: v.gapStyle(gap)}
	head, metric := v.styledPair("Gap", a.figure, a.style.Bold(true)), v.run.history.Metric().Title
	a.details[1] = wordings(v.pair("best val", v.run.scoreText(own.val)), v.styledPair(" vs", v.run.scoreText(exact.val), v.Twin))
	a.details[2] = []string{v.remark("test %s vs %s", v.run.scoreText(own.test), v.run.scoreText(exact.test))}

	// A twin that has not seen the whole run knows only part of the gap, so every wording says which part.
	span := v.run.twinSpan()
	if span == "" {
		a.brief = wordings(head, v.remark(" vs twin"))
		a.details[0] = []string{
			v.remark("points of %s against the exact twin", metric),
			v.remark("points against the exact twin"),
			v.remark("against the twin"),
		}
		return a
	}
	span = v.Warning.Render(span)
	a.brief = wordings(head + " " + span)
	a.details[0] = []string{v.remark("points against the twin, ") + span, v.remark("points ") + span, span}
	switch {
	case v.run.ended():
	case c.twin.last.From > 1:
		a.brief = wordings(a.brief[0], v.remark(": ")+v.keyHint("B", "from the start"))
		a.details[2] = []string{v.keyHint("B", "trains a twin from epoch 1"), v.keyHint("B", "from the start")}
	case v.run.settings.Twin:
		a.brief = wordings(a.brief[0], v.remark(", catching up"))
		a.details[2] = []string{v.remark("the twin is catching up")}
	}
	return a
}

// twinSpan names the epochs that the twin has seen, or is empty if it has seen them all.
func (r *run) twinSpan() string {
	twin := r.curves.twin.last
	switch behind := twin.Epoch < r.history.LastEpoch()-1 && !twin.Ended; {
	case twin.From > 1 && behind:
		return "since epoch " + plain.Count(twin.From) + ", to " + plain.Count(twin.Epoch)
	case twin.From > 1:
		return "since epoch " + plain.Count(twin.From)
	case behind:
		return "up to epoch " + plain.Count(twin.Epoch)
	}
	return ""
}

func (v view) unknownGap() answer {
	r := v.run
	a := v.inWords(gapQuestion, "Gap", "unknown", "the run had no exact twin", v.Text)
	a.figure, a.style = "?", v.Muted
	switch {
	case !r.curves.sampled.Range(0, r.last()+1).Known && r.last() > 0:
		return v.inWords(gapQuestion, "Gap", "none", "every epoch was exact", v.Good)
	case r.ended():
		return a
	case r.wanted().Twin:
		return v.inWords(gapQuestion, "Gap", absent, "waiting for the twin's score", v.Text)
	}
	a.brief = nil
	for _, does := range []string{"trains an exact twin from epoch 1", "starts a twin", "twin"} {
		a.brief = append(a.brief, v.pair("Gap", "?  ")+v.keyHint("B", does))
	}
	a.details[1] = []string{v.keyHint("B", "trains an exact twin from epoch 1"), v.keyHint("B", "twin from epoch 1")}
	a.details[2] = []string{v.keyHint("b", "trains one from here on"), v.keyHint("b", "twin from here")}
	return a
}

// gapStyle grades a gap to the twin, in points. The paper's losses are about 0.3.
func (l *look) gapStyle(gap float64) lipgloss.Style {
	switch {
	case gap < -2:
		return l.Danger
	case gap < -0.5:
		return l.Warning
	}
	return l.Good
}
