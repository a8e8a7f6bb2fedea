package sweep

import (
	"strings"

	"rsc-tui/internal/export"
)

// caveats says what makes the figures less than they seem. Every form of the table carries them.
func (r *Report) caveats() []string {
	var ofRuns export.Caveats
	var idle, untold []string
	for _, row := range r.rows() {
		for _, run := range row.results {
			if run.finished() && run.history != nil {
				ofRuns.Add(row.Name, run.history)
			}
		}
		if row.idle() {
			idle = append(idle, row.Name)
		} else if !row.Exact() && row.finished > 0 && row.speedupText() == absent {
			untold = append(untold, row.Name)
		}
	}
	caveats := ofRuns.Sentences()
	if len(idle) > 0 {
		caveats = append(caveats, "These found nothing worth sampling, and trained exactly: "+strings.Join(idle, "; ")+".")
	}
	if len(untold) > 0 {
		caveats = append(caveats, "A speed-up is left out where too few steps were timed undisturbed to tell it.")
	}
	return caveats
}

// caveatCell joins the caveats of some runs, for a CSV file.
func caveatCell(results ...result) export.Cell {
	var all export.Caveats
	for _, run := range results {
		if run.history != nil {
			all.Add(run.Name, run.history)
		}
	}
	return export.Text(strings.Join(all.Sentences(), " "))
}
