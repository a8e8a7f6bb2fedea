package learner

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/testkit/fixed"
)

var kinds = []string{config.ModelGCN, config.ModelSAGE, config.ModelGCNII, config.ModelSAINT}

func small(kind string) *config.Config {
	settings := fixed.Settings()
	settings.Kind, settings.Hidden, settings.Epochs = kind, 20, 1000
	return &settings
}

func start(t testing.TB, settings *config.Config, g *graph.Graph, threads int) *Learner {
	t.Helper()
	d, err := cpukern.New(config.Auto, threads)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	l, err := New(d, settings, g)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// everyWay yields each model with each sampler that suits it, at a width where `whole` has layers to sample.
func everyWay(yield func(*config.Config) bool) {
	for _, kind := range config.Names(config.Models) {
		for _, sampler := range config.Names(config.Samplers) {
			settings := small(kind)
			settings.Sampler, settings.Hidden = sampler, 40
			if settings.Validate() == nil && !yield(settings) {
				return
			}
		}
	}
}

func TestThreadsDoNotChangeTheNumbers(t *testing.T) {
	for settings := range everyWay {
		if settings.Sampler == config.SamplerTopK {
			continue
		}
		var first []float64
		for _, threads := range []int{1, 2, 64} {
			settings.Refresh = 2
			l := start(t, settings, synth.Generate(synth.Default(4500, 12, 70, 5)), threads)
			var numbers []float64
			for epoch := 1; epoch <= 4; epoch++ {
				numbers = append(numbers, l.Train(epoch, settings, false).Loss)
			}
			if numbers = append(numbers, l.Evaluate().Result().Scores[graph.Test]); first == nil {
				first = numbers
			} else if !slices.Equal(first, numbers) {
				t.Errorf("%s with %s on %d threads: %v, on one: %v", settings.Kind, settings.Sampler, threads, numbers, first)
			}
		}
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	for settings := range everyWay {
		settings.AllocEvery, settings.Refresh, settings.PoolEvery = 2, 1, 1000
		l, epoch := start(t, settings, synth.Generate(synth.Default(1500, 12, 9, 5)), 2), 0
		period := func() {
			for range settings.AllocEvery {
				epoch++
				l.Train(epoch, settings, false)
			}
		}
		for range 5 { // a slice grows when a sample is the largest so far
			period()
		}
		if count := testing.AllocsPerRun(10, period); count > 0 {
			t.Errorf("%s with %s: %v allocations a period", settings.Kind, settings.Sampler, count)
		}
	}
}

func TestWholeIsExactWhenEveryRowFitsAndItsWhatIfHolds(t *testing.T) {
	for settings := range everyWay {
		if settings.SamplerKind().Slices {
			continue
		}
		settings.Budget, settings.Norm, settings.Layers, settings.Head = 0.9, config.None, 2, settings.Kind != config.ModelGCNII
		params := synth.Default(2000, 4, 60, 3)
		params.TrainShare, settings.Roots = 0.01, 1000 // most rows of G are zero
		l := start(t, settings, synth.Generate(params), 1)
		l.Train(1, settings, true)
		if r := l.Train(2, settings, true); !(r.Check.NoiseRatio.Float() < 1e-9) || !(r.Spent < 0.9) {
			t.Errorf("%s: spent %v, %+v", settings.Kind, r.Spent, r.Check)
		}

		settings.Budget, settings.Norm, settings.Refresh = 0.5, config.NormBatch, 1
		l = start(t, settings, synth.Generate(synth.Default(2000, 10, 60, 3)), 1)
		l.Train(1, settings, false)
		l.Train(2, settings, false)
		outlooks := l.WhatIf([]float64{0.2, 0.5})
		settings.Budget = 0.2
		l.Train(3, settings, false) // a layer's rates depend on the draws above it, so a new budget takes two steps to settle
		l.Train(4, settings, false)
		spent := l.Train(5, settings, false).Spent
		if math.Abs(spent-0.2) > 0.02 || math.Abs(outlooks[0].Spent-0.2) > 1e-4 || outlooks[0].ScoreKept < 0.2 || outlooks[0].ScoreKept >= outlooks[1].ScoreKept {
			t.Errorf("%s: spent %v after the outlooks %+v", settings.Kind, spent, outlooks)
		}
	}
}

func TestLargeFeaturesAreHeldOnceUntilSlicesNeedThem(t *testing.T) {
	const nodes, features = 4096, 4096
	generate := func() *graph.Graph {
		g := synth.Generate(synth.Default(nodes, 4, 1, 3))
		g.Features, g.FeatureCount = slices.Repeat(g.Features[1:], features+2)[:nodes*features], features
		return g
	}
	settings := small(config.ModelGCN)
	held := start(t, settings, generate(), 2)
	settings.Budget = 1
	dropped := start(t, settings, generate(), 2)
	if saved := held.device.Used() - dropped.device.Used(); saved < 4*nodes*features || dropped.LacksFeatures(&settings.RSC) {
		t.Errorf("an exact run holds %d bytes less", saved)
	}
	if settings.Budget = 0.3; !dropped.LacksFeatures(&settings.RSC) || held.LacksFeatures(&settings.RSC) {
		t.Fatal("the wrong one lacks its features")
	}
	dropped.TakeFeatures(generate())
	for epoch := 1; epoch <= 3; epoch++ {
		if got, want := dropped.Train(epoch, settings, false).Loss, held.Train(epoch, settings, false).Loss; got != want {
			t.Errorf("epoch %d: %v, not %v", epoch, got, want)
		}
	}
}

func TestBF16IsCloseButNotEqual(t *testing.T) {
	var losses []float64
	for _, precision := range []string{config.PrecisionFloat32, config.PrecisionBF16} {
		settings := small(config.ModelGCN)
		settings.Precision = precision
		losses = append(losses, start(t, settings, synth.Generate(synth.Default(500, 10, 9, 3)), 1).Train(1, settings, false).Loss)
	}
	if off := math.Abs(losses[1]/losses[0] - 1); off == 0 || off > 1e-3 {
		t.Errorf("losses %v", losses)
	}
}

func TestAFullSampleGivesTheExactGradient(t *testing.T) {
	for _, kind := range kinds {
		for _, sampler := range []string{config.SamplerImportance, config.SamplerTopK} {
			// Five training nodes leave most rows of G zero, so that all the others fit the budget.
			settings, params := small(kind), synth.Default(600, 8, 9, 3)
			settings.Sampler, settings.Budget, settings.Norm, settings.Layers, settings.Dropout = sampler, 0.9, config.None, 2, 0
			params.TrainShare, settings.Roots = 5.0/600, 300
			l := start(t, settings, synth.Generate(params), 1)
			l.Train(1, settings, true)
			check := l.Train(2, settings, true).Check
			for _, layer := range check.Layers {
				if !(layer.RelativeError.Float() < 1e-5) {
					t.Errorf("%s with %s: %+v", kind, sampler, layer)
				}
			}
			settings.Budget = 0.002
			if got := l.Train(3, settings, true).Check.Layers[0]; !(got.RelativeError.Float() > 0.01) || got.Cosine.Value >= 1 {
				t.Errorf("%s with %s on a tiny budget: %+v", kind, sampler, got)
			}
		}
	}
}

func TestAWalkFromAnIsolatedNodeStaysPut(t *testing.T) {
	b := sparse.NewBuilder(false)
	b.Add(1, 2)
	a, _ := b.Build(4, nil)
	for _, want := range [][]int32{{0, 0, 0, 0}, {3, 3, 3, 3}, {1, 2, 1, 2}} {
		path := []int32{want[0], -1, -1, -1}
		if walk(path, a, rng.New(0, rng.Walk)); !slices.Equal(path, want) {
			t.Errorf("got %v, want %v", path, want)
		}
	}
}

func TestASubgraphHasJustTheEdgesAmongItsNodes(t *testing.T) {
	g := synth.Generate(synth.Default(200, 10, 1, 3))
	members := Pool{Roots: 20, WalkLength: 3}.visit(g.Adjacency, 1)
	part := induce(g, members)
	if len(members) < 20 || len(members) > 80 {
		t.Fatalf("%d nodes", len(members))
	}
	for i, from := range members {
		for j, to := range members {
			if slices.Contains(part.Adjacency.Row(i), int32(j)) != slices.Contains(g.Adjacency.Row(int(from)), to) {
				t.Fatalf("nodes %d and %d", from, to)
			}
		}
		if part.Class[i] != g.Class[from] || part.Roles[i] != g.Roles[from] {
			t.Fatalf("node %d has another's label or role", from)
		}
	}
}

func TestEachPoolRunsTheScheduleAfresh(t *testing.T) {
	settings := small(config.ModelSAINT)
	settings.Roots, settings.WalkLength, settings.PoolEvery = 70, 3, 3
	l := start(t, settings, synth.Generate(synth.Default(1000, 10, 4, 3)), 2)
	var used []int64
	for epoch := 1; epoch <= 30; epoch++ {
		r := l.Train(epoch, settings, false)
		if r.Steps != 5 || r.Sampled != (epoch%3 != 1) || r.Allocated != (epoch%3 == 2) || math.IsNaN(r.Loss) {
			t.Fatalf("epoch %d: %+v", epoch, r)
		}
		used = append(used, l.device.Used())
	}
	if used[29] > used[2]*11/10 {
		t.Errorf("memory grew from %d to %d", used[2], used[29])
	}
}

func TestSubgraphsWithoutATrainingNodeAreSkipped(t *testing.T) {
	settings, params := small(config.ModelSAINT), synth.Default(1000, 2, 4, 3)
	settings.Roots, settings.WalkLength, params.TrainShare = 10, 2, 0.01
	if r := start(t, settings, synth.Generate(params), 1).Train(1, settings, false); r.Steps == 0 || r.Steps > 25 || math.IsNaN(r.Loss) {
		t.Errorf("%d of 50 steps, loss %v", r.Steps, r.Loss)
	}
}

func TestAnAbsurdPoolIsRefused(t *testing.T) {
	for roots, remedy := range map[int]string{1: "raise --roots", math.MaxInt32: "lower --roots"} {
		if err := PoolFor(config.Model{Roots: roots, WalkLength: 4}, 1e6).check(); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("%d roots: %v", roots, err)
		}
	}
}
