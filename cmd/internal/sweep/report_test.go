package sweep

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// outcome is what a made-up run logs.
type outcome struct {
	val, test, seconds float64
	speedup            float64
	epochs             int
	notes              []string
	events             []runlog.Event
}

func finish(t *testing.T, run Run, o outcome) {
	t.Helper()
	writer, err := run.Folder.Acquire()
	must(t, err)
	defer writer.Release()
	must(t, writer.Begin(runlog.Start{Device: runlog.Device{Kind: "cpu"}, Graph: runlog.Graph{Notes: o.notes}}))
	for _, event := range o.events {
		must(t, writer.Log(event))
	}
	for epoch := 1; epoch <= 2; epoch++ { // the second is worse, and ends at twice the steps' time
		must(t, writer.Log(runlog.Epoch{Epoch: epoch, Val: runlog.Num(1 / float64(epoch)), Test: runlog.Num(o.test / float64(epoch)), Seconds: o.seconds * float64(epoch)}))
	}
	speedup := func(times float64) runlog.Number { return runlog.Num(times * cmp.Or(o.speedup, 1.25)) }
	must(t, writer.End(runlog.Summary{
		State: runlog.Finished, Metric: metric.Accuracy.Name, Val: runlog.Num(cmp.Or(o.val, 0.5)), Test: runlog.Num(o.test),
		TrainSeconds: o.seconds, Epochs: cmp.Or(o.epochs, 100), Speedup: speedup(1), ClockSpeedup: speedup(0.9),
		SpeedupInterval: runlog.Interval{speedup(0.96), speedup(1.04)},
	}))
}

func reportOf(t *testing.T, plan *Plan, outcomes map[string]outcome) *Report {
	t.Helper()
	must(t, plan.Create())
	for _, run := range plan.Runs() {
		if o, ok := outcomes[run.Name]; ok {
			finish(t, run, o)
		}
	}
	return plan.Report()
}

// csvRow finds the line whose first cell is name.
func csvRow(t *testing.T, content []byte, name string) map[string]string {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	must(t, err)
	row := map[string]string{}
	for _, line := range lines {
		for i, cell := range line {
			if line[0] == name {
				row[lines[0][i]] = cell
			}
		}
	}
	return row
}

func TestTheTablePairsBySeedWithinEachModel(t *testing.T) {
	plan := planOf(t, nil, 3, "sampler=topk", "model=gcn,sage")
	report := reportOf(t, plan, map[string]outcome{
		"model=gcn,exact/seed-0": {test: 0.80, seconds: 10}, "sampler=topk,model=gcn/seed-0": {test: 0.79, seconds: 5},
		"model=gcn,exact/seed-1": {test: 0.70, seconds: 12}, "sampler=topk,model=gcn/seed-1": {test: 0.68, seconds: 8},
		"model=gcn,exact/seed-2": {test: 0.90, seconds: 10}, "sampler=topk,model=gcn/seed-2": {test: 0.895, seconds: 10},
		"model=sage,exact/seed-0": {test: 0.10, seconds: 1},
		"model=sage,exact/seed-1": {test: 0.50, seconds: 3}, "sampler=topk,model=sage/seed-1": {test: 0.53, seconds: 1},
	})
	const want = `model  sampler  seeds      test ± sd    gap    95% interval  speed-up  95% interval  by clock    val  val gap
gcn    exact        3  80.00 ± 10.00                                                           50.00
gcn    topk         3  78.83 ± 10.75  -1.17  [-3.06, +0.73]     1.25x  [1.20, 1.30]     1.12x  50.00    +0.00

sage   exact      2/3  30.00 ± 28.28                                                           50.00
sage   topk       1/3          53.00  +3.00               -     1.25x  [1.20, 1.30]     1.12x  50.00    +0.00

Accuracy in percent`
	if !strings.HasPrefix(report.Text(), want) {
		t.Errorf("the table is\n%s\nwant\n%s", report.Text(), want)
	}
	if err := report.Incomplete(); err == nil || !strings.HasPrefix(err.Error(), "3 of 12 runs did not finish") {
		t.Errorf("the error is %v", err)
	}

	files := saved(t, report)
	row := csvRow(t, files["table.csv"], "sampler=topk,model=gcn")
	// The interval is scipy.stats.ttest_rel's.
	for column, want := range map[string]float64{"gap_low": -0.0306395818346503, "gap_high": 0.007306248501317022, "pairs": 3, "speedup": 1.25, "speedup_low": 1.2} {
		if got, err := strconv.ParseFloat(row[column], 64); err != nil || math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %q, want %v", column, row[column], want)
		}
	}
	if last := csvRow(t, files["runs.csv"], "sampler=topk,model=sage"); last["exact_run"] != "model=sage,exact/seed-2" || last["state"] != "queued" || last["test"] != "" {
		t.Errorf("the last run is %v", last)
	}
}

func TestOnlyAVariantThatIsShownToBeFasterIsRecommended(t *testing.T) {
	steered := []runlog.Event{runlog.Control{Epoch: 2, Set: config.Change{Budget: new(0.5)}}}
	for name, c := range map[string]struct {
		seeds       [3]outcome
		want        string
		recommended bool
	}{
		"load slowed one run":    {[3]outcome{{seconds: 5}, {seconds: 50}, {seconds: 5}}, " 1.25x  [1.20, 1.30] ", true},
		"load slowed the exact":  {[3]outcome{{speedup: 0.81}, {speedup: 0.81}, {speedup: 0.81}}, " 0.81x ", false},
		"the seeds disagree":     {[3]outcome{{speedup: 1.16}, {speedup: 2.52}, {speedup: 1.6}}, "speed-up is left out", false},
		"it needs twice as long": {[3]outcome{{epochs: 200}, {epochs: 200}, {epochs: 200}}, " 0.56x ", false},
		"it never sampled":       {[3]outcome{{speedup: 1}, {speedup: 1}, {speedup: 1}}, "trained exactly: rsc", false},
		"it was steered":         {[3]outcome{{events: steered}}, " *3 ", false},
	} {
		outcomes := map[string]outcome{}
		for seed, o := range c.seeds {
			outcomes[fmt.Sprint("exact/seed-", seed)], outcomes[fmt.Sprint("rsc/seed-", seed)] = outcome{seconds: 10}, o
		}
		report := reportOf(t, planOf(t, nil, 3), outcomes)
		if !strings.Contains(report.Text(), c.want) || (report.choose(report.groups[0]).row == 1) != c.recommended {
			t.Errorf("%s: want %q in\n%s", name, c.want, report.Text())
		}
		if name == "it never sampled" && strings.Contains(report.caption(), "RSC uses") {
			t.Errorf("the caption names a sampler that never ran: %s", report.caption())
		}
	}
}

func TestACaveatIsInEveryFormOfTheTable(t *testing.T) {
	leak := []string{"warning: column outcome gives the label away"}
	wreck := []runlog.Event{runlog.Warning{Message: "at length", Caveat: "it wrecked the gradient"}}
	files := saved(t, reportOf(t, planOf(t, nil, 1), map[string]outcome{
		"exact/seed-0": {notes: leak}, "rsc/seed-0": {notes: leak, events: wreck},
	}))
	for _, name := range []string{"table.txt", "table.csv", "table.tex", "table.md", "runs.csv"} {
		if text := string(files[name]); !strings.Contains(text, "Caveat: column outcome gives") || !strings.Contains(text, "it wrecked the") {
			t.Errorf("%s lacks a caveat:\n%s", name, text)
		}
	}
	if !bytes.Contains(files["table.tex"], []byte("for 1 of the 2 runs (rsc): it wrecked")) {
		t.Errorf("the caption does not say whose caveat it is:\n%s", files["table.tex"])
	}
}

func TestTheFigureJoinsEachSamplersBudgetsInOrder(t *testing.T) {
	picture := reportOf(t, planOf(t, nil, 1, "budget=0.3,0.1", "sampler=topk,importance"), map[string]outcome{
		"exact/seed-0":                   {test: 0.75, seconds: 6},
		"budget=0.3,sampler=topk/seed-0": {test: 0.5, speedup: 1.5},
		"budget=0.1,sampler=topk/seed-0": {test: 0.25, speedup: 2},
	}).speedupFigure()
	if len(picture.Panels) != 1 || len(picture.Legend) != 3 || picture.Legend[1].Name != "top-k" {
		t.Fatalf("%d panels, with the legend %v", len(picture.Panels), picture.Legend)
	}
	series := picture.Panels[0].Series
	if exact, topk := series[0].Points[0], series[1].Points; exact.X != 1 || exact.Y != 75 ||
		topk[0].Label != "0.1" || math.Abs(topk[0].X-2) > 1e-9 || topk[0].Y != 25 || math.Abs(topk[1].X-1.5) > 1e-9 || topk[1].Y != 50 {
		t.Errorf("exact is at %v, and topk at %v", exact, topk)
	}
}

// saved returns the report's files by name.
func saved(t *testing.T, report *Report) map[string][]byte {
	t.Helper()
	names, err := report.Save()
	must(t, err)
	files := map[string][]byte{}
	for _, name := range names {
		files[name], err = os.ReadFile(filepath.Join(report.plan.Dir, name))
		must(t, err)
	}
	return files
}

func TestAValueStaysText(t *testing.T) {
	const value = "=<b>\x1b|\\x{$_%中😀"
	plan := planOf(t, nil, 1, "label-column="+value)
	files := saved(t, reportOf(t, plan, map[string]outcome{plan.Runs()[0].Name: {}}))
	for name, want := range map[string]string{
		"table.csv":  `'=<b>\x1b|`,
		"table.txt":  `=<b>\x1b|`,
		"figure.svg": `=&lt;b&gt;\x1b|`,
		"figure.pdf": "%PDF",
		"table.md":   `| =\<b\>\\x1b\|\\x{\$\_%中😀 |`,
		"table.tex":  `{}=\textless{}b\textgreater{}\textbackslash{}x1b\textbar{}\textbackslash{}x\{\$\_\%\ifdefined\Umathchar{中}\else[U+4E2D]`,
	} {
		if !bytes.Contains(files[name], []byte(want)) {
			t.Errorf("%s lacks %s:\n%.2000s", name, want, files[name])
		}
	}
}
