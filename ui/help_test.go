package ui

import (
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/config"
)

func TestHelpExplainsEachPaneInFullAt80x24(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, steered(t))
	c.keys("?")
	for id, lesson := range paneLessons {
		c.keys(strconv.Itoa(id + 1))
		text := strings.ReplaceAll(squeezed(c.seen()), "│ │ ", "")
		for _, sentences := range []string{lesson.shows, lesson.good, lesson.remedy} {
			if sentences == "" || !strings.Contains(text, strings.ReplaceAll(sentences, "`", "")) {
				t.Fatalf("pane %d lacks %q:\n%s", id+1, sentences, c.seen())
			}
		}
	}
	if screen := c.seen(); strings.Count(screen, "╭") != 1 || strings.Count(screen, "╰") != 1 {
		t.Errorf("a pane's border shows beside the help:\n%s", screen)
	}
	c.keys("tab", "tab")
	c.shows("budget C The share", "switch point The share")
	for _, sampler := range config.Samplers {
		c.shows(sampler.Title + " " + sampler.Summary[:20])
	}
	c.keys("x")
	c.shows("tab 4 more panes")
}

func TestALargeScreenHasAllTheHelpOnOnePage(t *testing.T) {
	c := openConsole(t, 160, 48, Options{}, steered(t))
	c.keys("4", "?")
	c.shows("Pane 4: Step time", "other allocator", "ctrl-z", "switch point The share", "By the clock")
}

func TestHelpListsEveryKeyInFull(t *testing.T) {
	c := openConsole(t, 80, 24, Options{Actions: &fakeActions{}}, steered(t), steered(t))
	c.keys("?", "tab")
	for _, b := range allKeys() {
		c.shows(b.Help().Key + " " + b.Help().Desc)
	}
}
