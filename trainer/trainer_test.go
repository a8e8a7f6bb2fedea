package trainer

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/pygfile"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
	"rsc-tui/internal/testkit/oracle"
)

var kinds = []string{config.ModelGCN, config.ModelSAGE, config.ModelGCNII, config.ModelSAINT}

func small(kind string) config.Config {
	settings := fixed.Settings()
	settings.Source, settings.Kind, settings.Hidden, settings.Epochs = oracle.Path("classes.npz"), kind, 12, 20
	settings.Budget, settings.Refresh, settings.AllocEvery, settings.PoolEvery, settings.Roots = 0.3, 3, 6, 8, 50
	settings.EvalEvery, settings.CheckEvery = 2, 0
	return settings
}

func change(t *testing.T, epoch int, key, value string) runlog.Control {
	t.Helper()
	control := runlog.Control{Epoch: epoch}
	if err := control.Set.Set(key, value); err != nil {
		t.Fatal(err)
	}
	return control
}

// numbers is everything in the epochs that does not depend on the clock.
func numbers(h *runlog.History) (lines []string) {
	for _, e := range h.Epochs {
		line := fmt.Sprint(e.Epoch, e.Mode, e.Loss, e.Train, e.Val, e.Test, e.Budget, e.Spent, e.Allocated, e.Refreshed, e.NextRefresh)
		for _, layer := range e.Layers {
			line += fmt.Sprint(" ", layer.K, layer.Entries, layer.Stability)
		}
		lines = append(lines, line)
	}
	return lines
}

func twinNumbers(h *runlog.History) (lines []string) {
	for _, twin := range h.Twins {
		lines = append(lines, fmt.Sprint(twin.Epoch, twin.Loss, twin.Val, twin.Test, twin.Fork, twin.From))
	}
	return lines
}

func expectSame(t *testing.T, what string, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("%s:\n got %s\nwant %s", what, got[i], want[i])
		}
	}
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%s: %d lines, want %d", what, len(got), len(want))
	}
}

func TestTwinAndCheckChangeNothingAndTheTwinIsTheExactRun(t *testing.T) {
	for _, kind := range kinds {
		settings, lr := small(kind), change(t, 9, "lr", "0.003")
		alone := train(t, settings, lr)
		settings.Twin, settings.CheckEvery = true, 3
		watched := train(t, settings, lr)
		expectSame(t, kind, numbers(watched), numbers(alone))
		if len(watched.Checks) < 3 || len(watched.Checks[0].Layers) != settings.Layers || watched.Checks[0].Ms.BackwardSpMM <= 0 {
			t.Errorf("%s: checks %+v", kind, watched.Checks)
		}
		settings.Twin, settings.Budget = false, 1
		var exact []string
		for _, e := range train(t, settings, lr).Epochs {
			exact = append(exact, fmt.Sprint(e.Epoch, e.Loss, e.Val, e.Test, false, 1))
		}
		expectSame(t, kind+"'s twin", twinNumbers(watched), exact)
	}
}

func TestATwinStartedLateIsAFork(t *testing.T) {
	h := train(t, small(config.ModelGCN), change(t, 7, "twin", "true"), change(t, 12, "twin", "false"))
	if first := h.Twins[0]; len(h.Twins) != 5 || !first.Fork || first.From != 7 || first.Loss != h.Epochs[6].Loss || h.Twins[1].Loss == h.Epochs[7].Loss {
		t.Errorf("got %+v", h.Twins)
	}
}

// stopAt is a context that ends once the folder has logged an epoch.
type stopAt struct {
	context.Context
	folder runlog.Folder
	epoch  int
}

func (s stopAt) Err() error {
	if h, err := s.folder.History(); err == nil && h.End == nil && h.LastEpoch() >= s.epoch {
		return context.Canceled
	}
	return nil
}

func runUntil(t *testing.T, folder runlog.Folder, epoch int) {
	t.Helper()
	summary, err := Run(stopAt{context.Background(), folder, epoch}, folder, Options{})
	if err != nil || summary.State != runlog.Stopped || summary.Epochs != epoch {
		t.Fatalf("%+v, %v", summary, err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestStoppingAfterEveryEpochChangesNothing(t *testing.T) {
	for i, kind := range kinds {
		settings := small(kind)
		settings.Approximate = []string{config.ApproximateBackward, config.ApproximateBoth}[i%2]
		changes := []runlog.Control{change(t, 4, "twin", "true"), change(t, 7, "sampler", "topk"), change(t, 11, "budget", "0.1"), change(t, 19, "switch", "1")}
		whole, broken := create(t, settings, changes...), create(t, settings, changes...)
		for epoch := 1; epoch < settings.Epochs; epoch++ {
			runUntil(t, broken, epoch)
		}
		got, want := finish(t, broken), finish(t, whole)
		expectSame(t, kind, numbers(got), numbers(want))
		expectSame(t, kind+"'s twin", twinNumbers(got), twinNumbers(want))
		if !reflect.DeepEqual(got.Controls, want.Controls) || read(t, broken.Path(runlog.BestFile)) != read(t, whole.Path(runlog.BestFile)) {
			t.Errorf("%s: the controls or the best weights differ", kind)
		}
	}
}

func TestChangesAfterTheCheckpointAreAppliedAgain(t *testing.T) {
	settings := small(config.ModelGCN)
	folder, budget := create(t, settings), change(t, 10, "budget", "0.05")
	runUntil(t, folder, 4)
	early := read(t, folder.Path(runlog.CheckpointFile))
	runUntil(t, folder, 9)
	for _, request := range []runlog.Request{{Set: budget.Set}, {Action: runlog.ActionStop}} { // the stop is stale
		if _, err := folder.Send(request); err != nil {
			t.Fatal(err)
		}
	}
	runUntil(t, folder, 13)
	write(t, folder.Path(runlog.CheckpointFile), early)
	got := finish(t, folder)
	expectSame(t, "resumed", numbers(got), numbers(train(t, settings, budget)))
	if len(got.Controls) != 1 {
		t.Errorf("controls %+v", got.Controls)
	}
}

func TestMovingTheSwitchPastThePresentSamplesAgain(t *testing.T) {
	h := train(t, small(config.ModelGCN), change(t, 5, "switch-epoch", "4"), change(t, 9, "switch", "0.6"))
	modes := ""
	for _, e := range h.Epochs {
		modes += e.Mode[:1]
	}
	if want := "essseeeeessseeeeeeee"; modes != want {
		t.Errorf("got %s, want %s", modes, want)
	}
}

func TestEpochsCanGrowButNotFallBehind(t *testing.T) {
	h := train(t, small(config.ModelGCN), change(t, 6, "epochs", "3"), change(t, 8, "epochs", "23"))
	if answered, refusal := h.Answer("replay-1"); !answered || !strings.Contains(refusal, "5 are done") || h.LastEpoch() != 23 || !h.Epochs[22].Val.Known {
		t.Errorf("refusal %q, %d epochs", refusal, h.LastEpoch())
	}
}

func TestTheResultIsTheFirstBestValidation(t *testing.T) {
	folder := create(t, small(config.ModelSAGE))
	h := finish(t, folder)
	if best := h.Best(); h.End.BestEpoch != best.Epoch || h.End.Test != best.Test || h.End.TrainSeconds <= 0 {
		t.Errorf("summary %+v, best %+v", h.End.Summary, best)
	}
	if h.WhatIf == nil || len(h.WhatIf.Points) != len(config.BudgetLadder) {
		t.Errorf("what-if %+v", h.WhatIf)
	}
	settings := small(config.ModelSAGE)
	settings.Init, settings.LR, settings.Epochs, settings.Norm = folder.Path(runlog.BestFile), 1e-30, 1, config.NormBatch
	if again := train(t, settings).Epochs[0]; again.Loss.Value > h.Epochs[0].Loss.Value*0.7 {
		t.Errorf("from the best weights the loss is %v, and from fresh ones %v", again.Loss, h.Epochs[0].Loss)
	}
}

func TestALossThatIsNotFiniteEndsTheRunAndKeepsTheBest(t *testing.T) {
	folder := create(t, small(config.ModelGCN), change(t, 6, "lr", "1e38"))
	summary, err := Run(t.Context(), folder, Options{})
	if err == nil || summary.State != runlog.Failed || !strings.Contains(summary.Error, "lower --lr or a higher --budget") {
		t.Fatalf("%+v, %v", summary, err)
	}
	weights, err := tensorfile.Read(folder.Path(runlog.BestFile))
	if err != nil || !strings.Contains(string(weights.Note), fmt.Sprintf(`"epoch":%d,`, summary.BestEpoch)) || history(t, folder).Epochs[summary.Epochs-1].Loss.Known {
		t.Errorf("%+v, %v", summary, err)
	}
}

func saved(t *testing.T, degree float64, edit func(*graph.Graph)) string {
	t.Helper()
	g, path := synth.Generate(synth.Default(100, degree, 4, 2)), filepath.Join(t.TempDir(), "g.npz")
	edit(g)
	if err := pygfile.Save(g, path); err != nil {
		t.Fatal(err)
	}
	return path
}

func warned(h *runlog.History, words string) bool {
	return slices.ContainsFunc(h.Warnings, func(w runlog.Warning) bool { return strings.Contains(w.Message, words) })
}

func TestWithNothingToSampleItTrainsExactlyAndSaysSo(t *testing.T) {
	oneLayer, noEdge := small(config.ModelSAGE), small(config.ModelGCN)
	oneLayer.Layers, noEdge.Source = 1, saved(t, 0, func(*graph.Graph) {})
	for _, settings := range []config.Config{oneLayer, noEdge} {
		h := train(t, settings)
		if e := h.Epochs[5]; e.Mode != runlog.ModeExact || e.Spent.Known || !e.Loss.Known || !warned(h, "trains exactly") {
			t.Errorf("%+v, %v", e, h.Warnings)
		}
	}
}

func TestAStarvedLayerIsAWarning(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Budget, settings.Sampler = 1e-9, config.SamplerTopK
	if h := train(t, settings); len(h.Warnings) != settings.Layers || !warned(h, "raise the budget") {
		t.Errorf("got %v", h.Warnings)
	}
}

func TestAnUndefinedScoreChoosesNoBestEpoch(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Source = saved(t, 4, func(g *graph.Graph) {
		for i, role := range g.Roles {
			if role == graph.Val {
				g.Class[i] = 0
			}
		}
	})
	if h := train(t, settings); h.End.BestEpoch != 0 || h.End.Val.Known || h.End.Test != h.Epochs[19].Test || !warned(h, "undefined") {
		t.Errorf("%+v, %v", h.End, h.Warnings)
	}
}

func TestARunThatCannotStartSaysWhy(t *testing.T) {
	huge, wrongInit := small(config.ModelGCNII), small(config.ModelGCN)
	huge.Hidden, huge.Layers, wrongInit.Init = 65536, 1024, oracle.Path("gcn.safetensors")
	for want, settings := range map[string]config.Config{"lower --hidden": huge, "shape [40": wrongInit} {
		folder := create(t, settings)
		if _, err := Run(t.Context(), folder, Options{}); err == nil || !strings.Contains(err.Error(), want) || !folder.FailedToStart() {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestADamagedCheckpointIsRefusedAndLeavesTheRun(t *testing.T) {
	folder := create(t, small(config.ModelGCN))
	runUntil(t, folder, 5)
	path := folder.Path(runlog.CheckpointFile)
	write(t, path, read(t, path)[:2000])
	_, err := Run(t.Context(), folder, Options{})
	if status := folder.Status(); err == nil || !strings.Contains(err.Error(), "delete it to train again") || status.State != runlog.Stopped || history(t, folder).LastEpoch() != 5 {
		t.Errorf("%v, %+v", err, status)
	}
}

func TestResumingOnOtherKernelsIsAWarning(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Kernels = "go"
	folder := create(t, settings)
	runUntil(t, folder, 5)
	if _, err := Run(t.Context(), folder, Options{Hardware: config.Overrides{"kernels": config.Auto}}); err != nil {
		t.Fatal(err)
	}
	if h := history(t, folder); warned(h, "only to rounding") != (h.Device().Kernels != "go") {
		t.Errorf("on %s: %v", h.Device().Kernels, h.Warnings)
	}
}
