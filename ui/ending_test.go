package ui

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

func TestAFinishedRunOffersWhatComesNext(t *testing.T) {
	s, actions := trained(t, 400, nil), &fakeActions{}
	s.must(s.writer.End(runlog.Summary{State: runlog.Finished, Epochs: 400, StillImproving: true}))
	s.vanish()
	c := openConsole(t, 80, 24, Options{Actions: actions}, s)
	c.shows("Still improving. e export p predict c train longer N run again", "test 89.75%")
	c.keys("p")
	c.shows("predictions in p.csv")
	c.keys("c", "400", "enter")
	c.shows("Give a whole number above 400")
	c.keys("esc", "c", "enter", "c", "1,000", "enter")
	actions.failure = errors.New("the graph has changed")
	c.keys(":predict out.npy", "enter")
	c.shows("the graph has changed")
	actions.wasAsked(t, "predict ", "continue to 800", "continue to 1000", "predict out.npy")
	text, _ := c.parting()
	for _, want := range []string{"still improving", "--epochs 800", "Predictions: p.csv"} {
		if !strings.Contains(text, want) {
			t.Errorf("the closing lines lack %q:\n%s", want, text)
		}
	}
}

func TestClosingLinesBreakBetweenWordsAndGiveScoresAsTheScreenDoes(t *testing.T) {
	c := openConsole(t, 200, 60, Options{}, steered(t))
	c.shows("best 87.97% · its test 87.47%")
	wide, _ := c.parting()
	if !strings.Contains(wide, "test Accuracy 87.47% at the best validation score (87.97%") {
		t.Errorf("printed %s", wide)
	}
	for width := 40; width < 140; width++ {
		c.resize(width, 24)
		text, _ := c.parting()
		sentences, _, _ := strings.Cut(text, "Run folder")
		tooLong := slices.ContainsFunc(strings.Split(sentences, "\n"), func(line string) bool { return len(line) > width })
		if tooLong || !slices.Equal(strings.Fields(text), strings.Fields(wide)) {
			t.Fatalf("at %d columns:\n%s", width, text)
		}
	}
}

func TestAKeyDoesNotWaitForTheDiskAndLeavingDoes(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 80, 24, Options{}, s)
	slowDisk := make(chan struct{})
	c.writeInOrder(func() outcome { <-slowDisk; return nil })
	for _, key := range "++" {
		c.model.update(typing(key))
	}
	c.shows("◀ 0.30* ▶")
	if early := s.answer(); early != "" {
		t.Errorf("%s was written by the key itself", early)
	}
	close(slowDisk)
	c.finishWrites()
	if sent := s.answer(); sent != "budget=0.2; budget=0.3" {
		t.Errorf("sent %s", sent)
	}
}

func TestARequestThatCannotBeWrittenIsNotLeftPending(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 120, 30, started(), s)
	s.must(os.Remove(s.folder.Path("requests")))
	s.must(os.WriteFile(s.folder.Path("requests"), nil, 0o644))
	c.keys("+", "q", "s")
	c.shows("◀ 0.10 ▶", "SAMPLED", "! ")
	c.hides("Stopping")
}

func TestTheDemoSaysWhatToTryAndHowToUseYourOwnGraph(t *testing.T) {
	s := trained(t, 30, nil)
	c := openConsole(t, 80, 24, Options{Demo: true, Actions: &fakeActions{}}, s)
	c.shows("A generated graph. Hold - to hurt", "N trains on your own graph", "Step time")
	c.keys("-", "-")
	c.shows("x heals it")
	c.keys("N", "cora", "enter")
	c.shows("rsc-tui --data cora ↑")
	if text, _ := c.parting(); !strings.Contains(text, "rsc-tui new") {
		t.Errorf("printed %s", text)
	}
}

func TestTheLocaleAndTheTerminalCanRuleOutBraille(t *testing.T) {
	s := trained(t, 30, nil)
	for variables, ascii := range map[string]bool{
		"": false, "LANG=en_US.UTF-8 TERM=xterm": false, "LANG=C LC_ALL=C.utf8": false, "TERM=vte-256color": false,
		"LANG=C": true, "LANG=de_DE.UTF-8 LC_CTYPE=POSIX": true, "TERM=vt100": true, "LANG=C.UTF-8 TERM=linux": true,
	} {
		t.Run(variables, func(t *testing.T) {
			for variable := range strings.FieldsSeq(variables) {
				name, value, _ := strings.Cut(variable, "=")
				t.Setenv(name, value)
			}
			if screen := openConsole(t, 80, 24, Options{}, s).seen(); isASCII(screen) != ascii {
				t.Errorf("got\n%s", screen)
			}
		})
	}
}
