package inspect

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/testkit/fixed"
)

// star has edges from nodes 1 to 4 into node 0 and one back, and node 5 alone.
func star(directed bool) *graph.Graph {
	edges := sparse.NewBuilder(directed)
	for from := range int32(4) {
		edges.Add(from+1, 0)
	}
	edges.Add(0, 1)
	adjacency, _ := edges.Build(6, nil)
	return &graph.Graph{
		Name: "star", Adjacency: adjacency, Directed: directed, Features: make([]float32, 6), FeatureCount: 1,
		Classes: 2, ClassNames: []string{"cat\x1b[2J", "dog"}, Class: []int32{0, 0, 0, 1, graph.NoClass, 0}, Metric: metric.ROCAUC.Name,
		Roles: []graph.Role{graph.Train, graph.Train, graph.Val, graph.Test, graph.Unused, graph.Test},
	}
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("no %q in\n%s", phrase, text)
		}
	}
}

func TestCounts(t *testing.T) {
	for directed, degrees := range map[bool]string{false: "1 4 [{0 0 1} {1 1 4} {2 3 0} {4 7 1}]", true: "0 4 [{0 0 4} {1 1 1} {2 3 0} {4 7 1}]"} {
		r := Of(star(directed), fixed.Settings(), math.MaxInt64, "")
		if got := fmt.Sprint(r.Degree.Median, r.Degree.Max, r.Degree.Histogram); got != degrees {
			t.Errorf("degrees %s, want %s", got, degrees)
		}
		encoded, err := json.Marshal(r)
		if err != nil {
			t.Fatal(err)
		}
		wantPhrases(t, string(encoded), `"nodes":6,"edges":4,`, `"isolated":1,"features":1,"task":"classification","classes":2,"multilabel":false,"metric":"roc_auc"`,
			`"train":2,"val":1,"test":2,"unlabeled":1`, `"nodes":4,"train":2},{"name":"dog","nodes":1,"train":0}`, `"available":null,"fits":true`, `"notes":[]`)
	}
}

func TestMultilabelBalanceCountsPositives(t *testing.T) {
	g := star(false)
	g.Class, g.ClassNames, g.Labels = nil, nil, []uint8{1, 1, 0, 1, 0, 0, 2, 1, 2, 2, 0, 0}
	if r := Of(g, fixed.Settings(), 0, ""); fmt.Sprint(r.Balance, r.Unlabeled) != "[{0 1 1} {1 3 2}] 1" {
		t.Errorf("balance %v, %d unlabelled", r.Balance, r.Unlabeled)
	}
}

func TestTheTextSaysPlainlyWhatWillNotWork(t *testing.T) {
	g := star(false)
	g.Notes = []string{"added the reverse of each edge, though the file's name says directed: --directed keeps them one way"}
	g.Warnings, g.Readings = []string{"a doubt"}, []graph.Reading{
		{File: "/data/e.csv", Parts: []graph.Part{{Name: "from", Role: graph.PartSource}, {Name: "km", Role: graph.PartUnused, Detail: "--weighted uses it"}}},
		{File: "/data/x.npy", Parts: []graph.Part{{Name: graph.WholeFile, Role: graph.PartFeature}}},
	}
	lines := Of(g, fixed.Settings(), 1000, "the job's limit").Lines()
	wantPhrases(t, strings.Join(lines, "\n"), "No sampler pays", "Files e.csv from source km unused (--weighted uses it) x.npy: feature", "Warning a doubt",
		"--directed keeps", "does not fit in the 1 kB left by the job's limit: lower --hidden",
		`cat\x1b[2J 4 80.0% ############################ dog 1 20.0% ####### 1 of them cannot be learned`)
	for _, line := range lines {
		if len(line) > pageWidth {
			t.Errorf("too wide: %s", line)
		}
	}
}

func TestADenseGraphGains(t *testing.T) {
	r := Of(synth.Generate(synth.Default(1000, 200, 16, 20)), fixed.Settings(), 1<<40, "")
	if g := r.RSC; len(g.Samplers) != 3 || g.Samplers[0].Speedup <= 1.1 {
		t.Errorf("got %+v", g)
	}
	wantPhrases(t, strings.Join(r.Lines(), "\n"), "(synthetic)", "It fits", "At budget 0.1", "x (chosen) topk", "whole", "and 9 more")
}
