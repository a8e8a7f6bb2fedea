package ui

import (
	"path/filepath"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/search"
	"rsc-tui/internal/testkit/fixed"
)

// liveSearch has two trials that are training, of which the first leads.
func liveSearch(t *testing.T) (plan *search.Plan, first, second *standIn) {
	plan = search.NewPlan(fixed.Settings(), nil)
	plan.Dir = t.TempDir()
	if err := plan.Save(); err != nil {
		t.Fatal(err)
	}
	first = trained(t, 60, func(c *config.Config) { c.Out = filepath.Join(plan.Dir, "trial-001") })
	second = trained(t, 10, func(c *config.Config) {
		c.Out, c.Kind, c.Dropout = filepath.Join(plan.Dir, "trial-002"), config.ModelSAGE, 0.2
	})
	return plan, first, second
}

func TestATrialOpensFromTheLeaderboardAndCanBeSteeredOrStopped(t *testing.T) {
	plan, first, second := liveSearch(t)
	c := openConsole(t, 80, 24, Options{Root: plan.Dir})
	c.shows("RUNNING 2 trials", "of 10:00", "▶ 1 001 running", "2 002 running", "sage dropout=0.2", "s stop trial")
	c.hides("test")

	c.keys("enter", "+", "esc")
	c.shows("Leaderboard")
	c.keys("down", "s")
	if steered, asked := first.answer(), second.folder.Requests(); steered != "budget=0.2" || len(asked) != 1 || asked[0].Action != "stop" {
		t.Errorf("the trials were sent %q and %v", steered, asked)
	}

	c.keys("f")
	c.wait()
	c.shows("2 of 2 trials", "(steered)")
	if c.keys("q", "s"); !c.closed || !plan.Stopping() {
		t.Error("leaving did not stop the search")
	}
}

func TestTheStartScreenStartsASearchThatCtrlCStops(t *testing.T) {
	plan, _, _ := liveSearch(t)
	actions := &fakeActions{search: plan.Dir}
	c := openStartScreen(t, actions, config.Overrides{"data": "cora", "hidden": "32"})
	c.goTo(rowSearch)
	c.keys("enter", "up", "enter")
	actions.wasAsked(t, "tune --data cora --hidden 32 --time 1m")
	c.shows("Leaderboard", "001 running")
	if c.keys("ctrl+c"); !c.closed || !plan.Stopping() {
		t.Error("ctrl-c did not stop the search")
	}
}
