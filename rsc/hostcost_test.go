package rsc

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
	"rsc-tui/internal/testkit/fixed"
)

// instant is a device that takes no time. A gradient's handle is its site, whose row norms are ready.
type instant struct {
	device.Device
	norms      [][]float32
	histograms []device.Histogram // by sample, from 1
}

func (*instant) Mark()                                            {}
func (*instant) Laps(into []float64) []float64                    { return into }
func (d *instant) RowNorms(into []float32, g device.Matrix)       { copy(into, d.norms[g.Handle]) }
func (*instant) NewSlice() device.Sparse                          { return device.Sparse{Handle: 1} }
func (*instant) Slice(_, _ device.Sparse, _ device.Columns)       {}
func (*instant) Rate(device.Sample, device.Matrix)                {}
func (*instant) Draw(device.Sample, float64, rng.Key) device.Kept { return device.Kept{} }
func (*instant) CountKept(device.Kept) (int, int64)               { return 0, 0 }

func (d *instant) CountRates(into []device.Histogram, samples []device.Sample) {
	for k, s := range samples {
		into[k] = d.histograms[s.Handle-1]
	}
}

func (d *instant) NewSample(device.RowProfile) device.Sample {
	var h device.Histogram
	for _, rate := range d.norms[len(d.histograms)] {
		h.Add(rate, 50)
	}
	d.histograms = append(d.histograms, h)
	return device.Sample{Handle: device.Handle(len(d.histograms))}
}

// workload is a 3×256 GCN on a graph of a given size.
type workload struct {
	name                       string
	nodes, classes             int
	degree, trainShare, budget float64
}

// engine makes up log-normal degrees and row norms. At the last layer, only training nodes have a gradient.
func (w workload) engine() *Engine {
	random := rand.New(rand.NewPCG(1, 2))
	a := &sparse.CSR{Ptr: make([]int64, w.nodes+1)}
	for i := range w.nodes {
		a.Ptr[i+1] = a.Ptr[i] + 1 + int64((w.degree-0.5)*math.Exp(1.1*random.NormFloat64()-0.605))
	}
	a.Col = make([]int32, a.Ptr[w.nodes])
	for e := range a.Col {
		a.Col[e] = int32(e % w.nodes)
	}
	widths := []int{256, 256, w.classes}
	d, stages := &instant{}, make([]Stage, len(widths))
	for s, width := range widths {
		norms := make([]float32, w.nodes)
		for i := range norms {
			if s < len(widths)-1 || random.Float64() < w.trainShare {
				norms[i] = float32(math.Exp((1 + 0.5*float64(s)) * random.NormFloat64()))
			}
		}
		d.norms = append(d.norms, norms)
		stages[s] = Stage{PerEntry: float64(width), PerRow: 256 * float64(width)}
	}
	p := sparse.GCNOperator(a)
	e := New(d, device.NewStopwatch(d, len(widths)), Product{HostP: p, HostPT: p}, widths, stages)
	return e
}

func engineStep(e *Engine, settings config.RSC, step int, report *Report) {
	e.Begin(settings, false, rng.New(1, rng.Sample).At(step))
	for s := len(e.sites) - 1; s >= 0; s-- {
		g := device.Matrix{Handle: device.Handle(s)}
		e.KeepRows(s, g)
		e.Backward(s, g, device.Sparse{})
	}
	e.End(report)
	e.watch.Stop()
}

// hostStep asks of the engine all that the trainer does in a step.
func hostStep(e *Engine, settings config.RSC, step int, report *Report) {
	engineStep(e, settings, step, report)
	if report.Allocated {
		e.WhatIf(config.BudgetLadder)
	}
}

func threadMilliseconds(b *testing.B) float64 {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now); err != nil {
		b.Fatal(err)
	}
	return float64(now.Nano()) / 1e6
}

// BenchmarkHostStep reports the training thread's mean CPU time for a step, diagnostics included.
// An operation is one round of the default schedule: an allocation, a refresh, and the steps that follow.
func BenchmarkHostStep(b *testing.B) {
	for _, w := range []workload{
		{name: "reddit", nodes: 232_965, classes: 41, degree: 99.6, trainShare: 0.66, budget: 0.1},
		{name: "products", nodes: 2_449_029, classes: 47, degree: 50.5, trainShare: 0.08, budget: 0.3},
	} {
		b.Run(w.name, func(b *testing.B) {
			e := w.engine()
			for _, sampler := range []string{config.SamplerImportance, config.SamplerTopK, config.SamplerWhole} {
				settings := fixed.Settings().RSC
				settings.Sampler, settings.Budget = sampler, w.budget
				b.Run(sampler, func(b *testing.B) { benchmarkRounds(b, e, settings) })
			}
		})
	}
}

func benchmarkRounds(b *testing.B, e *Engine, settings config.RSC) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var report Report
	steps := 0
	round := func() {
		for range settings.AllocEvery {
			steps++
			hostStep(e, settings, steps, &report)
		}
	}
	round() // the exact step, and the growth of buffers
	round()
	warmSteps, start := steps, threadMilliseconds(b)
	for b.Loop() {
		round()
	}
	b.ReportMetric((threadMilliseconds(b)-start)/float64(steps-warmSteps), "cpu-ms/step")
	if !report.Sampled {
		b.Fatal("the steps were exact")
	}
}
