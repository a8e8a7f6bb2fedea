package predict

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

func (w workplace) expectTold(words string, phrases ...string) {
	w.Helper()
	told := w.told(words)
	for _, phrase := range phrases {
		if !strings.Contains(told, phrase) {
			w.Errorf("`%s` does not say %q:\n%.600s", words, phrase, told)
		}
	}
}

// byNode gives the cells of each node's row after its id.
func (w workplace) byNode(flags string) map[string][]string {
	w.Helper()
	rows := map[string][]string{}
	for _, row := range w.table(strings.Fields(flags)...)[1:] {
		rows[row[0]] = row[1:]
	}
	return rows
}

// expectSameAnswers compares the nodes and their probabilities.
func (w workplace) expectSameAnswers(flags, reference string) {
	w.Helper()
	got, want := w.byNode(flags), w.byNode(reference)
	if len(got) != len(want) {
		w.Fatalf("%s gives %d nodes, not %d", flags, len(got), len(want))
	}
	for node, row := range want {
		for i := 3; i < len(row); i++ {
			a, _ := strconv.ParseFloat(got[node][i], 64)
			if b, _ := strconv.ParseFloat(row[i], 64); !(math.Abs(a-b) < 1e-4) {
				w.Fatalf("%s gives node %s %v, not %v", flags, node, got[node], row)
			}
		}
	}
}

// onlyNewEdges writes the edges of new-edges.csv that edges.csv lacks.
func (w workplace) onlyNewEdges(to string) {
	old, _ := os.ReadFile(filepath.Join(w.dir, "edges.csv"))
	all, _ := os.ReadFile(filepath.Join(w.dir, "new-edges.csv"))
	lines := strings.SplitAfter(string(all), "\n")
	isOld := func(line string) bool { return strings.Contains(string(old), "\n"+line) }
	w.write(to, strings.Join(slices.DeleteFunc(lines, isOld), ""))
}

func TestNewNodesAreJoinedToTheRunsGraphAndNeverFilledIn(t *testing.T) {
	for _, withGaps := range []bool{true, false} {
		w := onCase(t, "predict-fills-known-nodes", "--features", "features.csv", "--fill-missing", "mean")
		if !withGaps {
			for _, name := range []string{"features.csv", "all-nodes.csv", "new-nodes.csv"} {
				text, _ := os.ReadFile(filepath.Join(w.dir, name))
				w.write(name, strings.ReplaceAll(string(text), ",,", ",0,"))
			}
			if err := os.RemoveAll(filepath.Join(w.dir, "run")); err != nil {
				t.Fatal(err)
			}
			w.run(strings.Fields("train --out run --edges edges.csv --labels labels.csv --features features.csv " +
				"--hidden 16 --epochs 20 --feature-norm standard")...)
		}
		w.onlyNewEdges("only.csv")
		w.expectTold("predict run --edges only.csv --features new-nodes.csv", "use --add")
		w.expectTold("predict run --edges only.csv --features new-nodes.csv --fill-missing mean", "use --add")
		w.expectTold("predict run --add --edges only.csv", "is new to the run and has no features")
		w.expectTold("predict run --feature-norm none", "feature-norm cannot be none")
		w.expectSameAnswers("--add --edges only.csv --features new-nodes.csv", "--edges new-edges.csv --features all-nodes.csv")
	}
}

func TestAFeaturelessModelKnowsOnlyItsOwnGraph(t *testing.T) {
	w := onCase(t, "predict-fills-known-nodes")
	w.onlyNewEdges("only.csv")
	w.expectSameAnswers("--add --edges only.csv", "--edges new-edges.csv")
	ring := "source,target\n"
	for node := range 120 {
		ring += fmt.Sprintf("%d,%d\n", node, (node+1)%120)
	}
	w.write("ring.csv", ring)
	w.expectTold("predict run --edges ring.csv", "knows only its own graph")
}

func TestNodesKeepTheRunsSplitAndOnlyUnseenOnesAreScored(t *testing.T) {
	w := onCase(t, "predict-redeals-split", "--features", "features.csv", "--label-column", "label")
	labels, _ := os.ReadFile(filepath.Join(w.dir, "new-labels.csv"))
	w.write("new-labels.csv", strings.Replace(strings.ReplaceAll(string(labels), "\n", ",x\n"), "label,x", "label,class", 1))
	const other = "--edges new-edges.csv --features new-features.csv --labels new-labels.csv"
	own := w.byNode("")
	var right, tested float64
	for node, row := range w.byNode(other) {
		if was := append(own[node], "")[0]; row[0] != was {
			t.Errorf("node %s was %q in the run, and is now %q", node, was, row[0])
		}
		if row[0] == "test" {
			if tested++; row[1] == row[2] {
				right++
			}
		}
	}
	w.expectTold("predict run "+other, fmt.Sprintf("accuracy %.2f%% on %.0f test nodes", 100*right/tested, tested))
}

func TestIDsAndLabelsComeBackAsTheyCanBeRead(t *testing.T) {
	if rows := onCase(t, "ids-with-signs", "--features", "features.csv").byNode(""); rows["+44790"] == nil || rows["'@u1"] == nil {
		t.Errorf("the ids are %q", slices.Sorted(maps.Keys(rows)))
	}
	rows := onCase(t, "pipe-labels", "--features", "features.csv").byNode("")
	if rows["0"][1] != `b|a\|b` || rows["1"][1] != "a|b" {
		t.Errorf("the labels are %q and %q", rows["0"][1], rows["1"][1])
	}
}

func TestStartingWeightsFollowTheirColumns(t *testing.T) {
	for _, kind := range []string{"sage", "gcnii"} {
		w := onCase(t, "init-column-order", "--features", "features.csv", "--model", kind)
		firstLoss := func(features string) float64 {
			w.run(strings.Fields("train --edges edges.csv --labels labels.csv --hidden 16 --epochs 1 --input-dropout 0 " +
				"--init run --model " + kind + " --features " + features + ".csv --out " + features)...)
			history, err := runlog.Folder{Dir: filepath.Join(w.dir, features)}.History()
			if err != nil {
				t.Fatal(err)
			}
			return history.Epochs[0].Loss.Float()
		}
		if got, want := firstLoss("reordered"), firstLoss("features"); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("%s starts at a loss of %v with its columns reordered, and of %v without", kind, got, want)
		}
	}
}
