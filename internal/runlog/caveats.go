package runlog

import (
	"slices"
	"strings"
)

// Caveats lists what qualifies the run's score: the readers' warnings about its data, and what went wrong in training.
// Whatever shows the score shows these with it.
func (h *History) Caveats() (caveats []string) {
	if h.Start != nil {
		for _, note := range h.Start.Graph.Notes {
			if warning, is := strings.CutPrefix(note, "warning: "); is {
				caveats = append(caveats, warning)
			}
		}
	}
	for _, warning := range h.Warnings {
		if warning.Caveat != "" && !slices.Contains(caveats, warning.Caveat) {
			caveats = append(caveats, warning.Caveat)
		}
	}
	return caveats
}

// Caveats is History.Caveats of all that has been logged.
func (w *Writer) Caveats() []string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.steering.Caveats()
}
