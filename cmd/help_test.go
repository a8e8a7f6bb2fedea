package cmd

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryExampleInTheHelpParses(t *testing.T) {
	invocation := regexp.MustCompile(`rsc-tui([^&|>#]*)`)
	word := regexp.MustCompile(`(?:[^\s'"]|'[^']*'|"[^"]*")+`)
	for name, spec := range commands {
		if len(spec.examples) == 0 {
			t.Errorf("%q has no example", name)
		}
		for _, match := range invocation.FindAllStringSubmatch(strings.Join(spec.examples, " && "), -1) {
			if _, err := parse(&environment{stdout: io.Discard, stderr: io.Discard}, word.FindAllString(match[1], -1)); err != nil {
				t.Errorf("%s: %v", match[0], err)
			}
		}
	}
}

func helpOf(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if _, err := parse(&environment{stdout: &out, stderr: io.Discard}, args); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTheFirstHelpFitsTwoScreensAndLeadsToTheRest(t *testing.T) {
	const columns, rows = 80, 24
	first := helpOf(t, "--help")
	lines := strings.Split(first, "\n")
	if len(lines) > 2*rows || slices.ContainsFunc(lines, func(line string) bool { return len(line) > columns }) {
		t.Errorf("this does not fit two screens:\n%s", first)
	}
	short := helpOf(t, "train", "--help")
	if !strings.Contains(first, helpAllFlag) || !strings.Contains(short, helpAllFlag) || strings.Contains(short, "--gcnii-alpha") {
		t.Errorf("the short pages do not lead to the long one:\n%s\n%s", first, short)
	}
}
