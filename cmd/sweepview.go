package cmd

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/metric"
)

// printSweep shows and saves the table of the runs that have finished, and says if some have not.
func printSweep(view *progressView, plan *sweep.Plan) error {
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

// viewOfSweep gives a line to each run that finishes.
func viewOfSweep(env *environment, quiet bool, monitor *sweep.Monitor) *progressView {
	return newProgressView(env, quiet, func() (news []string, standing string, done bool) {
		progress := monitor.Poll()
		for i, run := range progress.JustFinished {
			summary := run.Folder.Status().Summary
			by := metric.Named(summary.Metric)
			news = append(news, fmt.Sprintf("[%d/%d] %s  val %s  test %s  %.1f s",
				progress.Finished-len(progress.JustFinished)+i+1, progress.Total,
				run.Name, scoreText(summary.Val, by), scoreText(summary.Test, by), summary.TrainSeconds))
		}
		return news, progress.String(), progress.Finished == progress.Total
	})
}
