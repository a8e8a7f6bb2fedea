package checkup

import (
	"context"
	"math"
	"path/filepath"
	"slices"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
)

// Job is a whole run with no flags, beside the same model in PyTorch Geometric. Both multiply in float32.
type Job struct {
	Ours    Curve
	OursErr error
	Peer    *PeerJob
	PeerErr error
}

// Curve is a run's evaluations.
type Curve []Point

// Point is a validation score, and the seconds of training that came before it.
type Point struct {
	Epoch   int     `json:"epoch"`
	Val     float64 `json:"val"`
	Seconds float64 `json:"seconds"`
}

// PeerJob is what bench/peer_job.py prints for one seed.
type PeerJob struct {
	Targets [1]float64          `json:"targets"` // its best score under Adam, less half a point
	Curves  map[string][1]Curve `json:"curves"`  // by optimiser
}

// SecondsTo is the time at which the curve reaches a score, and infinite if it never does.
func (c Curve) SecondsTo(score float64) float64 {
	const rounding = 1e-9
	if at := slices.IndexFunc(c, func(p Point) bool { return p.Val >= score-rounding }); at >= 0 {
		return c[at].Seconds
	}
	return math.Inf(1)
}

func (c *checkup) timeOurJob(ctx context.Context) (curve Curve, err error) {
	c.Progress(graph.Progress{Stage: "timing a whole job"})
	folder := runlog.Folder{Dir: filepath.Join(c.scratch, "job")}
	args := []string{"train", "--quiet", "--data", c.graphFile(), "--out", folder.Dir}
	if c.SelfTest.StandIn() {
		args = append(args, "--epochs", "5", "--hidden", "8")
	}
	if _, err := output(ctx, c.program, append(args, c.deviceFlags()...)...); err != nil {
		return nil, err
	}
	history, err := folder.History()
	if err != nil {
		return nil, err
	}
	for _, epoch := range history.Epochs {
		if epoch.Val.Known {
			curve = append(curve, Point{epoch.Epoch, epoch.Val.Float(), epoch.Seconds})
		}
	}
	return curve, nil
}

func (c *checkup) timePeerJob(ctx context.Context, scripts string) (*PeerJob, error) {
	c.Progress(graph.Progress{Stage: "timing PyTorch Geometric's whole job"})
	args := []string{filepath.Join(scripts, "peer_job.py"), c.graphFile(), "--device", c.SelfTest.Flag}
	return printedBy[PeerJob](ctx, share(ctx, len(c.Timings)+1), c.Python, args)
}
