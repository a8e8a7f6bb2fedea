package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"rsc-tui/internal/runlog"
)

// launcher is an installed MPI, kept to shared memory and loopback.
type launcher struct {
	variable string // has the folder that it is installed in
	library  string // in that folder, if it is not the one that is found unasked
	command  string
	environ  []string
}

var (
	mpich = launcher{
		variable: "RSC_TUI_TEST_MPICH", command: "mpiexec -launcher fork -iface lo -hosts 127.0.0.1",
		environ: []string{"UCX_TLS=self,sm"},
	}
	openMPI = launcher{
		variable: "RSC_TUI_TEST_OPENMPI",
		command:  "mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,sm",
		environ:  []string{"PRTE_MCA_if_include=lo", "UCX_TLS=self,sm"},
	}
	standardABI = launcher{mpich.variable, "lib/libmpi_abi.so.1", mpich.command, mpich.environ}
)

func (l launcher) prefix(t *testing.T) string {
	t.Helper()
	prefix := os.Getenv(l.variable)
	if prefix == "" {
		t.Skipf("this needs the folder of an MPI in $%s: see CONTRIBUTING.md", l.variable)
	}
	return prefix
}

func forEach(t *testing.T, launchers map[string]launcher, test func(w workspace, l launcher)) {
	t.Parallel()
	for name, l := range launchers {
		t.Run(name, func(t *testing.T) {
			l.prefix(t)
			test(newWorkspace(t), l)
		})
	}
}

var bothMPIs = map[string]launcher{"MPICH": mpich, "OpenMPI": openMPI}

func (w workspace) with(variables ...string) workspace {
	w.environ = slices.Concat(w.environ, []string{"RSC_TUI_CACHE=" + w.path("cache")}, variables)
	return w
}

// on returns the workspace in which each command is a job of so many ranks. Each writes its process's id to rank-N.
func (w workspace) on(l launcher, ranks int) workspace {
	w = w.with(l.environ...)
	if l.library != "" {
		w = w.with("RSC_TUI_MPI=" + filepath.Join(l.prefix(w.T), l.library))
	}
	words := strings.Fields(l.command)
	words[0] = filepath.Join(l.prefix(w.T), "bin", words[0])
	const script = `echo $$ >rank-${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec "$@"`
	w.environ = append(w.environ, "PATH="+filepath.Dir(words[0])+":"+os.Getenv("PATH"))
	w.command = slices.Concat(words, []string{"-n", strconv.Itoa(ranks), "sh", "-c", script, "sh"}, w.command)
	return w
}

func (w workspace) signalRank(rank int, signal syscall.Signal) {
	w.Helper()
	pid, err := strconv.Atoi(strings.TrimSpace(w.read(fmt.Sprint("rank-", rank))))
	w.must(err)
	w.must(syscall.Kill(pid, signal))
}

// sharing is the flags of a run that several ranks can train, with dropout and sampling.
func sharing(flags ...string) []string {
	return append([]string{"--sampler", "whole", "--budget", "0.3", "--hidden", "48", "--check-every", "3"}, flags...)
}

// expectLossesNear allows the oracle's 1e-4 for rounding.
func (w workspace) expectLossesNear(run, reference string) {
	w.Helper()
	losses := func(h *runlog.History) (all []float64) {
		for _, e := range h.Epochs {
			all = append(all, e.Loss.Float())
		}
		for _, twin := range h.Twins {
			all = append(all, twin.Loss.Float())
		}
		return all
	}
	got, want := losses(w.history(run)), losses(w.history(reference))
	if len(want) == 0 || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-4 }) {
		w.Errorf("%s has the losses\n%v\nand %s\n%v", run, got, reference, want)
	}
}

// A rank that ends without that word makes the launcher fail the job, but only if another is still there.
func TestRanksTakeLeaveOfMPICHsLauncher(t *testing.T) {
	talkative := mpich
	talkative.command += " -verbose"
	forEach(t, map[string]launcher{"MPICH": talkative}, func(w workspace, l launcher) {
		w.on(l, 2).succeed("train", "--data", "graph.npz", "--epochs", "2", "--out", "run").prints("cmd=finalize")
	})
}

func TestAJobOfRanksIsOneOrdinaryRun(t *testing.T) {
	launchers := map[string]launcher{"MPICH": mpich, "OpenMPI": openMPI, "standardABI": standardABI}
	forEach(t, launchers, func(w workspace, l launcher) {
		w.succeed(training("start", sharing("--epochs", "1")...)...)
		flags := sharing("--epochs", "6", "--twin", "--init", "start")
		w.succeed(training("one", flags...)...)
		trained := w.on(l, 3).succeed(training("three", flags...)...).notes("shared among 3 ranks")
		if strings.Count(trained.stdout, "finished, 6 of 6 epochs") != 1 {
			w.Errorf("the result is not printed once:\n%s", trained.stdout)
		}
		w.expectLossesNear("three", "one")
		h := w.history("three")
		if e := h.Epochs[2]; h.Device().Ranks != 3 || len(h.Checks) == 0 || len(e.Ranks) != 3 ||
			e.Ranks[2].Sent <= 0 || e.Ranks[2].Sent >= e.Ranks[2].ExactSent {
			w.Errorf("the log has the device %+v, %d checks and the ranks %+v", h.Device(), len(h.Checks), e.Ranks)
		}
		w.succeed("predict", "three")
		w.succeed("export", "three", "--format", "csv")
	})
}

func TestAJobIsSteeredAndResumedOnOtherRanks(t *testing.T) {
	forEach(t, bothMPIs, func(w workspace, l launcher) {
		job := w.on(l, 2).startEndless("run", sharing()...)
		w.succeed("set", "run", "budget=0.5", "twin=true")
		w.run("set", "run", "sampler=topk").exits(1).notes("several ranks cannot use it")
		w.succeed("pause", "run")
		w.expectState("run", runlog.Paused)
		w.succeed("resume", "run")
		w.awaitEpochs("run", 2)
		w.succeed("stop", "run")
		job.wait().exits(0).prints("stopped")

		// A copy goes on in one process, as the measure.
		w.must(os.CopyFS(w.path("copy"), os.DirFS(w.path("run"))))
		epochs := strconv.Itoa(w.history("run").LastEpoch() + 3)
		w.succeed("resume", "copy", "--epochs", epochs).notes("moves from 2 ranks to one device")
		w.on(l, 3).succeed("resume", "run", "--epochs", epochs).notes("moves from 2 ranks to 3 ranks")
		w.expectLossesNear("run", "copy")
	})
}

func TestAKilledOrHungRankEndsTheJob(t *testing.T) {
	forEach(t, bothMPIs, func(w workspace, l launcher) {
		job := w.on(l, 2).startEndless("run", sharing("--checkpoint-every", "0s")...)
		w.signalRank(1, syscall.SIGKILL)
		if job.wait().status == 0 {
			w.Error("the job has succeeded")
		}
		w.await("rank 0 to go", func() bool { return !w.folder("run").Status().Live() })
		last := w.history("run").LastEpoch()

		job = w.on(l, 2).start("resume", "run", "--rank-timeout", "5s")
		w.awaitLog("run", "later epochs", func(h *runlog.History) bool { return h.LastEpoch() > last+1 })
		if from := w.history("run").Resumes[0].Epoch; from < last-1 {
			w.Errorf("it was killed after epoch %d, and resumed after %d", last, from)
		}
		w.signalRank(1, syscall.SIGSTOP)
		job.wait().exits(1).notes("has not answered for 5s", "rsc-tui resume", "goes on from the checkpoint")
		w.expectState("run", runlog.Failed)
	})
}

// A scheduler sends SIGTERM to every rank, and MPI's libraries would take that signal for themselves.
func TestAJobThatIsToldToEndLeavesACheckpoint(t *testing.T) {
	forEach(t, bothMPIs, func(w workspace, l launcher) {
		job := w.on(l, 2).startEndless("run", sharing()...)
		w.signalRank(1, syscall.SIGTERM)
		w.signalRank(0, syscall.SIGTERM)
		job.wait().exits(130)
		w.expectState("run", runlog.Stopped)
		_, err := os.Stat(w.folder("run").Path(runlog.CheckpointFile))
		w.must(err)
	})
}

func TestAJobRefusesInOneVoice(t *testing.T) {
	w := newWorkspace(t).on(mpich, 2)
	w.run(training("a", "--quiet")...).refuses(1, "sampler importance", "use sampler whole")
	w.run(training("b", sharing("--model", "saint", "--quiet")...)...).refuses(1, "subgraphs")
	w.run(training("c", sharing("--task", "link", "--quiet")...)...).refuses(1, "link prediction")
	w.run(training("d", sharing("--detach")...)...).refuses(2, "--detach would leave")
}

func TestALibraryThatIsMissingOrAnothersIsNamed(t *testing.T) {
	w := newWorkspace(t)
	launched := w.with("PMI_SIZE=2")
	launched.with("RSC_TUI_MPI="+w.path("libmpi.so")).run(training("a")...).refuses(1, "one of 2 ranks", "does not load")
	launched.with("RSC_TUI_MPI=none").succeed(training("b", "--epochs", "1")...)

	another := "RSC_TUI_MPI=" + filepath.Join(mpich.prefix(t), "lib", "libmpi.so.12")
	w.on(openMPI, 2).with(another).run(training("c")...).exits(1).notes("is Open MPI's", "do not belong together")
	another = "RSC_TUI_MPI=" + filepath.Join(openMPI.prefix(t), "lib", "libmpi.so.40")
	w.on(mpich, 2).with(another, "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self", "PRTE_MCA_if_include=lo").run(training("d")...).
		exits(1).notes("started 2 ranks", "sees 1", "do not belong together")
}

func TestPartsAreCachedUntilTheyOrTheDataChange(t *testing.T) {
	w := newWorkspace(t)
	job := w.on(mpich, 2).with("CONDA_PREFIX=" + mpich.prefix(t))
	train := func(run string) (path string, file os.FileInfo) {
		job.succeed(training(run, sharing("--epochs", "2")...)...).notes("by METIS")
		paths, _ := filepath.Glob(w.path("cache/*/*"))
		if len(paths) != 1 {
			t.Fatalf("the cache has %v", paths)
		}
		file, err := os.Stat(paths[0])
		w.must(err)
		return paths[0], file
	}
	path, first := train("first")
	if _, second := train("second"); !os.SameFile(first, second) {
		t.Error("the parts were made again")
	}
	content, err := os.ReadFile(path)
	w.must(err)
	content[len(content)/2]++
	w.must(os.WriteFile(path, content, 0o600))
	if _, mended := train("mended"); os.SameFile(first, mended) {
		t.Error("damaged parts were used")
	}
	w.expectLossesNear("mended", "first")

	w.writeGraph("graph.npz", 2)
	job.run("resume", "first", "--epochs", "3", "--quiet").refuses(1, "has changed since the run began")
}
