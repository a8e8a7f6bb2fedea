package trainer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/version"
)

// prepare takes the run up to its first epoch. It logs nothing until all that can refuse it has passed.
func (r *run) prepare(ctx context.Context, options Options) error {
	r.settings = r.history.Config
	if err := r.settings.Validate(); err != nil {
		return err
	}
	if err := r.openDevice(options); err != nil {
		return err
	}
	described, err := r.build(ctx)
	if err != nil {
		return err
	}
	restored, err := r.restore()
	if err == nil && !restored {
		err = r.loadInit()
	}
	if err := cmp.Or(r.device.Err(), err); err != nil { // a failed device is the cause of whatever followed
		return err
	}
	r.PositiveClass = described.PositiveClass
	r.migratePatience()
	if err := r.setLength(options.Epochs); err != nil {
		return err
	}
	if err := r.schedule(); err != nil {
		return err
	}
	return r.begin(described)
}

// migratePatience restates, in today's terms, a patience that was set while an earlier release trained the run.
func (r *run) migratePatience() {
	const id = "migrated-patience"
	changes := r.history.Changes()
	setsPatience := func(c runlog.Control) bool { return c.Set.Patience != nil && c.Epoch <= r.Epoch+1 }
	isMigration := func(c runlog.Control) bool { return c.ID == id }
	if !r.Timing.isOfEarlierRelease() || !slices.ContainsFunc(changes, setsPatience) ||
		slices.ContainsFunc(changes, isMigration) {
		return
	}
	settings := r.history.SettingsAt(r.Epoch + 1)
	if patience := migrate.Patience(&settings); patience != settings.Patience {
		r.addChange(runlog.Control{Epoch: r.Epoch + 1, ID: id, Set: config.Change{Patience: &patience}})
	}
}

// addChange puts a change in the run's history, and in its log once it has begun.
func (r *run) addChange(change runlog.Control) {
	r.history.Controls = append(r.history.Controls, change)
	r.unlogged = append(r.unlogged, change)
}

// setLength adds a change of the run's length to its history, unless epochs is 0 or the length already.
func (r *run) setLength(epochs int) error {
	if epochs == 0 {
		return nil
	}
	change := runlog.Control{Epoch: r.Epoch + 1, ID: fmt.Sprint("epochs-", time.Now().UnixNano()), Set: config.Change{Epochs: &epochs}}
	for _, earlier := range r.history.Changes() { // one that a killed trainer took after its checkpoint would undo this
		if earlier.Set.Epochs != nil && earlier.Epoch <= epochs {
			change.Epoch = max(change.Epoch, earlier.Epoch)
		}
	}
	settings := r.history.SettingsAt(change.Epoch)
	if epochs == settings.Epochs {
		return nil
	}
	if epochs <= r.Epoch {
		return fmt.Errorf("epochs cannot be %d, as %d are done: use a larger number", epochs, r.Epoch)
	}
	if _, err := settings.With(change.Set); err != nil {
		return err
	}
	r.addChange(change)
	return nil
}

// begin logs the start or the resumption, and what the user should know of it.
func (r *run) begin(g runlog.Graph) error {
	on := runlog.Device(r.device.Info())
	if len(r.suited) > 0 {
		g.Notes = append(g.Notes, "took the defaults for this task on a bag of words: "+strings.Join(r.suited.Flags(), " "))
	}
	var event runlog.Event = runlog.Start{
		Format: runlog.Format, Version: version.String(), Time: time.Now(), Host: runlog.Hostname(),
		Device: on, Graph: g, Norm: r.card.Spec.Norm, Suited: r.suited, Gains: r.gains, Baseline: r.baseline,
	}
	warning := r.samplingWarning(g)
	if r.resuming() {
		rescored, err := r.rescoreBest()
		if err != nil {
			return err
		}
		event = runlog.Resume{
			Epoch: r.Epoch, Version: version.String(), Time: time.Now(), Host: runlog.Hostname(), Device: on, Rescored: rescored,
		}
		warning = movedWarning(r.history.Device(), on)
	}
	r.begun = true
	if err := r.log.Begin(event); err != nil {
		return err
	}
	for _, event := range r.unlogged {
		if err := r.log.Log(event); err != nil {
			return err
		}
	}
	if err := r.writeBest(); err != nil || warning == "" {
		return err
	}
	return r.warn(warning)
}
