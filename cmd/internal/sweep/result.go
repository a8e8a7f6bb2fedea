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
	// place is the host, program and device that trained every epoch. It is zero if the run moved.
	place   place
	steered bool
	curve   []moment
	seconds float64 // by the clock
}

type place struct {
	host, version, kind, name, kernels string
	threads                            int
}

func placeOf(host, version string, d runlog.Device) place {
	return place{host, version, d.Kind, d.Name, d.Kernels, d.Threads}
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
	r.place = placeOf(history.Start.Host, history.Start.Version, history.Start.Device)
	for _, resume := range history.Resumes {
		if next := placeOf(resume.Host, resume.Version, resume.Device); resume.Epoch == 0 {
			r.place = next
		} else if next != r.place {
			r.place = place{}
		}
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
