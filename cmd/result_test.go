package cmd

import (
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

func TestTheClosingLinesGiveTheGapBesideTheSpeedup(t *testing.T) {
	num := runlog.Num
	summary := runlog.Summary{
		State: runlog.Finished, Epochs: 40, Metric: "roc_auc", BestEpoch: 40, Val: num(0.8), Test: num(0.775),
		Speedup: num(1.5), SpeedupInterval: runlog.Interval{num(1.4), num(1.6)}, ClockSpeedup: num(1.25), StillImproving: true,
		Twin: &runlog.TwinResult{From: 1, Epochs: 40, BestEpoch: 35, Val: num(0.81), Test: num(0.8), Gap: num(-0.025)},
	}
	closing := func() string {
		var out strings.Builder
		if err := (&environment{stdout: &out}).printTable(resultRows(runlog.Folder{Dir: "r"}, summary, 40)); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	const want = "state       finished, 40 of 40 epochs\n" +
		"roc_auc     test 77.50% at the best validation score (80.00%, epoch 40)\n" +
		"exact twin  test 80.00% at the best validation score (81.00%, epoch 35)\n" +
		"gap         -1.00 points of validation score against the twin (test -2.50)\n" +
		"speed-up    1.50x (1.40 to 1.60) over exact steps, 1.25x by the clock\n" +
		"note        it was still improving at the end: `rsc-tui resume --epochs 80 r` extends it\n" +
		"run         r\n"
	if got := closing(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	summary.EndedEarly, summary.Twin.From, summary.Twin.Epochs = true, 11, 36
	for _, part := range []string{"finished early, after 40 epochs", "began at epoch 11", "only to epoch 36"} {
		if got := closing(); !strings.Contains(got, part) {
			t.Errorf("%q is not in\n%s", part, got)
		}
	}
}
