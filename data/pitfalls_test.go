package data

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// Each test here is a fault that other GNN trainers have had.

func TestAnIsolatedNodeIsKept(t *testing.T) {
	g := mustLoad(t, ownFiles{edges: "0,1\n", features: "1\n2\n3\n", labels: "0\n1\n0\n"}.settings(t))
	wantText(t, "graph", edgesText(g)+" "+featuresText(g), "0-1 2 [1][2][3]")
}

func TestSelfLoopsAndReversesAreNotCountedTwice(t *testing.T) {
	for _, edges := range []string{"0,0\n0,1\n", "0,1\n1,0\n1,1\n"} {
		g := mustLoad(t, ownFiles{edges: edges, labels: "a\nb\n"}.settings(t))
		wantText(t, edges, fmt.Sprint(g.Adjacency.Ptr, g.Adjacency.Col), "[0 1 2] [1 0]")
		wantNote(t, g, "dropped 1 self loop")
	}
}

func TestIDsAreNotRowNumbers(t *testing.T) {
	g := mustLoad(t, ownFiles{edges: "1,7\n7,8369\n", features: "8369,.3\n1,.1\n7,.2\n", labels: "7,b\n1,a\n8369,a\n"}.settings(t))
	wantText(t, "graph", edgesText(g)+" "+featuresText(g)+" "+labelsText(g), "1-7 7-8369 [0.1][0.2][0.3] a b a")
	for _, features := range []string{".1,.2\n.3,.4\n.5,.6\n", "1,0\n0,1\n1,1\n", npyOf([]float32{1, 2, 3}, 3, 1)} {
		for _, labels := range []string{labels3, "1,a\n2,b\n3,a\n"} {
			wantRefusal(t, ownFiles{edges: "1,2\n2,3\n", features: features, labels: labels}.settings(t), "e.csv, line 2", "id 3", "may start at 1")
		}
	}
}

func TestUnlabelledNodesAreNotAClass(t *testing.T) {
	for split := range 10 {
		g := mustLoad(t, ownFiles{edges: "0,1\n1,2\n2,3\n", labels: "1\n-1\n2\nNaN\n", flags: config.Data{Split: split}}.settings(t))
		if g.Classes != 2 || edgesText(g) != "0-1 1-2 2-3" || g.Roles[1] != graph.Unused || g.Roles[3] != graph.Unused || g.Count(graph.Unused) != 2 {
			t.Errorf("%d classes in %s", g.Classes, graphText(g))
		}
	}
	g := mustLoad(t, ownFiles{edges: path3, labels: "1\n-1\n2\n", splits: "train\ntrain\ntest\n"}.settings(t))
	wantText(t, "a given split", rolesText(g), "r-t")
	g = mustLoad(t, ownFiles{edges: path3, labels: "1,0\n0,0\n1,1\n", splits: "train\ntrain\ntest\n"}.settings(t))
	wantText(t, "an all-zero row", rolesText(g), "rrt")
}

func TestClassNumbersAreTheSameInEveryProcess(t *testing.T) {
	const child = "RSC_TUI_TEST_CHILD"
	if os.Getenv(child) != "" {
		fmt.Println("classes", mustLoad(t, ownFiles{edges: path3, labels: "b\na\nc\n"}.settings(t)).Class)
		return
	}
	for range 20 {
		command := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		command.Env = append(os.Environ(), child+"=1", "GORACE=atexit_sleep_ms=0")
		if output, err := command.CombinedOutput(); err != nil || !strings.Contains(string(output), "classes [1 0 2]") {
			t.Fatalf("%v: %s", err, output)
		}
	}
}

func TestAnIDBeyond32BitsIsNotWrapped(t *testing.T) {
	for _, id := range []string{"4294967297", "18446744073709551617"} {
		g := mustLoad(t, ownFiles{edges: "0," + id + "\n", labels: "0,a\n1,b\n"}.settings(t))
		wantText(t, "edges", edgesText(g), "0-"+id+" 1")
		wantRefusal(t, ownFiles{edges: "0," + id + "\n", labels: "a\nb\n"}.settings(t), "line 1", "no node with id "+id)
	}
	wantRefusal(t, config.Data{Source: tinyOGB().with("raw/edge.csv.gz", gzipped("0,4294967297\n")).write(t)}, "no node with id 4294967297")
	arrays := files{"x": npyOf([]float32{1, 2}, 2, 1), "edge_index": npyOf([]int64{0, 4294967297}, 2, 1), "y": npyOf([]int64{0, 1}, 2)}
	wantRefusal(t, config.Data{Source: files{"g.npz": npzOf(arrays)}.write(t)}, "no node with id 4294967297")
}

func TestAClaimedSizeIsCheckedBeforeAllocating(t *testing.T) {
	claim := strings.Replace(npyOf([]float32{}, 0, 0), "(0, 0), }        ", "(65536, 65536), }", 1)
	for name, c := range map[string]struct {
		settings config.Data
		phrase   string
	}{
		"npy":           {ownFiles{edges: path3, labels: labels3, features: claim}.settings(t), "(65536, 65536) needs 17179869184 bytes"},
		"gzipped npy":   {ownFiles{edges: path3, labels: labels3, features: gzipped(claim)}.settings(t), "cut short"},
		"npz":           {config.Data{Source: files{"g.npz": npzOf(files{"x": claim, "edge_index": claim})}.write(t)}, "cut short"},
		"Matrix Market": {ownFiles{edges: "%%MatrixMarket matrix coordinate pattern general\n9 9 99999999999\n", labels: labels3}.settings(t), "cut short"},
		"its nodes":     {ownFiles{edges: "%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 0\n", labels: labels3}.settings(t), "9,000,000 rows"},
		"pickle":        {config.Data{Source: fixture(t, "planetoid").with("ind.tiny.graph", "\x80\x02T\xff\xff\xff\x7f").write(t)}, "cut short"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		wantRefusal(t, c.settings, c.phrase)
		if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 16<<20 {
			t.Errorf("%s: allocated %d bytes", name, after.TotalAlloc-before.TotalAlloc)
		}
	}
}

func TestACutFileIsNeverTrainedOn(t *testing.T) {
	var lines strings.Builder
	for i := range 40_000 {
		fmt.Fprintf(&lines, "%d,%d\n", i*7919%100_003, i)
	}
	packed := gzipped(lines.String())
	for _, kept := range []int{5, 100, len(packed) / 2, len(packed) - 1} {
		wantRefusal(t, ownFiles{edges: packed[:kept], labels: "0,a\n1,b\n"}.settings(t), "e.csv is cut short")
	}
	edges := tinyOGB()["raw/edge.csv.gz"]
	wantRefusal(t, config.Data{Source: tinyOGB().with("raw/edge.csv.gz", edges[:len(edges)/2]).write(t)}, "edge.csv.gz is cut short")
	wantRefusal(t, config.Data{Source: files{"g.npz": contentOf(t, "testdata/pyg.npz")[:1000]}.write(t)}, "g.npz is cut short")
}

func TestAWebPageIsNotData(t *testing.T) {
	for content, phrase := range map[string]string{
		"<!DOCTYPE html><html>Google Drive can't scan this file": "a web page", "\n<HTML>": "a web page",
		"version https://git-lfs.github.com/spec/v1\noid sha256:0\n": "a Git LFS pointer",
	} {
		for _, set := range []files{fixture(t, "saint"), fixture(t, "planetoid"), fixture(t, "reddit"), fixture(t, "pyg.npz"), tinyOGB(), tinyLINQS()} {
			for name := range set {
				wantRefusal(t, config.Data{Source: set.with(name, content).write(t)}, name+" is "+phrase, "download it again")
			}
		}
		wantRefusal(t, ownFiles{edges: content, labels: labels3}.settings(t), "e.csv is "+phrase)
	}
}

func TestAZeroRowAndAConstantColumnAreNormalisedToZero(t *testing.T) {
	c := ownFiles{edges: path3, labels: labels3, features: "0,0\n1,3\n1,-1\n", flags: config.Data{FeatureNorm: config.NormRow}}
	wantText(t, "row", featuresText(mustLoad(t, c.settings(t))), "[0 0][0.25 0.75][0.5 -0.5]")
	c.features, c.flags.FeatureNorm = "0.1,1\n0.1,2\n0.1,3\n", config.NormStandard
	wantText(t, "standard", featuresText(mustLoad(t, c.settings(t))), "[0 -1.2247449][0 0][0 1.2247449]")
}
