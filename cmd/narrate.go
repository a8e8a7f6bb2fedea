package cmd

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
)

const (
	narrateEvery = 100 * time.Millisecond
	// The least training time between two lines, in seconds, for an epoch with scores and for one without.
	scoredLineEvery, unscoredLineEvery = 1, 10
)

// narrator turns a run's log into progress lines.
type narrator struct {
	env     *environment
	folder  runlog.Folder
	log     *runlog.Follower
	history runlog.History
	loading *progressLine

	// What the log held before this trainer, or has been told since.
	trainers, epoch, controls, autos, warnings int
	training                                   bool
	firstLine, lastLine                        *runlog.Epoch
	check                                      *runlog.Check // the latest, until a line has shown it
}

// narrate prints on stderr what is logged from now on, until stop is called.
// It reads the folder like any watcher, so a stalled terminal cannot hold up the trainer.
func narrate(ctx context.Context, env *environment, folder runlog.Folder) (stop func()) {
	n := newNarrator(env, folder)
	stopped, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		defer n.loading.clear()
		for interrupted := ctx.Done(); ; {
			select {
			case <-stopped:
				n.tell(true)
				return
			case <-interrupted:
				interrupted = nil
				n.loading.clear()
				env.notef("stopping with a checkpoint; ctrl-c leaves without one")
			case <-time.After(narrateEvery):
				n.tell(false)
			}
		}
	}()
	return func() {
		close(stopped)
		<-done
	}
}

func newNarrator(env *environment, folder runlog.Folder) *narrator {
	n := &narrator{env: env, folder: folder, log: folder.Follow(), loading: env.progress()}
	n.history.Config, _ = folder.Config() // the trainer reports a folder that cannot be read
	_ = n.log.CatchUp(&n.history)
	n.trainers, n.controls, n.warnings = trainersIn(&n.history), len(n.history.Controls), len(n.history.Warnings)
	return n
}

func trainersIn(h *runlog.History) int {
	if h.Start == nil {
		return 0
	}
	return 1 + len(h.Resumes)
}

// tell prints what is new. Until training begins it shows only the loading,
// so that a run which cannot start leaves one line: its error.
func (n *narrator) tell(last bool) {
	h := &n.history
	_ = n.log.CatchUp(h)
	if !n.training {
		if trainersIn(h) == n.trainers {
			if progress := n.folder.Status().Heartbeat.Loading; progress != nil && !last {
				n.loading.report(*progress)
			}
			return
		}
		n.loading.clear()
		n.training = true
		n.introduce()
	}
	n.tellEvents(n.epoch + 1)
	first := len(h.Epochs)
	for first > 0 && h.Epochs[first-1].Epoch > n.epoch {
		first--
	}
	for _, epoch := range h.Epochs[first:] {
		n.epoch = epoch.Epoch
		for ; len(h.Checks) > 0 && h.Checks[0].Epoch <= epoch.Epoch; h.Checks = h.Checks[1:] {
			if h.Checks[0].NoiseRatio.Known {
				n.check = new(h.Checks[0])
			}
		}
		if n.due(epoch) {
			n.tellEpoch(epoch)
		}
		n.tellEvents(epoch.Epoch + 1)
	}
	if last {
		if n.lastLine != nil && n.lastLine.Epoch < n.epoch {
			n.tellEpoch(h.Epochs[len(h.Epochs)-1])
		}
		n.tellEvents(math.MaxInt)
	}
	// Forget what has been told, so that a long run does not grow.
	h.Epochs, h.Twins = slices.Clone(h.Epochs[max(len(h.Epochs)-1, 0):]), nil
}

func (n *narrator) introduce() {
	h := &n.history
	if len(h.Resumes) > 0 {
		n.epoch = h.Resumes[len(h.Resumes)-1].Epoch
		for n.autos < len(h.Autos) && h.Autos[n.autos].Epoch <= n.epoch+1 {
			n.autos++
		}
	}
	g, device, settings := h.Start.Graph, h.Device(), h.SettingsAt(n.epoch+1)
	name := g.Name
	if g.Synthetic {
		name += " (synthetic)"
	}
	n.env.notef("run     %s", n.folder.Dir)
	n.env.notef("graph   %s: %s nodes, %s edges, %s features, %s, scored by %s",
		name, plain.Count(g.Nodes), plain.Count(g.Edges), plain.Count(g.Features), g.Targets(), g.Metric)
	for _, note := range g.Notes {
		n.env.notef("        %s", note)
	}
	method := fmt.Sprintf("%s sampling at budget %s up to epoch %d", settings.Sampler, settings.Get("budget"), settings.SwitchEpoch())
	if settings.IsExact() || settings.SwitchEpoch() == 0 {
		method = "exact"
	}
	n.env.notef("model   %s %dx%d, %s", settings.Kind, settings.Layers, settings.Hidden, method)
	if device.Kind == "cpu" {
		n.env.notef("device  cpu, %s kernels, threads: %d", device.Kernels, device.Threads)
	} else {
		n.env.notef("device  %s, %s, %s, %s GEMM", device.Kind, device.Name, plain.Bytes(device.Memory), device.Kernels)
	}
	if device.Ranks > 0 {
		n.env.notef("        the first of %d ranks", device.Ranks)
	}
	for _, detail := range []string{device.Library, device.Note} {
		if detail != "" {
			n.env.notef("        %s", detail)
		}
	}
	if len(h.Resumes) > 0 {
		n.env.notef("resuming after epoch %d", n.epoch)
	}
}

// tellEvents prints the new changes and warnings up to those of the given epoch.
func (n *narrator) tellEvents(epoch int) {
	h := &n.history
	for ; n.controls < len(h.Controls) && h.Controls[n.controls].Epoch <= epoch; n.controls++ {
		control := h.Controls[n.controls]
		if !control.Set.IsZero() {
			n.env.notef("set %s from epoch %d", control.Set, control.Epoch)
		}
		switch control.Action {
		case runlog.ActionPause:
			n.env.notef("paused after epoch %d; %s lets it go on", control.Epoch-1, hint("resume", n.folder))
		case runlog.ActionResume:
			n.env.notef("resumed at epoch %d", control.Epoch)
		}
	}
	for ; n.autos < len(h.Autos) && h.Autos[n.autos].Epoch <= epoch; n.autos++ {
		// The automatic budget moves too often for a line each. The epochs' lines show it.
		if auto := h.Autos[n.autos]; auto.Explain() != "" {
			n.env.notef("%s", auto.Explain())
		}
	}
	for ; n.warnings < len(h.Warnings) && h.Warnings[n.warnings].Epoch <= epoch; n.warnings++ {
		n.env.notef("warning: %s", h.Warnings[n.warnings].Message)
	}
}

func (n *narrator) due(epoch runlog.Epoch) bool {
	if n.lastLine == nil || epoch.Mode != n.lastLine.Mode {
		return true
	}
	gap := epoch.Seconds - n.lastLine.Seconds
	return gap >= unscoredLineEvery || (epoch.Val.Known && gap >= scoredLineEvery)
}

func (n *narrator) tellEpoch(epoch runlog.Epoch) {
	settings := n.history.SettingsAt(epoch.Epoch)
	epochs := settings.Epochs
	by := n.history.Metric()
	var line strings.Builder
	fmt.Fprintf(&line, "epoch %*d/%d  %-7s  loss %-6s  val %-6s  test %-6s  step %.1f ms", len(strconv.Itoa(epochs)), epoch.Epoch, epochs,
		epoch.Mode, figure("%.4f", epoch.Loss), scoreText(epoch.Val, by), scoreText(epoch.Test, by), epoch.Ms.Step)
	if epoch.AutoBudget && epoch.Mode == runlog.ModeSampled {
		fmt.Fprintf(&line, "  budget %.2f", epoch.Budget)
	}
	if n.check != nil && epoch.Mode == runlog.ModeSampled {
		fmt.Fprintf(&line, "  noise %.2g", n.check.NoiseRatio.Value)
		if n.check.ExtraLoss.Known {
			fmt.Fprintf(&line, "  extra loss %.2g", n.check.ExtraLoss.Value)
		}
		n.check = nil
	}
	if before := n.firstLine; before != nil && epoch.Epoch < epochs {
		pace := (epoch.Seconds - before.Seconds) / float64(epoch.Epoch-before.Epoch)
		if line.WriteString("  eta "); settings.Patience > 0 {
			line.WriteString("under ")
		}
		line.WriteString(plain.Clock(pace * float64(epochs-epoch.Epoch)))
	}
	n.env.notef("%s", line.String())
	n.firstLine, n.lastLine = cmp.Or(n.firstLine, &epoch), &epoch
}
