package cmd

import (
	"cmp"
	"io"
	"strings"
	"time"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/metric"
)

// printSweep shows and saves the table of the runs that have finished, and says if some have not.
func printSweep(view *sweepView, plan *sweep.Plan) error {
	report := plan.Report()
	if report.Empty() {
		return report.Incomplete()
	}
	saved, err := report.Save()
	view.notef("")
	if _, unprinted := io.WriteString(view.env.stdout, report.Text()); cmp.Or(err, unprinted) != nil {
		return cmp.Or(err, unprinted)
	}
	view.notef("")
	view.notef("Wrote %s in %s.", listFiles(saved), plan.Dir)
	return report.Incomplete()
}

// listFiles names files that differ only in their ending as a shell would: table.{txt,csv}.
func listFiles(names []string) string {
	var stems []string
	endings := map[string][]string{}
	for _, name := range names {
		stem, ending, _ := strings.Cut(name, ".")
		if endings[stem] == nil {
			stems = append(stems, stem)
		}
		endings[stem] = append(endings[stem], ending)
	}
	for i, stem := range stems {
		if list := strings.Join(endings[stem], ","); len(endings[stem]) > 1 {
			stems[i] += ".{" + list + "}"
		} else {
			stems[i] += "." + list
		}
	}
	return strings.Join(stems, ", ")
}

// sweepView prints a sweep's progress on stderr.
type sweepView struct {
	env     *environment
	quiet   bool
	line    *progressLine
	monitor *sweep.Monitor
	// What was last said, and when.
	shown string
	spoke time.Time
}

func (v *sweepView) notef(format string, args ...any) {
	if !v.quiet {
		v.line.clear()
		v.env.notef(format, args...)
		v.spoke = time.Now()
	}
}

// update gives a line to each run that has finished since the last, and reports whether all have.
func (v *sweepView) update() (done bool) {
	progress := v.monitor.Poll()
	for i, run := range progress.JustFinished {
		summary := run.Folder.Status().Summary
		by := metric.Named(summary.Metric)
		v.notef("[%d/%d] %s  val %s  test %s  %.1f s", progress.Finished-len(progress.JustFinished)+i+1, progress.Total,
			run.Name, scoreText(summary.Val, by), scoreText(summary.Test, by), summary.TrainSeconds)
	}
	// Off a terminal, a line comes only after a silence, and not for a sweep that stands still.
	const silence = 30 * time.Second
	if text := progress.String(); !v.quiet && progress.Finished < progress.Total && (v.line.columns > 0 || text != v.shown && time.Since(v.spoke) > silence) {
		v.line.show(text)
		v.shown, v.spoke = text, time.Now()
	}
	return progress.Finished == progress.Total
}

// follow updates the view until stop is called, and once more then.
func (v *sweepView) follow(every time.Duration) (stop func()) {
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stopping:
				v.update()
				v.line.clear()
				return
			case <-time.After(every):
				v.update()
			}
		}
	}()
	return func() { close(stopping); <-stopped }
}
