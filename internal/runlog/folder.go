// Package runlog is the run folder: the only link between a trainer and whoever watches or steers it.
package runlog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
)

// The files of a run folder.
const (
	ConfigFile     = "config.json"
	EventsFile     = "events.jsonl"
	ControlsFile   = "controls.jsonl" // the changes that --controls asked for
	HeartbeatFile  = "heartbeat.json"
	SummaryFile    = "summary.json"
	TrainerLogFile = "trainer.log"
	BestFile       = "best.safetensors"
	CheckpointFile = "checkpoint.safetensors"
	PipelineFile   = "pipeline.json" // how the features were made
	CrashFile      = "crash.txt"
	LedgerFile     = ".rsc-tui-written" // the results that may be written again: see package output
	requestsDir    = "requests"
	lockFile       = "trainer.lock"
)

// runFiles show that a folder is taken, and workFiles are the others that a trainer writes or empties.
var (
	runFiles  = []string{ConfigFile, SummaryFile, BestFile, CheckpointFile, EventsFile, ControlsFile, PipelineFile}
	workFiles = []string{HeartbeatFile, TrainerLogFile, CrashFile, lockFile, requestsDir}
)

// OwnFiles are the names that a run folder keeps for itself, whether or not they exist yet.
var OwnFiles = slices.Concat(runFiles, workFiles, []string{LedgerFile})

// Folder is a run folder.
type Folder struct{ Dir string }

// Path returns the path of one of the folder's files.
func (f Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// Name is the folder's base name, which names the run.
func (f Folder) Name() string {
	if absolute, err := filepath.Abs(f.Dir); err == nil {
		return filepath.Base(absolute)
	}
	return filepath.Base(f.Dir)
}

// Open checks that dir is a run folder.
func Open(dir string) (Folder, error) {
	f := Folder{Dir: dir}
	_, err := f.Config()
	return f, err
}

// Config returns the settings that the run began with.
func (f Folder) Config() (config.Config, error) {
	var settings config.Config
	text, err := os.ReadFile(f.Path(ConfigFile))
	if errors.Is(err, fs.ErrPermission) {
		return settings, fmt.Errorf("%w: ask the run's owner for access", err)
	} else if err != nil && f.halfMade() {
		return settings, fmt.Errorf("%s has no settings, since the command that made it was cut off: repeat that command", f.Dir)
	} else if err != nil {
		return settings, fmt.Errorf("%s is not a run folder (it has no %s): `rsc-tui runs` lists the runs", f.Dir, ConfigFile)
	}
	if settings, err = migrate.Settings(text); err != nil {
		return settings, fmt.Errorf("%s is damaged (%w): restore it from a copy", f.Path(ConfigFile), err)
	}
	return settings, nil
}

// Summary returns the result of a run that has ended.
func (f Folder) Summary() (Summary, error) {
	var summary Summary
	text, err := os.ReadFile(f.Path(SummaryFile))
	if err != nil {
		return summary, err
	}
	return summary, json.Unmarshal(text, &summary)
}

// OpenTrainerLog opens the file that takes a trainer's stderr, for appending.
func (f Folder) OpenTrainerLog() (*os.File, error) {
	file, err := os.OpenFile(f.Path(TrainerLogFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	return file, WriteFailure(err)
}
