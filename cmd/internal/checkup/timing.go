package checkup

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"rsc-tui/bench"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/trainer"
)

// Timing is the benchmarks of one model. Each result is nil unless its program ended well.
type Timing struct {
	Settings config.Config
	Command  []string // the arguments of rsc-tui that repeat it

	Ours    *trainer.BenchReport
	OursErr error
	Peer    *Peer
	PeerErr error
}

// Peer is what bench/peer.py prints.
type Peer struct {
	Version string            `json:"version"`
	Form    string            `json:"form"` // the fastest way to hold the graph
	StepMs  float64           `json:"step_ms"`
	Failed  map[string]string `json:"failed"` // by form
}

// The models that both libraries have.
var models = []string{config.ModelGCN, config.ModelSAGE}

// size is a block model and the width of the network on it.
type size struct{ nodes, degree, features, hidden int }

// size is Reddit's on a GPU, and less where that would not end in time.
func (c *checkup) size() size {
	s := size{nodes: 233_000, degree: 100, features: 602, hidden: 256}
	if c.SelfTest.StandIn() {
		s = size{nodes: 200, degree: 8, features: 16, hidden: 16}
	} else if c.SelfTest.Device.Kind == device.KindCPU {
		s.nodes = 20_000
	}
	s.nodes = cmp.Or(c.Nodes, s.nodes)
	s.degree = min(s.degree, s.nodes/4)
	return s
}

func (s size) benchCommand() []string {
	return []string{"bench", "--preset", "plain", "--nodes", fmt.Sprint(s.nodes), "--degree", fmt.Sprint(s.degree), "--width", fmt.Sprint(s.features)}
}

func modelFlags(settings config.Config) []string {
	return []string{"--model", settings.Kind, "--layers", fmt.Sprint(settings.Layers), "--hidden", fmt.Sprint(settings.Hidden)}
}

// timeModels times ours first, so that a slow peer cannot use up their time.
func (c *checkup) timeModels(ctx context.Context) error {
	for i, model := range models {
		c.Progress(graph.Progress{Stage: "timing " + model})
		t := Timing{Settings: config.Plain()}
		t.Settings.Kind, t.Settings.Hidden = model, c.size().hidden
		t.Command = slices.Concat(c.size().benchCommand(), modelFlags(t.Settings), c.deviceFlags())
		t.Ours, t.OursErr = printedBy[trainer.BenchReport](ctx, share(ctx, len(models)-i), c.program, slices.Concat(t.Command, []string{"--json"}))
		c.Timings = append(c.Timings, t)
	}
	c.Job = &Job{}
	if _, c.Job.OursErr = output(ctx, c.program, append(c.size().benchCommand(), "--save", c.graphFile())...); c.Job.OursErr == nil {
		c.Job.Ours, c.Job.OursErr = c.timeOurJob(ctx)
		c.NoPeer = c.timePeers(ctx)
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return ctx.Err()
	}
	for _, t := range c.Timings {
		if t.OursErr != nil {
			return fmt.Errorf("the benchmark of %s did not end (%w): for a smaller graph, use --nodes", t.Settings.Kind, t.OursErr)
		}
	}
	if c.Job.OursErr != nil {
		return fmt.Errorf("the whole job did not end (%w): for a smaller graph, use --nodes", c.Job.OursErr)
	}
	return nil
}

func (c *checkup) graphFile() string { return filepath.Join(c.scratch, "graph.npz") }

// timePeers returns why none could be timed.
func (c *checkup) timePeers(ctx context.Context) error {
	if c.SelfTest.StandIn() {
		return errors.New("it cannot run on the stand-in")
	}
	const probe = "import importlib.util as u; raise SystemExit(None if u.find_spec('torch_geometric') else 'it is not installed')"
	if _, err := output(ctx, c.Python, "-c", probe); err != nil {
		return fmt.Errorf("%w: give --python an interpreter that has it", err)
	}
	script, err := bench.WritePeer(filepath.Join(c.scratch, "peer"))
	if err != nil {
		return err
	}
	c.Job.Peer, c.Job.PeerErr = c.timePeerJob(ctx, filepath.Dir(script))
	for i := range c.Timings {
		t, limit := &c.Timings[i], share(ctx, len(c.Timings)-i)
		c.Progress(graph.Progress{Stage: "timing PyTorch Geometric's " + t.Settings.Kind})
		// It gives up on its slower forms a little before it would be killed, and prints the others.
		args := []string{script, c.graphFile(), "--library", "pyg", "--device", c.SelfTest.Flag, "--seconds", fmt.Sprint(int(0.9 * limit.Seconds()))}
		if threads := c.SelfTest.Device.Threads; threads > 0 {
			args = append(args, "--threads", fmt.Sprint(threads))
		}
		t.Peer, t.PeerErr = printedBy[Peer](ctx, limit, c.Python, append(args, modelFlags(t.Settings)...))
	}
	return nil
}

// share divides the time that is left among so many jobs.
func share(ctx context.Context, jobs int) time.Duration {
	deadline, _ := ctx.Deadline()
	return time.Until(deadline) / time.Duration(jobs)
}

// printedBy runs a program for at most limit, and reads the JSON that it prints.
func printedBy[T trainer.BenchReport | Peer | PeerJob](ctx context.Context, limit time.Duration, program string, args []string) (*T, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, limit, errOutOfTime)
	defer cancel()
	printed, err := output(ctx, program, args...)
	if err != nil {
		return nil, err
	}
	result := new(T)
	if err := json.Unmarshal(printed, result); err != nil {
		return nil, fmt.Errorf("its output is not JSON (%w)", err)
	}
	return result, nil
}
