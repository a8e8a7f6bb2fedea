package e2e

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

// testdata/1244e69 was written once, by that commit's binary in a folder called /stored. Never write it again.
// Each run was stopped after epoch 12 of 36.
//
//	auto/, gat/         sampler whole, under --budget auto and at a fixed budget
//	featureless/        made-up random features
//	tables/             --one-hot, a drawn split, unscaled numbers, and a --refresh that --alloc-every cut short
//	words/              sparse features, several labels per node, and --batch-norm=false
//	demo/, bare/        the two generated graphs
//	sweep/              one run finished, one stopped and two queued; its figures are left out
//	NAME-unbroken.csv   the same run, trained in one go
//	NAME-predicted.csv  what `predict` gave for the stopped run

// withStoredRuns moves the stored runs, with the paths that their settings name, into a workspace.
func withStoredRuns(t *testing.T) workspace {
	w := newWorkspace(t)
	w.must(os.CopyFS(w.dir, os.DirFS("testdata/1244e69")))
	w.must(fs.WalkDir(os.DirFS(w.dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".json" {
			w.write(path, strings.ReplaceAll(w.read(path), `"/stored/`, `"`+w.dir+"/"))
		}
		return err
	}))
	return w
}

func TestStoredRunsPredictAsTheyDid(t *testing.T) {
	for _, run := range []string{"auto", "gat", "featureless", "tables", "words"} {
		t.Run(run, func(t *testing.T) {
			w := withStoredRuns(t)
			w.succeed("predict", run, "--device", "cpu", "--to", "now.csv")
			w.expectTable(w.read("now.csv"), run+"-predicted.csv", rounding)
		})
	}
}

func TestStoredRunsResumeToTheirLosses(t *testing.T) {
	for _, run := range []string{"featureless", "tables", "words", "demo", "bare"} {
		t.Run(run, func(t *testing.T) {
			w := withStoredRuns(t)
			w.succeed("resume", run, "--kernels", "auto").notes("resuming after epoch 12\n")
			w.expectState(run, runlog.Finished)
			w.expectTable(w.succeed("export", run, "--to", "-").stdout, run+"-unbroken.csv", rounding)
		})
	}
}

// These runs go on under today's costs, and so draw other rows than they did, or none. The loss of the first
// epoch after the stop comes before any draw, and shows the restored weights.
func TestStoredRunsOfWholeGoOnFromTheirState(t *testing.T) {
	const stoppedAfter = 12
	beginning := func(table string) string {
		return strings.Join(strings.SplitAfter(table, "\n")[:1+stoppedAfter], "")
	}
	for _, run := range []string{"auto", "gat"} {
		t.Run(run, func(t *testing.T) {
			w := withStoredRuns(t)
			w.succeed("resume", run, "--kernels", "auto").notes("resuming after epoch 12\n")
			w.expectState(run, runlog.Finished)
			w.write("beginning.csv", beginning(w.read(run+"-unbroken.csv")))
			w.expectTable(beginning(w.succeed("export", run, "--to", "-").stdout), "beginning.csv", rounding)
			epochs := w.history(run).Epochs
			resumed, last := epochs[stoppedAfter].Loss.Value, epochs[len(epochs)-1].Loss.Value
			cells := strings.Split(strings.Fields(w.read(run + "-unbroken.csv"))[1+stoppedAfter], ",")
			unbroken, err := strconv.ParseFloat(cells[len(cells)-1], 64)
			if err != nil || math.Abs(resumed-unbroken) > rounding || !(last < resumed) {
				t.Errorf("the loss went on from %v, not %v, to %v", resumed, unbroken, last)
			}
		})
	}
}

func TestAPatienceSetUnderAnEarlierReleaseStillCountsTwice(t *testing.T) {
	w := withStoredRuns(t)
	const set = `{"type":"control","epoch":5,"id":"a","set":{"patience":20}}` + "\n"
	w.write("tables/events.jsonl", w.read("tables/events.jsonl")+set)
	for _, epochs := range []string{"14", "16"} {
		w.succeed("resume", "tables", "--epochs", epochs)
		if got := w.history("tables").SettingsAt(14).Patience; got != 40 {
			t.Errorf("the patience is %d", got)
		}
	}
}

func TestAStoredSweepGoesOnByItsOwnCommand(t *testing.T) {
	w := withStoredRuns(t)
	w.succeed(strings.Fields("sweep --edges edges.csv --labels labels.csv --features features.csv --hidden 8 " +
		"--vary budget=0.3 --seeds 2 --epochs 36 --eval-every 2 --device cpu --threads 1 --kernels go --out sweep")...).
		notes("4 runs, 1 of them finished")
	for variant, name := range map[string]string{"exact": "exact", "budget=0.3": "budget"} {
		for _, seed := range []string{"0", "1"} {
			exported := w.succeed("export", "sweep/"+variant+"/seed-"+seed, "--to", "-").stdout
			w.expectTable(exported, "sweep-"+name+"-"+seed+"-unbroken.csv", rounding)
		}
	}
}
