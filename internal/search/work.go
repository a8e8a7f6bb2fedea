package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// pollEvery is how often a worker looks for a stop, or for work while others have it all.
const pollEvery = 100 * time.Millisecond

// Trainer is what a search asks of whoever trains its runs.
type Trainer interface {
	// Load reads a graph, unless it has done so already.
	Load(ctx context.Context, data config.Data) (runlog.Graph, error)
	// HasFingerprint reports whether the graph is the one that a run recorded.
	HasFingerprint(ctx context.Context, data config.Data, fingerprint string) bool
	// Train trains a run until it ends or ctx does. It passes each validation score to scored, with its epoch.
	Train(ctx context.Context, folder runlog.Folder, scored func(epoch int, val float64)) (runlog.State, error)
	// Blame says whose fault an error of Train is.
	Blame(err error) Blame
}

// Blame says what follows from a run's failure.
type Blame int

// The faults.
const (
	// Unknown is taken for the trial's fault if another trial has worked, and otherwise for the worker's.
	Unknown Blame = iota
	// TrialsFault is one of its settings, such as a rate that diverges. The search goes on.
	TrialsFault
	// WorkersFault ends the worker, and leaves the run for another.
	WorkersFault
)

// Why a worker ends a run, or itself, before its time.
var (
	// ErrStopped says that Stop was called.
	ErrStopped  = errors.New("the search was stopped")
	errPruned   = errors.New("pruned")
	errTimedOut = errors.New("timed out")
)

// Work trains the search's runs, one at a time, until it has finished, is stopped, or ctx ends.
// Any number of calls may work on one search.
func (p *Plan) Work(ctx context.Context, trainer Trainer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		for !p.Stopping() && runlog.AwaitPoll(ctx, pollEvery) {
		}
		cancel(ErrStopped)
	}()
	w := worker{trainer, Follow(p.Dir)}
	err := w.checkGraph(ctx)
	for finished := false; err == nil && !finished && ctx.Err() == nil; {
		finished, err = w.step(ctx)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

type worker struct {
	Trainer
	reader *Reader
}

// checkGraph refuses data on which trials cannot be compared, with each other or with those so far.
func (w worker) checkGraph(ctx context.Context) error {
	b, err := w.reader.Read()
	if err != nil {
		return err
	}
	g, err := w.Load(ctx, b.Base.Data)
	if err != nil {
		return err
	}
	if g.Val == 0 {
		return fmt.Errorf("%s has no validation set, and a search chooses by that alone: "+
			"give a split that has one, or draw one with --split-shares 60,20,20", g.Name)
	}
	begun := b.where(func(t Trial) bool { return t.Settings.Data == b.Base.Data && t.graph.Fingerprint != "" })
	if len(begun) > 0 && !w.HasFingerprint(ctx, b.Base.Data, begun[0].graph.Fingerprint) {
		return fmt.Errorf("the data of %s has changed since the search in %s began: "+
			"restore the old files, or choose another --out", g.Name, b.Dir)
	}
	return nil
}

// step trains one run, or waits a moment if other workers have all that are due.
func (w worker) step(ctx context.Context) (finished bool, err error) {
	began := time.Now()
	b, err := w.reader.Read()
	if err != nil {
		return false, err
	}
	for taken := []string(nil); ; {
		due := b.due(taken)
		at := slices.IndexFunc(due, func(t Trial) bool { return !slices.Contains(taken, t.Name) })
		if at < 0 {
			return len(taken) == 0 || !runlog.AwaitPoll(ctx, pollEvery), nil
		}
		t := due[at]
		release, err := b.claim(&t)
		if err != nil {
			return false, err
		}
		if release != nil {
			defer release()
			return false, w.train(ctx, b, t, began)
		}
		taken = append(taken, t.Name)
	}
}

// claim takes a run for this worker, makes it if it is new, and brings t up to date.
// It returns nil if another worker has the run, or has ended it.
func (b *Board) claim(t *Trial) (release func(), err error) {
	folder := runlog.Folder{Dir: b.path(t.Name)}
	if err := os.MkdirAll(folder.Dir, 0o755); err != nil {
		return nil, runlog.WriteFailure(err)
	}
	lock, err := os.OpenFile(folder.Path(claimFile), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, runlog.WriteFailure(err)
	}
	release = func() { _ = lock.Close() }
	if heldElsewhere(lock) {
		release()
		return nil, nil
	}
	if !isMade(folder) {
		settings := t.Settings
		settings.Run = b.Base.Run
		settings.Out = folder.Dir
		_, err = runlog.Create(settings, t.Changes)
	}
	if err == nil {
		*t, err = readTrial(folder)
	}
	if err != nil || t.Outcome != "" || folder.Vacant(folder.SureStatus()) != nil {
		release()
		return nil, err
	}
	return release, nil
}

// train takes a claimed run to its end, and records what became of it.
func (w worker) train(ctx context.Context, b *Board, t Trial, began time.Time) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	scored := func(int, float64) {}
	if !t.isRepeat() && !isSure(t) {
		if b.Time > 0 {
			defer time.AfterFunc(b.timeLeft(), func() { end(errTimedOut) }).Stop()
		}
		scored = b.judge(t, func() { end(errPruned) })
	}
	state, err := w.Train(ctx, t.Folder, scored)
	outcome := outcomeOf(state, context.Cause(ctx))
	if err != nil {
		if blame := w.Blame(err); blame == TrialsFault || blame == Unknown && len(b.contenders()) > 0 {
			outcome, err = Failed, nil
		} else if outcome = ""; t.Folder.FailedToStart() {
			t.Folder.Clear()
			_, _ = os.Remove(t.Folder.Path(claimFile)), os.Remove(t.Folder.Dir)
			return err
		}
	}
	if outcome != "" && outcome != Stopped && !t.isRepeat() {
		// Hundreds of checkpoints would fill a disk. Without one, a resumed run trains again to the same numbers.
		_ = os.Remove(t.Folder.Path(runlog.CheckpointFile))
	}
	return cmp.Or(err, record{outcome, append(t.spans, span{began, time.Now()})}.save(t.Folder))
}

// judge returns a function that takes a trial's scores, and calls prune once it is hopeless.
// One that the user has steered is theirs to stop.
func (b *Board) judge(t Trial, prune func()) func(epoch int, val float64) {
	peers := b.family(isMLP(t.Settings))
	return func(epoch int, val float64) {
		t.curve = slices.DeleteFunc(t.curve, func(p curvePoint) bool { return p.epoch >= epoch }) // after a resume
		if t.curve.add(epoch, val, b.Metric); !t.curve.hopeless(peers) {
			return
		}
		if history, err := t.Folder.Outline(); err == nil && len(history.Changes()) == 0 {
			prune()
		}
	}
}

// outcomeOf is empty for a run that was only interrupted.
func outcomeOf(state runlog.State, cause error) Outcome {
	switch {
	case state == runlog.Finished:
		return Finished
	case cause == nil:
		return Stopped
	case errors.Is(cause, errPruned):
		return Pruned
	case errors.Is(cause, errTimedOut):
		return TimedOut
	}
	return ""
}
