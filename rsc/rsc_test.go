package rsc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/testkit/fixed"
)

// rig steps an engine on gradients that a test makes up.
type rig struct {
	*Engine
	random    *rand.Rand
	settings  config.RSC
	gradients []device.Matrix
	operators []device.Sparse // of the latest step
	steps     int
}

func newRig(t *testing.T, seed uint64, p sparse.Operator, widths ...int) *rig {
	t.Helper()
	d, err := cpukern.New(config.Auto, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	pt := p.Transpose(false)
	r := &rig{random: rand.New(rand.NewPCG(seed, 0)), settings: fixed.Settings().RSC}
	r.Engine = New(d, device.NewStopwatch(d, len(widths)), Product{P: d.NewSparse(p), PT: d.NewSparse(pt), HostP: p, HostPT: pt}, widths, nil)
	for _, width := range widths {
		r.gradients = append(r.gradients, d.NewMatrix(p.A.Rows(), width))
	}
	r.shake(0)
	return r
}

func blockModel(seed uint64, nodes int) *sparse.CSR {
	params := synth.Default(nodes, 6, 1, 2)
	params.Seed = seed
	return synth.Generate(params).Adjacency
}

// shake gives every site a new G, with rows of very different sizes and a share of zero rows.
func (r *rig) shake(zeroShare float64) {
	for _, g := range r.gradients {
		values := make([]float32, g.Rows*g.Cols)
		for row := range slices.Chunk(values, g.Cols) {
			size := math.Exp(r.random.NormFloat64())
			if r.random.Float64() < zeroShare {
				size = 0
			}
			for j := range row {
				row[j] = float32(size * r.random.NormFloat64())
			}
		}
		r.device.Upload(g, values)
	}
}

func (r *rig) step(switched bool) (report Report) {
	r.steps++
	r.Begin(r.settings, switched, rng.New(0, rng.Sample).At(r.steps))
	r.operators = make([]device.Sparse, len(r.gradients))
	for s, g := range slices.Backward(r.gradients) {
		r.operators[s] = r.Backward(s, g, r.product.PT)
	}
	r.End(&report)
	r.watch.Stop()
	return report
}

func (r *rig) times(operator device.Sparse, s int) []float32 {
	g := r.gradients[s]
	y, values := r.device.NewMatrix(g.Rows, g.Cols), make([]float32, g.Rows*g.Cols)
	defer r.device.Free(y.Handle)
	r.device.SpMM(y, operator, g)
	r.device.Download(values, y)
	return values
}

// errorOf is a product's distance from site s's exact one, over that one's norm.
func (r *rig) errorOf(got []float32, s int) float64 {
	want := r.times(r.product.PT, s)
	difference := slices.Clone(got)
	for i := range want {
		difference[i] -= want[i]
	}
	return norm(difference) / norm(want)
}

// spell takes steps and spells them as e (exact), A (allocate and refresh), R (refresh) and . (reuse).
func (r *rig) spell(steps int, switched bool) string {
	var letters strings.Builder
	for range steps {
		switch report := r.step(switched); {
		case !report.Sampled:
			letters.WriteString("e")
		case report.Allocated && report.Refreshed:
			letters.WriteString("A")
		case report.Refreshed:
			letters.WriteString("R")
		default:
			letters.WriteString(".")
		}
	}
	return letters.String()
}

func TestSchedule(t *testing.T) {
	r := newRig(t, 1, sparse.GCNOperator(blockModel(1, 60)), 4, 2)
	r.settings.AllocEvery, r.settings.Refresh = 7, 3
	expect := func(what, want string, switched bool) {
		t.Helper()
		if got := r.spell(len(want), switched); got != want {
			t.Errorf("%s: got %s, want %s", what, got, want)
		}
	}
	expect("from the start", "eA..R..RA.", false)
	r.settings.Budget = 0.3
	expect("a new budget", "A..R.", false)
	r.settings.Sampler = config.SamplerTopK
	expect("a new sampler", "A.", false)
	r.settings.Allocator = config.AllocatorUniform
	expect("a new allocator", "A.", false)
	expect("the switch", "ee", true)
	expect("back from the switch", "eA.", false)
	r.settings.Budget = 1
	expect("a full budget", "eee", false)
	r.settings.Budget = 0.3
	expect("back from a full budget", "eA..", false)
	r.shake(1)
	expect("a gradient of zero", "Ree", false)
	r.shake(0)
	expect("a gradient again", "eA.", false)
	if next := r.step(false).NextRefresh; next != 1 || !r.step(false).Refreshed {
		t.Errorf("the refresh was said to be %d steps away", next)
	}
}

func TestGreedyTopKNeverExceedsTheBudget(t *testing.T) {
	most := 0.0
	for seed := range uint64(60) {
		a := blockModel(seed, 30+int(seed)*5)
		r := newRig(t, seed, []sparse.Operator{sparse.GCNOperator(a), sparse.MeanOperator(a)}[seed%2], []int{16, 3, 40, 1}[:1+seed%4]...)
		r.settings.Sampler, r.settings.Refresh, r.settings.AllocEvery = config.SamplerTopK, 1, 3
		r.settings.Budget, r.settings.AllocStep = math.Pow(0.005, r.random.Float64()), math.Pow(0.002, r.random.Float64())
		r.step(false)
		for range 7 {
			r.shake(0.6 * r.random.Float64())
			report := r.step(false)
			if most = max(most, report.Spent/r.settings.Budget); !report.Sampled || report.Spent > r.settings.Budget*(1+1e-12) {
				t.Fatalf("seed %d: spent %v of %v", seed, report.Spent, r.settings.Budget)
			}
		}
	}
	if most < 0.99 {
		t.Errorf("no step spent over %v of its budget", most)
	}
}

func TestABudgetThatKeepsEveryNodeIsExact(t *testing.T) {
	for seed := range uint64(20) {
		r := newRig(t, seed, sparse.MeanOperator(blockModel(seed, 200)), 5, 18)
		r.settings.Budget, r.settings.Sampler = 0.95, []string{config.SamplerTopK, config.SamplerImportance}[seed%2]
		r.shake(0.4)
		r.step(false)
		if report := r.step(false); !report.Sampled || report.Spent > 0.9 {
			t.Fatalf("seed %d: %+v", seed, report)
		}
		for s, operator := range r.operators {
			if got := r.errorOf(r.times(operator, s), s); got > 1e-6 {
				t.Errorf("seed %d, site %d: error %v", seed, s, got)
			}
		}
	}
}

func TestTheMeanOfImportanceDrawsTendsToTheExactProduct(t *testing.T) {
	for _, allocator := range []string{config.AllocatorGreedy, config.AllocatorUniform} {
		r := newRig(t, 7, sparse.MeanOperator(blockModel(7, 80)), 3, 9)
		r.settings.Budget, r.settings.Refresh, r.settings.Allocator = 0.2, 1, allocator
		r.step(false)
		sum, spent := make([]float32, 80*3), 0.0
		errorAfter := map[int]float64{}
		for draws := 1; draws <= 4000; draws++ {
			spent += r.step(false).Spent / 4000
			for i, value := range r.times(r.operators[0], 0) {
				sum[i] += (value - sum[i]) / float32(draws)
			}
			if draws == 40 || draws == 4000 {
				errorAfter[draws] = r.errorOf(sum, 0)
			}
		}
		// A hundred times the draws leave a tenth of the error, where a bias would stay.
		if errorAfter[4000] > errorAfter[40]/5 || errorAfter[4000] > 0.03 || math.Abs(spent-0.2) > 0.004 {
			t.Errorf("%s: errors %v, mean spent %v", allocator, errorAfter, spent)
		}
	}
}

// ring has n nodes that are all alike.
func ring(n int32) sparse.Operator {
	b := sparse.NewBuilder(false)
	for i := range n {
		b.Add(i, (i+1)%n)
	}
	a, _ := b.Build(int(n), nil)
	return sparse.GCNOperator(a)
}

func evenRig(t *testing.T, sites int) *rig {
	r := newRig(t, 0, ring(10), slices.Repeat([]int{1}, sites)...)
	r.settings.Sampler = config.SamplerTopK
	for _, g := range r.gradients {
		r.device.Upload(g, slices.Repeat([]float32{1}, 10))
	}
	r.step(false)
	return r
}

func TestTiesGoToTheLowerNodeAndTheEarlierSite(t *testing.T) {
	r := evenRig(t, 2)
	r.settings.Budget, r.settings.AllocStep = 0.75, 0.5
	r.step(false)
	if first, second := r.sites[0].backward.kept.Nodes, r.sites[1].backward.kept.Nodes; !slices.Equal(first, []int32{0, 1, 2, 3, 4}) || len(second) != 10 {
		t.Errorf("kept %v and %v", first, second)
	}
}

func TestSharesAreScaledWhenNoSiteCanBeCut(t *testing.T) {
	r := evenRig(t, 2)
	r.settings.Budget, r.settings.AllocStep = 0.3, 1
	if report := r.step(false); report.Sites[0].K != 3 || report.Sites[1].K != 3 {
		t.Errorf("got %+v", report)
	}
}

func TestUniformRoundsHalfUp(t *testing.T) {
	r := evenRig(t, 1)
	r.settings.Budget, r.settings.Allocator = 0.25, config.AllocatorUniform
	if report := r.step(false); report.Sites[0].K != 3 {
		t.Errorf("got %+v", report)
	}
}

func TestAShareTooSmallLeavesTheDiagonal(t *testing.T) {
	r := evenRig(t, 1)
	r.settings.Budget = 0.01
	if site := r.step(false).Sites[0]; site.K != 0 || !site.Starved {
		t.Errorf("got %+v", site)
	}
	if got := r.times(r.operators[0], 0); !slices.Equal(got, slices.Repeat([]float32{1.0 / 3}, 10)) {
		t.Errorf("got %v", got)
	}
}

func TestStabilityFollowsTheScores(t *testing.T) {
	r := newRig(t, 2, ring(400), 4)
	r.settings.Sampler, r.settings.Refresh = config.SamplerTopK, 1
	r.step(false)
	first, same := r.step(false).Sites[0].Stability, r.step(false).Sites[0].Stability
	r.shake(0)
	if unrelated := r.step(false).Sites[0].Stability; !math.IsNaN(first) || same != 1 || math.Abs(unrelated-0.5) > 0.15 {
		t.Errorf("first %v, with the same G %v, with another %v", first, same, unrelated)
	}
}

func TestWhatIfForetellsAChangeOfBudget(t *testing.T) {
	for _, sampler := range []string{config.SamplerTopK, config.SamplerImportance} {
		r := newRig(t, 3, sparse.GCNOperator(blockModel(3, 4000)), 8, 2)
		r.settings.Sampler = sampler
		r.spell(2, false)
		before, _ := r.Save()
		outlooks := r.WhatIf([]float64{0.05, 0.5, 1})
		if after, _ := r.Save(); !slices.Equal(before.Sites, after.Sites) {
			t.Errorf("%s: the allocation moved", sampler)
		}
		r.settings.Budget = 0.5
		spent := r.step(false).Spent
		if rising := outlooks[0].ScoreKept < outlooks[1].ScoreKept && outlooks[1].ScoreKept < 1; !rising || math.Abs(spent-outlooks[1].Spent) > 0.02 {
			t.Errorf("%s: %+v, then spent %v", sampler, outlooks, spent)
		}
	}
}

func TestTheForwardExperimentKeepsTheLargestColumns(t *testing.T) {
	r := evenRig(t, 1)
	r.settings.Approximate, r.settings.Budget = config.ApproximateForward, 0.1
	r.device.Upload(r.gradients[0], []float32{0, 3, 0, 0, 0, 6, 0, 0, 0, 0})
	r.Begin(r.settings, false, 0)
	got := r.times(r.Forward(0, r.gradients[0], r.product.P), 0)
	for i, want := range []float32{0, 1, 0, 0, 2, 2, 2, 0, 0, 0} {
		if math.Abs(float64(got[i]-want)) > 1e-6 {
			t.Fatalf("got %v", got)
		}
	}
	if r.Backward(0, r.gradients[0], r.product.PT) != r.product.PT {
		t.Error("the backward product was sampled")
	}
}
