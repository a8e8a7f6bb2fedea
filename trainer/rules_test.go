package trainer

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/pygfile"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/runlog"
)

// wide has layers that are worth sampling with `whole`.
func wide(kind string) config.Config {
	settings := small(kind)
	settings.Hidden, settings.Sampler = 48, config.SamplerWhole
	return settings
}

func autos(h *runlog.History) (lines []string) {
	for _, auto := range h.Autos {
		lines = append(lines, fmt.Sprint(auto.Epoch, " ", auto.Reason, " ", auto.Set))
	}
	return lines
}

func TestWholeSamplesEveryModelAndLeavesTheTwinExact(t *testing.T) {
	for _, kind := range config.Names(config.Models) {
		settings := wide(kind)
		settings.Epochs, settings.Twin, settings.CheckEvery, settings.Head = 10, true, 3, kind != config.ModelGCNII
		h := train(t, settings)
		spent := 0.0
		for _, e := range h.Epochs[1:8] {
			work := 0.0
			for _, site := range slices.Concat(e.Layers, e.OtherSites) {
				work += site.Work
			}
			if e.Mode != runlog.ModeSampled || len(e.Layers) != 3 || len(e.OtherSites) == 0 || math.Abs(work-e.Spent.Value) > 1e-9 {
				t.Fatalf("%s: %+v", kind, e)
			}
			spent += e.Spent.Value / 7
		}
		if check := h.Checks[0]; math.Abs(spent-0.3) > 0.06 || !(check.NoiseRatio.Value > 0) || !(check.ExtraLoss.Value > 0) || h.WhatIf == nil {
			t.Errorf("%s: spent %v, check %+v", kind, spent, check)
		}
		settings.Twin, settings.Budget = false, 1
		exact := train(t, settings)
		if twin := h.End.Twin; h.Twins[9].Loss != exact.Epochs[9].Loss || twin.Test != exact.End.Test || twin.Gap.Value != h.End.Test.Value-twin.Test.Value {
			t.Errorf("%s: the twin ends with %+v, and an exact run with %+v", kind, twin, exact.End)
		}
	}
}

// generated is the default run, without patience, on a generated graph of so many nodes and this degree.
func generated(t *testing.T, nodes int, degree float64) config.Config {
	settings := config.Default()
	settings.Source, settings.Patience, settings.CheckEvery = filepath.Join(t.TempDir(), "graph.npz"), 0, 0
	params := synth.Default(nodes, degree, 64, 4)
	params.Signal = 1
	if err := pygfile.Save(synth.Generate(params), settings.Source); err != nil {
		t.Fatal(err)
	}
	return settings
}

func checkedEpochs(h *runlog.History) (epochs []int) {
	for _, check := range h.Checks {
		epochs = append(epochs, check.Epoch)
	}
	return epochs
}

func TestAutoSamplesAWideModelAtOnceAndIgnoresOtherChecks(t *testing.T) {
	settings := generated(t, 1500, 10)
	settings.Hidden, settings.Optimizer, settings.LR, settings.Epochs = 128, "adam", 0.0003, 32
	alone := train(t, settings)
	if !slices.Equal(checkedEpochs(alone), []int{6, 25}) || len(alone.Controls) > 0 {
		t.Fatalf("checks at %v, choices %v", checkedEpochs(alone), autos(alone))
	}
	if e := alone.Epochs; e[5].Budget != config.AutoBudgetStart || e[6].Budget == config.AutoBudgetStart {
		t.Errorf("choices %v", autos(alone))
	}
	for _, e := range alone.Epochs {
		if logged := alone.SettingsAt(e.Epoch); logged.Budget != e.Budget || !logged.AutoBudget || !e.AutoBudget {
			t.Errorf("epoch %d ran at %v, and the log's changes give %v", e.Epoch, e.Budget, logged.Budget)
		}
		// Norms, the head and the sampler's own work stay, whatever the budget.
		if share := e.BackwardShare.Float(); e.Mode == runlog.ModeSampled && !(share > e.Spent.Value+0.05 && share < 1) {
			t.Errorf("epoch %d spent %v, and did %v of the backward work", e.Epoch, e.Spent.Value, share)
		}
	}
	settings.CheckEvery = 4
	expectSame(t, "with more checks", numbers(train(t, settings)), numbers(alone))
}

func TestAutoIsTheExactRunUntilSamplingCanPayAndSaysSo(t *testing.T) {
	for _, c := range []struct {
		nodes, exactEpochs int
		reason             string
	}{{60, 64, runlog.ReasonCost}, {1500, 49, runlog.ReasonWait}} {
		settings := generated(t, c.nodes, 10)
		settings.Epochs = 64
		folder := create(t, settings)
		runUntil(t, folder, 20)
		h := finish(t, folder)
		if first := h.Autos[0]; first.Epoch != 1 || first.Reason != c.reason || first.Explain() == "" || len(h.Warnings) > 0 {
			t.Fatalf("%d nodes: choices %v, warnings %v", c.nodes, autos(h), h.Warnings)
		}
		settings.SetBudget(1)
		for i, exact := range train(t, settings).Epochs[:c.exactEpochs] {
			if e := h.Epochs[i]; e.Loss != exact.Loss || e.Mode != runlog.ModeExact || e.BackwardShare.Value != 1 {
				t.Fatalf("%d nodes: %+v, and exactly %+v", c.nodes, e, exact)
			}
		}
		if checked := checkedEpochs(h); slices.Equal(checked, []int{50}) != (c.reason == runlog.ReasonWait) {
			t.Errorf("%d nodes: checks at %v", c.nodes, checked)
		}
	}
}

func TestAutoEndsAShortJobWhereAnExactRunDoesWithoutSampling(t *testing.T) {
	settings := generated(t, 1500, 10)
	settings.Patience, settings.LR = 60, 1e-12 // so the first score stays the best
	if h := train(t, settings); h.End.Epochs != 65 || len(h.Checks) > 0 {
		t.Errorf("%+v after %v", h.End, autos(h))
	}
}

// steered goes through every sampler, takes the budget from auto and gives it back, and samples again after the switch.
func steered(t *testing.T) []runlog.Control {
	return []runlog.Control{
		change(t, 3, "budget", "auto"), change(t, 10, "budget", "0.2"), change(t, 11, "sampler", "topk"),
		change(t, 12, "twin-from-start", "true"), change(t, 13, "budget", "auto"), change(t, 15, "lr", "0.003"),
		change(t, 17, "switch-epoch", "16"), change(t, 19, "switch", "1"),
	}
}

func TestASteeredAutoRunStopsAfterEveryEpochAndReplays(t *testing.T) {
	for _, kind := range []string{config.ModelGCN, config.ModelSAINT} {
		settings := wide(kind)
		settings.Source, settings.Roots, settings.LR = generated(t, 1000, 20).Source, 200, 0.001
		settings.Sampler, settings.Epochs, settings.LRSchedule = config.SamplerImportance, 24, config.ScheduleCosine
		unbroken := train(t, settings, steered(t)...)
		e, start := unbroken.Epochs, config.AutoBudgetStart
		if e[2].Budget != start || e[8].Budget == start || e[9].AutoBudget || e[9].Budget != 0.2 || e[18].Budget != start {
			t.Errorf("%s: choices %v", kind, autos(unbroken))
		}
		folder := create(t, settings, steered(t)...)
		for epoch := 1; epoch < settings.Epochs; epoch++ {
			runUntil(t, folder, epoch)
		}
		broken, replayed := finish(t, folder), train(t, settings, unbroken.Changes()...)
		for what, h := range map[string]*runlog.History{"resumed": broken, "replayed": replayed} {
			expectSame(t, kind+" "+what, numbers(h), numbers(unbroken))
			expectSame(t, kind+" "+what, autos(h), autos(unbroken))
			expectSame(t, kind+" "+what, twinNumbers(h), twinNumbers(unbroken))
		}
	}
}

func TestATwinFromTheStartCatchesUpAndChangesNothing(t *testing.T) {
	for _, kind := range []string{config.ModelGCN, config.ModelSAINT} {
		settings, lr := small(kind), change(t, 5, "lr", "0.003")
		settings.PoolEvery = 3
		late := train(t, settings, lr, change(t, 10, "twin", "true"), change(t, 18, "twin-from-start", "true"))
		settings.Twin = true
		early := train(t, settings, lr)
		expectSame(t, kind, numbers(late), numbers(early))
		expectSame(t, kind+"'s twin", twinNumbers(late), twinNumbers(early))
		if *late.End.Twin != *early.End.Twin {
			t.Errorf("%s: %+v, not %+v", kind, late.End.Twin, early.End.Twin)
		}
	}
}

func TestATwinFromTheStartScoresOnlyTheEpochsThatTheRunScored(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.EvalEvery = 0
	late := train(t, settings, change(t, settings.Epochs-1, "twin-from-start", "true"))
	settings.Twin = true
	early := train(t, settings)
	expectSame(t, "the twin", twinNumbers(late), twinNumbers(early))
	if *late.End.Twin != *early.End.Twin || late.End.Twin.BestEpoch != settings.Epochs {
		t.Errorf("%+v, not %+v", late.End.Twin, early.End.Twin)
	}
}

func TestPatienceSwitchesThenEndsAndARunCanGoOn(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Epochs, settings.Patience, settings.LR, settings.Norm = 200, 12, 1e-12, config.None // so the first score stays the best
	folder := create(t, settings)
	runUntil(t, folder, 10)
	h := finish(t, folder)
	if h.Epochs[7].Mode != runlog.ModeSampled || h.Epochs[8].Mode != runlog.ModeExact || h.End.Epochs != 14 || !h.End.EndedEarly || h.End.StillImproving {
		t.Fatalf("%+v after %v", h.End, autos(h))
	}
	if summary, err := Run(t.Context(), folder, Options{Epochs: 18}); err != nil || summary.Epochs != 18 || summary.EndedEarly {
		t.Errorf("%+v, %v", summary, err)
	}
}

func TestATwinGetsThePatienceOfAnExactRun(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Epochs, settings.Patience, settings.Twin = 300, 10, true
	ends := map[int]bool{} // by the sign of how much longer the twin trained
	for settings.Seed = range int64(6) {
		exactly := settings
		exactly.Twin, exactly.Budget = false, 1
		end, exact := train(t, settings).End, train(t, exactly).End
		twin := end.Twin
		if !twin.EndedEarly || twin.Epochs != exact.Epochs || twin.BestEpoch != exact.BestEpoch || twin.Test != exact.Test {
			t.Errorf("seed %d: the twin has %+v, and an exact run %+v", settings.Seed, twin, exact)
		}
		ends[cmp.Compare(twin.Epochs, end.Epochs)] = true
	}
	if !ends[-1] || !ends[1] {
		t.Errorf("the twin should end both before and after the run: %v", ends)
	}
}

func TestABagOfWordsWithFewLabelsGetsMuonAndNoNorm(t *testing.T) {
	for nodes, want := range map[int]struct{ state, norm string }{300: {"muon.b.", "none"}, 1000: {"adam.m.", "batch"}} {
		settings, g := generated(t, nodes, 4), synth.Generate(synth.Default(nodes, 4, 1, 3))
		synth.GiveWords(g, 600, 0.02)
		if err := pygfile.Save(g, settings.Source); err != nil {
			t.Fatal(err)
		}
		settings.Epochs = 1
		folder := create(t, settings)
		h := finish(t, folder)
		checkpoint, err := os.ReadFile(folder.Path(runlog.CheckpointFile))
		if got := h.WithNorm(h.Config).Norm; got != want.norm || bytes.Contains(checkpoint, []byte("bns.")) != (got == "batch") {
			t.Errorf("%d nodes: the log says norm %s", nodes, got)
		}
		for _, tensor := range []string{want.state + "convs.0.lin.weight", want.state + "residuals.0.weight", "muon.b.convs.1.lin.weight"} {
			if err != nil || !bytes.Contains(checkpoint, []byte(tensor)) {
				t.Errorf("%d nodes: the checkpoint lacks %s: %v", nodes, tensor, err)
			}
		}
	}
}

func TestRegressionOnWordsTakesItsOwnDefaultsUnlessTheyAreGiven(t *testing.T) {
	graphOf, g := generated(t, 300, 4), synth.Generate(synth.Default(300, 4, 1, 3))
	synth.GiveWords(g, 600, 0.02)
	if err := pygfile.Save(g, graphOf.Source); err != nil {
		t.Fatal(err)
	}
	with := func(flags config.Overrides) config.Config {
		settings := config.Default()
		settings.Source, settings.Task, settings.Epochs = graphOf.Source, "regression", 4
		if err := settings.Override(flags); err != nil {
			t.Fatal(err)
		}
		return settings
	}
	for _, c := range []struct {
		given config.Overrides
		want  [3]float64
	}{
		{nil, [3]float64{0.1, 0.4, 0.0005}},
		{config.Overrides{"dropout": "0.5", "weight-decay": "0"}, [3]float64{0.5, 0.4, 0}},
		{config.Overrides{"task": "classification"}, [3]float64{0.5, 0, 0}},
	} {
		began := train(t, with(c.given)).Config
		if got := [3]float64{began.Dropout, began.InputDropout, began.WeightDecay}; got != c.want {
			t.Errorf("with %v, the dropouts and the decay are %v, want %v", c.given, got, c.want)
		}
	}

	typed := train(t, with(config.Overrides{"dropout": "0.1", "input-dropout": "0.4", "weight-decay": "0.0005", "epochs": "8"}))
	folder := create(t, with(nil))
	finish(t, folder)
	if _, err := Run(t.Context(), folder, Options{Epochs: 8}); err != nil {
		t.Fatal(err)
	}
	if got, want := history(t, folder).Epochs[7].Loss, typed.Epochs[7].Loss; got != want {
		t.Errorf("resumed, its last loss is %v, and with the same settings typed it is %v", got, want)
	}
}

func TestATablesNumbersAreNotDroppedAsWords(t *testing.T) {
	g := synth.Generate(synth.Default(300, 4, 1, 3))
	synth.GiveWords(g, 600, 0.02)
	g.Class, g.Values, g.Classes = nil, make([]float64, 300), 1
	for kind, want := range map[string]string{graph.ColumnBag: "0.4", graph.ColumnNumber: "", graph.ColumnCategory: ""} {
		g.Pipeline = &graph.Pipeline{Columns: []graph.Column{{Kind: graph.ColumnBag, Width: 599}, {Kind: kind, Width: 1}}}
		if got := suitedTo(g, config.Default())["input-dropout"]; got != want {
			t.Errorf("beside a column of kind %s, the input's dropout is %q, want %q", kind, got, want)
		}
	}
}

func TestARunWhoseBestIsNearItsLastWasStillImproving(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Epochs, settings.EvalEvery, settings.Norm = 4, 1, config.None
	if end := train(t, settings).End; end.BestEpoch != 4 || !end.StillImproving {
		t.Errorf("a short run: %+v", end)
	}
	settings.LR = 1e-12
	if end := train(t, settings).End; end.StillImproving {
		t.Errorf("a run that learns nothing: %+v", end)
	}
}

func TestALongerRefreshTakesEffect(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Switch = 1
	folder := create(t, settings)
	if _, err := folder.Send(runlog.Request{Set: change(t, 1, "refresh", "9").Set}); err != nil {
		t.Fatal(err)
	}
	var refreshed []int
	for _, e := range finish(t, folder).Epochs {
		if e.Refreshed {
			refreshed = append(refreshed, e.Epoch)
		}
	}
	if !slices.Equal(refreshed, []int{2, 11, 20}) {
		t.Errorf("refreshes at %v", refreshed)
	}
}

func TestAWreckedGradientIsWarnedOfOnce(t *testing.T) {
	settings := small(config.ModelGCN)
	settings.Sampler, settings.Budget, settings.CheckEvery = config.SamplerWhole, 0.002, 2
	settings.Hidden = 48
	if h := train(t, settings); len(h.Warnings) != 1 || !warned(h, "raise the budget, or set it to auto") {
		t.Errorf("got %+v", h.Warnings)
	}
	settings.Budget = 0.7
	if h := train(t, settings); len(h.Warnings) > 0 {
		t.Errorf("got %+v", h.Warnings)
	}
	check := runlog.Check{Layers: []runlog.LayerCheck{{Cosine: runlog.Num(0.1)}, {Cosine: runlog.Num(0.1)}, {Cosine: runlog.Num(-0.98)}}}
	if wreckage(&check) == "" {
		t.Error("cosines of 0.1, 0.1 and -0.98 pass")
	}
}
