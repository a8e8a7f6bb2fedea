package ui

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

type fact struct{ label, text string }

// factSheet sets each fact beside its label.
func (l *look) factSheet(facts []fact, width int) string {
	const labelWidth = 9
	var blocks []string
	for _, f := range facts {
		if f.text != "" {
			blocks = append(blocks, hanging(l.Muted.Render(f.label), labelWidth, l.Text.Render(f.text), width))
		}
	}
	return strings.Join(blocks, "\n")
}

func (r *run) facts() []fact {
	device, s := r.history.Device(), r.history.WithNorm(r.inEffect)
	machine := []fact{
		{"device", deviceText(device)}, {"ranks", when(device.Ranks > 0, fmt.Sprint(device.Ranks, ", of which that is the first"))},
		{"library", device.Library}, {"no GPU", device.Note},
	}
	facts := slices.Concat(machine, graphFacts(r.graph()), []fact{
		{"folder", r.folder.Dir},
		{"model", modelText(&s)},
		{"training", trainingText(&s)},
		{"RSC", samplingText(&s.RSC)},
		{"gains", gainsText(r.gains())},
	})
	if beat := r.status.Heartbeat; r.status.Live() {
		trainer := fmt.Sprintf("process %d on %s", beat.PID, beat.Host)
		if beat.Job != "" {
			trainer += ", Slurm job " + beat.Job
		}
		facts = append(facts, fact{"trainer", trainer})
	}
	return facts
}

func deviceText(device runlog.Device) string {
	if device.Kind == "cuda" {
		return listing(device.Name, plain.Bytes(device.Memory), device.Kernels+" GEMM")
	}
	threads := fmt.Sprint(device.Threads, " thread", when(device.Threads != 1, "s"))
	return listing(device.Name, device.Kernels+" kernels", threads)
}

func graphFacts(g runlog.Graph) []fact {
	return []fact{
		{"graph", listing(graphSize(g), when(g.Directed, "directed"), when(g.Synthetic, "synthetic"))},
		{"task", listing(plain.Count(g.Features)+" features", g.Targets(), metric.Named(g.Metric).Title)},
		{"split", listing(plain.Count(g.Train)+" train", plain.Count(g.Val)+" val", plain.Count(g.Test)+" test")},
	}
}

func modelText(s *config.Config) string {
	norm := s.Norm + " norm"
	if s.Norm == config.None {
		norm = "no norm"
	}
	return listing(modelBrief(s), when(s.Heads > 1, fmt.Sprint(s.Heads, " heads")),
		fmt.Sprint("dropout ", s.Dropout),
		when(s.InputDropout > 0, fmt.Sprint("input dropout ", s.InputDropout)),
		when(s.AttentionDropout > 0, fmt.Sprint("attention dropout ", s.AttentionDropout)),
		norm, when(s.Residual, "residuals"), when(s.Head, "a linear head"),
		when(s.SelfLoops, "self loops"), when(s.Weighted, "edge weights"))
}

func trainingText(s *config.Config) string {
	return listing(fmt.Sprint("lr ", s.LR), when(s.LRSchedule != config.ScheduleConstant, s.LRSchedule+" schedule"),
		fmt.Sprint("weight decay ", s.WeightDecay), fmt.Sprint("seed ", s.Seed),
		fmt.Sprint("evaluated every ", s.EvalEvery), when(s.Patience > 0, fmt.Sprint("patience ", s.Patience)),
		when(s.ClassWeight != config.None, s.ClassWeight+" class weights"),
		when(s.Precision != config.PrecisionFloat32, s.Precision))
}

func samplingText(s *config.RSC) string {
	if !s.SamplerKind().Slices {
		return listing("the whole backward pass", when(s.AutoBudget, "automatic budget"),
			fmt.Sprint("refreshed every ", s.Refresh))
	}
	return fmt.Sprintf("%s products, refreshed every %d, allocated every %d in steps of %v",
		s.Approximate, s.Refresh, s.AllocEvery, s.AllocStep)
}

// gainsText says how much faster each sampler's step should be.
func gainsText(gains []runlog.Gain) string {
	if len(gains) == 0 {
		return ""
	}
	return gainsBrief(gains) + " at C=" + budgetText(gains[0].Budget)
}

func gainsBrief(gains []runlog.Gain) string {
	var parts []string
	for _, gain := range gains {
		parts = append(parts, samplerTitle(gain.Sampler)+" "+speedupText(gain.Speedup))
	}
	return listing(parts...)
}
