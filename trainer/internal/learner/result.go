package learner

import (
	"math"
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/runlog"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/model"
)

// Result is an epoch of training. Its figures are means over the steps.
type Result struct {
	Steps                         int // 0 when no subgraph has a training node
	Loss, Spent                   float64
	Sampled, Allocated, Refreshed bool
	NewPool                       bool // the epoch is the first on its batches
	NextRefresh                   int
	Layers, OtherSites            []runlog.Layer
	Starved                       []int // layers, from 1, whose share paid for no node
	Ms                            runlog.Times
	WallMs                        float64       // of all the steps, with the check and every wait
	Check                         *runlog.Check // nil unless asked for and the epoch was sampled

	// Pace and CheckPace are the milliseconds of the forward pass after its first products, in a step and
	// in the check. That work is the same in every kind of step, so it tells how fast the machine is running.
	Pace, CheckPace float64

	sites []siteSums
	spent mean
}

// mean skips values that are not numbers.
type mean struct{ sum, count float64 }

func (m *mean) add(value float64) {
	if !math.IsNaN(value) {
		m.sum += value
		m.count++
	}
}

func (m mean) value() float64 { return m.sum / m.count }

// siteSums adds up one of a report's sites over an epoch's steps.
type siteSums struct {
	index                int // of its stage
	stage                *model.Stage
	width                int
	k, entries           float64
	allNodes, allEntries float64
	work, ms             float64
	stability            mean
}

// reset lists the sites that the engines will report: the stages with Slicing, or under `whole` all of them.
func (r *Result) reset(plan *model.Plan, sliced bool) {
	*r = Result{Layers: r.Layers[:0], OtherSites: r.OtherSites[:0], Starved: r.Starved[:0], sites: r.sites[:0]}
	for s := range plan.Stages {
		switch stage := &plan.Stages[s]; {
		case !sliced:
			r.sites = append(r.sites, siteSums{index: s, stage: stage, width: stage.Out})
		case stage.Slicing != model.NoSlice:
			r.sites = append(r.sites, siteSums{index: s, stage: stage, width: stage.SliceWidth()})
		}
	}
}

func paceOf(laps []float64) float64 { return laps[device.ForwardDense] + laps[device.ForwardSparse] }

// addLaps adds a step's milliseconds by phase, times weight, to ms.
func addLaps(ms *runlog.Times, laps []float64, weight float64) {
	sparse := 0.0
	for _, lap := range laps[device.BackwardSparse:] {
		sparse += lap
	}
	own := laps[device.Sampling] + laps[device.Allocating]
	forward := laps[device.FirstDense] + laps[device.FirstSparse] + paceOf(laps)
	backward := laps[device.BackwardDense] + sparse + own
	ms.Step += weight * (forward + backward + laps[device.Optimising])
	ms.Forward += weight * forward
	ms.Backward += weight * backward
	ms.ForwardSpMM += weight * (laps[device.FirstSparse] + laps[device.ForwardSparse])
	ms.BackwardSpMM += weight * sparse
	ms.RSC += weight * own
	ms.Allocate += weight * laps[device.Allocating]
}

// record adds a step, which is the given share of its epoch.
func (r *Result) record(g *model.Graph, report *rsc.Report, loss float64, laps []float64, share float64) {
	r.Steps++
	r.Loss += loss
	r.spent.add(report.Spent)
	r.Sampled = r.Sampled || report.Sampled
	r.Allocated = r.Allocated || report.Allocated
	r.Refreshed = r.Refreshed || report.Refreshed
	r.NextRefresh = max(r.NextRefresh, report.NextRefresh)
	r.Pace += share * paceOf(laps)
	addLaps(&r.Ms, laps, share)
	nodes, entries := g.Size()
	for s, site := range report.Sites {
		sums := &r.sites[s]
		sums.k += float64(site.K)
		sums.entries += float64(site.Entries)
		sums.allNodes += float64(nodes)
		sums.allEntries += float64(entries)
		sums.work += site.Work
		sums.ms += laps[int(device.BackwardSparse)+sums.index]
		sums.stability.add(site.Stability)
		if site.Starved && !slices.Contains(r.Starved, sums.stage.Layer) {
			r.Starved = append(r.Starved, sums.stage.Layer)
		}
	}
}

func (r *Result) average() {
	steps := float64(max(r.Steps, 1))
	r.Loss /= float64(r.Steps)
	r.Spent = r.spent.value()
	for _, sums := range r.sites {
		layer := runlog.Layer{
			Layer: sums.stage.Layer, Width: sums.width,
			K: int(math.Round(sums.k / steps)), Entries: int(math.Round(sums.entries / steps)),
			NodeShare: sums.k / max(sums.allNodes, 1), EntryShare: sums.entries / max(sums.allEntries, 1),
			MeanDegree: runlog.Num(sums.entries / sums.k), Stability: runlog.Num(sums.stability.value()),
			BackwardSpMMMs: sums.ms / steps, Work: sums.work / steps,
		}
		if layer.Layer > 0 {
			r.Layers = append(r.Layers, layer)
		} else {
			layer.Name = sums.stage.Name
			r.OtherSites = append(r.OtherSites, layer)
		}
	}
}
