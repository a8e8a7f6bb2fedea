package ui

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

var update = flag.Bool("update", false, "rewrite the screens in testdata")

func withTwin(c *config.Config) { c.Twin = true }

// steered is a live run with a twin, whose budget went from 0.1 to 0.3.
func steered(t testing.TB) *standIn {
	s := trained(t, 120, withTwin)
	s.apply(runlog.Control{Set: config.Change{Budget: new(0.3)}})
	s.train(103)
	return s
}

func TestScreensAreAsReviewed(t *testing.T) {
	s := steered(t)
	for name, c := range map[string]*console{
		"80x24":       openConsole(t, 80, 24, Options{}, s),
		"80x24-ascii": openConsole(t, 80, 24, Options{ASCII: true}, s),
		"80x24-auto":  openConsole(t, 80, 24, Options{}, automatic(t)),
		"60x16":       openConsole(t, 60, 16, Options{}, s),
	} {
		path := filepath.Join("testdata", name+".txt")
		if *update {
			s.must(os.WriteFile(path, []byte(c.seen()), 0o644))
		}
		if want, err := os.ReadFile(path); err != nil || string(want) != c.seen() {
			t.Errorf("%s differs (%v). If this is right, run `go test ./ui -update`:\n%s", path, err, c.seen())
		}
	}
}

func TestEverythingEssentialShowsFrom80x24Up(t *testing.T) {
	c := openConsole(t, 0, 0, Options{}, steered(t))
	for width := 80; width <= 220; width += 7 {
		for height := 24; height <= 64; height += 4 {
			c.resize(width, height)
			c.shows("demo synthetic", "cpu avx2", "SAMPLED", "223/400", "◀ 0.30 ▶", "◀ 80% ▶", "importance",
				"k_l", "3,529", "4,787", "5,312", "nodes", "entries", "degree", "history", "spent 0.294 of 0.30",
				"next refresh in 9", "stability 0.95", "▲ C 0.30", "exact",
				"forward", "backward", "if exact", "1.31×", "ceiling 1.54×", "memory 212 MB",
				"87.73", "best 87.97", "exact twin 87.98%", "0.4685", "? help", "q quit")
		}
	}
}

func TestALongRunsAxesCountInThousands(t *testing.T) {
	s := trained(t, 2, func(c *config.Config) { c.Epochs = 100_000 })
	s.epoch = 99_990
	s.train(10)
	openConsole(t, 160, 48, Options{}, s).shows("100,000/100,000", "0 20k 40k 60k 80k 100k")
}

func TestSixteenLayersAllShow(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, trained(t, 30, func(c *config.Config) { c.Layers = 16 }))
	for _, layer := range c.epoch(29).Layers {
		c.shows(thousands(layer.Layer) + " " + thousands(layer.K))
	}
	c.keys("enter")
	c.shows("1-12 of 16")
	c.keys("down", "down", "down", "down", "down")
	c.shows("5-16 of 16", "16 256")
}

func TestControlCharactersReachTheScreenAsText(t *testing.T) {
	s := newStandIn(t, func(c *config.Config) { c.Out += "\x1b]0;x\a" })
	s.start.Graph.Name, s.start.Graph.Notes = "g\x1b[2J\n", []string{"class \u009b31m\u202e"}
	s.begin()
	s.train(5)
	c := openConsole(t, 200, 60, Options{}, s)
	c.shows(`g\x1b[2J\n`, `class \u009b31m\u202e`, `run\x1b]0;x\a`)
	if text, _ := c.parting(); strings.ContainsAny(text+c.seen(), "\x1b\a\u009b\u202e") || strings.Contains(c.screen(), "\x1b[2J") {
		t.Errorf("a control character got through:\n%q", text)
	}
}

func TestLoadingShowsProgress(t *testing.T) {
	s := newStandIn(t, func(c *config.Config) { c.Source = "/data/reddit.npz" })
	s.writer.SetLoading(graph.Progress{Stage: "reading edges", Done: 3, Total: 4})
	s.writer.SetPaused(false) // writes the heartbeat at once
	c := openConsole(t, 80, 24, started(), s)
	c.shows("LOADING", "reddit.npz", "reading edges 75%")
	s.begin()
	c.poll()
	c.shows("waiting for the first epoch")
}

func TestTheDeviceIsNamed(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, trained(t, 5, nil))
	c.keys("8", "enter")
	c.shows("Test CPU, avx2 kernels, 2 threads", "no GPU no NVIDIA driver was found")
	s := newStandIn(t, nil)
	s.start.Device = runlog.Device{Kind: "cuda", Name: "NVIDIA A100", Kernels: "cublas", Memory: 40e9}
	s.begin()
	s.train(5)
	openConsole(t, 120, 30, Options{}, s).shows("cuda cublas · NVIDIA A100", "212 MB of 40.0 GB")
	c = openConsole(t, 80, 24, Options{}, s)
	c.shows("cuda cublas · A100")
	c.keys("8", "enter")
	c.shows("NVIDIA A100, 40.0 GB, cublas GEMM")
}

func TestItSaysWhenRSCCannotPay(t *testing.T) {
	s := newStandIn(t, nil)
	s.spmmMs = 0.5
	s.begin()
	s.train(30)
	openConsole(t, 80, 24, Options{}, s).shows("RSC cannot pay here: ceiling 1.01×")
	openConsole(t, 80, 24, Options{}, steered(t)).hides("RSC cannot")
}

func TestTheCursorReadsAnEarlierEpochInEveryPane(t *testing.T) {
	c := openConsole(t, 160, 48, Options{}, steered(t))
	c.keys("left", "left", ",")
	c.shows("at epoch 214")
	c.keys(":goto 50", "enter")
	c.shows("at epoch 50", "val 61.59% vs 61.84%", "spent 0.098 of 0.10", "next refresh in 2", lossText(c.epoch(49).Loss.Value))
	c.keys("up", "up")
	if axis := c.axis(); axis.From > 50 || axis.To < 50 || axis.To-axis.From != 250.0/4 {
		t.Errorf("magnified to %v–%v", axis.From, axis.To)
	}
	c.keys("esc", "w", "l")
	c.shows("val 87.73", "log · wall time", "0:10")
}

func TestTheCursorReadsTheOverlaidRunsToo(t *testing.T) {
	c := openConsole(t, 160, 48, Options{}, steered(t), trained(t, 100, func(c *config.Config) { c.Epochs = 200 }))
	other := c.runs[1].history.Epochs
	c.shows("B " + lossText(other[99].Loss.Value))
	c.keys(":goto 50", "enter")
	c.shows("A 61.59% · B "+metric.Accuracy.Text(other[49].Val.Value), "B "+lossText(other[49].Loss.Value))
}

func TestAnEndedRunKeepsItsChartsAndItsLastAllocation(t *testing.T) {
	s := trained(t, 400, nil)
	s.end(runlog.Finished, "")
	c := openConsole(t, 120, 40, Options{}, s)
	c.shows("FINISHED", "at epoch 320, the last sampled", "spent 0.098", "all the steps", "no exact twin", "at the best val 90.")
	c.hides("+ budget")
}

func TestAResumeVoidsTheEpochsAfterIt(t *testing.T) {
	s := trained(t, 50, nil)
	c := openConsole(t, 160, 48, Options{}, s)
	s.log(runlog.Resume{Epoch: 20, Host: "node7", Device: s.start.Device})
	s.epoch = 20
	s.train(5)
	c.poll()
	c.shows("25/400", "best at 25", "resumed on node7")
}

func TestZoomedAllocationShowsTheWhatIfCurve(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, steered(t))
	c.keys("enter")
	c.shows("budget C 0.01 0.02 0.05 0.10 0.20 0.30 0.50 0.70 1.00", "score kept 16% 21% 30% 40%", "step ms 79.9", "speed-up 1.50×")
}

func TestTheMouseFocusesScrollsAndPlacesTheCursor(t *testing.T) {
	s := steered(t)
	for range 20 {
		s.log(runlog.Warning{Message: "filler"})
	}
	c := openConsole(t, 160, 48, Options{}, s)
	c.hides("budget=0.3")
	log, score := c.placed[paneLog+1].area, c.placed[paneScore].fields[0]
	for range 20 {
		c.update(tea.MouseWheelMsg{X: log.X + 3, Y: log.Y + 2, Button: tea.MouseWheelUp})
		c.screen()
	}
	c.shows("budget=0.3")
	c.update(tea.MouseClickMsg{X: score.X + score.W/2, Y: score.Y, Button: tea.MouseLeft})
	if c.focus != paneScore || c.shown() < 122 || c.shown() > 128 {
		t.Errorf("pane %d has the focus, and the cursor is at %d of 250", c.focus, c.shown())
	}
}

func TestTheThemeSuitsTheTerminalUntilOneIsPicked(t *testing.T) {
	s := trained(t, 5, nil)
	c := openConsole(t, 80, 24, Options{}, s)
	dark := c.screen()
	white := tea.BackgroundColorMsg{Color: ansi.BrightWhite}
	if c.update(white); c.theme.Name != "light" || c.screen() == dark {
		t.Errorf("the theme is %s", c.theme.Name)
	}
	c.keys("t")
	if c.update(white); c.theme.Name != "colorblind" {
		t.Errorf("the theme is %s", c.theme.Name)
	}
	t.Setenv("NO_COLOR", "yes")
	if screen := openConsole(t, 80, 24, Options{}, s).screen(); strings.Contains(screen, "38;") || strings.Contains(screen, "48;") {
		t.Errorf("NO_COLOR gave %q", screen)
	}
}
