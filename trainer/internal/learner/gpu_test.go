//go:build linux && amd64

package learner_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rsc-tui/gpukern"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/testkit/fixed"
	"rsc-tui/internal/testkit/standin"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

// openGPU returns the stand-in's first card, which must not have failed when the test ends.
func openGPU(t *testing.T) device.Device {
	t.Helper()
	standin.Use(t)
	d, _, err := gpukern.Open(0, config.KernelsBuiltin)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := d.Err(); err != nil {
			t.Error(err)
		}
		d.Close()
	})
	return d
}

// settingsOf reads words of the form key=value. The run has batch norm and dropout, and soon samples.
func settingsOf(t *testing.T, words string) *config.Config {
	t.Helper()
	settings := fixed.Settings()
	for word := range strings.FieldsSeq("layers=3 hidden=12 norm=batch dropout=0.5 budget=0.3 refresh=2 alloc-every=2 " + words) {
		key, value, _ := strings.Cut(word, "=")
		if word == "sampler=whole" {
			settings.Hidden = 48 // it leaves narrow layers exact
		}
		if err := settings.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	if err := settings.Validate(); err != nil {
		t.Fatal(err)
	}
	return &settings
}

// everyRun is each model with each sampler that suits it, and then the options of the layers.
func everyRun() []string {
	var runs []string
	// Batch norm magnifies GCNII's rounding until some ReLU opens on one device only, and the runs then part.
	for _, model := range []string{"model=gcn", "model=sage", "model=gcnii norm=none", "model=saint roots=25"} {
		for _, sampler := range config.Samplers {
			runs = append(runs, model+" sampler="+sampler.Name)
		}
	}
	return append(runs,
		"model=mlp sampler=whole",
		"model=gat",
		"model=gat heads=3 attention-dropout=0.3 norm=layer residual=true head=true",
		"model=gcn sampler=whole norm=layer residual=true head=true input-dropout=0.2",
		"model=sage sampler=importance self-loops=true residual=true class-weight=balanced",
	)
}

func smallGraph(nodes int) *graph.Graph { return synth.Generate(synth.Default(nodes, 8, 10, 4)) }

const smallNodes = 150

func newLearner(t *testing.T, d device.Device, settings *config.Config, g *graph.Graph) *learner.Learner {
	t.Helper()
	l, err := learner.New(d, settings, g)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// losses trains a small run, and returns each epoch's loss and the rows and entries that its layers kept.
func losses(t *testing.T, d device.Device, run string) (loss []float64, kept []int) {
	t.Helper()
	settings := settingsOf(t, run)
	l := newLearner(t, d, settings, smallGraph(smallNodes))
	for epoch := 1; epoch <= 5; epoch++ {
		result := l.Train(epoch, settings, false)
		loss = append(loss, result.Loss)
		if epoch > 1 && !result.Sampled {
			t.Errorf("epoch %d was exact", epoch)
		}
		for _, layer := range result.Layers {
			kept = append(kept, layer.K, layer.Entries)
		}
	}
	return loss, kept
}

func TestEveryModelAndSamplerStepsAsOnTheCPU(t *testing.T) {
	cpu, err := cpukern.New("go", 1)
	if err != nil {
		t.Fatal(err)
	}
	defer cpu.Close()
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-4 }
	for _, run := range everyRun() {
		t.Run(run, func(t *testing.T) {
			got, gotKept := losses(t, openGPU(t), run)
			want, wantKept := losses(t, cpu, run)
			if !slices.EqualFunc(got, want, near) || !slices.Equal(gotKept, wantKept) {
				t.Errorf("losses %v, kept %v\nCPU's  %v, kept %v", got, gotKept, want, wantKept)
			}
		})
	}
}

func TestNoBitDependsOnTheOrderOfGPUThreads(t *testing.T) {
	for _, run := range []string{"model=gcn sampler=importance", "model=gat heads=2 norm=layer"} {
		t.Run(run, func(t *testing.T) {
			d := openGPU(t)
			forwards, _ := losses(t, d, run)
			t.Setenv("STANDIN_REVERSE", "1")
			if backwards, _ := losses(t, d, run); !slices.Equal(forwards, backwards) {
				t.Errorf("%v, then %v", forwards, backwards)
			}
		})
	}
}

// traffic trains an epoch, and returns what passed between the host and the GPU.
func traffic(t *testing.T, l *learner.Learner, epoch int, settings *config.Config) (standin.Counters, *learner.Result) {
	before := standin.Count(t)
	result := l.Train(epoch, settings, false)
	passed := standin.Count(t).Since(before)
	passed.Launches, passed.Translated, passed.Stalls = 0, 0, 0
	return passed, result
}

func TestMatricesStayOnTheGPU(t *testing.T) {
	for _, run := range []string{"model=gcn", "model=sage", "model=gcnii", "model=saint roots=25"} {
		t.Run(run, func(t *testing.T) {
			settings := settingsOf(t, run+" sampler=importance")
			l := newLearner(t, openGPU(t), settings, smallGraph(smallNodes))
			l.Train(1, settings, false)
			l.Train(2, settings, false)

			// Between refreshes a step waits once, and brings back its loss. A subgraph also sends its nodes.
			got, result := traffic(t, l, 3, settings)
			want := standin.Counters{Downloaded: 8 * result.Steps, Waits: result.Steps}
			if settings.ModelKind().Subgraphs {
				want.Uploaded = min(got.Uploaded, 4*smallNodes*result.Steps)
			}
			if got != want || !result.Sampled || result.Refreshed || result.Ms.BackwardSpMM <= 0 {
				t.Errorf("a plain epoch: %+v, not %+v; %+v", got, want, result)
			}

			// A refresh adds, for each site, a norm of each node one way and the kept nodes and weights the other.
			got, result = traffic(t, l, 4, settings)
			perNode := smallNodes * len(result.Layers) * result.Steps
			if !result.Refreshed || got.Downloaded > want.Downloaded+4*perNode || got.Uploaded > want.Uploaded+8*perNode {
				t.Errorf("a refresh: %+v; %+v", got, result)
			}
		})
	}
}

func TestWithWholeTheGPUsTrafficDoesNotGrowWithTheGraph(t *testing.T) {
	for _, run := range []string{"model=gcn", "model=sage", "model=gcnii", "model=gat", "model=mlp"} {
		t.Run(run, func(t *testing.T) {
			bytesAt := func(nodes int) (bytes []int) {
				settings := settingsOf(t, run+" sampler=whole")
				l := newLearner(t, openGPU(t), settings, smallGraph(nodes))
				l.Train(1, settings, false)
				for epoch := 2; epoch <= 3; epoch++ { // one of them is a refresh
					passed, result := traffic(t, l, epoch, settings)
					if !result.Sampled {
						t.Errorf("epoch %d was exact", epoch)
					}
					bytes = append(bytes, passed.Uploaded, passed.Downloaded)
				}
				return bytes
			}
			if small, large := bytesAt(smallNodes), bytesAt(2*smallNodes); !slices.Equal(small, large) {
				t.Errorf("%v bytes, and %v with twice the nodes", small, large)
			}
		})
	}
}

func TestASampledDefaultStepHasFewLaunchesAndWaits(t *testing.T) {
	launchesAt := func(budget float64) (most int) {
		settings := config.Default()
		settings.SetBudget(budget)
		settings.Refresh = 2
		l := newLearner(t, openGPU(t), &settings, smallGraph(smallNodes))
		l.Train(1, &settings, false)
		l.Train(2, &settings, false)          // scratch memory has then grown
		for epoch := 3; epoch <= 4; epoch++ { // one of them is a refresh
			before := standin.Count(t)
			result := l.Train(epoch, &settings, false)
			passed := standin.Count(t).Since(before)
			if most = max(most, passed.Launches); passed.Stalls < 1 || passed.Stalls > 2 || result.Sampled != (budget < 1) {
				t.Errorf("budget %v, epoch %d: %+v", budget, epoch, passed)
			}
		}
		return most
	}
	exact := launchesAt(1)
	if exact > 80 {
		t.Errorf("an exact step has %d launches", exact)
	}
	for _, budget := range []float64{0.05, 0.9} {
		if sampled := launchesAt(budget); sampled > 2*exact {
			t.Errorf("budget %v: %d launches, against an exact step's %d", budget, sampled, exact)
		}
	}
}

func TestNewPoolsFreeTheOldOnTheGPU(t *testing.T) {
	for _, sampler := range []string{config.SamplerImportance, config.SamplerWhole} {
		settings := settingsOf(t, "model=saint roots=25 pool-every=2 sampler="+sampler)
		l := newLearner(t, openGPU(t), settings, synth.Generate(synth.Default(smallNodes, 3, 10, 4))) // no hub, whose list is one more allocation
		var held []int
		for epoch := 1; epoch <= 4; epoch++ {
			l.Train(epoch, settings, false)
			held = append(held, standin.Count(t).Held)
		}
		if held[3] != held[1] {
			t.Errorf("%s: allocations by epoch: %v", sampler, held)
		}
	}
}

func TestEstimateCoversWhatTheGPUHolds(t *testing.T) {
	for _, run := range []string{
		"model=gcn", "model=sage", "model=gcnii", "model=saint", "model=gat heads=2", "model=mlp sampler=whole",
		"model=gcn sampler=whole norm=layer residual=true head=true", "model=sage sampler=whole precision=bf16",
		"model=gat heads=8 hidden=48 budget=auto", // where attention's scratch is more than the estimate's slack
	} {
		t.Run(run, func(t *testing.T) {
			d, g := openGPU(t), synth.Generate(synth.Default(1000, 40, 30, 5))
			settings := settingsOf(t, "hidden=24 budget=0.1 "+run)
			estimated := estimate.GPUMemory(*settings, g)
			l := newLearner(t, d, settings, g)
			if err := l.ForkTwin(); err != nil {
				t.Fatal(err)
			}
			l.Train(1, settings, false)
			l.Train(2, settings, false)
			if used := d.Used(); estimated < used || estimated > used*5/4 {
				t.Errorf("estimated %d, used %d", estimated, used)
			}
		})
	}
}
