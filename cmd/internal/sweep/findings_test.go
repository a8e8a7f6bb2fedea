package sweep

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/export/figure"
)

func TestTheRecommendationHeedsOnlyValidationScores(t *testing.T) {
	for name, c := range map[string]struct {
		tolerance  float64
		fast, slow []float64 // validation gaps in points
		want       string
		doubt      string
	}{
		"the fastest will do":  {0.5, []float64{-0.1, -0.2, -0.15}, []float64{0, 0, 0}, "budget 0.1, the fastest whose validation gap (-0.15)", ""},
		"it loses too much":    {0.5, []float64{-2, -2.1, -2.2}, []float64{0, 0.1, 0}, "Recommended: budget 0.3", ""},
		"unless that is borne": {3, []float64{-2, -2.1, -2.2}, []float64{0, 0.1, 0}, "Recommended: budget 0.1", ""},
		"both lose too much":   {0.5, []float64{-2, -2.1, -2.2}, []float64{-1, -1, -1.1}, "Recommended: exact training", ""},
		"the choice is unsure": {0.5, []float64{-0.6, 0, 0.3}, []float64{0, 0, 0}, "Recommended: budget 0.1", "budget 0.1 is [-1.24, +1.04]. About 8 seeds"},
		"a faster one may do":  {0.5, []float64{-2, 0, -1}, []float64{0, 0, 0}, "Recommended: budget 0.3", "interval of budget 0.1"},
		"two seeds agree":      {0.5, []float64{0, 0}, []float64{0, 0}, "Recommended: budget 0.1", "use 3 or more"},
	} {
		plan := planOf(t, nil, len(c.fast), "budget=0.3,0.1")
		plan.Tolerance = c.tolerance
		outcomes := map[string]outcome{}
		for seed := range c.fast {
			// The test scores point the other way.
			outcomes[fmt.Sprint("exact/seed-", seed)] = outcome{val: 0.8, test: 0.8, seconds: 6}
			outcomes[fmt.Sprint("budget=0.3/seed-", seed)] = outcome{val: 0.8 + c.slow[seed]/100, test: 0.7 - c.slow[seed]/10, speedup: 1.5}
			outcomes[fmt.Sprint("budget=0.1/seed-", seed)] = outcome{val: 0.8 + c.fast[seed]/100, test: 0.7 - c.fast[seed]/10, speedup: 2}
		}
		advice := strings.Join(reportOf(t, plan, outcomes).advice(), "\n")
		if !strings.Contains(advice, c.want) || !strings.Contains(advice, c.doubt) || strings.Contains(advice, "too few") != (c.doubt != "") {
			t.Errorf("%s: %s", name, advice)
		}
	}
}

func TestSplitsPoolAndEachCountsOnceInTheInterval(t *testing.T) {
	outcomes := map[string]outcome{}
	for split, gap := range []float64{-0.01, -0.02, -0.005} {
		for seed, noise := range []float64{0.001, -0.001} {
			exact := 0.7 + float64(split)/10
			outcomes[fmt.Sprintf("split=%d,exact/seed-%d", split, seed)] = outcome{test: exact, seconds: 2}
			outcomes[fmt.Sprintf("split=%d/seed-%d", split, seed)] = outcome{test: exact + gap + noise, seconds: 1}
		}
	}
	files := saved(t, reportOf(t, planOf(t, nil, 2, "split=0,1,2"), outcomes))
	pooled := csvRow(t, files["pooled.csv"], "rsc")
	// The interval is scipy.stats.ttest_1samp's, of the three means.
	for column, want := range map[string]float64{"seeds": 6, "pairs": 6, "test": 0.8 - 0.035/3, "gap_low": -0.0306395818346503} {
		if got, err := strconv.ParseFloat(pooled[column], 64); err != nil || math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %q, want %v", column, pooled[column], want)
		}
	}
	if one := csvRow(t, files["table.csv"], "split=1"); one["split"] != "1" || one["seeds"] != "2" {
		t.Errorf("table.csv must keep each split apart, and has %v", one)
	}
	const want = "| Exact | 50.00 ± 0.00 | 80.00 ± 8.94 |  |  |  |  |  |\n" +
		"| **RSC** | **50.00 ± 0.00** | **78.83 ± 9.19** | **−1.17** | **\\[−3.06, +0.73\\]** | **1.25×** | **\\[1.20, 1.30\\]** | **1.12×** |\n"
	if table := string(files["table.md"]); !strings.Contains(table, want) || !strings.Contains(table, "3 splits with 2 seeds each") {
		t.Errorf("the table is\n%s", table)
	}
}

func TestASweepOverTheRateIsOnePanelOfLinesWithBands(t *testing.T) {
	outcomes := map[string]outcome{}
	for i, lr := range []string{"0.001", "0.01", "0.1"} {
		for seed := range 2 {
			score := 0.5 + float64(i)/8 + float64(seed)/16
			outcomes[fmt.Sprintf("lr=%s,exact/seed-%d", lr, seed)] = outcome{val: score, test: score, seconds: 4}
			outcomes[fmt.Sprintf("lr=%s/seed-%d", lr, seed)] = outcome{test: score - 0.25, seconds: 1 + float64(seed)}
		}
	}
	report := reportOf(t, planOf(t, nil, 2, "lr=0.1,0.001,0.01"), outcomes)
	panels := report.settingFigure(report.alongAxis()).Panels
	if len(panels) != 1 || len(report.speedupFigure().Panels) != 1 || !panels[0].X.Log || len(panels[0].Series) != 2 {
		t.Fatalf("the panels are %+v", panels)
	}
	spread := 6.25 / math.Sqrt2
	near := func(got, want figure.Point) bool {
		return math.Abs(got.X-want.X)+math.Abs(got.Y-want.Y)+math.Abs(got.YErr-want.YErr) < 1e-9
	}
	if exact := panels[0].Series[1]; !exact.Band || !near(exact.Points[1], figure.Point{X: 0.01, Y: 65.625, YErr: spread}) {
		t.Errorf("the exact line is %+v", exact)
	}
	byTime := report.timeFigure()
	if sampled := byTime.Panels[0].Series[0]; !byTime.SharedY || !sampled.Band || !near(sampled.Points[1], figure.Point{X: 3, Y: 53.125, YErr: spread}) {
		t.Errorf("the curve must end at the mean time and the best epoch's score, and is %+v", sampled)
	}
	if advice := report.advice(); !strings.Contains(advice[len(advice)-1], "lr 0.1 has the best validation score") {
		t.Errorf("the advice is %q", advice)
	}
}
