package sweep

// `tune` trains through the cards and the Slurm job of `sweep`, so its commands are tested on the same rig.

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/internal/testkit/standin"
)

// tuneOf is a search of small runs in the folder s, with further arguments.
func (w *workplace) tuneOf(arguments string) []string {
	return append([]string{"tune"}, w.sweepOf("--out s " + arguments)[1:]...)
}

func (w *workplace) searchSummary(dir string) (summary search.Summary) {
	w.Helper()
	text, err := os.ReadFile(w.folder(dir).Path(runlog.SummaryFile))
	must(w.T, err)
	must(w.T, json.Unmarshal(text, &summary))
	return summary
}

// writeRing writes a ring of 60 nodes with two classes. The labels of its test nodes are true, or all wrong.
func (w *workplace) writeRing(wrongTests int) string {
	var edges, nodes, split strings.Builder
	nodes.WriteString("id,x,y,label\n")
	for i := range 60 {
		class := i / 30
		fmt.Fprintf(&edges, "n%d,n%d\n", i, (i+1)%60)
		fmt.Fprintf(&split, "n%d,%s\n", i, []string{"train", "val", "test"}[i%3])
		fmt.Fprintf(&nodes, "n%d,%.2f,%.2f,%c\n", i, float64(class)/4+float64(i*7%11)/11, float64(i*5%13)/13, 'a'+(class+i%3/2*wrongTests)%2)
	}
	w.write("edges.csv", edges.String())
	w.write("nodes.csv", nodes.String())
	w.write("split.csv", split.String())
	return "--edges edges.csv --features nodes.csv --labels nodes.csv --label-column label --splits split.csv --metric accuracy "
}

func TestASearchIsBlindToTestLabelsAndItsCommandTrainsTheWinner(t *testing.T) {
	w := newWorkplace(t)
	var boards [2][]string
	for i, dir := range []string{"true", "wrong"} {
		w.run(0, strings.Fields("tune --device cpu --threads 1 --hidden 8 --epochs 45 --trials 13 --seeds 2 "+w.writeRing(i)+"--out "+dir)...)
		for _, entry := range w.searchSummary(dir).Leaderboard {
			boards[i] = append(boards[i], fmt.Sprint(entry.Trial, entry.State, entry.Val, entry.Epochs, entry.Settings))
		}
	}
	right, wrong := w.searchSummary("true"), w.searchSummary("wrong")
	if !slices.Equal(boards[0], boards[1]) || len(boards[0]) != 13 || right.Trial != wrong.Trial || right.Test == wrong.Test {
		t.Errorf("the test labels made the difference between\n%+v\n%+v", right, wrong)
	}
	w.run(0, append(strings.Fields(wrong.Command)[1:], "--device=cpu", "--seed=2", "--out=again")...)
	if got, want := w.losses("again"), w.losses("wrong/"+wrong.Trial+"-seed-2"); !slices.Equal(got, want) {
		t.Errorf("%s gives the losses %v, and the search had %v", wrong.Command, got, want)
	}
	if _, stderr := w.run(1, "tune", "--out=true", "--trials=14"); !strings.Contains(stderr, "has changed since the search") {
		t.Errorf("with other labels it printed %s", stderr)
	}
	if _, stderr := w.run(1, "tune", "--out=wrong", "--hidden=9"); !strings.Contains(stderr, `was begun with hidden "8"`) {
		t.Errorf("with another width it printed %s", stderr)
	}
}

func TestAKilledSearchGoesOnAndItsTrialsCanBeSteered(t *testing.T) {
	w := newWorkplace(t)
	arguments := w.tuneOf("--epochs=1000000 --patience=0 --checkpoint-every=50ms --trials=2 --seeds=1")
	first := w.start(arguments...)
	w.await("a checkpoint", func() bool { _, err := os.Stat(w.folder("s/trial-001").Path(runlog.CheckpointFile)); return err == nil })
	must(t, first.Process.Kill())
	w.wait(first, -1)

	second := w.start(arguments...)
	w.await("the resume", func() bool { return len(w.history("s/trial-001").Resumes) > 0 })
	w.run(0, "stop", "s")
	if stdout, _ := w.wait(second, 0); !strings.Contains(stdout, "`rsc-tui resume s` continues it") || w.history("s/trial-001").Resumes[0].Epoch == 0 {
		t.Errorf("it began again, or printed %s", stdout)
	}

	third := w.start("resume", "s")
	w.await("the second resume", func() bool { return len(w.history("s/trial-001").Resumes) > 1 })
	w.run(0, "set", "s/trial-001", "patience=5")
	w.awaitEpoch("s/trial-002")
	w.run(0, "stop", "s/trial-002")
	w.wait(third, 0)
	summary := w.searchSummary("s")
	if summary.Trial != "trial-001" || !strings.HasSuffix(summary.Command, " --controls s/trial-001") || !summary.Test.Known || summary.MLP != nil {
		t.Errorf("the summary is %+v", summary)
	}
}

func TestASearchEndsWithItsTime(t *testing.T) {
	w := newWorkplace(t)
	w.run(0, w.tuneOf("--epochs=10 --time=1ms --seeds=1 --jobs=2")...)
	if summary := w.searchSummary("s"); summary.State != runlog.Finished || summary.Trials != 2 || !summary.GraphGain.Known {
		t.Errorf("the summary is %+v", summary)
	}
	w.run(0, "tune", "--out=s", "--trials=3")
	if summary := w.searchSummary("s"); summary.State != runlog.Finished || summary.Trials != 3 {
		t.Errorf("once extended, the summary is %+v", summary)
	}
}

func TestARefusedSearchLeavesNoFolder(t *testing.T) {
	w := newWorkplace(t)
	for arguments, want := range map[string]string{
		"--time=0s": "above zero", "--trials=0": "from 1", "--vary=seed=1,2": "cannot vary seed", "--vary=hidden=4,8": "both set and varied",
	} {
		if _, stderr := w.run(2, w.tuneOf(arguments)...); !strings.Contains(stderr, want) {
			t.Errorf("%s: it printed %s", arguments, stderr)
		}
	}
	for _, flag := range []string{"--quiet", "--detach"} {
		if _, stderr := w.run(1, w.tuneOf("--split-shares=80,0,20 "+flag)...); !strings.Contains(stderr, "no validation set") {
			t.Errorf("%s: it printed %s", flag, stderr)
		}
	}
	if made, _ := os.ReadDir(w.dir); len(made) > 0 {
		t.Errorf("a refused search made %v", made)
	}
}

func TestASearchUsesEveryCardAndOutlastsThoseThatCannotTrain(t *testing.T) {
	w := newWorkplace(t)
	w.env = standin.Env(t, standin.GPUs(3), standin.Exclusive(t), standin.Failing(0, 1), "STANDIN_MEMORY_MB_1=200")
	_, stderr := w.run(0, strings.Fields("tune --out s --layers 1 --hidden 4 --epochs 1 --trials 3 --seeds 1 "+w.writeRing(0))...)
	for _, entry := range w.searchSummary("s").Leaderboard {
		if card := w.history("s/" + entry.Trial).Device().Name; !strings.Contains(card, " 2 ") {
			t.Errorf("%s is %s, on %q", entry.Trial, entry.State, card)
		}
	}
	if !strings.Contains(stderr, "Training on 3 GPUs") || !strings.Contains(stderr, "cuda:0 takes no more runs") {
		t.Errorf("it printed\n%s", stderr)
	}
}

func TestTrialsSideBySideOnAGPUGetWhatTheyWouldAlone(t *testing.T) {
	w := newWorkplace(t)
	w.env = standin.Env(t, standin.GPUs(1))
	tune := "tune --layers 1 --hidden 4 --epochs 2 --trials 3 --seeds 1 " + w.writeRing(0)
	w.run(0, strings.Fields(tune+" --out alone")...)
	w.run(0, strings.Fields(tune+" --out together --jobs 3")...)
	for _, trial := range []string{"/trial-001", "/trial-002", "/trial-003"} {
		alone, together := w.history("alone"+trial), w.history("together"+trial)
		if together.Device().Kind != "cuda" || together.Epochs[1].Loss != alone.Epochs[1].Loss {
			t.Errorf("%s has the loss %v on %s, and %v alone", trial, together.Epochs[1].Loss, together.Device().Name, alone.Epochs[1].Loss)
		}
	}
}

func TestOnSlurmEachTaskWorksOnTheSearch(t *testing.T) {
	w := newWorkplace(t)
	w.mockSlurm()
	arguments := w.tuneOf("--epochs=10 --trials=3 --seeds=1 --slurm --max-tasks=2")
	w.run(0, append(arguments, "--detach")...)
	w.runTask("1")
	w.runTask("0")
	stdout, _ := w.run(0, arguments...)
	submissions, _ := os.ReadFile(filepath.Join(w.dir, "submissions"))
	if strings.Count(string(submissions), "--array=0-1") != 1 || !strings.Contains(stdout, "finished, 3 of 3 trials") {
		t.Errorf("sbatch got %s, and it printed\n%s", submissions, stdout)
	}
}

func (w *workplace) logits(arguments ...string) []float32 {
	w.Helper()
	w.run(0, append([]string{"predict", "--device=cpu", "--to=logits.npy"}, arguments...)...)
	content, err := os.ReadFile(filepath.Join(w.dir, "logits.npy"))
	must(w.T, err)
	_, body, _ := bytes.Cut(content, []byte(" \n"))
	values := make([]float32, len(body)/4)
	_, err = binary.Decode(body, binary.LittleEndian, values)
	must(w.T, err)
	return values
}

func TestPredictTakesTheBestRunOrAveragesTheBestFew(t *testing.T) {
	w := newWorkplace(t)
	w.run(0, w.tuneOf("--epochs=10 --trials=3 --seeds=1")...)
	if !slices.Equal(w.logits("s"), w.logits("s/"+w.searchSummary("s").BestRun)) {
		t.Error("a search does not predict as its best run does")
	}
	if path, _ := w.run(0, "predict", "s", "--ensemble"); path != "s/predictions-ensemble.csv\n" {
		t.Errorf("it wrote %s", path)
	}

	w.run(0, w.sweepOf("--epochs=10 --budget=1 --vary lr=1e-9,0.03 --seeds=1 --out grid")...)
	idle, trained := w.logits("grid/lr=1e-09,exact/seed-0"), w.logits("grid/lr=0.03,exact/seed-0")
	if len(trained) == 0 || !slices.Equal(w.logits("grid"), trained) {
		t.Error("a sweep does not predict as its best run does")
	}
	for i, got := range w.logits("grid", "--ensemble") {
		if want := (idle[i] + trained[i]) / 2; math.Abs(float64(got-want)) > 1e-5 {
			t.Fatalf("logit %d of the ensemble is %v, and the mean is %v", i, got, want)
		}
	}

	w.run(0, w.sweepOf("--epochs=5 --budget=1 --vary metric=accuracy,f1_macro --seeds=1 --out apart")...)
	if _, stderr := w.run(1, "predict", "apart"); !strings.Contains(stderr, "differ in metric") {
		t.Errorf("it printed %s", stderr)
	}
}

func TestAnEnsembleOfLinkModelsAveragesEachPairsLogit(t *testing.T) {
	w := newWorkplace(t)
	w.write("pairs.csv", "source,target\n0,5\n1,7\n2,30\n")
	w.run(0, "sweep", "--data", w.graph, "--task=link", "--device=cpu", "--epochs=5", "--budget=1", "--vary=hidden=4,8", "--seeds=1", "--out=s")
	logits := func(arguments ...string) (logits []float64) {
		table, _ := w.run(0, append([]string{"predict", "--device=cpu", "--pairs=pairs.csv", "--to=-"}, arguments...)...)
		for _, row := range strings.Fields(table)[1:] {
			score := plain.NumberIn(strings.Split(row, ",")[2])
			logits = append(logits, math.Log(score/(1-score)))
		}
		return logits
	}
	narrow, wide, both := logits("s/hidden=4,exact/seed-0"), logits("s/hidden=8,exact/seed-0"), logits("s", "--ensemble")
	for i := range 3 {
		if want := (narrow[i] + wide[i]) / 2; !(math.Abs(both[i]-want) < 1e-3) {
			t.Errorf("pair %d has the logit %v, and the mean is %v", i, both[i], want)
		}
	}
}
