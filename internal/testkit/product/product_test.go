package product

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/pygfile"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/internal/testkit/testbin"
)

// scenario is a generated graph, and the flags that it is trained with.
type scenario struct {
	nodes, degree, features, classes int
	words                            int    // a vocabulary that replaces the features, if not 0
	task                             string // the one that the graph is to pose
	epochs                           int
	flags                            string
}

var base = scenario{nodes: 4000, degree: 12, features: 50, classes: 8, epochs: 12}

// wordsPerNode stays the same as the vocabulary grows.
const wordsPerNode = 20

func BenchmarkProduct(b *testing.B) {
	vary := func(name string, change func(*scenario)) {
		s := base
		change(&s)
		b.Run(name, s.measure)
	}
	with := func(name, flags string) { vary(name, func(s *scenario) { s.flags = flags }) }
	with("base", "")
	vary("nodes×10", func(s *scenario) { s.nodes *= 10 })
	vary("degree×10", func(s *scenario) { s.degree *= 10 })
	vary("features×10", func(s *scenario) { s.features *= 10 })
	vary("classes×10", func(s *scenario) { s.classes *= 10 })
	vary("epochs×10", func(s *scenario) { s.epochs *= 10 })
	vary("words", func(s *scenario) { s.words = 4000 })
	vary("words×10", func(s *scenario) { s.words = 40_000 })
	vary("words×10,nodes×10", func(s *scenario) { s.words, s.nodes = 40_000, 10*s.nodes })
	with("hidden×10", "--hidden 640")
	for _, model := range config.Names(config.Models) {
		with("model="+model, "--model "+model)
	}
	for _, sampler := range config.Names(config.Samplers) {
		with("sampler="+sampler, "--budget 0.1 --sampler "+sampler)
		with("sampler="+sampler+",layers×10", "--budget 0.1 --layers 30 --sampler "+sampler)
	}
	for _, t := range task.All {
		vary("task="+t.Name(), func(s *scenario) { s.task = t.Name() })
	}
}

// targets turn a generated graph's classes into each kind of target.
var targets = []func(*graph.Graph){
	func(*graph.Graph) {},
	func(g *graph.Graph) { // a node has its class and the next as labels
		g.Labels = make([]uint8, g.Nodes()*g.Classes)
		for i, class := range g.Class {
			g.Labels[i*g.Classes+int(class)], g.Labels[i*g.Classes+int(class+1)%g.Classes] = 1, 1
		}
		g.Class = nil
	},
}

func (s scenario) graph(b *testing.B) *graph.Graph {
	for _, give := range targets {
		g := synth.Generate(synth.Default(s.nodes, float64(s.degree), s.features, s.classes))
		if s.words > 0 {
			synth.GiveWords(g, s.words, wordsPerNode/float64(s.words))
		}
		if give(g); s.task == "" || task.Of(g).Name() == s.task {
			return g
		}
	}
	b.Fatalf("no graph poses the task %s: add its targets to the list", s.task)
	return nil
}

// save writes g into dir, and returns the flags that name it. Bags of words go into tables, which keep them sparse.
func save(b *testing.B, g *graph.Graph, dir string) string {
	if g.SparseFeatures == nil {
		must(b, pygfile.Save(g, filepath.Join(dir, "graph.npz")))
		return "--data graph.npz"
	}
	edges, words := bytes.NewBufferString("source,target\n"), bytes.NewBufferString("node_id,feature_id,value\n")
	labels := bytes.NewBufferString("id,label\n")
	for i, class := range g.Class {
		fmt.Fprintf(labels, "%d,%d\n", i, class)
		for _, j := range g.Adjacency.Row(i) {
			fmt.Fprintf(edges, "%d,%d\n", i, j)
		}
		for _, word := range g.SparseFeatures.Row(i) {
			fmt.Fprintf(words, "%d,%d,1\n", i, word)
		}
	}
	for name, table := range map[string]*bytes.Buffer{"edges.csv": edges, "words.csv": words, "labels.csv": labels} {
		must(b, os.WriteFile(filepath.Join(dir, name), table.Bytes(), 0o644))
	}
	return "--edges edges.csv --features words.csv --labels labels.csv --id-column features=node_id"
}

func (s scenario) measure(b *testing.B) {
	dir, program := b.TempDir(), testbin.Path(b)
	data := save(b, s.graph(b), dir) + " " + s.flags
	train := "train --device cpu --quiet " + data
	commands := []struct{ unit, line string }{
		{"load-ms", "inspect " + data},
		{"start-ms", train + " --out one-RUN --epochs 1"}, // with one evaluation and one checkpoint
		{"train-ms", fmt.Sprintf("%s --out RUN --epochs %d --eval-every 3", train, s.epochs)},
		{"resume-ms", fmt.Sprintf("resume RUN --quiet --epochs %d", s.epochs+1)},
		{"predict-ms", "predict RUN --device cpu --to predicted-RUN.csv"},
		{"table-ms", "export RUN --to epochs-RUN.csv"},
		{"page-ms", "export RUN --to page-RUN.html"},
	}
	ms, run := map[string][]float64{}, ""
	for round := 0; b.Loop(); round++ {
		run = fmt.Sprint("run", round)
		for _, c := range commands {
			command := exec.Command(program, strings.Fields(strings.ReplaceAll(c.line, "RUN", run))...)
			command.Dir = dir
			start := time.Now()
			if output, err := command.CombinedOutput(); err != nil {
				b.Fatalf("%s: %v\n%s", c.line, err, output)
			}
			ms[c.unit] = append(ms[c.unit], 1000*time.Since(start).Seconds())
		}
	}
	history, err := runlog.Folder{Dir: filepath.Join(dir, run)}.History()
	must(b, err)
	for _, epoch := range history.Epochs {
		ms["step-ms"] = append(ms["step-ms"], epoch.Ms.Step)
		if epoch.Ms.Eval > 0 {
			ms["eval-ms"] = append(ms["eval-ms"], epoch.Ms.Eval)
		}
	}
	for unit, times := range ms {
		b.ReportMetric(slices.Sorted(slices.Values(times))[len(times)/2], unit)
	}
	b.ReportMetric(0, "ns/op") // which leaves it out
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
