package sweep

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
	"rsc-tui/internal/testkit/testbin"
)

// workplace is an empty folder in which to type commands.
type workplace struct {
	*testing.T
	dir   string
	env   []string
	graph string
}

func newWorkplace(t *testing.T) *workplace {
	graph, err := filepath.Abs("../../../trainer/testdata/oracle/classes.npz")
	must(t, err)
	return &workplace{T: t, dir: t.TempDir(), env: os.Environ(), graph: graph}
}

// sweepOf is a sweep of small runs, with further arguments.
func (w *workplace) sweepOf(arguments string) []string {
	return append([]string{"sweep", "--data", w.graph, "--hidden=8", "--threads=1", "--device=cpu"}, strings.Fields(arguments)...)
}

// process is a command that has started.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (w *workplace) start(arguments ...string) *process {
	p := &process{Cmd: exec.CommandContext(w.Context(), testbin.Path(w), arguments...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = w.dir, w.env, &p.stdout, &p.stderr
	must(w.T, p.Start())
	return p
}

func (w *workplace) wait(p *process, status int) (stdout, stderr string) {
	w.Helper()
	if _ = p.Wait(); p.ProcessState.ExitCode() != status {
		w.Fatalf("%v ended with %v, want status %d:\n%s", p.Args[1:], p.ProcessState, status, &p.stderr)
	}
	return p.stdout.String(), p.stderr.String()
}

func (w *workplace) run(status int, arguments ...string) (stdout, stderr string) {
	w.Helper()
	return w.wait(w.start(arguments...), status)
}

func (w *workplace) write(name, text string) {
	w.Helper()
	must(w.T, os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o644))
}

func (w *workplace) folder(path string) runlog.Folder {
	return runlog.Folder{Dir: filepath.Join(w.dir, path)}
}

func (w *workplace) history(path string) *runlog.History {
	w.Helper()
	history, err := w.folder(path).History()
	must(w.T, err)
	return history
}

func (w *workplace) losses(path string) (losses []float64) {
	w.Helper()
	for _, epoch := range w.history(path).Epochs {
		losses = append(losses, epoch.Loss.Value)
	}
	return losses
}

func (w *workplace) await(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatal("waited in vain for " + what)
		}
	}
}

func (w *workplace) awaitEpoch(path string) {
	w.Helper()
	w.await("an epoch of "+path, func() bool {
		history, err := w.folder(path).History()
		return err == nil && history.LastEpoch() > 0
	})
}

func TestASweepsRunsAreThoseOfTrain(t *testing.T) {
	w := newWorkplace(t)
	arguments := w.sweepOf("--epochs=15 --vary model=gcn,sage --vary sampler=topk,importance --seeds 2")
	table, progress := w.run(0, arguments...)
	dirs, _ := filepath.Glob(w.dir + "/runs/sweep-classes-model-sampler-*")
	if len(dirs) != 1 || strings.Count(table, "[-")+strings.Count(table, "[+") != 4 || !strings.Contains(progress, "[12/12] model=sage,sampler=importance/seed-1") {
		t.Fatalf("the sweep made %v and printed\n%s%s", dirs, progress, table)
	}
	sweep := "runs/" + filepath.Base(dirs[0])
	for name, flag := range map[string]string{"exact": "--budget=1", "sampler=topk": "--sampler=topk"} {
		w.run(0, append([]string{"train"}, w.sweepOf("--epochs=15 --model=sage --seed=1 " + flag + " --out " + name)[1:]...)...)
		if got, want := w.losses(sweep+"/model=sage,"+name+"/seed-1"), w.losses(name); !slices.Equal(got, want) || len(got) != 15 {
			t.Errorf("%s has the losses %v, and train gives %v", name, got, want)
		}
	}
	if written, _ := w.run(0, "export", filepath.Base(sweep)); written != sweep+"/export.csv\n" {
		t.Errorf("export wrote %s", written)
	} else if content, _ := os.ReadFile(dirs[0] + "/export.csv"); bytes.Count(content, []byte("\n")) != 1+12*15 {
		t.Errorf("the export has not 15 epochs of 12 runs:\n%s", content)
	}
	if page, _ := w.run(0, "export", sweep, "--format=html", "--to=-"); !strings.Contains(page, ">95% CI</th>") || !strings.Contains(page, "Recommended for GraphSAGE") {
		t.Error("the sweep's page lacks its table")
	}
	if again, progress := w.run(0, arguments...); again != table || !strings.Contains(progress, "12 runs, 12 of them finished") {
		t.Errorf("the second time it printed\n%s%s", progress, again)
	}
}

func TestAnInterruptedSweepResumes(t *testing.T) {
	w := newWorkplace(t)
	const exact, variant = "s/exact/seed-0", "s/rsc/seed-0"
	arguments := w.sweepOf("--epochs=1000000 --patience=0 --seeds 1 --out s")
	first := w.start(arguments...)
	w.awaitEpoch(exact)
	must(t, first.Process.Signal(os.Interrupt))
	w.wait(first, 130)
	stopped := w.history(exact).LastEpoch()
	if states := []runlog.State{w.folder(exact).Status().State, w.folder(variant).Status().State}; states[0] != runlog.Stopped || states[1] != runlog.Queued {
		t.Fatalf("the runs are %v", states)
	}

	second := w.start(arguments...)
	w.await("the resume", func() bool { return len(w.history(exact).Resumes) > 0 })
	w.run(0, "stop", exact)
	w.awaitEpoch(variant)
	w.run(0, "stop", variant)
	if _, stderr := w.wait(second, 1); w.history(exact).Resumes[0].Epoch != stopped || !strings.Contains(stderr, "2 of 2 runs did not finish") {
		t.Errorf("stopped at %d, resumed at %v, and printed\n%s", stopped, w.history(exact).Resumes, stderr)
	}
}

func TestEverySettingCanBeVaried(t *testing.T) {
	w := newWorkplace(t)
	// The last axis is wrong, which is found only once every other has been taken.
	arguments := []string{"sweep", "--vary=preset=reddit-gcn"}
	defaults := fixed.Settings()
	defaults.Source = "demo"
	for _, key := range config.FlagKeys() {
		if value := defaults.Get(key); value != "" && !slices.Contains([]string{"kernels", "auto-budget", "twin-from-start"}, key) {
			arguments = append(arguments, "--vary="+key+"="+value)
		}
	}
	if _, stderr := w.run(2, append(arguments, "--vary=kernels=go,none")...); !strings.Contains(stderr, `kernels cannot be "none"`) {
		t.Errorf("it printed %s", stderr)
	}
	for _, key := range []string{"edges", "features", "labels", "splits", "id-column", "label-column", "metric", "init", "config"} {
		if _, stderr := w.run(2, "sweep", "--vary="+key+"=a", "--"+key+"=b"); !strings.Contains(stderr, "both set and varied") {
			t.Errorf("%s: it printed %s", key, stderr)
		}
	}
	if _, stderr := w.run(2, "sweep", "--vary=auto-budget=true"); !strings.Contains(stderr, "cannot be varied") {
		t.Errorf("it printed %s", stderr)
	}
	if made, _ := os.ReadDir(w.dir); len(made) > 0 {
		t.Errorf("a refused sweep made %v", made)
	}
}

// mockSlurm gives the workplace an sbatch that only notes its arguments, an squeue that prints the file "queue",
// and an scontrol that says nothing. So no test reaches a real cluster.
func (w *workplace) mockSlurm() {
	bin := w.TempDir()
	must(w.T, os.WriteFile(bin+"/sbatch", []byte("#!/bin/sh\necho \"$*\" >>submissions; echo 7 | tee queue\n"), 0o755))
	must(w.T, os.WriteFile(bin+"/squeue", []byte("#!/bin/sh\ncat queue\n"), 0o755))
	must(w.T, os.WriteFile(bin+"/scontrol", []byte("#!/bin/sh\n"), 0o755))
	w.env = append(w.env, "PATH="+bin+":"+os.Getenv("PATH"))
}

func (w *workplace) runTask(id string) {
	w.Helper()
	task := exec.CommandContext(w.Context(), "sh", w.dir+"/s/slurm/job.sh")
	task.Dir, task.Env = w.TempDir(), append(os.Environ(), "SLURM_ARRAY_TASK_ID="+id)
	if output, err := task.CombinedOutput(); err != nil {
		w.Fatalf("task %s: %v\n%s", id, err, output)
	}
}

func TestOnSlurmOnlyWhatIsUnfinishedAndNotQueuedIsSubmitted(t *testing.T) {
	w := newWorkplace(t)
	w.mockSlurm()
	submissions := func() []string {
		text, _ := os.ReadFile(w.dir + "/submissions")
		return strings.Split(strings.TrimSpace(string(text)), "\n")
	}
	sweep := func(flag string) []string {
		return w.sweepOf("--epochs=12 --vary budget=0.2,0.4 --seeds 2 --out s --slurm " + flag + " -- -p gpu --exclude=a,b")
	}
	if folder, _ := w.run(0, sweep("--detach")...); folder != "s\n" {
		t.Errorf("it printed %q", folder)
	}
	w.run(0, sweep("--detach")...)
	if got := submissions(); len(got) != 1 || !strings.Contains(got[0], " --array=0-1 ") || !strings.Contains(got[0], " -p gpu --exclude=a,b ") {
		t.Fatalf("sbatch got %q", got)
	}

	w.runTask("0")
	w.runTask("0")
	must(t, os.WriteFile(w.dir+"/queue", nil, 0o644))
	watcher := w.start(sweep("")...)
	w.await("a second submission", func() bool { return len(submissions()) == 2 })
	w.runTask("0")
	table, _ := w.wait(watcher, 0)
	if got := submissions()[1]; !strings.Contains(got, " --array=0-0 ") || strings.Count(table, "[-")+strings.Count(table, "[+") != 2 || len(w.history("s/exact/seed-0").Resumes) > 0 {
		t.Errorf("sbatch got %q, and the table is\n%s", got, table)
	}
}

func TestOnSlurmAJobThatEndsEarlyEndsTheWatch(t *testing.T) {
	w := newWorkplace(t)
	w.mockSlurm()
	watcher := w.start(w.sweepOf("--out s --slurm")...)
	w.await("the submission", func() bool { _, err := os.Stat(w.dir + "/s/slurm/job.json"); return err == nil })
	must(t, os.WriteFile(w.dir+"/queue", nil, 0o644))
	if _, stderr := w.wait(watcher, 1); !strings.Contains(stderr, "6 of 6 runs did not finish") {
		t.Errorf("it printed\n%s", stderr)
	}
}

func TestOnSlurmATestSubmitsNothingAndAMissingGPUIsAWarning(t *testing.T) {
	w := newWorkplace(t)
	w.mockSlurm()
	_, stderr := w.run(0, w.sweepOf("--device=cuda --out s --slurm -- --test-only")...)
	if _, err := os.Stat(w.dir + "/s/slurm/job.json"); err == nil || !strings.Contains(stderr, "Nothing was submitted") || !strings.Contains(stderr, "add --gres=gpu:1") {
		t.Errorf("it noted a job, or printed\n%s", stderr)
	}
}
