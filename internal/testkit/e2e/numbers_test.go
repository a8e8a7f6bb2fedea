package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"rsc-tui/internal/runlog"
)

// numbers lists all that a run has logged which the clock and the machine have no say in.
// JSON gives each float the digits that tell it from every other, so equal lines are equal bits.
func (w workspace) numbers(run string) (lines []string) {
	w.Helper()
	add := func(kind string, text []byte, err error) {
		w.must(err)
		lines = append(lines, kind+" "+string(text))
	}
	h := w.history(run)
	for _, epoch := range h.Epochs {
		epoch.Ms, epoch.ExactMs, epoch.Seconds, epoch.Memory = runlog.Times{}, runlog.Times{}, 0, 0
		epoch.Speedup, epoch.ClockSpeedup = runlog.Number{}, runlog.Number{}
		epoch.StepSpeedup, epoch.StepSpeedupInterval, epoch.SpeedupInterval = runlog.Number{}, runlog.Interval{}, runlog.Interval{}
		for i := range epoch.Layers {
			epoch.Layers[i].BackwardSpMMMs = 0
		}
		text, err := json.Marshal(epoch)
		add("epoch", text, err)
	}
	for _, twin := range h.Twins {
		twin.Ms = runlog.Times{}
		text, err := json.Marshal(twin)
		add("twin", text, err)
	}
	for _, check := range h.Checks {
		check.Ms = runlog.Times{}
		text, err := json.Marshal(check)
		add("check", text, err)
	}
	for _, change := range h.AllChanges() {
		lines = append(lines, fmt.Sprintf("set %s from epoch %d", change.Set, change.Epoch))
	}
	summary, err := w.folder(run).Summary()
	w.must(err)
	summary.TrainSeconds, summary.Speedup, summary.ClockSpeedup = 0, runlog.Number{}, runlog.Number{}
	summary.SpeedupInterval = runlog.Interval{}
	text, err := json.Marshal(summary)
	add("summary", text, err)
	return lines
}

// expectSameRun compares two finished runs bit for bit: their numbers and their best weights.
func (w workspace) expectSameRun(run, reference string) {
	w.Helper()
	w.expectState(run, runlog.Finished)
	if got, want := w.numbers(run), w.numbers(reference); !slices.Equal(got, want) {
		at := 0
		for at < min(len(got), len(want))-1 && got[at] == want[at] {
			at++
		}
		w.Fatalf("%s parts from %s:\n got %s\nwant %s", run, reference, got[at], want[at])
	}
	if w.read(run+"/"+runlog.BestFile) != w.read(reference+"/"+runlog.BestFile) {
		w.Errorf("%s has other best weights than %s", run, reference)
	}
}

// finishSoon moves the end of a live run to a few epochs from now, and lets it get there.
func (w workspace) finishSoon(run string) {
	w.Helper()
	w.succeed("pause", run)
	last := w.history(run).LastEpoch()
	for _, change := range w.history(run).Changes() {
		last = max(last, change.Epoch)
	}
	w.succeed("set", run, "epochs="+strconv.Itoa(last+12))
	w.succeed("resume", run)
	w.await("the run to end", func() bool { return !w.folder(run).Status().Live() })
}

// expectReplay checks that a finished run equals an unbroken one with its settings and changes.
func (w workspace) expectReplay(run string) {
	w.Helper()
	w.succeed("train", "--config", run+"/config.json", "--controls", run+"/events.jsonl", "--out", "replay", "--device", "cpu", "--threads", "2")
	w.expectSameRun(run, "replay")
}
