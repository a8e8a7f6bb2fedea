package terminaltest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

func TestSteerTheDemoExportAndQuit(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, "--out", "runs/demo", "--preset", "plain", "--sampler", "importance", "--hidden", "16", "--epochs", "100000", "--device", "cpu")
	s.sees("synthetic", "SAMPLED", "◀ 0.10 ▶", "of 0.10", "next refresh in", "forward", "backward", "Loss", "Accuracy")
	before := s.number(firstKShown, above(0))

	s.press("+++")
	s.sees("◀ 0.50 ▶", "of 0.50")
	s.number(firstKShown, above(before*3/2))
	s.press("]")
	s.sees("◀ 85% ▶ after epoch 85,000")
	s.press("x")
	s.sees("EXACT", "all kept")
	s.press("]")
	s.sees("◀ 5% ▶", "SAMPLED", "of 0.50")

	s.press("e" + Enter)
	s.sees("exported runs/demo/export.csv")
	s.press("q")
	s.sees("Leave the console?")
	s.press("s")
	s.ends(0, "Stopped at epoch", "Run folder: runs/demo", "rsc-tui resume runs/demo")

	history := w.history("demo")
	for _, change := range history.Changes() {
		if budget := change.Set.Budget; budget != nil && *budget == 0.5 {
			if e := history.Epochs[change.Epoch-1]; e.Budget != 0.5 || !e.Allocated {
				t.Errorf("the new budget did not take effect at the next step: %+v", e)
			}
		}
	}
	rows := w.readCSV(w.folder("demo").Path("export.csv"))
	budget := slices.Index(rows[0], "budget")
	if !slices.Contains(rows[0], "k_1") || rows[1][budget] != "0.1" || rows[len(rows)-1][budget] != "0.5" {
		t.Errorf("the export lacks the change: %v", rows)
	}
	_, err := os.Stat(w.folder("demo").Path(runlog.CheckpointFile))
	w.must(err)
}

func TestGatherEvidencePauseAndDetach(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, w.small("a")...)
	s.sees("SAMPLED", "Gap ?")
	s.press("bma:bud" + Tab + "0.15" + Enter)
	s.sees("top-k", "uniform", "◀ 0.15 ▶", "since epoch", "cosine")
	s.press(" ")
	s.sees("PAUSED")
	s.sees("epoch " + plain.Count(w.history("a").LastEpoch()) + "/")
	s.press(Enter)
	s.sees("What if", "score kept")
	s.press(Esc + ":goto 2" + Enter)
	s.sees("at epoch 2 ", "of 0.10")
	s.press(Esc + Click(100, 8) + Esc + Enter)
	s.sees("train", "gap: the best val so far")
	s.press(Esc + Esc + "?")
	s.sees("Pane 2", "The score on the validation set")
	s.press(Tab)
	s.sees("other allocator")
	s.press(Esc + " ")
	s.sees("SAMPLED", "Step time")
	w.must(s.Resize(60, 16))
	s.await("a small layout", func(screen string) bool {
		return strings.Contains(screen, "k_l") && !strings.Contains(screen, "Step time")
	})
	s.press("qd")
	s.ends(0, "Still running", "rsc-tui attach runs/a")
	if state := w.folder("a").Status().State; state != runlog.Running {
		t.Errorf("the run is %s", state)
	}
}

func TestHangUpAndReattachWithTwoConsoles(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	first := w.open(standard, w.small("a")...)
	first.sees("SAMPLED")
	first.press("+")
	first.sees("of 0.20")
	w.must(first.HangUp())
	_, err := first.Wait()
	w.must(err)
	atHangUp := w.history("a").LastEpoch()
	w.until("the trainer goes on", func() bool { return w.history("a").LastEpoch() > atHangUp+5 })

	one, other := w.open(standard, "attach", "runs/a"), w.open(standard, "attach", "a")
	one.number(epochShown, above(atHangUp+5))
	one.press(":goto 1" + Enter)
	one.sees("at epoch 1 ", fmt.Sprintf("%.4f", w.history("a").Epochs[0].Loss.Value))
	one.press(Esc + "7" + Enter)
	one.sees("loaded", "budget=0.2")
	other.sees("◀ 0.20 ▶")
	other.press("+")
	one.sees("◀ 0.30 ▶", "budget=0.3")

	one.press(CtrlC)
	one.ends(130, "Still running")
	other.number(epochShown, above(w.history("a").LastEpoch()))
	w.run("stop", "runs/a")
	other.sees("STOPPED", "k_l")
	other.press("q")
	other.ends(0, "Stopped at epoch")
}

func TestCtrlCStopsTheRunThatTheConsoleStarted(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, w.small("a")...)
	s.sees("SAMPLED")
	s.press(CtrlC)
	s.ends(130, "Stopped at epoch", "rsc-tui resume runs/a")
	if state := w.folder("a").Status().State; state != runlog.Stopped {
		t.Errorf("the run is %s", state)
	}
}

func TestSIGTERMRestoresTheTerminalAndSparesTheRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, w.small("a")...)
	s.sees("SAMPLED")
	w.must(syscall.Kill(s.PID(), syscall.SIGTERM))
	s.ends(130, "Still running")
}

func TestAKilledTrainerIsReportedAndItsResumeIsFollowed(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, w.small("a")...)
	s.sees("SAMPLED")
	w.signal(w.folder("a"), syscall.SIGKILL)
	s.sees("LOST", "signal: killed", "rsc-tui resume runs/a", "k_l")
	w.run("resume", "runs/a", "--detach")
	s.sees("SAMPLED")
	s.press("7" + Enter)
	s.sees("resumed on")
	w.signal(w.folder("a"), syscall.SIGKILL)
	s.sees("LOST")
	s.press("q")
	s.ends(1, "Lost at epoch", "rsc-tui resume runs/a")
}

func TestAFinishedRunStaysOnScreenAndJoinsTheList(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, w.small("sampled", "--epochs", "30")...)
	s.sees("FINISHED", "30/30", "best", "the last sampled")
	s.press("q")
	summary, err := w.folder("sampled").Summary()
	w.must(err)
	s.ends(0, "Finished at epoch 30 of 30", fmt.Sprintf("%.2f%%", 100*summary.Test.Value), "Run folder: runs/sampled")

	w.run(append([]string{"train"}, w.small("exact", "--epochs", "20", "--budget", "1")...)...)
	list := w.open(standard, "attach")
	list.sees("exact finished", "20/20", "sampled finished", "30/30")
	list.press("  " + Enter)
	list.sees("20/20", "every epoch was exact", "n next run")
	list.press("n8" + Enter)
	list.sees("30/30", "exact finished 1.00", "sampled finished 0.10")
	list.press("q")
	list.ends(0, "Run folder: runs/exact", "Run folder: runs/sampled")
}

func TestBadInputGetsOneLineAndLeavesNoRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.must(os.WriteFile(filepath.Join(w.dir, "page.npz"), []byte("<!DOCTYPE html>"), 0o644))
	for flags, want := range map[string]int{"--theme sepia": 2, "--budget 1.5": 2, "--data page.npz": 1} {
		s := w.open(Options{Width: 250, Height: 24}, strings.Fields(flags)...)
		s.ends(want, "rsc-tui: ", strings.Fields(flags)[1])
		if text := strings.TrimSpace(s.Screen()); strings.Contains(text, "\n") || len(runlog.List(w.dir)) > 0 {
			t.Errorf("%s left %v and printed\n%s", flags, runlog.List(w.dir), text)
		}
	}
}

func TestTheLookFollowsTheTerminalAndTheFlags(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.run(append([]string{"train"}, w.small("a", "--epochs", "10")...)...)
	w.must(os.WriteFile(filepath.Join(w.dir, "own.theme"), []byte("background = #010203"), 0o644))
	isASCII := func(out string) bool { return len(out) == utf8.RuneCountInString(out) }
	colour := regexp.MustCompile(`\x1b\[[\d;]*\b(38|48|[349][0-7])[;m]`)
	for name, look := range map[string]struct {
		light      bool
		env, flags []string
		holds      func(output string) bool
	}{
		"dark":     {holds: regexp.MustCompile(`48;2;16;19;25`).MatchString},
		"light":    {light: true, holds: regexp.MustCompile(`48;2;252;252;250`).MatchString},
		"256":      {env: []string{"COLORTERM="}, holds: func(out string) bool { return strings.Contains(out, "38;5;") && !strings.Contains(out, "38;2;") }},
		"own":      {flags: []string{"--theme", "own.theme"}, holds: regexp.MustCompile(`48;2;1;2;3`).MatchString},
		"NO_COLOR": {env: []string{"NO_COLOR=please"}, holds: func(out string) bool { return !colour.MatchString(out) }},
		"LANG=C":   {env: []string{"LANG=C"}, holds: isASCII},
		"ascii":    {flags: []string{"--ascii"}, holds: isASCII},
	} {
		s := w.open(Options{Width: 80, Height: 24, Light: look.light, Env: look.env}, append([]string{"attach", "a"}, look.flags...)...)
		s.await(name, func(screen string) bool {
			return strings.Contains(screen, "q quit") && strings.Contains(screen, "k_l") && look.holds(s.Output())
		})
		s.press("q")
		s.ends(0)
	}
}

func TestTheHarnessNoticesATerminalLeftInDisorder(t *testing.T) {
	terminal, err := Start(exec.Command("sh", "-c", `stty raw; printf '\033[?1049h\033[?25l\033[?1002h'`), standard)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	if _, err := terminal.Wait(); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"line settings", "alternate screen", "cursor", "mouse"} {
		if err := terminal.Restored(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the %s named", err, want)
		}
	}
}
