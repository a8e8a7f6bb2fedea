package terminaltest

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// commandsOf returns the arguments of each rsc-tui command in a page's blocks of shell.
func (w *workspace) commandsOf(page string) (commands [][]string) {
	text, err := os.ReadFile(filepath.Join("../../..", page))
	w.must(err)
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		for line := range strings.Lines(strings.ReplaceAll(block[1], "\\\n", "")) {
			line, _, _ = strings.Cut(line, "#")
			if words := strings.Fields(line); len(words) > 0 && words[0] == "rsc-tui" {
				commands = append(commands, words[1:])
			}
		}
	}
	return commands
}

func TestTheCommandsOfTheFirstPagesWorkAsWritten(t *testing.T) {
	consoles := map[string]string{"": "Twin on", "new": "Your own tables"}
	for _, page := range []string{"README.md", "docs/first-run.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t)
			for _, args := range w.commandsOf(page) {
				firstScreen, opensConsole := consoles[strings.Join(args, " ")]
				if !opensConsole {
					w.run(args...)
					continue
				}
				s := w.open(standard, args...)
				s.sees(firstScreen)
				s.press(CtrlC)
				s.ends(130)
			}
			if rows := w.readCSV(filepath.Join(w.dir, "topics.csv")); len(rows) != 1+3000 {
				t.Errorf("the predictions have %d rows", len(rows))
			}
		})
	}
}
