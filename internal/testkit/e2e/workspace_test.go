package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/testbin"
)

// patience bounds every wait. Only a test that fails waits so long.
const patience = 2 * time.Minute

// endless is a number of epochs that no test waits for.
const endless = "1000000"

// workspace is a working directory with a small graph in it, and the user who works there.
type workspace struct {
	*testing.T
	dir     string
	command []string // what runs rsc-tui
	environ []string
	user    *syscall.Credential // nil for the test's own
}

func newWorkspace(t *testing.T) workspace {
	t.Parallel()
	return workspaceIn(t, t.TempDir())
}

func workspaceIn(t *testing.T, dir string) workspace {
	w := workspace{T: t, dir: dir, command: []string{testbin.Path(t)}}
	w.environ = slices.DeleteFunc(os.Environ(), func(pair string) bool {
		return strings.HasPrefix(pair, "SLURM_") || strings.HasPrefix(pair, "GOTRACEBACK=") || strings.HasPrefix(pair, "GOMAXPROCS=")
	})
	w.writeGraph("graph.npz", 1)
	w.write("sampling.json", `{"sampler": "importance"}`) // as a file, so that a flag or a model can move it
	t.Cleanup(w.killTrainers)
	return w
}

func (w workspace) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w workspace) folder(run string) runlog.Folder { return runlog.Folder{Dir: w.path(run)} }

func (w workspace) write(name, text string) {
	w.Helper()
	w.must(os.MkdirAll(filepath.Dir(w.path(name)), 0o755))
	w.must(os.WriteFile(w.path(name), []byte(text), 0o644))
}

func (w workspace) read(name string) string {
	w.Helper()
	content, err := os.ReadFile(w.path(name))
	w.must(err)
	return string(content)
}

func (w workspace) history(run string) *runlog.History {
	w.Helper()
	h, err := w.folder(run).History()
	w.must(err)
	return h
}

// writeGraph saves a block model of 300 nodes under PyG's names.
func (w workspace) writeGraph(name string, seed uint64) {
	w.Helper()
	params := synth.Default(300, 12, 16, 4)
	params.Seed, params.Signal = seed, 0.3
	g := synth.Generate(params)
	var sources []int32
	for node := range g.Nodes() {
		sources = append(sources, slices.Repeat([]int32{int32(node)}, g.Adjacency.Degree(node))...)
	}
	var file bytes.Buffer
	archive := npy.NewArchiveWriter(&file)
	w.must(npy.Add(archive, "x", g.Features, g.Nodes(), g.FeatureCount))
	w.must(npy.Add(archive, "edge_index", slices.Concat(sources, g.Adjacency.Col), 2, len(sources)))
	w.must(npy.Add(archive, "y", g.Class, g.Nodes()))
	w.must(archive.Close())
	w.write(name, file.String())
}

// training is the command line of a quick run on the workspace's graph. A later flag beats an earlier one.
func training(run string, flags ...string) []string {
	if !slices.Contains(flags, "--data") && !slices.Contains(flags, "--edges") {
		flags = append([]string{"--data", "graph.npz"}, flags...)
	}
	return append([]string{"train", "--out", run, "--preset", "plain", "--config", "sampling.json", "--hidden", "16", "--epochs", "20", "--device", "cpu", "--threads", "1"}, flags...)
}

// process is a command that has been started.
type process struct {
	w              workspace
	command        *exec.Cmd
	stdout, stderr bytes.Buffer
	exited         chan struct{}
}

func (w workspace) start(args ...string) *process {
	w.Helper()
	p := &process{w: w, exited: make(chan struct{})}
	p.command = exec.Command(w.command[0], slices.Concat(w.command[1:], args)...)
	p.command.Dir, p.command.Env, p.command.Stdout, p.command.Stderr = w.dir, w.environ, &p.stdout, &p.stderr
	p.command.SysProcAttr = &syscall.SysProcAttr{Credential: w.user}
	w.must(p.command.Start())
	go func() {
		_ = p.command.Wait() // the status says it all
		close(p.exited)
	}()
	w.Cleanup(func() { p.signal(syscall.SIGKILL).wait() })
	return p
}

func (p *process) signal(signal syscall.Signal) *process {
	_ = p.command.Process.Signal(signal) // it may have exited
	return p
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// outcome is what a command left. A command that a signal killed has the status -1.
type outcome struct {
	t                    *testing.T
	line, stdout, stderr string
	status               int
}

func (p *process) wait() outcome {
	p.w.Helper()
	line := strings.Join(p.command.Args[1:], " ")
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.w.Fatalf("`%s` has not exited", line)
	}
	return outcome{p.w.T, line, p.stdout.String(), p.stderr.String(), p.command.ProcessState.ExitCode()}
}

func (w workspace) run(args ...string) outcome {
	w.Helper()
	return w.start(args...).wait()
}

// succeed runs a command that must exit with 0.
func (w workspace) succeed(args ...string) outcome {
	w.Helper()
	return w.run(args...).exits(0)
}

func (o outcome) exits(status int) outcome {
	o.t.Helper()
	if o.status != status {
		o.t.Fatalf("`%s` exited with %d, want %d\n%s%s", o.line, o.status, status, o.stdout, o.stderr)
	}
	return o
}

func (o outcome) prints(parts ...string) outcome {
	o.t.Helper()
	expectText(o.t, "stdout of `"+o.line+"`", o.stdout, parts...)
	return o
}

func (o outcome) notes(parts ...string) outcome {
	o.t.Helper()
	expectText(o.t, "stderr of `"+o.line+"`", o.stderr, parts...)
	return o
}

// refuses checks for the status, no result, and one line with the given words of cause and remedy.
func (o outcome) refuses(status int, parts ...string) {
	o.t.Helper()
	o.exits(status).notes(parts...)
	if o.stdout != "" || strings.Count(o.stderr, "\n") != 1 || !strings.HasPrefix(o.stderr, "rsc-tui: ") {
		o.t.Errorf("`%s` must print just one line of error, not:\n%s%s", o.line, o.stdout, o.stderr)
	}
}

func expectText(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

func (w workspace) await(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(500 * time.Microsecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting for %s", what)
		}
	}
}

// awaitLog waits until the run's log satisfies holds.
func (w workspace) awaitLog(run, what string, holds func(*runlog.History) bool) {
	w.Helper()
	w.awaitIn(w.folder(run).Follow(), what, holds)
}

func (w workspace) awaitIn(log *runlog.Follower, what string, holds func(*runlog.History) bool) {
	w.Helper()
	var h runlog.History
	w.await(what, func() bool {
		w.must(log.CatchUp(&h))
		return holds(&h)
	})
}

// awaitEpochs waits until a live run has trained for so many more epochs.
func (w workspace) awaitEpochs(run string, more int) {
	w.Helper()
	w.awaitIn(w.folder(run).FollowNew(), "more epochs", func(h *runlog.History) bool { return len(h.Epochs) >= more })
}

// startEndless starts a run in the foreground, and returns once it trains.
// Its layers are wide enough that the log grows more slowly than a test reads it.
func (w workspace) startEndless(run string, flags ...string) *process {
	w.Helper()
	trainer := w.start(training(run, append([]string{"--epochs", endless, "--hidden", "128"}, flags...)...)...)
	w.awaitLog(run, "the first epochs", func(h *runlog.History) bool { return h.LastEpoch() >= 3 || trainer.hasExited() })
	if trainer.hasExited() {
		w.Fatalf("the trainer has exited: %s", trainer.wait().stderr)
	}
	return trainer
}

func (w workspace) expectState(run string, want runlog.State) {
	w.Helper()
	if got := w.folder(run).Status().State; got != want {
		w.Fatalf("%s is %s, want %s", run, got, want)
	}
}

// killTrainers ends the detached trainers that a test has left.
func (w workspace) killTrainers() {
	for _, folder := range runlog.List(w.dir) {
		if status := folder.Status(); status.Live() && status.Heartbeat.Host == runlog.Hostname() {
			_ = syscall.Kill(status.Heartbeat.PID, syscall.SIGKILL)
			w.await("a killed trainer to go", func() bool { return !folder.Status().Live() })
		}
	}
}
