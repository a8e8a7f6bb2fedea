package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
)

// writeTables saves a ring of 60 nodes as edges.csv, features.csv and labels.csv.
func (w workspace) writeTables(dir string) {
	edges, features, labels := "source,target\n", "id,a,b\n", "id,label\n"
	for i := range 60 {
		edges += fmt.Sprintf("n%d,n%d\n", i, (i+1)%60)
		features += fmt.Sprintf("n%d,%.2f,%.2f\n", i, float64(i%7)/7, float64(i/30)+float64(i%5)/3)
		labels += fmt.Sprintf("n%d,c%d\n", i, i/30)
	}
	w.write(dir+"/edges.csv", edges)
	w.write(dir+"/features.csv", features)
	w.write(dir+"/labels.csv", labels)
}

// keeps runs a command that must be refused, and leave the file as it is.
func (w workspace) keeps(file string, args ...string) {
	w.Helper()
	before := w.read(file)
	w.run(args...).refuses(1, "choose another --")
	if w.read(file) != before {
		w.Errorf("%v changed %s", args, file)
	}
}

func sweeping(out string, flags ...string) []string {
	return append([]string{"sweep", "--quiet", "--seeds=1"}, training(out, flags...)[1:]...)
}

func TestAnInputIsNeverWrittenOver(t *testing.T) {
	w := newWorkspace(t)
	w.writeTables("d")
	w.must(os.Rename(w.path("d/features.csv"), w.path("linked.csv")))
	w.must(os.Symlink(w.path("linked.csv"), w.path("d/features.csv")))
	w.succeed(training("run", "--data", "d")...)
	w.keeps("d/labels.csv", "predict", "run", "--to", "d/labels.csv")
	w.keeps("d/edges.csv", "export", "run", "--to", "d/edges.csv")
	w.keeps("linked.csv", "export", "run", "--to", "linked.csv")
	for range 2 { // a result beside the data is no input
		w.succeed("predict", "run", "--to", "d/answers.csv")
	}
	w.write("table.csv", w.read("d/labels.csv"))
	w.keeps("table.csv", sweeping(".", "--data", "d", "--labels", "table.csv")...)

	w.write("parts/deep/1.csv", "source,target\n0,2\n")
	w.must(os.Rename(w.path("d/edges.csv"), w.path("more.csv")))
	w.must(os.Symlink(w.path("more.csv"), w.path("parts/deep/2.csv")))
	w.write("last.csv", "source,target\n0,3\n")
	w.succeed(training("several", "--edges", "parts", "--edges", "last.csv", "--labels", "table.csv")...)
	for _, input := range []string{"parts/deep/1.csv", "more.csv", "last.csv"} {
		w.keeps(input, "predict", "several", "--to", input)
	}
}

func TestOnlyANamedFileOrOurOwnIsReplaced(t *testing.T) {
	w := newWorkspace(t)
	for _, file := range []string{"requests/letter.txt", "trainer.log"} {
		w.write("project/"+file, "mine")
		w.keeps("project/"+file, training("project")...)
		w.must(os.RemoveAll(w.path("project")))
	}
	for _, file := range []string{"table.tex", "figure.pdf", "sweep.json"} {
		w.write("paper/"+file, "mine")
		w.keeps("paper/"+file, sweeping("paper")...)
		w.must(os.RemoveAll(w.path("paper")))
	}

	w.write("run/predictions.csv", "mine")
	w.succeed(training("run")...)
	w.keeps("run/predictions.csv", "predict", "run")
	w.must(os.Chmod(w.path("run/predictions.csv"), 0o600))
	w.succeed("predict", "run", "--to", "run/predictions.csv")
	w.succeed("predict", "run")
	if info, _ := os.Stat(w.path("run/predictions.csv")); info.Mode().Perm() != 0o600 {
		t.Errorf("a private file now has the mode %v", info.Mode())
	}
	own := w.read("run/predictions.csv")
	w.writeGraph("other.npz", 2)
	w.succeed("predict", "run", "--data", "other.npz").prints("run/predictions-other-")
	if w.read("run/predictions.csv") != own {
		t.Error("predictions for other data took the place of the run's own")
	}

	for range 2 {
		w.succeed("export", "run", "--format", "svg", "--to", "figures/")
	}
	w.write("figures/loss.svg", "edited")
	w.keeps("figures/loss.svg", "export", "run", "--format", "svg", "--to", "figures/")
}

func TestAPageSaysNeitherHostNorFolder(t *testing.T) {
	w := newWorkspace(t)
	w.writeTables("my own/d")
	w.succeed(training("run", "--data", "my own/d")...)
	w.write("run/"+runlog.EventsFile, strings.ReplaceAll(w.read("run/"+runlog.EventsFile),
		`"host":"`+runlog.Hostname(), `"host":"secret-host`)+
		`{"type":"warning","epoch":20,"message":"cannot read /home/secret/x.csv"}`+"\n")
	for _, format := range []string{"html", "tensorboard"} {
		if page := w.succeed("export", "run", "--format", format, "--to", "-").stdout; strings.Contains(page, "secret") ||
			strings.Contains(page, w.dir) || strings.Contains(page, "my own") {
			t.Errorf("the %s export tells where the run was made", format)
		}
	}
}

func TestASweepWhoseDataHasChangedGivesNoOldTable(t *testing.T) {
	w := newWorkspace(t)
	for range 2 {
		w.succeed(sweeping("sweep")...).prints("exact")
	}
	w.writeGraph("graph.npz", 2)
	w.keeps("sweep/table.csv", sweeping("sweep")...)
}

func TestAWreckedGradientIsInTheResult(t *testing.T) {
	w := newWorkspace(t)
	const caveat = "sampler whole at budget 0.002 wrecked the gradient"
	result := w.succeed(training("run", "--sampler=whole", "--budget=0.002", "--check-every=2", "--epochs=30", "--eval-every=1")...)
	if result.prints(caveat); strings.Contains(result.stdout, "still improving") {
		t.Errorf("the result advises more epochs:\n%s", result.stdout)
	}
	w.succeed("resume", "run", "--epochs=31", "--json").prints(caveat)
	w.succeed("export", "run", "--format=html", "--to=-").prints("Caveat: " + caveat)
}
