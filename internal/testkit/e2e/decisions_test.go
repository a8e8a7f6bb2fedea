package e2e

import (
	"math"
	"os"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

// trainCase trains the default model on the tables of a folder in testdata/cases, into "run".
func trainCase(t *testing.T, name string, flags ...string) (workspace, outcome) {
	w := workspaceIn(t, t.TempDir())
	w.must(os.CopyFS(w.dir, os.DirFS("testdata/cases/"+name)))
	command := strings.Fields("train --edges edges.csv --features features.csv --labels labels.csv " +
		"--hidden 32 --epochs 100 --device cpu --threads 1 --out run")
	return w, w.succeed(append(command, flags...)...)
}

// answers counts the run's predictions by "split label prediction".
func (w workspace) answers() map[string]int {
	counts := map[string]int{}
	for _, row := range strings.Fields(w.succeed("predict", "run", "--to", "-").stdout)[1:] {
		counts[strings.Join(strings.Split(row, ",")[1:4], " ")]++
	}
	return counts
}

func total(answers map[string]int, ending string) (count int) {
	for key, n := range answers {
		if strings.HasSuffix(key, ending) {
			count += n
		}
	}
	return count
}

func TestATieGoesToTheTrainedEpochAndDoesNotRenewPatience(t *testing.T) {
	w, _ := trainCase(t, "best-epoch-untrained")
	if got := w.answers(); total(got, " 1 1") != 32 || total(got, " 0 0") != 268 {
		t.Errorf("got %v", got)
	}
	h := w.history("run")
	var first, least *runlog.Epoch
	for i := range h.Epochs {
		if e := &h.Epochs[i]; e.Val.Value == 1 && first == nil {
			first, least = e, e
		} else if e.Val.Value == 1 && e.ValLoss.Value < least.ValLoss.Value {
			least = e
		}
	}
	if first == least || h.End.BestEpoch != least.Epoch || h.End.Epochs != first.Epoch+h.Config.Patience {
		t.Errorf("%+v, with the first perfect score at %+v and the least loss at %+v", h.End, first, least)
	}
}

func TestARareClassIsPredictedAtTheThresholdThatWasScored(t *testing.T) {
	w, _ := trainCase(t, "rare-class-never-predicted")
	if got := w.answers(); got["val 1 1"] == 0 || total(got, " 1") > 100 {
		t.Errorf("got %v", got)
	}
	w, _ = trainCase(t, "rare-class-never-predicted", "--metric", "f1_macro")
	got := w.answers()
	wrong := float64(got["test 0 1"] + got["test 1 0"])
	f1 := func(right int) float64 { return 2 * float64(right) / (2*float64(right) + wrong) }
	predicted, scored := (f1(got["test 0 0"])+f1(got["test 1 1"]))/2, w.history("run").End.Test.Value
	if math.Abs(predicted-scored) > 1e-9 {
		t.Errorf("the predictions score %v, and the run says %v", predicted, scored)
	}
}

func TestThePositiveClassIsTheRareOneAndIsNamed(t *testing.T) {
	// A ninth of the nodes are fraud, so chance scores 0.11 for it and 0.89 for legit.
	for _, c := range []struct {
		flags, positive string
		least, most     float64
	}{
		{"", "fraud", 0.11, 0.7},
		{"--positive-class legit", "legit", 0.8, 1},
	} {
		w, result := trainCase(t, "ap-positive-class", strings.Fields("--metric average_precision "+c.flags)...)
		named := `"` + c.positive + `"`
		result.notes("2 classes with " + named + " positive").prints(named)
		if end := w.history("run").End; end.PositiveClass != c.positive || end.Test.Value < c.least || end.Test.Value > c.most {
			t.Errorf("%q: %+v", c.flags, end)
		}
	}
}

func TestTwoPositivesAreTrainedOnAndCannotBeScored(t *testing.T) {
	w, result := trainCase(t, "two-positives", "--split", "2")
	result.prints("caveat", `no node of class "1"`)
	if got := w.answers(); got["train 1 0"]+got["train 1 1"] != 1 || w.history("run").End.Test.Known {
		t.Errorf("got %v and %+v", got, w.history("run").End)
	}
}

func TestWithoutValidationTheResultIsTheLastEpochsAndSaysSo(t *testing.T) {
	w, result := trainCase(t, "no-validation-result", "--splits", "splits.csv")
	result.prints("at the last epoch", "caveat")
	h := w.history("run")
	if last := h.Epochs[len(h.Epochs)-1]; last.Epoch != 100 || !last.Test.Known || h.End.Test != last.Test {
		t.Errorf("%+v after %+v", h.End, last)
	}
	expectText(t, "the summary", w.read("run/summary.json"), "the validation score is undefined")
}
