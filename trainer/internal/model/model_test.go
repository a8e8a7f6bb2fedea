package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/optimizer"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/task"
)

func cpu(t testing.TB) device.Device {
	t.Helper()
	d, err := cpukern.New(config.Auto, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return d
}

func specOf(kind string, layers int, batchNorm bool) Spec {
	spec := Spec{Model: config.Plain().Model, Features: 5, Classes: 3}
	spec.Kind, spec.Layers, spec.Hidden, spec.Dropout = kind, layers, 6, 0.3
	spec.Residual, spec.Head = false, false
	if !batchNorm {
		spec.Norm = config.None
	}
	return spec
}

func trainable(d device.Device, spec Spec, seed int64) *Network {
	return NewTrainable(d, spec, seed, optimizer.Adam.Name, false)
}

func objectiveOn(d device.Device, g *graph.Graph) task.Objective {
	objective, _ := task.Of(g).NewObjective(d, g, task.Options{})
	return objective
}

// smallGraph is directed, with edges that mostly go one way, or else undirected and multi-label.
func smallGraph(directed bool) *graph.Graph {
	g, random := synth.Generate(synth.Default(24, 3, 5, 3)), rand.New(rand.NewPCG(3, 4))
	if directed {
		b := sparse.NewBuilder(true)
		for range 60 {
			b.Add(random.Int32N(24), random.Int32N(22))
		}
		g.Adjacency, _ = b.Build(24, nil)
		g.Directed = true
		return g
	}
	for g.Class = nil; len(g.Labels) < 24*3; {
		g.Labels = append(g.Labels, uint8(random.IntN(3)))
	}
	return g
}

// variants have every layer kind, with each option and each order of the products.
func variants() map[string]Spec {
	specs := map[string]Spec{}
	for _, kind := range config.Names(config.Models) {
		specs[kind+"/3 layers"] = specOf(kind, 3, true)
		specs[kind+"/no norm"] = specOf(kind, 2, false)
		specs[kind+"/1 layer"] = specOf(kind, 1, true)
		options := specOf(kind, 2, false)
		options.Norm, options.InputDropout, options.Weighted = config.NormLayer, 0.2, true
		options.Residual, options.Head = kind != config.ModelGCNII, kind != config.ModelGCNII
		options.SelfLoops = true
		specs[kind+"/every option"] = options
	}
	narrow := specOf(config.ModelSAGE, 2, true)
	narrow.Hidden, narrow.InputDropout, narrow.Residual = 2, 0.2, true
	specs["sage/narrowing first, widening last"] = narrow
	heads := specOf(config.ModelGAT, 2, true)
	heads.Heads, heads.AttentionDropout, heads.Residual = 2, 0.3, true
	specs["gat/heads"] = heads
	return specs
}

// stepOn returns a step on a small graph with edge weights. A model that takes subgraphs gets one.
func stepOn(d device.Device, spec Spec, directed, sparseFeatures bool) Step {
	g := smallGraph(directed)
	for i := range g.Nodes() {
		for _, j := range g.Adjacency.Row(i) {
			g.Adjacency.Values = append(g.Adjacency.Values, 0.5+float32((i+int(j))%4))
		}
	}
	for k := 0; k < len(g.Features); k += 3 {
		g.Features[k] = 0
	}
	if sparseFeatures {
		g.SparseFeatures = &sparse.CSR{Ptr: []int64{0}, Width: g.FeatureCount}
		x := g.SparseFeatures
		for k, value := range g.Features {
			if value != 0 {
				x.Col, x.Values = append(x.Col, int32(k%g.FeatureCount)), append(x.Values, value)
			}
			if (k+1)%g.FeatureCount == 0 {
				x.Ptr = append(x.Ptr, int64(len(x.Col)))
			}
		}
	}
	objective, _ := task.Of(g).NewObjective(d, g, task.Options{BalanceClasses: directed})
	plan := NewPlan(spec, Conditions{Use: Training, SparseFeatures: sparseFeatures})
	on := NewGraph(d, plan, g, objective)
	if spec.ModelKind().Subgraphs {
		members := make([]int32, g.Nodes())
		for i := range members {
			members[i] = int32(i)
		}
		plan = NewPlan(spec, Conditions{Use: Batching, SparseFeatures: sparseFeatures})
		on = on.Subgraph(plan, g, members)
	}
	return Step{Graph: on, Workspace: NewWorkspace(d, plan, g.Nodes()+7), Dropout: 11}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for name, spec := range variants() {
		for _, directed := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/directed=%v", name, directed), func(t *testing.T) {
				d := cpu(t)
				checkGradient(t, New(d, spec, 1), stepOn(d, spec, directed, false))
			})
		}
	}
}

func gradientOf(n *Network, step Step) (values []float32) {
	n.Gradient(step)
	for _, gradient := range n.Gradients() {
		values = append(values, gradient.Values...)
	}
	return values
}

// distance is ‖got − want‖ / ‖want‖.
func distance(got, want []float32) float64 {
	var errors, squares float64
	for i := range want {
		errors += math.Pow(float64(got[i]-want[i]), 2)
		squares += math.Pow(float64(want[i]), 2)
	}
	return math.Sqrt(errors / squares)
}

func TestSparseFeaturesGiveTheDenseGradient(t *testing.T) {
	for name, spec := range variants() {
		d := cpu(t)
		n := New(d, spec, 1)
		if off := distance(gradientOf(n, stepOn(d, spec, true, true)), gradientOf(n, stepOn(d, spec, true, false))); !(off < 1e-5) {
			t.Errorf("%s: off by %g", name, off)
		}
	}
}

func TestAStepAfterAnEvaluationIsTheSameStep(t *testing.T) {
	for name, spec := range variants() {
		if spec.ModelKind().Subgraphs {
			continue
		}
		d := cpu(t)
		n, other, step := trainable(d, spec, 1), trainable(d, spec, 2), stepOn(d, spec, true, false)
		for _, between := range []func(){func() {}, func() { n.Update(0.1, 0) }, func() { other.Evaluate(step.Graph, step.Workspace) }} {
			n.Evaluate(step.Graph, step.Workspace)
			between()
			if !slices.Equal(gradientOf(n, step), gradientOf(n, step)) {
				t.Errorf("%s: the gradients differ", name)
			}
		}
	}
}

// counting counts a device's products.
type counting struct {
	device.Device
	gemms, sparseColumns int
}

func (c *counting) Gemm(dst, a, b device.Matrix, form device.Form, accumulate bool) {
	c.gemms++
	c.Device.Gemm(dst, a, b, form, accumulate)
}

func (c *counting) SpMM(y device.Matrix, p device.Sparse, z device.Matrix) {
	c.sparseColumns += z.Cols
	c.Device.SpMM(y, p, z)
}

func TestAnExactStepDoesNoAvoidableWork(t *testing.T) {
	for kind, gemms := range map[string]int{config.ModelGCN: 8, config.ModelSAGE: 16} {
		d, spec := &counting{Device: cpu(t)}, specOf(kind, 3, true)
		n, step := New(d, spec, 1), stepOn(d, spec, true, false)
		d.sparseColumns = 0
		// The first layer has no sparse product, the second two of the hidden width, and the last two of the classes'.
		if n.Gradient(step); d.sparseColumns != 2*spec.Hidden+2*spec.Classes || d.gemms != gemms {
			t.Errorf("%s: %d sparse columns and %d GEMMs", kind, d.sparseColumns, d.gemms)
		}
		n.Evaluate(step.Graph, step.Workspace)
		d.gemms = 0
		if n.Gradient(step); d.gemms != gemms*7/8 {
			t.Errorf("%s: %d GEMMs after an evaluation", kind, d.gemms)
		}
	}
}

// drawing keeps rows in every stage that can, at a fixed λ, and cuts no slices.
type drawing struct {
	device device.Device
	sample device.Sample
	lambda float64
	key    rng.Key
}

func newDrawing(d device.Device, g *Graph, lambda float64) *drawing {
	profile := device.RowProfile{Importance: slices.Repeat([]float32{1}, g.Nodes), Operator: g.P, EntryCost: 0.1, RowCost: 1}
	return &drawing{device: d, sample: d.NewSample(profile), lambda: lambda}
}

func (s *drawing) KeepRows(stage int, g device.Matrix) device.Kept {
	s.device.Rate(s.sample, g)
	kept := s.device.Draw(s.sample, s.lambda, s.key.At(stage))
	return kept
}

func (*drawing) Forward(_ int, _ device.Matrix, exact device.Sparse) device.Sparse  { return exact }
func (*drawing) Backward(_ int, _ device.Matrix, exact device.Sparse) device.Sparse { return exact }
func (*drawing) Scoring() bool                                                      { return false }

func TestKeptRowsGiveTheExactGradientOnAverage(t *testing.T) {
	const draws = 1500
	for name, spec := range variants() {
		for _, directed := range []bool{false, true} {
			d := cpu(t)
			n, step := New(d, spec, 1), stepOn(d, spec, directed, false)
			exact := gradientOf(n, step)

			step.Sampler = newDrawing(d, step.Graph, 1e100)
			if off := distance(gradientOf(n, step), exact); !(off < 1e-5) {
				t.Errorf("%s with every row: off by %g", name, off)
			}

			sampler, mean, noise := newDrawing(d, step.Graph, 4), make([]float32, len(exact)), 0.0
			step.Sampler = sampler
			for draw := range draws {
				sampler.key = rng.New(int64(draw), rng.Sample)
				sampled := gradientOf(n, step)
				noise += math.Pow(distance(sampled, exact), 2) / draws
				for i, value := range sampled {
					mean[i] += value / draws
				}
			}
			// Without bias, the mean's error is that of one draw over √draws.
			if off := distance(mean, exact); noise < 0.01 || !(off < 3*math.Sqrt(noise/draws)) {
				t.Errorf("%s, directed=%v: one draw is off by %.3f, and their mean by %.3f", name, directed, math.Sqrt(noise), off)
			}
		}
	}
}

func TestADrawOfNoRowsLeavesNoOldGradient(t *testing.T) {
	for name, spec := range variants() {
		d := cpu(t)
		n, step := New(d, spec, 1), stepOn(d, spec, true, false)
		n.Gradient(step)
		step.Sampler = newDrawing(d, step.Graph, 0)
		n.Gradient(step)
		if first := n.Gradients()[0]; spec.Layers > 1 && slices.ContainsFunc(first.Values, func(v float32) bool { return v != 0 }) {
			t.Errorf("%s: %v", name, first.Values)
		}
	}
}

// checkGradient moves every trained value in turn. A difference that straddles a ReLU's kink is wrong,
// so a value passes on any of a few spans, two of them one-sided; a wrong gradient matches none.
func checkGradient(t *testing.T, n *Network, step Step) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, p := range n.parameters { // biases of zero would put isolated nodes right on the kink
		values := device.ValuesOf(n.device, p.value)
		for i := range values {
			values[i] += 0.1 * random.Float32()
		}
		n.device.Upload(p.value, values)
	}
	for _, p := range n.parameters {
		if !p.gradient.Exists() {
			continue
		}
		n.Gradient(step)
		gradient, values := device.ValuesOf(n.device, p.gradient), device.ValuesOf(n.device, p.value)
		lossAt := func(i int, shift float32) float64 {
			moved := slices.Clone(values)
			moved[i] += shift
			n.device.Upload(p.value, moved)
			n.Gradient(step)
			return n.device.ReadLoss()
		}
		for i, got := range gradient {
			var slopes []float64
			for _, span := range [][2]float32{{-2e-3, 2e-3}, {-3e-4, 3e-4}, {-1e-3, 0}, {0, 1e-3}} {
				slopes = append(slopes, (lossAt(i, span[1])-lossAt(i, span[0]))/float64(span[1]-span[0]))
			}
			if !slices.ContainsFunc(slopes, func(slope float64) bool { return math.Abs(slope-float64(got)) < 1e-4+0.01*math.Abs(float64(got)) }) {
				t.Errorf("%s[%d]: gradient %v, differences %v", p.name, i, got, slopes)
			}
		}
		n.device.Upload(p.value, values)
	}
}

func TestEveryPlanEvaluatesTheSame(t *testing.T) {
	for name, spec := range variants() {
		d := cpu(t)
		n := New(d, spec, 2)
		var first []float32
		for _, conditions := range []Conditions{{Use: Training}, {Use: Evaluating}, {Use: Predicting}, {Use: Training, SampledForward: true}} {
			plan, g := NewPlan(spec, conditions), smallGraph(true)
			values := device.ValuesOf(n.device, n.Evaluate(NewGraph(d, plan, g, objectiveOn(d, g)), NewWorkspace(d, plan, g.Nodes())))
			if spec.HasEmbeddings() {
				values = append(values, device.ValuesOf(n.device, n.Embeddings())...)
			}
			if first == nil {
				first = values
			}
			if off := distance(values, first); !(off < 1e-5) {
				t.Errorf("%s under %+v: off by %g", name, conditions, off)
			}
		}
	}
}

func TestEveryModelHasALayerKind(t *testing.T) {
	for _, kind := range config.Models {
		if layerKinds[kind.Layer] == nil {
			t.Errorf("%s has none", kind.Name)
		}
	}
}

func TestStartingWeightsFillPyGsRanges(t *testing.T) {
	for kind, bounds := range map[string]map[string]float64{
		config.ModelGCN:   {"convs.0.lin.weight": math.Sqrt(6.0 / 300), "convs.0.bias": 0, "bns.0.running_mean": 0},
		config.ModelSAGE:  {"convs.0.lin_l.weight": 0.1, "convs.0.lin_l.bias": 0.1, "convs.1.lin_r.weight": math.Sqrt(1.0 / 200)},
		config.ModelGAT:   {"convs.0.att_src": math.Sqrt(6.0 / 201), "convs.0.lin.weight": math.Sqrt(6.0 / 300), "convs.0.bias": 0},
		config.ModelMLP:   {"convs.0.weight": 0.1, "convs.0.bias": 0.1},
		config.ModelGCNII: {"convs.1.weight2": math.Sqrt(6.0 / 400), "lins.0.weight": 0.1, "lins.0.bias": 0.1},
	} {
		spec := specOf(kind, 2, true)
		spec.Features, spec.Hidden = 100, 200
		n := New(cpu(t), spec, 0)
		for name, bound := range bounds {
			values := device.ValuesOf(n.device, n.parameters[slices.IndexFunc(n.parameters, func(p *parameter) bool { return p.name == name })].value)
			for _, extreme := range []float32{slices.Max(values), -slices.Min(values)} {
				if float64(extreme) > bound*1.0001 || float64(extreme) < bound*0.9 {
					t.Errorf("%s %s reaches %v, want %v", kind, name, extreme, bound)
				}
			}
		}
	}
}

func TestWeightsOfAnotherModelAreRefused(t *testing.T) {
	d := cpu(t)
	wider := specOf(config.ModelGCN, 2, false)
	wider.Hidden++
	for want, other := range map[string]Spec{
		`no tensor "convs.0.lin.weight"`: specOf(config.ModelSAGE, 2, false),
		"shape [7 5], not [6 5]":         wider,
		`"bns.0.bias", for which`:        specOf(config.ModelGCN, 2, true),
	} {
		err := New(d, specOf(config.ModelGCN, 2, false), 0).SetWeights(New(d, other, 0).Weights())
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
