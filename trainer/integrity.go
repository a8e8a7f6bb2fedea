package trainer

import (
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// checkUnedited refuses a config.json that no longer has the settings with which the checkpoint was trained.
func (r *run) checkUnedited(saved note) error {
	then, now := r.settingsOf(saved)
	// Where the run executes may change, and so may where its files lie: the graph's fingerprint vouches for those.
	then.Run, then.CheckEvery, then.Init = now.Run, now.CheckEvery, now.Init
	then.Source, then.Edges, then.Features, then.Labels, then.Splits = now.Source, now.Edges, now.Features, now.Labels, now.Splits
	var edits []string
	for _, key := range config.Keys() {
		if was, is := then.Get(key), now.Get(key); was != is {
			edits = append(edits, fmt.Sprintf("%s was %q and is now %q", key, was, is))
		}
	}
	if len(edits) == 0 {
		return nil
	}
	return fmt.Errorf("%s differs from what the run was trained with (%s): undo the edit, "+
		"and change the run with `rsc-tui set` or `resume --epochs`, or start a new one with --config",
		r.folder.Path(runlog.ConfigFile), strings.Join(edits, ", "))
}

// settingsOf returns the settings that the checkpoint vouches for, and the same as the folder has them now.
// For a checkpoint with no copy of them, the log of its epoch vouches for a few.
func (r *run) settingsOf(saved note) (then, now config.Config) {
	if then, err := migrate.Settings(saved.Settings); err == nil {
		return then, r.history.Config
	}
	now = r.history.SettingsAt(saved.Epoch)
	then = now
	if at := slices.IndexFunc(r.history.Epochs, func(e runlog.Epoch) bool { return e.Epoch == saved.Epoch }); at >= 0 {
		e := r.history.Epochs[at]
		then.LR, then.Budget, then.Switch, then.Sampler, then.Allocator = e.LR, e.Budget, e.Switch, e.Sampler, e.Allocator
	}
	return then, now
}

// mendLog takes from the checkpoint the changes that the log has lost, and warns of what is missing.
func (r *run) mendLog(saved note) {
	lost := r.history.Recover(saved.Steering)
	var findings []string
	if last := r.history.LastEpoch(); last < saved.Epoch {
		findings = append(findings, fmt.Sprintf("it ends at epoch %d and the checkpoint is of epoch %d, "+
			"so charts and exports lack the epochs between", last, saved.Epoch))
		if saved.Settings == nil {
			findings = append(findings, "any change made in them is lost, so repeat it with `rsc-tui set`")
		}
	}
	if len(lost) > 0 {
		findings = append(findings, fmt.Sprintf("the changes of setting that it lost (%d) are restored from the checkpoint", len(lost)))
	}
	if len(findings) > 0 {
		message := runlog.EventsFile + " is damaged: " + strings.Join(findings, "; ")
		r.unlogged = slices.Concat(r.unlogged, lost, []runlog.Event{runlog.Warning{Epoch: saved.Epoch, Message: message}})
	}
}
