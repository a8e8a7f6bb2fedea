package predict

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/testbin"
)

// onCase trains briefly on a copy of one of the reader's test cases.
func onCase(t *testing.T, name string, flags ...string) workplace {
	w := workplace{t, t.TempDir()}
	if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("../../../data/testdata/cases", name))); err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(flags, "--labels") {
		flags = append(flags, "--labels", "labels.csv")
	}
	w.run(append(strings.Fields("train --out run --edges edges.csv --hidden 16 --epochs 60 --budget 1"), flags...)...)
	return w
}

// predictions gives each node's predicted class.
func (w workplace) predictions(flags string) map[string]string {
	w.Helper()
	classes := map[string]string{}
	for _, row := range w.table(strings.Fields(flags)...)[1:] {
		classes[row[0]] = row[3]
	}
	return classes
}

// told returns all that a command prints.
func (w workplace) told(words string) string {
	command := exec.Command(testbin.Path(w), strings.Fields(words+" --device cpu")...)
	command.Dir = w.dir
	out, _ := command.CombinedOutput()
	return string(out)
}

// edit replaces a text in a file, until restore is called.
func (w workplace) edit(name, old, replacement string) (restore func()) {
	w.Helper()
	content, err := os.ReadFile(filepath.Join(w.dir, name))
	if err != nil || !strings.Contains(string(content), old) {
		w.Fatalf("no %s in %s (%v)", old, content, err)
	}
	w.write(name, strings.Replace(string(content), old, replacement, 1))
	return func() { w.write(name, string(content)) }
}

func (w workplace) remove(name string) {
	w.Helper()
	if err := os.Remove(filepath.Join(w.dir, name)); err != nil {
		w.Fatal(err)
	}
}

func TestNewDataIsTreatedAsTheTrainingDataWas(t *testing.T) {
	for _, c := range []struct{ name, training, fresh, reference string }{
		{"predict-column-order", "--features features.csv", "--edges edges.csv --features reordered.csv", ""},
		{
			"predict-standardised-subgraph", "--features features.csv --model sage --feature-norm standard",
			"--edges new-edges.csv --features new-nodes.csv", "--edges new-edges.csv --features scaled.csv",
		},
		{"predict-featureless-grown", "", "--edges new-edges.csv", "--edges new-edges-last.csv"},
	} {
		w := onCase(t, c.name, strings.Fields(c.training)...)
		restore := func() {}
		if strings.Contains(c.reference, "scaled.csv") { // which was standardised by hand
			restore = w.edit("run/"+runlog.ConfigFile, `"feature-norm": "standard"`, `"feature-norm": "none"`)
		}
		want := w.predictions(c.reference)
		restore()
		for _, how := range []string{"stored", "rebuilt"} {
			got, shared := w.predictions(c.fresh), 0
			for node, class := range want {
				if other, known := got[node]; known && other == class {
					shared++
				}
			}
			if newNodes := strings.Count(c.name, "grown"); shared != len(want)-newNodes {
				t.Errorf("%s, %s: %d of %d predictions agree", c.name, how, shared, len(want))
			}
			if how == "stored" {
				w.remove("run/" + runlog.PipelineFile)
			}
		}
		w.remove("labels.csv")
		if told := w.told("predict run --to new.csv " + c.fresh); !strings.Contains(told, "so it needs its training data") {
			t.Errorf("%s: with nothing to rebuild from, got %s", c.name, told)
		}
	}
}

func TestEmbeddingsCanBeATableWithIDs(t *testing.T) {
	rows := onCase(t, "r-write-csv-names").table("--embeddings")
	if len(rows) != 61 || len(rows[0]) != 17 || fmt.Sprint(rows[0][:3], rows[1][0]) != "[node e0 e1]p00" || slices.Equal(rows[1][1:], rows[2][1:]) {
		t.Errorf("got %d rows, starting %v", len(rows), rows[:3])
	}
}

// asOlderRun makes the run look like one from before a flag existed, which read the files as that flag does.
func (w workplace) asOlderRun(key, value, usual string) {
	w.Helper()
	w.edit("run/"+runlog.ConfigFile, fmt.Sprintf("%q: %q", key, value), fmt.Sprintf("%q: %q", key, usual))
	w.remove("run/" + runlog.PipelineFile)
}

func TestResumeSaysWhatWasMisread(t *testing.T) {
	w := onCase(t, "twitch-id-clash", "--labels", "target.csv", "--label-column", "mature", "--id-column", "id")
	w.asOlderRun("id-column", "id", "")
	told := w.told("resume run --epochs 61")
	for _, phrase := range []string{"began this run misread", "119 nodes then and 60 now", `ids from column "new_id"`, "start a new run"} {
		if !strings.Contains(told, phrase) {
			t.Errorf("no %q in %s", phrase, told)
		}
	}
	if _, err := w.try("export", "run", "--to", "curves.csv"); err != nil {
		t.Error(err)
	}
}

func TestOtherEdgesAreReadByTheRunsFlags(t *testing.T) {
	w := onCase(t, "user-item-id-clash", "--two-sided", "yes", "--edge-columns", "userId,movieId")
	w.write("new.csv", "rating,movieId,userId\n4,9003,9001\n")
	if nodes := slices.Sorted(maps.Keys(w.predictions("--add --edges new.csv"))); !slices.Contains(nodes, "target:9003") || !slices.Contains(nodes, "9001") {
		t.Errorf("got the nodes %q", nodes)
	}
}
