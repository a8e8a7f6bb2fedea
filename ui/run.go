package ui

import (
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/chart"
)

// stateDeleted is the state of a run whose folder went away while the console had it open.
const stateDeleted runlog.State = "deleted"

// run is what the console knows of one run folder.
type run struct {
	folder   runlog.Folder
	path     string // absolute, so that one folder has one
	name     string
	follower *runlog.Follower // only a poll touches it
	since    time.Time        // when the console opened it

	history  runlog.History
	status   runlog.Status
	settings config.Config    // of the next epoch
	inEffect config.Config    // the same, as the screen shows them
	changes  []runlog.Control // by hand, in the order in which they apply
	curves   curves
	journal  []entry
	pending  []*request

	controlsAtResume int // how many controls earlier trainers logged

	byEpoch, bySeconds chart.Domain

	opened            bool // the log has been read to its end once
	bytesRead, toRead int64
	lastLog           string
	trouble           string // why the log cannot be read

	demo       bool
	predicting bool
	fromCaller bool // the console's caller started its trainer
	exited     bool // that trainer's process has ended
	exitError  error
	exitSeen   bool // a poll has followed the exit
	gone       bool // that trainer exited without ever taking the folder
}

func openRun(folder runlog.Folder) (*run, error) {
	settings, err := folder.Config()
	if err != nil {
		return nil, err
	}
	path, err := filepath.Abs(folder.Dir)
	if err != nil {
		return nil, err
	}
	r := &run{folder: folder, path: path, follower: folder.Follow(), since: time.Now(), settings: settings, inEffect: settings}
	r.history.Config, r.status.State = settings, runlog.Queued
	r.byEpoch.At = func(i int) float64 { return float64(r.history.Epochs[i].Epoch) }
	r.bySeconds.At = func(i int) float64 { return r.history.Epochs[i].Seconds }
	return r, nil
}

func openRuns(folders []runlog.Folder) (runs []*run, err error) {
	runs = make([]*run, len(folders))
	for i, folder := range folders {
		if runs[i], err = openRun(folder); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// nameApart names each run by the part of its path in which the runs differ.
// So a/exact/seed-0 and a/auto/seed-0 are "exact" and "auto".
func nameApart(runs []*run) {
	parts := make([][]string, len(runs))
	for i, r := range runs {
		parts[i] = strings.Split(r.path, string(filepath.Separator))
	}
	shared := func(pick func([]string) string) bool {
		return !slices.ContainsFunc(parts, func(p []string) bool { return len(p) == 1 || pick(p) != pick(parts[0]) })
	}
	for shared(func(p []string) string { return p[0] }) {
		for i, p := range parts {
			parts[i] = p[1:]
		}
	}
	for shared(func(p []string) string { return p[len(p)-1] }) {
		for i, p := range parts {
			parts[i] = p[:len(p)-1]
		}
	}
	for i, r := range runs {
		r.name = filepath.Join(parts[i]...)
	}
}

// take adds a reading, and reports whether the screen has to change.
func (r *run) take(found reading) bool {
	before := r.visibleState()
	r.status, r.toRead, r.lastLog, r.trouble = found.status, found.logSize, found.lastLog, ""
	// The reading in hand may be older than the exit. The next is not.
	r.gone = r.exitSeen && r.status.State == runlog.Queued
	r.exitSeen = r.exited
	if found.err != nil {
		r.trouble = fmt.Sprintf("cannot read the log: %v", found.err)
	}
	for _, line := range found.lines {
		r.addLine(line)
	}
	if start := r.history.Start; start != nil && start.Format > runlog.Format {
		r.trouble = fmt.Sprintf("this run folder has format %d, and this rsc-tui reads up to %d: "+
			"upgrade rsc-tui to see all of it", start.Format, runlog.Format)
	}
	if len(found.lines) > 0 {
		r.curves.extend(&r.history)
		r.byEpoch.Len, r.bySeconds.Len = len(r.history.Epochs), len(r.history.Epochs)
		r.settings, r.changes = r.history.Settings(), r.history.Changes()
		r.inEffect = r.settingsInEffect()
	}
	r.opened = r.opened || !r.behind()
	return len(found.lines) > 0 || r.visibleState() != before
}

// settingsInEffect leaves out the changes to sampling that came too late to matter:
// past the switch point, sampling is as it was at the switch.
func (r *run) settingsInEffect() config.Config {
	settings := r.settings
	if last := latestIndex(&r.curves.sampled, r.last()); last >= 0 && r.pastSwitch(&settings) {
		then := r.history.SettingsAt(max(r.history.Epochs[last].Epoch, settings.SwitchEpoch()))
		then.Switch = settings.Switch
		settings.RSC = then.RSC
	}
	return settings
}

// visibleState is what shows of a run besides its log.
type visibleState struct {
	state            runlog.State
	opened           bool
	lastLog, trouble string
}

func (r *run) visibleState() visibleState {
	return visibleState{r.state(), r.opened, r.lastLog, r.trouble}
}

func (r *run) addLine(line []byte) {
	h := &r.history
	before := *h
	h.AddLine(line)
	r.bytesRead += int64(len(line))
	if len(h.Resumes) > len(before.Resumes) {
		r.curves, r.controlsAtResume = curves{}, len(h.Controls) // a resume voids epochs
	}
	r.journal = append(r.journal, entriesSince(&before, h)...)
}

func (r *run) state() runlog.State {
	if r.gone {
		return runlog.Lost
	}
	if r.status.Unsure {
		return runlog.Queued // its trainer on another host has yet to show whether it lives
	}
	return r.status.State
}

func (r *run) ended() bool { return !r.status.Live() && r.state() != runlog.Queued }

// behind reports whether the log has lines that have not been read yet.
func (r *run) behind() bool { return r.toRead > 0 }

// waiting reports whether the run is loading, or has yet to.
func (r *run) waiting() bool {
	return !r.opened || !r.ended() && (r.history.Start == nil || r.status.Heartbeat.Loading != nil)
}

func (r *run) graph() runlog.Graph {
	if r.history.Start == nil {
		return runlog.Graph{}
	}
	return r.history.Start.Graph
}

// last is the index of the latest epoch, or −1.
func (r *run) last() int { return len(r.history.Epochs) - 1 }

// indexOf returns the index of the last epoch that is no later than the given one, or −1.
func indexOf(epochs []runlog.Epoch, epoch int) int {
	return sort.Search(len(epochs), func(i int) bool { return epochs[i].Epoch > epoch }) - 1
}
