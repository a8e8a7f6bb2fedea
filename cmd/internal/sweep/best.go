package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"rsc-tui/internal/runlog"
)

// BestRuns lists the finished runs by their variant's mean validation score, and then by their own.
// It refuses a sweep whose runs answer different questions.
func (r *Report) BestRuns() (ranked []runlog.Folder, err error) {
	rows := slices.DeleteFunc(slices.Concat(r.apart...), func(of row) bool { return len(of.val) == 0 })
	for _, other := range rows {
		if key := rows[0].Settings.OtherProblem(other.Settings); key != "" {
			return nil, fmt.Errorf("the runs of %s differ in %s, so their scores do not compare: name one of them, such as %s",
				r.plan.Dir, key, other.results[0].Folder.Dir)
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int {
		return cmp.Compare(a.by().Gain(b.val.mean().Value-a.val.mean().Value), 0)
	})
	for _, of := range rows {
		runs := slices.DeleteFunc(slices.Clone(of.results), func(run result) bool { return !run.finished() || !run.summary.Val.Known })
		slices.SortStableFunc(runs, func(a, b result) int {
			return cmp.Compare(of.by().Gain(b.summary.Val.Value-a.summary.Val.Value), 0)
		})
		for _, run := range runs {
			ranked = append(ranked, run.Folder)
		}
	}
	return ranked, nil
}
