package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/testkit/oracle"
)

const wantOutput = `the graph has 400 nodes
the run is paused
a refresh of 0 is refused: true
the run is finished after 20 epochs at the new budget
predictions give the run's test score: true
`

func TestAnotherModuleTrainsSteersPredictsByTheDocumentedNames(t *testing.T) {
	root, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	// With our own requirements and sums, the build needs no network and finds every package in the cache.
	goMod := strings.Replace(read(filepath.Join(root, "go.mod")), "module rsc-tui", "module outside", 1) +
		"\nrequire rsc-tui v0.0.0\nreplace rsc-tui => " + strconv.Quote(root) + "\n"
	module := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":  goMod,
		"go.sum":  read(filepath.Join(root, "go.sum")),
		"main.go": read("main.go"),
	} {
		if err := os.WriteFile(filepath.Join(module, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	program := exec.CommandContext(t.Context(), "go", "run", ".", oracle.Path("classes.npz"), "run")
	program.Dir = module
	program.Env = append(program.Environ(), "GOPROXY=off", "GOWORK=off")
	if output, err := program.CombinedOutput(); err != nil || string(output) != wantOutput {
		t.Errorf("%v\n%s\nwant:\n%s", err, output, wantOutput)
	}
}
