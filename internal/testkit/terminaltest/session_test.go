package terminaltest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/testbin"
)

// workspace is a working directory for the real binary.
type workspace struct {
	testing.TB
	dir string
}

func newWorkspace(t testing.TB) *workspace {
	w := &workspace{t, t.TempDir()}
	t.Cleanup(func() {
		for _, folder := range runlog.List(w.dir) {
			if folder.Status().Live() {
				w.signal(folder, syscall.SIGKILL)
				w.until("the trainer is gone", func() bool { return !folder.Status().Live() })
			}
		}
	})
	return w
}

func (w *workspace) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *workspace) folder(name string) runlog.Folder {
	return runlog.Folder{Dir: filepath.Join(w.dir, "runs", name)}
}

func (w *workspace) history(name string) *runlog.History {
	w.Helper()
	history, err := w.folder(name).History()
	w.must(err)
	return history
}

func (w *workspace) signal(folder runlog.Folder, signal syscall.Signal) {
	w.Helper()
	pid := folder.Status().Heartbeat.PID
	if pid <= 1 {
		w.Fatalf("%s names no trainer", folder.Dir)
	}
	w.must(syscall.Kill(pid, signal))
}

func (w *workspace) until(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("timed out before %s", what)
		}
	}
}

// small returns the flags of a run with steps of a few milliseconds, on a graph of two communities.
func (w *workspace) small(name string, more ...string) []string {
	const nodes, degree = 3000, 30
	random := rand.New(rand.NewPCG(1, 2))
	var edges, labels, features strings.Builder
	for node := range nodes {
		fmt.Fprintf(&labels, "%d\n", node%2)
		fmt.Fprintf(&features, "%.3f,%.3f\n", random.NormFloat64()+0.3*float64(node%2), random.NormFloat64())
		for range 1 + random.IntN(degree) {
			fmt.Fprintf(&edges, "%d,%d\n", node, 2*random.IntN(nodes/2)+(node+random.IntN(4)/3)%2)
		}
	}
	flags := []string{"--out", "runs/" + name, "--preset", "plain", "--sampler", "importance", "--hidden", "64", "--threads", "1", "--device", "cpu", "--epochs", "1000000"}
	for flag, text := range map[string]string{"edges": edges.String(), "labels": labels.String(), "features": features.String()} {
		w.must(os.WriteFile(filepath.Join(w.dir, name+"-"+flag+".csv"), []byte(text), 0o644))
		flags = append(flags, "--"+flag, name+"-"+flag+".csv")
	}
	return append(flags, more...)
}

func (w *workspace) command(args ...string) *exec.Cmd {
	command := exec.Command(testbin.Path(w), args...)
	command.Dir = w.dir
	return command
}

// run runs a command off any terminal.
func (w *workspace) run(args ...string) {
	w.Helper()
	if output, err := w.command(args...).CombinedOutput(); err != nil {
		w.Fatalf("%v: %v\n%s", args, err, output)
	}
}

// session is the real binary on a terminal.
type session struct {
	*workspace
	*Terminal
}

var standard = Options{Width: 120, Height: 36}

func (w *workspace) open(options Options, args ...string) *session {
	w.Helper()
	terminal, err := Start(w.command(args...), options)
	w.must(err)
	w.Cleanup(terminal.Close)
	return &session{w, terminal}
}

func (s *session) press(keys string) { s.Helper(); s.must(s.Type(keys)) }

func (s *session) await(what string, accept func(screen string) bool) string {
	s.Helper()
	screen, err := s.Await(func(screen string) bool { return accept(strings.Join(strings.Fields(screen), " ")) })
	if err != nil {
		s.Fatalf("waiting for %s: %v\n%s", what, err, screen)
	}
	return strings.Join(strings.Fields(screen), " ")
}

// sees waits for a screen with all of the texts. Runs of spaces count as one.
func (s *session) sees(texts ...string) {
	s.Helper()
	s.await(fmt.Sprintf("%q", texts), func(screen string) bool {
		for _, text := range texts {
			if !strings.Contains(screen, text) {
				return false
			}
		}
		return true
	})
}

var (
	epochShown  = regexp.MustCompile(`epoch ([\d,]+)/`)
	firstKShown = regexp.MustCompile(`│ 1 \d+ +([\d,]+) `)
)

// number waits until the pattern finds a number that is accepted.
func (s *session) number(pattern *regexp.Regexp, accept func(int) bool) (n int) {
	s.Helper()
	s.await(pattern.String(), func(screen string) bool {
		match := pattern.FindStringSubmatch(screen)
		if match != nil {
			n, _ = strconv.Atoi(strings.ReplaceAll(match[1], ",", ""))
		}
		return match != nil && accept(n)
	})
	return n
}

func above(least int) func(int) bool { return func(n int) bool { return n > least } }

// ends checks the exit status, what is left on the screen, and that the terminal is as it was.
func (s *session) ends(want int, texts ...string) {
	s.Helper()
	status, err := s.Wait()
	if err != nil || status != want {
		s.Fatalf("status %d (%v), want %d:\n%s", status, err, want, s.Screen())
	}
	s.sees(texts...)
	s.must(s.Restored())
}
