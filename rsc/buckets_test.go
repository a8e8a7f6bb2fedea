package rsc

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/testkit/fixed"
)

// drift moves the row norms. With ties, they become powers of two, so that many nodes share a score.
func drift(e *Engine, random *rand.Rand, ties bool) {
	for _, norms := range e.device.(*instant).norms {
		for i := range norms {
			size := math.Log2(float64(norms[i])) + random.NormFloat64()
			if ties {
				size = math.Round(size)
			}
			norms[i] = float32(math.Exp2(size))
		}
	}
}

// forEachScheme runs a test on either side of smallGraph, for each sampler that slices and each allocator.
func forEachScheme(t *testing.T, test func(*testing.T, workload, config.RSC)) {
	for _, nodes := range []int{2000, smallGraph + 1} {
		for _, sampler := range []string{config.SamplerImportance, config.SamplerTopK} {
			for _, allocator := range []string{config.AllocatorGreedy, config.AllocatorUniform} {
				settings := fixed.Settings().RSC
				settings.Sampler, settings.Allocator, settings.AllocEvery = sampler, allocator, 1
				t.Run(fmt.Sprint(nodes, "/", sampler, "/", allocator), func(t *testing.T) {
					test(t, workload{nodes: nodes, classes: 7, degree: 4, trainShare: 0.3}, settings)
				})
			}
		}
	}
}

func TestBucketsKeepWhatThePlainSamplersKeep(t *testing.T) {
	forEachScheme(t, func(t *testing.T, w workload, settings config.RSC) {
		e, random := w.engine(), rand.New(rand.NewPCG(3, 4))
		hostStep(e, settings, 0, new(Report))
		before := newPlain(e)
		for step, budget := range []float64{0.3, 0.004, 0.1, 0.999} {
			settings.Budget, settings.AllocStep = budget, []float64{0.02, 0.1, 0.001, 0.02}[step]
			e.settings = settings
			want := before.allocate(budget)
			drift(e, random, step == 1 || step == 2)
			hostStep(e, settings, step, new(Report))
			before = newPlain(e)
			for s, at := range e.sites {
				if at.K != want[s].K || math.Abs(at.Share/want[s].Share-1) > 1e-10 {
					t.Fatalf("budget %v, site %d: allowed %+v, not %+v", budget, s, at.allowance, want[s])
				}
				var nodes []int32
				var weights []float32
				for i, chance := range before.chances(s, at.allowance) {
					if e.key.At(s).Uniform(i) < chance {
						nodes, weights = append(nodes, int32(i)), append(weights, float32(1/chance))
					}
				}
				near := func(a, b float32) bool { return math.Abs(float64(a/b-1)) < 2e-7 }
				kept := at.backward.kept
				if !slices.Equal(kept.Nodes, nodes) || !slices.EqualFunc(kept.Weights, weights, near) {
					t.Fatalf("budget %v, site %d: %d nodes and their weights differ from the plain %d",
						budget, s, len(kept.Nodes), len(nodes))
				}
			}
		}
	})
}

func TestWhatIfIsExactOnASmallGraphAndCloseOnALargeOne(t *testing.T) {
	forEachScheme(t, func(t *testing.T, w workload, settings config.RSC) {
		e := w.engine()
		hostStep(e, settings, 0, new(Report))
		hostStep(e, settings, 1, new(Report))
		tolerance := 1e-9
		if !e.rows.small() {
			tolerance = map[string]float64{config.SamplerImportance: 1e-4, config.SamplerTopK: 3e-3}[settings.Sampler]
		}
		p, budgets := newPlain(e), config.BudgetLadder[:len(config.BudgetLadder)-1]
		for b, got := range e.WhatIf(budgets) {
			want := p.outlook(budgets[b])
			if math.Abs(got.ScoreKept-want.ScoreKept) > tolerance || math.Abs(got.Spent-want.Spent) > tolerance {
				t.Errorf("budget %v: %+v, not %+v", budgets[b], got, want)
			}
		}
	})
}

func TestARestoredEngineRepeatsEveryBit(t *testing.T) {
	forEachScheme(t, func(t *testing.T, w workload, settings config.RSC) {
		e, restored := w.engine(), w.engine()
		hostStep(e, settings, 0, new(Report))
		hostStep(e, settings, 1, new(Report))
		if err := restored.Restore(e.Save()); err != nil {
			t.Fatal(err)
		}
		for _, each := range []*Engine{e, restored} {
			drift(each, rand.New(rand.NewPCG(3, 4)), false)
			hostStep(each, settings, 2, new(Report))
		}
		for s, want := range e.sites {
			got := restored.sites[s]
			if got.allowance != want.allowance || !reflect.DeepEqual(got.backward.kept, want.backward.kept) {
				t.Errorf("site %d: %+v, not %+v", s, got.allowance, want.allowance)
			}
		}
	})
}

func TestARefreshAllocatesNothing(t *testing.T) {
	forEachScheme(t, func(t *testing.T, w workload, settings config.RSC) {
		e, step := w.engine(), 0
		var report Report
		refresh := func() {
			step++
			engineStep(e, settings, step, &report)
		}
		refresh()
		refresh()
		if count := testing.AllocsPerRun(3, refresh); count != 0 || !report.Allocated {
			t.Errorf("%v allocations in %+v", count, report)
		}
	})
}

func TestRestoreRefusesAnImpossibleScore(t *testing.T) {
	w := workload{nodes: 10, classes: 2, degree: 2, trainShare: 1}
	for _, score := range []float64{-1, 2, math.NaN()} {
		e := w.engine()
		hostStep(e, fixed.Settings().RSC, 0, new(Report))
		e.sites[1].backward.scores[3] = float32(score)
		if err := w.engine().Restore(e.Save()); err == nil {
			t.Errorf("%v was accepted", score)
		}
	}
}

func TestStabilityIsCloseToTheExactAUC(t *testing.T) {
	for nodes, tolerance := range map[int]float64{smallGraph: 0, stabilityNodes: 1e-4, 3 * stabilityNodes: 5e-3} {
		e, settings := workload{nodes: nodes, classes: 7, degree: 4, trainShare: 0.3}.engine(), fixed.Settings().RSC
		settings.AllocEvery = 1
		var report Report
		hostStep(e, settings, 0, &report)
		hostStep(e, settings, 1, &report)
		wasKept := make([]bool, nodes)
		for _, node := range e.sites[0].backward.kept.Nodes {
			wasKept[node] = true
		}
		drift(e, rand.New(rand.NewPCG(3, 4)), false)
		hostStep(e, settings, 2, &report)
		var order metric.Ranking
		order.Sort(e.sites[0].backward.scores)
		if got, want := report.Sites[0].Stability, order.AUC(wasKept); !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%d nodes: %v, not %v", nodes, got, want)
		}
	}
}
