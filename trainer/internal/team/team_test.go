package team

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/learner"
)

const nodes = 160

// graphOf returns a small graph with the features that some words name.
func graphOf(form string) *graph.Graph {
	has := func(word string) bool { return strings.Contains(form, word) }
	g, key := synth.Generate(synth.Default(nodes, 14, 40, 3)), rng.New(1, rng.Features)
	if has("directed") {
		a, entry := g.Adjacency, 0
		g.Directed, g.Adjacency = true, &sparse.CSR{Ptr: []int64{0}}
		for i := range nodes {
			for _, j := range a.Row(i) {
				if entry++; key.Uniform(entry) < 0.7 && i%40 > 0 { // and some nodes hear from none
					g.Adjacency.Col = append(g.Adjacency.Col, j)
					if has("weighted") {
						g.Adjacency.Values = append(g.Adjacency.Values, float32(0.2+key.Uniform(entry)))
					}
				}
			}
			g.Adjacency.Ptr = append(g.Adjacency.Ptr, int64(len(g.Adjacency.Col)))
		}
	}
	for at := 0; at < len(g.Features) && has("sparse"); at++ {
		if key.At(1).Uniform(at) > 0.08 {
			g.Features[at] = 0
		}
	}
	switch {
	case has("multilabel"):
		for at := range nodes * g.Classes {
			g.Labels = append(g.Labels, uint8(key.At(2).Below(at, graph.UnknownLabel+1)))
		}
		g.Class, g.Metric = nil, metric.ROCAUC.Name
	case has("regression"):
		for _, class := range g.Class {
			g.Values = append(g.Values, float64(class)+key.At(3).Uniform(len(g.Values)))
		}
		g.Class, g.Classes, g.Metric, g.Scales = nil, 1, metric.R2.Name, []graph.Scale{{Mean: 1.5, Deviation: 0.9}}
	}
	g.Compact()
	return g
}

// settingsOf reads words of the form key=value. The run has batch norm and dropout, and soon samples.
func settingsOf(t *testing.T, words string) *config.Config {
	t.Helper()
	settings := config.Plain()
	const usual = "layers=3 hidden=48 norm=batch dropout=0.5 sampler=whole budget=0.3 refresh=2 device=cpu threads=1 "
	for word := range strings.FieldsSeq(usual + words) {
		key, value, _ := strings.Cut(word, "=")
		must(t, settings.Set(key, value))
	}
	must(t, settings.Validate())
	return &settings
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func alone(t *testing.T, settings *config.Config, g *graph.Graph) *Learner {
	t.Helper()
	d, err := backend.Open(config.Run{Device: device.KindCPU, Threads: 1})
	must(t, err)
	t.Cleanup(d.Close)
	l, err := learner.New(d, settings, g)
	must(t, err)
	return Alone(l)
}

// unevenly writes a partition file that scatters the nodes, and gives the last rank no training node.
func unevenly(t *testing.T, g *graph.Graph, ranks int) string {
	var text strings.Builder
	for node, role := range g.Roles {
		rank := node % (ranks - 1)
		if role != graph.Train && node%3 > 0 {
			rank = ranks - 1
		}
		fmt.Fprintln(&text, rank)
	}
	path := filepath.Join(t.TempDir(), "ranks.txt")
	must(t, os.WriteFile(path, []byte(text.String()), 0o600))
	return path
}

func open(t *testing.T, hardware config.Run, ranks int) (*Team, device.Device) {
	t.Helper()
	team := InProcess(ranks)
	t.Cleanup(team.Close)
	d, err := team.Open(hardware)
	must(t, err)
	return team, d
}

func learnerOf(t *testing.T, team *Team, settings *config.Config, g *graph.Graph, method string) *Learner {
	t.Helper()
	path, ignore := filepath.Join(t.TempDir(), "parts"), func(graph.Progress) {}
	assignment, err := partition.Assign(t.Context(), g, team.Size(), method)
	must(t, err)
	must(t, partition.Write(t.Context(), path, g, assignment, partition.Manifest{}, ignore))
	parts, err := partition.Open(t.Context(), path, "", ignore)
	must(t, err)
	defer parts.Close()
	_, err = team.Share(parts, ignore)
	must(t, err)
	l, _, err := team.Build(settings)
	must(t, err)
	return l
}

func together(t *testing.T, settings *config.Config, g *graph.Graph, ranks int) (*Learner, device.Device) {
	t.Helper()
	team, d := open(t, settings.Run, ranks)
	return learnerOf(t, team, settings, g, config.PartitionCommunities), d
}

// record is what some epochs gave.
type record struct {
	losses, scores []float64
	kept           []int
}

func trainFrom(l *Learner, settings *config.Config, first, last int) (r record) {
	for epoch := first; epoch <= last; epoch++ {
		result, _ := l.Train(epoch, settings, epoch == 3)
		r.losses = append(r.losses, result.Loss)
		for _, layer := range result.Layers {
			r.kept = append(r.kept, layer.K, layer.Entries)
		}
		if epoch%2 == 0 {
			scored := l.Evaluate().Result()
			r.losses, r.scores = append(r.losses, scored.ValLoss), append(r.scores, scored.Scores[graph.Train:]...)
		}
	}
	return r
}

// rounding is what the order of the sums may do to a loss or a score in a few steps.
const rounding = 2e-5

func expectSame(t *testing.T, what string, got, want record) {
	t.Helper()
	near := func(a, b float64) bool { return math.Abs(a-b) <= rounding*max(1, math.Abs(b)) }
	if !slices.EqualFunc(got.losses, want.losses, near) || !slices.EqualFunc(got.scores, want.scores, near) ||
		!slices.Equal(got.kept, want.kept) {
		t.Errorf("%s:\n%v\nand on one device\n%v", what, got, want)
	}
}

// everyRun pairs settings with the form of a graph.
var everyRun = [][2]string{
	{"model=gcn", "directed"},
	{"model=gcn budget=1 norm=none", "undirected"},
	{"model=gcn norm=layer residual=true head=true input-dropout=0.2 optimizer=muon", "directed weighted regression"},
	{"model=gcn input-dropout=0.3 residual=true", "sparse multilabel"},
	{"model=sage self-loops=true class-weight=balanced", "directed weighted"},
	{"model=sage layers=1", "undirected"},
	{"model=gcnii norm=none", "directed"},
	{"model=gat heads=3 attention-dropout=0.3", "directed"},
	{"model=gat heads=2 budget=1 residual=true head=true norm=layer", "undirected sparse"},
	{"model=mlp", "directed"},
}

// expectOneRanksLosses takes an even partition for two ranks, and an uneven one for more.
func expectOneRanksLosses(t *testing.T, hardware string, ranks int, runs [][2]string) {
	t.Helper()
	team, d := open(t, settingsOf(t, hardware).Run, ranks)
	defer team.Close()
	for _, run := range runs {
		settings, g, method := settingsOf(t, run[0]), graphOf(run[1]), config.PartitionCommunities
		want := trainFrom(alone(t, settings, graphOf(run[1])), settings, 1, 4)
		sampled := slices.ContainsFunc(want.kept, func(k int) bool { return 0 < k && k < nodes })
		if settings.Budget < 1 && settings.Layers > 1 && !sampled {
			t.Errorf("%v has not sampled", run)
		}
		if ranks > 2 {
			method = unevenly(t, g, ranks)
		}
		got := trainFrom(learnerOf(t, team, settings, g, method), settings, 1, 4)
		expectSame(t, fmt.Sprint(run, " on ", ranks, " ranks"), got, want)
		must(t, d.Err())
	}
}

func TestRanksGiveOneRanksLosses(t *testing.T) {
	for ranks := 2; ranks <= 4; ranks++ {
		expectOneRanksLosses(t, "", ranks, everyRun)
	}
}

func TestStateMovesBetweenAnyNumbersOfRanks(t *testing.T) {
	settings := settingsOf(t, "model=gcn")
	previous := alone(t, settings, graphOf("directed"))
	previous.StartTwin()
	trainFrom(previous, settings, 1, 1)
	for leg, ranks := range []int{3, 2, 1} {
		next := alone(t, settings, graphOf("directed"))
		if ranks > 1 {
			next, _ = together(t, settings, graphOf("directed"), ranks)
		}
		must(t, next.Restore(previous.Save()))
		goOn := func(l *Learner) record {
			r := trainFrom(l, settings, 2+2*leg, 3+2*leg)
			twinLoss, _ := l.TrainTwin(leg+1, &settings.Training)
			r.losses = append(r.losses, twinLoss)
			return r
		}
		expectSame(t, fmt.Sprint("after a move to ", ranks), goOn(next), goOn(previous))
		previous = next
	}
}

func TestASampledStepSendsOnlyTheKeptRows(t *testing.T) {
	settings := settingsOf(t, "model=gcn budget=0.1 hidden=32")
	l, _ := together(t, settings, synth.Generate(synth.Default(6000, 30, 8, 4)), 2)
	var all []runlog.Rank
	for epoch := 1; epoch <= 3; epoch++ {
		_, all = l.Train(epoch, settings, false)
	}
	if len(all) != 2 {
		t.Fatalf("the ranks are %v", all)
	}
	for rank, r := range all {
		// The forward pass sends as much as before, and it is half of an exact step.
		if share := float64(r.Sent) / float64(r.ExactSent); !(share > 0.5 && share < 0.65) {
			t.Errorf("rank %d sent %d bytes, and %d in an exact step", rank, r.Sent, r.ExactSent)
		}
	}
}

func TestTheRefusalOfOneRankLeavesAllInStep(t *testing.T) {
	team := InProcess(3)
	defer team.Close()
	_, err := team.Open(settingsOf(t, "kernels="+absentKernels()).Run)
	if err == nil || !strings.Contains(err.Error(), "cannot run") || team.world.Err() != nil {
		t.Errorf("Open gave %v, and the world %v", err, team.world.Err())
	}
}

func absentKernels() string {
	if runtime.GOARCH == "arm64" {
		return "avx2"
	}
	return "neon"
}
