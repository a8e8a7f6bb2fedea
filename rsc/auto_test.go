package rsc

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// A step of each kind takes this share of an exact one's time.
func wideStep(budget float64) float64   { return 0.43 + 0.62*budget }
func narrowStep(budget float64) float64 { return 0.6 + 0.5*budget }

// choices follows the rule through a run whose noise ratio is x·((1 − C)/C)^1.5. A ? marks a check.
func choices(share StepShare, x float64, epochs int) string {
	var rule AutoBudget
	var log []string
	budget, logged := 0.5, 0.0
	for epoch := 1; epoch <= epochs; epoch++ {
		var check bool
		if budget, check = rule.Begin(epoch, budget, share); budget != logged {
			log, logged = append(log, fmt.Sprintf("%d:%.2f", epoch, budget)), budget
		}
		if check {
			log = append(log, fmt.Sprint(epoch, "?"))
			budget = rule.Next(epoch, budget, x*math.Pow((1-budget)/budget, 1.5), share)
		}
	}
	return strings.Join(log, " ")
}

func TestAutoBudgetTakesTheLeastTimeToAScore(t *testing.T) {
	for name, c := range map[string]struct{ got, want string }{
		"with no noise it falls by thirds to the least": {
			choices(wideStep, 0, 80), "1:0.41 6? 7:0.28 25? 26:0.19 50? 51:0.13 75? 76:0.10",
		},
		// (0.47 + 0.62·C)·(1 + 0.07·((1 − C)/C)^1.5) is 0.80822 at 0.36, 0.80818 at 0.37 and 0.80854 at 0.38.
		"it settles at the minimum": {choices(wideStep, 0.1, 60), "1:0.41 6? 7:0.37 25? 50?"},
		"a small gain waits":        {choices(narrowStep, 0, 80), "1:1.00 49:0.41 50? 51:0.28 75? 76:0.19"},
		"too much noise rests, for twice as long each time": {
			choices(wideStep, 5, 210), "1:0.41 6? 7:1.00 49:0.41 50? 51:1.00 99:0.41 100? 101:1.00 199:0.41 200? 201:1.00",
		},
	} {
		if c.got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", name, c.got, c.want)
		}
	}
}

func TestAutoBudgetSmoothsItsChecksAndIgnoresOneWithNoSignal(t *testing.T) {
	rule := AutoBudget{Steps: 25, X: 0.01}
	if got := rule.Next(25, 0.5, math.NaN(), wideStep); got != 0.5 || rule.X != 0.01 {
		t.Errorf("budget %v, %+v", got, rule)
	}
	if rule.Next(25, 0.5, 0.04, wideStep); math.Abs(rule.X-0.02) > 1e-12 {
		t.Errorf("%+v", rule)
	}
}
