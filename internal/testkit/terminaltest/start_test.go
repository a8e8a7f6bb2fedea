package terminaltest

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

// onlyRun returns the one run that the workspace has.
func (w *workspace) onlyRun() runlog.Folder {
	w.Helper()
	runs := runlog.List(w.dir)
	if len(runs) != 1 {
		w.Fatalf("there are %d runs", len(runs))
	}
	return runs[0]
}

func (w *workspace) readCSV(path string) [][]string {
	w.Helper()
	file, err := os.Open(path)
	w.must(err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	w.must(err)
	return rows
}

func TestFromNewThroughOwnFilesToASteeredRunAnExportAndPredictions(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.run("sample", "papers")
	s := w.open(standard, "new", "--patience", "0", "--threads", "1", "--device", "cpu")
	s.sees("Which graph", "Your own tables")
	s.press(Enter + "papers/cit" + Enter)
	s.sees("The file of labels", "papers.csv")
	s.press("pap" + Enter)
	s.sees("The file of features", "papers.csv")
	s.press("pap" + Enter)
	s.sees("Choose how to read it")
	s.press(Enter)
	s.sees("How should this be read?", "--label-column topic")
	s.press("topic" + Enter)
	s.sees("3,000 nodes", "4 classes", "label topic", "memory about", "whole", "--label-column topic")

	s.choose("Width")
	s.press("32")
	s.choose("Epochs")
	s.press("1000000" + CtrlS)
	s.sees("citations", "GCN 3×32", "◀ auto ", "◇", "noise ratio")
	s.press("-")
	s.await("a budget set by hand", regexp.MustCompile(`Budget C ◀ 0\.\d\d ▶`).MatchString)
	s.sees("SAMPLED")
	s.press("bB")
	s.sees("vs twin")
	s.press(" ")
	s.sees("PAUSED")
	sent := len(s.Output())
	s.press(CtrlL)
	w.until("the whole screen is sent again", func() bool { return strings.Contains(s.Output()[sent:], "citations") })
	run := w.onlyRun()
	epochs := w.history(run.Name()).LastEpoch() + 10
	s.press(":epochs " + strconv.Itoa(epochs) + Enter + " ")
	s.sees("FINISHED", "e export p predict c train longer N run again")

	s.press("c" + strconv.Itoa(epochs+20) + Enter)
	s.sees("FINISHED", plain.Count(epochs+20)+"/"+plain.Count(epochs+20))
	s.press("e" + Enter)
	s.sees("exported", "export.csv")
	s.press("p")
	s.sees("predictions in", "predictions.csv")
	s.press("N")
	s.sees("Start a run", "--label-column topic", "--hidden 32")
	s.press(Esc + "q")
	s.ends(0, "Finished at epoch", "Gap:", "Exported:", "Predictions:")

	if rows := w.readCSV(run.Path("export.csv")); len(rows) != 1+epochs+20 {
		t.Errorf("the export has %d rows for %d epochs", len(rows), epochs+20)
	}
	topics := map[string]string{}
	for _, paper := range w.readCSV(filepath.Join(w.dir, "papers", "papers.csv"))[1:] {
		topics[paper[0]] = paper[1]
	}
	predictions, right := w.readCSV(run.Path("predictions.csv")), 0
	predicted := slices.Index(predictions[0], "prediction")
	for _, row := range predictions[1:] {
		if topics[row[0]] == row[predicted] {
			right++
		}
	}
	if right < len(topics)*6/10 {
		t.Errorf("%d of %d predictions are right, where guessing gives a quarter", right, len(topics))
	}
}

// choose moves up the start screen to the row with that label.
func (s *session) choose(label string) {
	s.Helper()
	pointer := regexp.MustCompile(`│ ▶ +(\S+)`)
	for range 30 {
		now := pointer.FindStringSubmatch(s.await("the pointer", pointer.MatchString))[1]
		if now == label {
			return
		}
		s.press(Up)
		s.await("the next row", func(screen string) bool {
			match := pointer.FindStringSubmatch(screen)
			return match != nil && match[1] != now
		})
	}
	s.Fatalf("there is no row %s", label)
}

func TestOnlyABareCommandOnATerminalTakesTheConsoleDemo(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	s := w.open(standard, "--theme", "light")
	s.sees("demo", "SAMPLED", "N trains on your own graph")
	s.press(CtrlC)
	s.ends(130, "Stopped at epoch", "rsc-tui new")

	piped := newWorkspace(t)
	command := piped.command()
	piped.must(command.Start())
	defer func() { _ = command.Process.Kill(); _ = command.Wait() }()
	var settings config.Config
	piped.until("the piped run has its settings", func() bool {
		runs := runlog.List(piped.dir)
		if len(runs) == 1 {
			settings, _ = runs[0].Config()
		}
		return settings.Out != ""
	})
	want := config.Default()
	if want.Out = settings.Out; settings != want {
		t.Errorf("off a terminal it trained with %+v", settings)
	}
}

func TestAttachOpensASweepAsAList(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	flags := w.small("grid", "--epochs", "5", "--hidden", "8", "--vary", "budget=0.5", "--seeds", "1")
	w.run(append([]string{"sweep"}, flags...)...)
	s := w.open(standard, "attach", "grid")
	s.sees("runs under runs/grid", "exact/seed-0 finished")
	s.press("  " + Enter + "8")
	s.await("two names", func(screen string) bool {
		return strings.Contains(screen, "exact finished") && strings.Contains(screen, "0.5 finished")
	})
	s.press("q")
	s.ends(0)
}
