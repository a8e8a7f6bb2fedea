package cmd

import (
	"io"
	"regexp"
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
