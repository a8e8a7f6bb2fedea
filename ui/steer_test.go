package ui

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestKeysAndCommandsBecomeRequests(t *testing.T) {
	for keys, want := range map[string]string{
		"+|=|-":                               "budget=0.2; budget=0.3; budget=0.2",
		"-|-|-|-":                             "budget=0.05; budget=0.02; budget=0.01",
		"]|]|]|]|]":                           "switch=0.85; switch=0.9; switch=0.95; switch=1",
		"[":                                   "switch=0.75",
		"x|x|]":                               "switch-epoch=30; switch=0.1",
		"a|m|m|a":                             "allocator=uniform; sampler=topk; sampler=whole",
		"b|b":                                 "twin=true; twin=false",
		"space|space":                         "pause; resume",
		":budget 0.15|enter|+":                "budget=0.15; budget=0.2",
		":budget 0.15|enter|-":                "budget=0.15; budget=0.1",
		":switch 92%|enter|[":                 "switch=0.92; switch=0.9",
		":set lr=0.02 epochs=500|enter":       "lr=0.02 epochs=500",
		":sa|tab|t|tab|enter":                 "sampler=topk",
		":bud|tab|tab|tab|enter":              "budget=0.02",
		":ref 5|enter|:|up|backspace|7|enter": "refresh=5; refresh=7",
		":twin no|ctrl+w|on|enter":            "twin=true",
		"A|-":                                 "budget=auto sampler=whole; budget=0.3",
		"A|A|:budget a|tab|enter|m":           "budget=auto sampler=whole; budget=0.40625; budget=auto; budget=0.1 sampler=importance",
		"b|B|:twin from-start|enter":          "twin=true; twin-from-start=true; twin-from-start=true",
		":pau|enter|:pau|tab|enter":           "pause; pause",
		":alloca uniform|enter|:alloc-e 20|enter|:pat 9|enter": "allocator=uniform; alloc-every=20; patience=9",
		"x|+|m|A|]|+":                  "switch-epoch=30; switch=0.1; budget=0.2",
		"x|:budget 0.3 switch 1|enter": "switch-epoch=30; budget=0.3 switch=1",
		":stop|enter":                  "stop",
		":budget 0.5|esc":              "",
	} {
		s := trained(t, 30, nil)
		openConsole(t, 80, 24, Options{Actions: &fakeActions{}}, s).keys(strings.Split(keys, "|")...)
		if got := s.answer(); got != want {
			t.Errorf("%s sent %q, want %q", keys, got, want)
		}
	}
}

func TestABadCommandIsExplainedAndNotSent(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 120, 30, Options{}, s)
	for line, want := range map[string]string{
		"budget 0": "budget cannot be 0: use a number above 0", "budget NaN": "budget cannot be NaN", "budget lots": "use a number",
		"budget": "budget needs a value", "hidden 64": `there is no command "hidden"`, "s 1": `"s" could be sampler or switch`,
		"switch-epoch 401": "from 0 to 400", "goto 31": "30 have run", "theme sepia": `there is no theme "sepia"`,
		"export docx": `there is no format "docx"`, "export csv -": "name a file",
	} {
		c.keys(":"+line, "enter")
		c.shows(want)
	}
	c.keys(":")
	c.update(tea.PasteMsg{Content: "lr\n\x1b[2J"})
	c.shows(":lr [2J")
	if sent := s.answer(); sent != "" {
		t.Errorf("sent %s", sent)
	}
}

func TestAChangeIsPendingUntilTheTrainerAnswers(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 120, 30, Options{}, s)
	c.keys("+")
	c.shows("◀ 0.20* ▶", "*pending")
	c.poll()
	c.shows("*pending")
	s.answer()
	c.poll()
	c.shows("◀ 0.20 ▶", "budget=0.2 taken at epoch 31")
	c.hides("pending")

	c.keys("+")
	s.log(runlog.Warning{ID: s.folder.Requests()[0].ID, Message: "not today"})
	c.poll()
	c.shows("◀ 0.20 ▶", "refused: not today")
}

func TestARequestThatNoTrainerTookIsWithdrawn(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 120, 30, Options{}, s)
	c.keys("+")
	s.end(runlog.Stopped, "")
	c.poll()
	c.keys("+")
	c.shows("no trainer has this run: continue it with rsc-tui resume")
	if left := s.folder.Requests(); len(left) > 0 {
		t.Errorf("%v would surprise a resumed run", left)
	}
}

func started() Options { return Options{Exited: make(chan error)} }

func TestWaysToLeave(t *testing.T) {
	for _, way := range []struct {
		options     Options
		keys, sent  string
		says        string
		interrupted bool
	}{
		{started(), "q s", "stop", "Continue with: rsc-tui resume", false},
		{started(), "q d", "", "Come back with: rsc-tui attach", false},
		{started(), "q esc q d", "", "Still running at epoch 30 of 400: test Accuracy 5", false},
		{started(), "ctrl+c", "stop", "Stopped at epoch 30", true},
		{started(), "? ctrl+c ctrl+c", "stop", "Stopping at epoch 30", true},
		{Options{}, "ctrl+c", "", "Still running", true},
		{Options{}, "q s", "stop", "Stopped at epoch 30", false},
	} {
		s := trained(t, 30, nil)
		c := openConsole(t, 80, 24, way.options, s)
		c.keys(strings.Fields(way.keys)...)
		sent := s.answer()
		if !c.closed {
			c.shows("STOPPING", "saves a checkpoint")
			s.end(runlog.Stopped, "")
			c.poll()
		}
		text, err := c.parting()
		if !c.closed || sent != way.sent || !strings.Contains(text, way.says) || !strings.Contains(text, s.folder.Dir) || errors.Is(err, ErrInterrupted) != way.interrupted {
			t.Errorf("%s: left %v, sent %q, error %v, printed\n%s", way.keys, c.closed, sent, err, text)
		}
	}
}

func TestDetachingInsideASlurmJobWarns(t *testing.T) {
	t.Setenv("SLURM_JOB_ID", "77")
	c := openConsole(t, 80, 24, started(), trained(t, 3, nil))
	c.keys("q")
	c.shows(slurmWarning)
}

func TestADeadTrainerIsReportedWithItsReason(t *testing.T) {
	s := trained(t, 30, func(c *config.Config) { c.Out += " it's" })
	c := openConsole(t, 160, 30, started(), s)
	s.must(os.WriteFile(s.folder.Path(runlog.TrainerLogFile), []byte("fatal error: out of memory\n\ngoroutine 1:\n"), 0o644))
	s.vanish()
	c.run.exited, c.run.exitError = true, errors.New("exit status 2")
	c.poll()
	c.shows("LOST", "the trainer died (exit status 2): fatal error: out of memory", `run it'\''s'`, "k_l")
	c.keys("q")
	if _, err := c.parting(); !c.closed || err == nil || !strings.Contains(err.Error(), "out of memory") {
		t.Errorf("left %v with %v", c.closed, err)
	}
}

func TestARunThatCannotStartClosesTheConsoleWithTheCause(t *testing.T) {
	s := newStandIn(t, nil)
	c := openConsole(t, 80, 24, started(), s)
	s.end(runlog.Failed, "g.npz is cut short")
	c.poll()
	if text, err := c.parting(); !c.closed || text != "" || err == nil || err.Error() != "g.npz is cut short" {
		t.Errorf("left %v with %v, and printed %q", c.closed, err, text)
	}
}

func TestExportWritesIntoTheRunFolderOrWhereItIsTold(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 80, 24, Options{}, s)
	c.keys("e", "enter")
	c.shows("exported", "export.csv")
	elsewhere := filepath.Join(t.TempDir(), "my run.json")
	c.keys(":export json "+elsewhere, "enter")
	table, err := os.ReadFile(s.folder.Path("export.csv"))
	s.must(err)
	_, err = os.Stat(elsewhere)
	s.must(err)
	if text, _ := c.parting(); strings.Count(string(table), "\n") != 31 || !strings.Contains(text, elsewhere) {
		t.Errorf("printed %s\nand wrote %s", text, table)
	}
}
