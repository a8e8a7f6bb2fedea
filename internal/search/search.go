// Package search looks for the settings that give the best validation score.
//
// A search is a folder: its plan in search.json, and an ordinary run folder for each trial. There is no other state,
// and no coordinator. Any number of workers, on any hosts that share the folder, read the Board, claim the next run
// by a lock in its folder, and train it. So a search survives a kill, and grows with the hardware.
//
// It has two stages. Trials all have the plan's seed: first the starters, and then small changes to the leaders. A
// trial that falls behind is pruned. Then the finalists and the best MLP are repeated with fresh seeds, and the best
// mean validation score wins. A Trial holds no test score. Only Summary reads those, once the choice is made.
package search

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

// The files of a search's folder, beside its runs, its summary and its log.
const (
	planFile = "search.json"
	lockFile = "search.lock" // shared by the workers
	stopFile = "search.stop" // asks them to end
)

// What a search gets if its command does not say.
const (
	DefaultTime  = 10 * time.Minute
	DefaultSeeds = 3
)

// Plan is what a search was asked for.
type Plan struct {
	Dir string `json:"-"`
	// Base is the settings of the first trial, and of every other where no axis says otherwise.
	Base config.Config `json:"settings"`
	// Fixed is the settings that the user typed, which no other setting may move.
	Fixed config.Overrides `json:"fixed"`
	Axes  []Axis           `json:"axes"`

	// The search ends at whichever limit comes first. Zero is no limit.
	Time       config.Duration `json:"time"`
	MostTrials int             `json:"trials"`

	Seeds int `json:"seeds"` // fresh ones, for each finalist
	Jobs  int `json:"jobs"`  // trials at a time on a CPU; 0 leaves it to the worker
}

func (p *Plan) path(name string) string { return filepath.Join(p.Dir, name) }

// Is reports whether dir is a search's folder.
func Is(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, planFile))
	return err == nil
}

// Open reads the plan of the search in dir.
func Open(dir string) (*Plan, error) {
	var stored struct {
		Plan
		Settings json.RawMessage `json:"settings"`
	}
	path := filepath.Join(dir, planFile)
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &stored)
	}
	if err == nil {
		stored.Base, err = migrate.Settings(stored.Settings)
	}
	if err == nil && !stored.wellFormed() {
		err = errors.New("it is not a search's plan")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (%w): delete the file, and repeat the search's command", path, err)
	}
	stored.Dir = dir
	return &stored.Plan, nil
}

func (p *Plan) wellFormed() bool {
	for _, axis := range p.Axes {
		if len(axis.Values) == 0 {
			return false
		}
	}
	return p.Fixed != nil && p.Seeds > 0 && (p.Time > 0 || p.MostTrials > 0)
}

// Save makes the folder if it is missing, and writes the plan. Workers take it up before their next trial.
func (p *Plan) Save() error {
	if name := p.foreignFile(); name != "" {
		return fmt.Errorf("%s is not a search's folder, since it has a %s: choose another --out", p.Dir, name)
	}
	text, err := json.MarshalIndent(p, "", "  ")
	if err == nil {
		err = os.MkdirAll(p.Dir, 0o755)
	}
	if err == nil {
		err = atomicfile.WriteBytes(p.path(planFile), append(text, '\n'))
	}
	if err != nil {
		return fmt.Errorf("cannot write the search's plan: %w: free some space, or choose another --out", err)
	}
	return nil
}

// foreignFile names something in the folder that a search would take for its own, and is not. It is empty if none is.
func (p *Plan) foreignFile() string {
	if Is(p.Dir) {
		return ""
	}
	taken := []string{runlog.EventsFile, output.SweepFile}
	if p.neverAttended() {
		taken = append(taken, runlog.SummaryFile, runlog.TrainerLogFile, stopFile)
	}
	entries, _ := os.ReadDir(p.Dir) // a new folder has none
	for _, entry := range entries {
		name := entry.Name()
		if slices.Contains(taken, name) || strings.HasPrefix(name, trialPrefix) && p.neverAttended() {
			return name
		}
	}
	return ""
}

// Discard removes a search that has no trial.
func (p *Plan) Discard() {
	if len(runlog.List(p.Dir)) > 0 {
		return
	}
	for _, name := range []string{planFile, lockFile, stopFile, runlog.TrainerLogFile, runlog.SummaryFile, ""} {
		_ = os.Remove(p.path(name)) // the folder stays if it holds anything else
	}
}

// Stop asks every worker to save a checkpoint and end. It holds until Reopen.
func (p *Plan) Stop() error {
	if err := os.WriteFile(p.path(stopFile), nil, 0o644); err != nil {
		return fmt.Errorf("cannot stop the search: %w: only its owner can", err)
	}
	return nil
}

// Stopping reports whether Stop has been called since Reopen.
func (p *Plan) Stopping() bool {
	_, err := os.Stat(p.path(stopFile))
	return err == nil
}

// Reopen lets a search go on. Like a run that goes on, it has no summary until it ends again.
func (p *Plan) Reopen() error {
	for _, name := range []string{stopFile, runlog.SummaryFile} {
		if err := os.Remove(p.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return runlog.WriteFailure(err)
		}
	}
	return nil
}

// Attend makes the search count as live until leave is called, even while none of its runs is training.
func (p *Plan) Attend() (leave func(), err error) {
	lock, err := os.OpenFile(p.path(lockFile), os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, runlog.WriteFailure(err)
	}
	_ = syscall.Flock(int(lock.Fd()), syscall.LOCK_SH) // without locks, the runs' heartbeats must do
	return func() { _ = lock.Close() }, nil
}

func (p *Plan) attended() bool {
	lock, err := os.OpenFile(p.path(lockFile), os.O_RDWR, 0)
	if err != nil {
		return false
	}
	defer func() { _ = lock.Close() }()
	return heldElsewhere(lock)
}

func (p *Plan) neverAttended() bool {
	_, err := os.Stat(p.path(lockFile))
	return err != nil
}

// heldElsewhere tries to lock a file until it is closed.
func heldElsewhere(lock *os.File) bool {
	return errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}
