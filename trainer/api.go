package trainer

import (
	"context"
	"errors"
	"path/filepath"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
)

type (
	// Settings is every setting of a run. Assign its fields, or call Set with a flag's name and value.
	// Its Data field is a data.Settings, and its Run field a Hardware.
	Settings = config.Config
	// Hardware says where to compute: Device, Threads and Kernels, as the flags of those names.
	Hardware = config.Run
	// Folder is a run folder. Its History, Summary and Status methods read the run at any time.
	Folder = runlog.Folder

	// Request asks a live run for a Change, in Set, or for an Action.
	Request = runlog.Request
	// Change is new values for the settings that may move while a run trains. A nil field stays as it is.
	Change = config.Change

	// Summary is the result of a run, as in its summary.json.
	Summary = runlog.Summary
	// History is a run's events, as in its events.jsonl, with each epoch once.
	History = runlog.History
	// Epoch is one epoch's loss, scores and times.
	Epoch = runlog.Epoch
	// State is where a run stands.
	State = runlog.State
)

// The values of Request.Action.
const (
	ActionStop   = runlog.ActionStop
	ActionPause  = runlog.ActionPause
	ActionResume = runlog.ActionResume
)

// The states. A run is Queued until a trainer takes it, and Lost when its trainer vanished.
const (
	Queued   = runlog.Queued
	Running  = runlog.Running
	Paused   = runlog.Paused
	Finished = runlog.Finished
	Stopped  = runlog.Stopped
	Failed   = runlog.Failed
	Lost     = runlog.Lost
)

// DefaultSettings returns the settings of a run with no flags: a GCN on the demo graph.
func DefaultSettings() Settings { return config.Default() }

// Create checks the settings and makes a new run's folder at settings.Out, for Run to train.
// It refuses a folder that already holds a run.
func Create(settings Settings) (Folder, error) {
	if settings.Out == "" {
		return Folder{}, errors.New(`the run has no folder: set Out to a new one, such as "runs/first"`)
	}
	settings, err := asIfTyped(settings)
	if err != nil {
		return Folder{}, err
	}
	// Paths become absolute, so that the run can be resumed from anywhere.
	if settings.Data, _, err = data.Resolve(settings.Data); err != nil {
		return Folder{}, err
	}
	if err := settings.Validate(); err != nil {
		return Folder{}, err
	}
	if settings.Init != "" {
		if settings.Init, err = filepath.Abs(settings.Init); err != nil {
			return Folder{}, err
		}
	}
	return runlog.Create(settings, nil)
}

// asIfTyped treats the fields that a program assigned as flags: other defaults follow them, and an idle one is refused.
func asIfTyped(assigned Settings) (Settings, error) {
	if assigned.Budget != config.AutoBudgetStart {
		assigned.AutoBudget = false
	}
	settings := config.Default()
	typed := assigned.Differences(settings)
	typed["lr"] = assigned.Get("lr")                                    // it may have been set back to the default after the optimiser moved it
	if typed["task"] == task.Link && assigned.Model != settings.Model { // and so may these, after the task moved them
		for _, key := range []string{"layers", "residual", "head"} {
			if assigned.Uses(key) {
				typed[key] = assigned.Get(key)
			}
		}
	}
	if err := settings.Override(typed); err != nil {
		return settings, err
	}
	return settings, settings.CheckUsed(typed)
}

// Open returns the folder of an existing run, to read, steer, resume with Run, or predict from.
func Open(dir string) (Folder, error) { return runlog.Open(dir) }

// Steer sends a request to a run that is live or still queued, and waits until its trainer has taken it,
// which it does between epochs. It returns the first epoch that the request applies to.
// It is an error if the trainer refuses the request, or if the run has ended. If ctx ends first, the request stands.
func Steer(ctx context.Context, folder Folder, request Request) (epoch int, err error) {
	taken, err := folder.Ask(ctx, request, nil)
	return taken.Epoch, err
}
