package trainer

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

const bestPrefix = "best."

// note is the part of checkpoint.safetensors that is not tensors.
type note struct {
	Format int `json:"format"`
	progress
	Learner learner.State `json:"learner"`
	// Copies of config.json and of the log's changes, by which a resume notices damage to either.
	// The first release's checkpoints have neither.
	Settings json.RawMessage `json:"settings,omitempty"`
	Steering runlog.Steering `json:"steering"`
}

// checkpoint saves the run as it stands between two epochs. The log goes to disk first,
// since a resumed run takes its settings from there.
func (r *run) checkpoint() error {
	if err := r.publish(0); err != nil {
		return err
	}
	if err := r.logMistakes(); err != nil {
		return err
	}
	if err := r.writeBest(); err != nil {
		return err
	}
	if err := r.log.Sync(); err != nil {
		return err
	}
	steering := r.log.Steering()
	if r.Epoch == 0 || r.Epoch == r.savedEpoch && steering.Len() == r.savedChanges {
		return nil
	}
	settings, err := json.Marshal(r.history.Config)
	if err != nil {
		return err
	}
	state, file := r.learner.Save()
	if r.best != nil {
		file.Include(bestPrefix, r.best)
	}
	if err := r.device.Err(); err != nil { // a failed device returns no real values
		return err
	}
	if file.Note, err = json.Marshal(note{runlog.Format, r.progress, state, settings, steering}); err != nil {
		return err
	}
	if err := r.folder.WriteFile(runlog.CheckpointFile, file.Encode); err != nil {
		return err
	}
	r.savedEpoch, r.savedChanges, r.lastCheckpoint = r.Epoch, steering.Len(), time.Now()
	return nil
}

// restore takes up the checkpoint, and reports false if there is none.
func (r *run) restore() (restored bool, err error) {
	path := r.folder.Path(runlog.CheckpointFile)
	file, err := tensorfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	var saved note
	if err == nil {
		err = json.Unmarshal(file.Note, &saved)
	}
	switch {
	case err != nil:
	case saved.Format > runlog.Format:
		return false, fmt.Errorf("%s has format %d, and this rsc-tui reads up to %d: upgrade rsc-tui", path, saved.Format, runlog.Format)
	case !r.resuming():
		err = fmt.Errorf("%s, which has the run's settings, lacks its start", runlog.EventsFile)
	default:
		if err := r.checkUnedited(saved); err != nil {
			return false, err
		}
		r.mendLog(saved)
		err = r.learner.Restore(saved.Learner, file)
	}
	if err != nil {
		return false, fmt.Errorf("cannot use %s: %w: restore it from a copy, or delete it to train again from epoch 1", path, err)
	}
	r.progress, r.savedEpoch, r.savedChanges = saved.progress, saved.Epoch, saved.Steering.Len()
	if saved.Best.WeightsEpoch > 0 {
		r.best, r.bestUnwritten = file.Section(bestPrefix), true // the file may be from an epoch that is now void
	}
	return true, nil
}
