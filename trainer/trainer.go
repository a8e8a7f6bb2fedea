package trainer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
	"rsc-tui/trainer/internal/team"
)

// Options moves a run to other hardware, or changes its length. What is left empty stays as the run had it.
type Options struct {
	// Hardware has settings such as device and threads, by the names of their flags.
	Hardware config.Overrides
	// Epochs is a new length for the run, which may have finished. It is logged like a change by `set`.
	Epochs int
	// Graphs, if not nil, supplies the run's graph.
	Graphs *SharedGraphs
	// Scored, if not nil, is given each validation score, between two steps. It may end the context to stop the run.
	Scored func(epoch int, val float64)
	// Ranks, unless it is nil, has the other processes of a job train the run with this one, which must be rank 0.
	Ranks *Ranks
}

// Two of the causes of a failure, for errors.Is.
var (
	ErrTooLarge = errors.New("the run does not fit in its device's memory")
	ErrDiverged = errors.New("the loss stopped being finite")
)

// run is one trainer's time with a folder.
type run struct {
	folder  runlog.Held
	log     *runlog.Writer
	options Options
	history *runlog.History // as this trainer found it

	device    device.Device
	asked     config.Run // the hardware that the device was opened with
	team      *team.Team // nil on one device
	partition string     // how the team shares the graph
	training

	settings config.Config    // of the next epoch
	due      []dueChange      // in order of epoch
	answered map[string]bool  // ids of requests
	progress                  // what a checkpoint records
	best     *tensorfile.File // nil before the first

	begun                    bool // the start or resume event is logged
	bestUnwritten            bool
	clock                    time.Time // up to which Seconds has counted
	lastCheckpoint, lastBest time.Time
	savedEpoch, savedChanges int            // what the checkpoint holds
	unlogged                 []runlog.Event // found while preparing, to follow the start or resume event
}

// Run trains the folder's run from its checkpoint, or from the start, until it finishes, is asked
// to stop, its folder is deleted or moved, or ctx ends.
// The summary is also in the folder, and so is the error if there is one.
func Run(ctx context.Context, folder runlog.Folder, options Options) (runlog.Summary, error) {
	waiting := folder.Requests()
	log, err := folder.Acquire()
	if err != nil {
		return runlog.Summary{}, err
	}
	defer log.Release()
	ctx, release := whileInPlace(ctx, log)
	defer release()

	r := &run{folder: log.Held, log: log, options: options, answered: map[string]bool{}}
	if r.history, err = log.ReadHistory(); err != nil {
		return runlog.Summary{}, err
	}
	if r.resuming() {
		r.dropActions(waiting)
	}
	state, err := r.work(ctx)
	gone := cmp.Or(context.Cause(log.InPlace), log.CheckInPlace())
	if gone != nil && err == nil && state == runlog.Stopped {
		err = r.warn("the folder was moved, so the run stopped")
	}
	summary, err := r.end(state, err)
	return summary, cmp.Or(gone, err)
}

// whileInPlace returns a context that also ends when the run's folder is deleted or moved.
func whileInPlace(caller context.Context, log *runlog.Writer) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(caller)
	context.AfterFunc(log.InPlace, cancel)
	return promptContext{ctx, caller}, cancel
}

// promptContext asks the caller's context each time, so that it is as prompt as that one.
type promptContext struct {
	context.Context
	caller context.Context
}

func (c promptContext) Err() error { return cmp.Or(c.caller.Err(), c.Context.Err()) }

func (r *run) resuming() bool { return r.history.Start != nil }

func (r *run) work(ctx context.Context) (state runlog.State, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			trace := fmt.Appendf(nil, "%v\n\n%s", cause, debug.Stack())
			_ = r.folder.WriteFile(runlog.CrashFile, atomicfile.Bytes(trace)) // the error below stands without it
			report := r.folder.Path(runlog.CrashFile)
			err = fmt.Errorf("the trainer met a fault of its own (%v): please report it with %s; `rsc-tui resume` goes on from the last checkpoint", cause, report)
		}
		if r.device == nil {
			return
		}
		if r.begun && r.device.Err() != nil && (r.team != nil || r.device.Info().Kind == device.KindCUDA) {
			err = r.withResumeHint(r.device.Err())
		}
		r.device.Close()
	}()
	if err := r.prepare(ctx, r.options); errors.Is(err, context.Canceled) {
		return runlog.Stopped, nil
	} else if err != nil {
		return runlog.Failed, err
	}
	if state, err = r.loop(ctx); err != nil {
		return state, err
	}
	if err := r.checkpoint(); err != nil || state != runlog.Finished {
		return state, err
	}
	return state, r.finishTwin(ctx)
}

func (r *run) loop(ctx context.Context) (runlog.State, error) {
	r.clock, r.lastCheckpoint, r.reviews.notBefore = time.Now(), time.Now(), time.Now().Add(reviewEvery)
	for {
		if err := r.applyDue(); err != nil || r.Epoch >= r.settings.Epochs {
			return runlog.Finished, err
		}
		if stop, err := r.takeRequests(ctx); stop || err != nil {
			return runlog.Stopped, err
		}
		if err := r.trainEpoch(); err != nil {
			return runlog.Failed, err
		}
		if time.Since(r.lastCheckpoint) >= time.Duration(r.settings.CheckpointEvery) {
			if err := r.checkpoint(); err != nil {
				return runlog.Failed, err
			}
		}
	}
}

// end records how the run stands. A resume that never began leaves that as it was.
func (r *run) end(state runlog.State, cause error) (runlog.Summary, error) {
	if r.resuming() && !r.begun {
		summary, err := r.folder.Summary()
		if cause != nil {
			_ = r.log.Log(runlog.Warning{Epoch: r.history.LastEpoch(), Message: "cannot resume: " + cause.Error()}) // it is returned too
		} else if err != nil {
			summary = runlog.Summary{State: state, Epochs: r.history.LastEpoch(), Metric: r.history.Start.Graph.Metric}
		}
		return summary, cause
	}
	if cause != nil {
		_ = errors.Join(r.publish(0), r.logMistakes(), r.writeBest()) // whatever can still be saved
	}
	// A failed run still answers its requests and writes its summary.
	refusalErr := r.refuseLeftovers(state)
	cause = cmp.Or(cause, refusalErr)
	summary := r.summary(state)
	if cause != nil {
		summary.State, summary.Error = runlog.Failed, cause.Error()
	}
	endErr := r.log.End(summary)
	return summary, cmp.Or(cause, endErr)
}

func (r *run) warn(message string) error {
	return r.log.Log(runlog.Warning{Epoch: r.Epoch, Message: message})
}
