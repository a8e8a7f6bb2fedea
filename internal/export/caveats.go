package export

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/runlog"
)

// Caveats gathers what qualifies the scores of several runs.
type Caveats struct {
	runs  int
	texts []string
	of    map[string][]string // the names of the runs that have each
}

// Add takes a run's caveats. Runs may share a name, as the seeds of a variant do.
func (c *Caveats) Add(name string, h *runlog.History) {
	if c.runs++; c.of == nil {
		c.of = map[string][]string{}
	}
	for _, text := range h.Caveats() {
		text = run{History: h}.shareable(text)
		if c.of[text] == nil {
			c.texts = append(c.texts, text)
		}
		c.of[text] = append(c.of[text], name)
	}
}

// Sentences gives each caveat once, and names its runs unless all have it.
func (c *Caveats) Sentences() (sentences []string) {
	const mostNames = 4
	for _, text := range c.texts {
		names, scope := slices.Compact(slices.Clone(c.of[text])), ""
		if count := len(c.of[text]); count < c.runs {
			if len(names) > mostNames {
				names = append(names[:mostNames], "others")
			}
			scope = fmt.Sprintf(" for %d of the %d runs (%s)", count, c.runs, strings.Join(names, "; "))
		}
		sentences = append(sentences, "Caveat"+scope+": "+text+".")
	}
	return sentences
}

// caveats says what qualifies the scores, and of which runs unless it holds of all.
func (s scene) caveats() []string {
	var all Caveats
	for _, r := range s.runs {
		all.Add(r.name, r.History)
	}
	return all.Sentences()
}
