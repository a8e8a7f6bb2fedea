package ui

import (
	"slices"
	"time"
)

// view is all that a pane may know: the runs, and how the user is looking at them.
// Panes get it by value, so drawing cannot steer a run, start a job or move the cursor.
type view struct {
	*look
	ascii bool
	now   time.Time

	runs     []*run // those on the charts
	run      *run   // the one that the panes show and the keys steer; nil until one is opened
	started  []*run // those whose trainers this console started, on the charts or not
	stopping []*run // the console closes once these have ended

	focus    paneID
	zoomed   bool
	scroll   [paneCount]int
	viewport viewport
}

func (v view) overlaid() bool { return len(v.runs) > 1 }

// owns reports whether this console started the run's trainer.
func (v view) owns(r *run) bool { return slices.Contains(v.started, r) }
