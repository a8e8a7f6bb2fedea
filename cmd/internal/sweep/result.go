package sweep

import (
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// result is what became of one run.
type result struct {
	Run
	state   runlog.State
	summary runlog.Summary
	graph   runlog.Graph
	history *runlog.History // its outline; nil if it has not begun
	host    string          // of its latest trainer
	steered bool
	curve   []moment
	seconds float64 // by the clock
}

func readResult(run Run) result {
	status := run.Folder.Status()
	r := result{Run: run, state: status.State, summary: status.Summary}
	history, err := run.Folder.Outline()
	if err != nil || history.Start == nil {
		return r
	}
	r.graph, r.steered = history.Start.Graph, len(history.Changes()) > 0
	r.curve = bestSoFar(history.Epochs, history.Metric())
	if last := len(history.Epochs) - 1; last >= 0 {
		r.seconds = history.Epochs[last].Seconds
	}
	r.history, r.host = history, history.Start.Host
	if last := len(history.Resumes) - 1; last >= 0 {
		r.host = history.Resumes[last].Host
	}
	return r
}

func (r result) finished() bool { return r.state == runlog.Finished }

// moment is what a run would have reported had it ended at some time.
type moment struct {
	seconds   float64
	val, test runlog.Number // at the best validation epoch so far
}

// bestSoFar has a moment for each evaluation or, in a long run, for a few hundred of them.
func bestSoFar(epochs []runlog.Epoch, by metric.Metric) (curve []moment) {
	const most = 300
	stride := len(epochs)/most + 1
	var best runlog.Best
	for i, e := range epochs {
		best.Offer(e.Standing(), by)
		if best.Val.Known && (i%stride == 0 || i == len(epochs)-1) {
			curve = append(curve, moment{e.Seconds, best.Val, best.Test})
		}
	}
	return curve
}
