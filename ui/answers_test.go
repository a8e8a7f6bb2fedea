package ui

import (
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

// automatic is a live run whose budget went from 0.8 to 0.4 and 0.23 by itself, and which a hand then steered.
func automatic(t testing.TB) *standIn {
	s := newStandIn(t, (*config.Config).SetAutoBudget)
	s.begin()
	s.train(25)
	s.chooseBudget(0.4)
	s.train(25)
	s.chooseBudget(0.2345)
	s.train(30)
	s.apply(runlog.Control{Set: config.Change{LR: new(0.005)}})
	s.train(25)
	return s
}

// An exact step takes 120 ms. One at budget 0.1 takes 57 + (42 × 0.098 + 1.5 + 20) + 1 = 83.616 ms, which is 1.44×.
// With one exact epoch and 19 sampled ones, the run gains 2400 / 1708.7 = 1.40×, and by the clock a tenth less.
func TestEverySpeedupIsExactTimeOverSampledTime(t *testing.T) {
	root := t.TempDir()
	in := func(name string) func(*config.Config) {
		return func(c *config.Config) { c.Out = filepath.Join(root, name) }
	}
	s := trained(t, 20, in("a"))
	openConsole(t, 80, 24, Options{}, s).shows("Speed 1.44×, clock 1.28×", "speed-up 1.44×, ceiling 1.54×")

	c := openConsole(t, 160, 48, Options{ASCII: true, Root: root}, s, trained(t, 1, in("b")))
	c.shows("1.44x ceiling 1.54x, all steps 1.40x", "by the clock 1.28x", "a running 0.10 45.", "% 1.40x")
	c.keys("enter")
	c.shows("speed-up 1.50x 1.49x 1.47x 1.43x 1.37x 1.30x 1.19x 1.10x 1.00x")
	c.keys("o")
	c.shows("% 1.40x")
	if text, _ := c.parting(); !strings.Contains(text, "speed-up 1.40x (1.28x by the clock)") {
		t.Errorf("printed %s", text)
	}

	s.end(runlog.Stopped, "")
	openConsole(t, 160, 30, Options{}, s).shows("Speed 1.40×, clock 1.28×, ceiling 1.54×, sampled step 1.44×")
}

func TestTheAutomaticBudgetShowsApartFromChangesByHand(t *testing.T) {
	s := automatic(t)
	c := openConsole(t, 160, 48, Options{}, s)
	c.shows("◀ auto 0.23 ▶", "Sampler whole Twin off", "of the backward work, at C=0.23", "head 8 1,654",
		"◇ 0.40", "◇ 0.23", "▲ lr 0.005", "▲ by hand · ◇ automatic", "the run chose budget 0.40",
		"noise ratio 0.42, extra training loss 0.0123", "ceiling 2.07×")
	c.hides("stability")
	c.keys("2", "enter")
	if screen := c.seen(); strings.Count(screen, "◇") != 2 || strings.Count(screen, "▲") != 1 {
		t.Errorf("the chart should have two automatic marks and one by hand:\n%s", screen)
	}
	c.keys("+")
	c.shows("◀ 0.30* ▶")
	if sent := s.answer(); sent != "budget=0.3" || s.settings.AutoBudget {
		t.Errorf("sent %s", sent)
	}
}

func TestItSaysWhatEachSamplerWouldGain(t *testing.T) {
	s := newStandIn(t, nil)
	s.spmmMs = 0.5
	s.start.Gains = []runlog.Gain{
		{Sampler: config.SamplerImportance, Budget: 0.1, Speedup: 1.01},
		{Sampler: config.SamplerWhole, Budget: 0.1, Speedup: 1.52},
	}
	s.begin()
	s.train(30)
	openConsole(t, 80, 24, Options{}, s).shows("RSC cannot pay here")
	c := openConsole(t, 160, 48, Options{}, s)
	c.shows("importance 1.01×, whole 1.52× at C=0.10")
	c.keys(":sampler whole", "enter")
	s.answer()
	s.train(30)
	c.poll()
	c.hides("tries sampler")
}

func TestNewModelsAndSettingsHaveTheirNames(t *testing.T) {
	s := newStandIn(t, func(c *config.Config) {
		c.Kind, c.Sampler, c.Heads, c.Norm, c.Residual = config.ModelGAT, config.SamplerWhole, 4, config.NormLayer, true
		c.LRSchedule, c.Patience = config.ScheduleCosine, 50
	})
	s.start.Graph.Metric = metric.MacroF1.Name
	s.begin()
	s.train(10)
	c := openConsole(t, 160, 48, Options{}, s)
	c.shows("GAT 3×256", "2 Macro-F1", "lr 0.01 cosine")
	c.keys("8", "enter")
	c.shows("4 heads, dropout 0.5, layer norm, residuals", "patience 50", "the whole backward pass")
}

// logTwin logs a twin whose validation score is always ahead of the run's by that many points.
func (s *standIn) logTwin(from, first, last int, ahead float64) {
	history, err := s.folder.History()
	s.must(err)
	for _, e := range history.Epochs[first-1 : last] {
		twin := runlog.Twin{Epoch: e.Epoch, From: from, Fork: from > 1, Loss: e.Loss}
		if e.Val.Known {
			twin.Val, twin.Test = runlog.Num(e.Val.Value+ahead/100), e.Test
		}
		s.log(twin)
	}
}

func TestATwinThatMissedEpochsSaysSoAtEverySize(t *testing.T) {
	s := trained(t, 230, nil)
	s.apply(runlog.Control{Set: config.Change{Twin: new(true)}})
	s.logTwin(206, 206, 230, 0.78)
	c := openConsole(t, 0, 0, Options{}, s)
	for width := 60; width <= 200; width += 10 {
		for _, height := range []int{16, 24, 40, 60} {
			c.resize(width, height)
			c.shows("since epoch 206")
			c.hides("vs twin")
		}
	}
	c.resize(120, 30)
	c.shows("Gap −0.78 since epoch 206: B from the start")
	if text, _ := c.parting(); !strings.Contains(text, "-0.78 points of validation score against the exact twin since epoch 206") {
		t.Errorf("printed %s", text)
	}

	c.keys("B")
	s.answer()
	s.logTwin(1, 1, 40, 5)
	c.poll()
	c.shows("Gap −5.00 up to epoch 40, catching up")
	s.logTwin(1, 41, 230, 5)
	c.poll()
	c.shows("Gap −5.00 vs twin")
	c.hides("since epoch")
}

func TestAnExactEpochSaysSoAndNamesNoLayer(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, trained(t, 330, nil))
	c.shows("Spends 100%")
	c.hides("on layer")
}

func TestABudgetSetAfterTheSwitchIsNotPassedOffAsTheRuns(t *testing.T) {
	s := trained(t, 330, nil)
	c := openConsole(t, 120, 30, Options{}, s)
	c.keys("+")
	c.shows("nothing is sampled after the switch point")
	s.apply(runlog.Control{Set: config.Change{Budget: new(0.5)}}) // as `rsc-tui set` would
	s.train(1)
	c.poll()
	c.shows("budget=0.5 does nothing", "Budget C 0.10 Switch")
	s.train(69)
	s.end(runlog.Finished, "")
	c.poll()
	c.shows("FINISHED", "Budget C 0.10 Switch")
}

func TestAChangeAfterTheSwitchLeavesNoPieceOfItsLabel(t *testing.T) {
	s := trained(t, 325, nil)
	c := openConsole(t, 200, 60, Options{}, s)
	c.shows("┊ exact after 320")
	c.keys(":lr 0.5", "enter")
	s.answer()
	s.train(5)
	c.poll()
	c.shows("▲ lr 0.5")
	c.hides("r 320")
}
