package predict

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/oracle"
	"rsc-tui/internal/testkit/testbin"
)

// workplace is a folder in which the real binary runs.
type workplace struct {
	*testing.T
	dir string
}

func (w workplace) try(args ...string) (string, error) {
	command := exec.Command(testbin.Path(w), args...)
	command.Dir, command.Env = w.dir, append(os.Environ(), "XDG_CACHE_HOME="+filepath.Join(w.dir, "cache"))
	var stderr strings.Builder
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%w: %s", err, stderr.String())
	}
	return string(out), nil
}

func (w workplace) run(args ...string) string {
	w.Helper()
	out, err := w.try(append(args, "--device", "cpu")...)
	if err != nil {
		w.Fatal(err)
	}
	return out
}

func (w workplace) table(args ...string) [][]string {
	w.Helper()
	rows, err := csv.NewReader(strings.NewReader(w.run(append([]string{"predict", "run", "--to", "-"}, args...)...))).ReadAll()
	if err != nil {
		w.Fatal(err)
	}
	return rows
}

func (w workplace) write(name, content string) {
	w.Helper()
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(content), 0o644); err != nil {
		w.Fatal(err)
	}
}

func TestPredictionsGiveTheRunsOwnTestScore(t *testing.T) {
	for _, kind := range []string{"gcn", "sage", "gcnii", "saint"} {
		w := workplace{t, t.TempDir()}
		w.run("train", "--out", "run", "--data", oracle.Path("classes.npz"), "--model", kind, "--hidden", "8", "--epochs", "30")
		var right, tested float64
		for _, row := range w.table()[1:] {
			total := 0.0
			for _, text := range row[4:] {
				chance, _ := strconv.ParseFloat(text, 64)
				total += chance
			}
			if math.Abs(total-1) > 1e-4 {
				t.Fatalf("%s: %v", kind, row)
			}
			if row[1] == "test" {
				if tested++; row[2] == row[3] {
					right++
				}
			}
		}
		if summary, err := (runlog.Folder{Dir: filepath.Join(w.dir, "run")}).Summary(); err != nil || right/tested != summary.Test.Value {
			t.Errorf("%s: %v of %v are right, and the run said %v (%v)", kind, right, tested, summary.Test, err)
		}
	}
}

func TestSeveralLabelsAreThoseAboveAHalf(t *testing.T) {
	w := workplace{t, t.TempDir()}
	w.run("train", "--out", "run", "--data", oracle.Path("multilabel.npz"), "--hidden", "8", "--epochs", "30", "--threshold", "0.5")
	for _, row := range w.table()[1:] {
		var want []string
		for class, text := range row[4:] {
			if chance, _ := strconv.ParseFloat(text, 64); chance > 0.5 {
				want = append(want, strconv.Itoa(class))
			}
		}
		if row[3] != strings.Join(want, "|") {
			t.Fatalf("got %v", row)
		}
	}
}

func TestAUsersOwnNamesAndAnotherGraph(t *testing.T) {
	w := workplace{t, t.TempDir()}
	edges, nodes := "from,to\n", "id,x,y,kind\n"
	for i := range 40 {
		edges += fmt.Sprintf("@n%d,@n%d\n", i, (i+2)%40)
		nodes += fmt.Sprintf("@n%d,%d,%d,%s\n", i, i%2, 1-i%2, []string{"=cat", "dog"}[i%2])
	}
	w.write("edges.csv", edges)
	w.write("nodes.csv", nodes)
	w.run("train", "--out", "run", "--edges", "edges.csv", "--features", "nodes.csv", "--labels", "nodes.csv", "--label-column", "kind",
		"--feature-columns", "x,y", "--hidden", "8", "--epochs", "60")
	rows := w.table()
	if got := strings.Join(rows[0], " "); got != "node split label prediction p_=cat p_dog" || rows[1][0] != "'@n0" || rows[1][3] != "'=cat" {
		t.Errorf("got %v", rows[:2])
	}

	w.write("more-edges.csv", "from,to\na,b\n")
	w.write("more-nodes.csv", "id,x,y\na,1,0\nb,1,0\n")
	if rows := w.table("--edges", "more-edges.csv", "--features", "more-nodes.csv"); len(rows) != 3 || strings.Join(rows[2][:4], ",") != "b,,,dog" {
		t.Errorf("got %v", rows)
	}

	for flag, shape := range map[string]string{"--embeddings=false": "(40, 2)", "--embeddings": "(40, 8)"} {
		w.run("predict", "run", flag, "--to", "out.npy")
		if content, _ := os.ReadFile(filepath.Join(w.dir, "out.npy")); !strings.Contains(string(content), shape) {
			t.Errorf("%s: the header is %.80q", flag, content)
		}
	}
	for want, args := range map[string][]string{
		"a file that the run": {"--to", "nodes.csv"},
		"\"out.bin\"":         {"--embeddings", "--to", "out.bin"},
		"was trained on 2":    {"--data", oracle.Path("classes.npz")},
	} {
		if _, err := w.try(append([]string{"predict", "run"}, args...)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v", args, err)
		}
	}
}
