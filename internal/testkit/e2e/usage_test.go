package e2e

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// files maps everything in the workspace to its content.
func (w workspace) files() map[string]string {
	w.Helper()
	files := map[string]string{}
	w.must(fs.WalkDir(os.DirFS(w.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if files[name] = ""; err == nil && !entry.IsDir() {
			files[name] = w.read(name)
		}
		return err
	}))
	return files
}

func TestBadInputGetsOneLineAndTouchesNothing(t *testing.T) {
	w := newWorkspace(t)
	w.succeed(training("done")...)
	w.write("typo.json", `{"budgit": 0.3}`)
	w.write("torn.json", "{\n\"budget\": ")
	w.write("typo.jsonl", `{"type":"control","epoch":3,"set":{"hidden":8}}`)
	w.write("range.jsonl", `{"type":"control","epoch":3,"set":{"budget":7}}`)
	w.write("runs/notes.txt", "mine")
	w.write("page.npz", "<!DOCTYPE html><html></html>")
	before := w.files()
	for _, c := range []struct {
		line   string
		status int
		words  []string
	}{
		{"--budget 0", 2, []string{"budget cannot be 0", "above 0 and at most 1"}},
		{"train --budget 1.5", 2, []string{"budget cannot be 1.5", "such as 0.1"}},
		{"train --budget NaN", 2, []string{"budget cannot be NaN"}},
		{"train --budget -1", 2, []string{"budget cannot be -1"}},
		{"train --budget", 2, []string{"--budget", "needs a value"}},
		{"train --layers 0", 2, []string{"layers cannot be 0", "from 1"}},
		{"train --epochs many", 2, []string{`epochs cannot be "many"`, "whole number"}},
		{"train --model gin", 2, []string{`"gin"`, "gcn, sage, gcnii, saint"}},
		{"train --device gpu", 2, []string{`"gpu"`, "cuda:N"}},
		{"train --budgte 0.1", 2, []string{"--budgte", "--budget"}},
		{"train --preset cora-gcn", 2, []string{`"cora-gcn"`, "rsc-tui presets"}},
		{"train --config typo.json", 2, []string{"typo.json", `"budgit"`}},
		{"train --config torn.json", 2, []string{"torn.json", "line 2"}},
		{"train --controls typo.jsonl", 2, []string{"typo.jsonl line 1", "keys among"}},
		{"train --controls range.jsonl", 2, []string{"range.jsonl", "epoch 3", "budget cannot be 7"}},
		{"trian", 2, []string{`"trian"`, "train"}},
		{"--epochs 3 train", 2, []string{"before its flags", "rsc-tui train"}},
		{"graph.npz", 2, []string{"--data"}},
		{"set done", 2, []string{"key=value"}},
		{"export done --to figure.eps", 2, []string{"figure.eps", "--format", "svg"}},
		{"resume done --threads -1", 2, []string{"threads cannot be -1"}},
		{"attach done", 2, []string{"terminal", "rsc-tui runs"}},
		{"--data missing.npz", 1, []string{"missing.npz"}},
		{"train --data missing\x1b[2J.npz", 1, []string{`missing\x1b[2J.npz`}},
		{"train --data page.npz", 1, []string{"page.npz", "web page"}},
		{"train --config missing.json", 1, []string{"missing.json", "--config"}},
		{"train --controls missing.jsonl", 1, []string{"missing.jsonl", "events.jsonl"}},
		{"train --init missing.safetensors", 1, []string{"missing.safetensors", "--init"}},
		{"train --data graph.npz --out done", 1, []string{"done already holds a run", "another --out"}},
		{"train --data graph.npz --out done --detach", 1, []string{"done already holds a run"}},
		{"train --data graph.npz --out graph.npz", 1, []string{"not a directory", "another --out"}},
		{"resume nowhere", 1, []string{"nowhere is not a run folder", "rsc-tui runs"}},
		{"set done budget=0.3", 1, []string{"done has finished", "--config done"}},
		{"pause done", 1, []string{"done has finished"}},
	} {
		w.run(strings.Fields(c.line)...).refuses(c.status, c.words...)
		if !maps.Equal(w.files(), before) {
			t.Fatalf("`%s` changed the working directory", c.line)
		}
	}
}

func TestARunThatCouldNotStartGivesUpItsFolder(t *testing.T) {
	w := newWorkspace(t)
	w.write("cut.npz", w.read("graph.npz")[:1000])
	w.run(training("run", "--data", "cut.npz")...).refuses(1, "cut.npz", "cut short")
	w.expectState("run", runlog.Failed)
	w.succeed(training("run")...)
	w.expectState("run", runlog.Finished)
}

func TestHelpExplainsEveryCommandAndSetting(t *testing.T) {
	w := newWorkspace(t)
	first := w.succeed("--help").prints("Examples:", "130 interrupted").stdout
	all := w.succeed("--help-all").stdout
	for _, key := range config.FlagKeys() {
		if !regexp.MustCompile(`--` + key + `[= \n]`).MatchString(all) {
			t.Errorf("the help has no flag for the setting %s", key)
		}
	}
	for _, command := range []string{"train", "attach", "set", "pause", "resume", "stop", "runs", "export", "presets"} {
		expectText(t, "the first page of help", first, "\n  "+command+" ")
		page := w.succeed(command, "--help").prints("Usage: rsc-tui "+command, "Examples:\n  rsc-tui "+command).stdout
		if w.succeed("help", command).stdout != page {
			t.Errorf("`help %s` differs from `%[1]s --help`", command)
		}
	}
	if version := w.succeed("--version").stdout; !regexp.MustCompile(`^rsc-tui \S+\n$`).MatchString(version) {
		t.Errorf("--version printed %q", version)
	}
	if runs, _ := filepath.Glob(w.path("runs")); runs != nil {
		t.Error("asking for help started a run")
	}
}
