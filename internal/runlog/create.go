package runlog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/sys/atomicfile"
)

// Create makes the folder of a new run at settings.Out, with the changes that the run is to replay.
// It overwrites nothing, except a run that failed or was killed before it began to train.
func Create(settings config.Config, replay []Control) (Folder, error) {
	f := Folder{Dir: settings.Out}
	if f.FailedToStart() {
		f.Clear()
	}
	if name := f.firstOf(runFiles...); name != "" && !f.halfMade() {
		return f, fmt.Errorf("%s already holds a run (%s): choose another --out, or continue it with `rsc-tui resume`", f.Dir, name)
	}
	if name := f.firstOf(workFiles...); name != "" && f.firstOf(EventsFile) == "" {
		return f, fmt.Errorf("%s is in the way, since a run needs that name: move it, or choose another --out", f.Path(name))
	}
	if err := f.create(settings, replay); err != nil {
		return f, fmt.Errorf("cannot make the run folder: %w: choose another --out", err)
	}
	return f, nil
}

// firstOf returns the first of the files that exists, or "".
func (f Folder) firstOf(names ...string) string {
	for _, name := range names {
		if _, err := os.Lstat(f.Path(name)); err == nil {
			return name
		}
	}
	return ""
}

// halfMade reports whether the folder has an empty log and no settings. Its maker is at work, or was killed.
func (f Folder) halfMade() bool {
	log, err := os.Lstat(f.Path(EventsFile))
	return err == nil && log.Size() == 0 && f.firstOf(runFiles...) == EventsFile
}

// create writes config.json last, which makes the folder a run.
func (f Folder) create(settings config.Config, replay []Control) error {
	if err := os.MkdirAll(f.Dir, 0o755); err != nil {
		return err
	}
	log, err := f.claim()
	if err != nil {
		return err
	}
	defer func() { _ = log.Close() }()
	if err := f.fill(settings, replay); err != nil {
		f.Clear()
		return err
	}
	return nil
}

// claim locks the empty log. So of two runs started at once one owns the folder, and a killed maker owns it no more.
func (f Folder) claim() (*os.File, error) {
	log, err := os.OpenFile(f.Path(EventsFile), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	inherited := errors.Is(err, fs.ErrExist)
	if inherited {
		log, err = os.OpenFile(f.Path(EventsFile), os.O_WRONLY, 0)
	}
	if err != nil {
		return nil, err
	}
	err = lockExclusively(log)
	taken := errors.Is(err, syscall.EWOULDBLOCK)
	if err != nil && !taken && inherited { // without locks, only its age shows that the maker has gone
		const longestCreate = 10 * time.Second
		info, err := log.Stat()
		taken = err != nil || time.Since(info.ModTime()) < longestCreate
	}
	if taken || !f.halfMade() {
		_ = log.Close()
		return nil, fmt.Errorf("another run has just taken %s", f.Dir)
	}
	return log, nil
}

func (f Folder) fill(settings config.Config, replay []Control) error {
	// Only the owner may enter requests/, so only the owner can steer.
	if err := os.MkdirAll(f.Path(requestsDir), 0o700); err != nil {
		return err
	}
	if f.firstOf(LedgerFile) == "" {
		if err := os.WriteFile(f.Path(LedgerFile), nil, 0o666); err != nil {
			return err
		}
	}
	if err := f.writeReplay(replay); err != nil {
		return err
	}
	text, err := json.MarshalIndent(settings, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(f.Path(ConfigFile), append(text, '\n'))
}

// FailedToStart reports whether the run failed before it began to train, and so holds nothing to lose.
func (f Folder) FailedToStart() bool {
	summary, err := f.Summary()
	if err != nil || summary.State != Failed || summary.Epochs > 0 || f.firstOf(CheckpointFile, BestFile) != "" {
		return false
	}
	h, err := f.History()
	return err == nil && h.Start == nil && !f.Status().Live()
}

// Discard removes the files of a run that never trained, and the folder if nothing else is in it.
func (f Folder) Discard() {
	f.Clear()
	_ = os.Remove(f.Dir)
}

// Clear is Discard, but leaves the folder itself. A kill at any point leaves a queued run or a half-made one.
func (f Folder) Clear() {
	for _, request := range f.Requests() {
		f.Done(request)
	}
	remove := func(names ...string) {
		for _, name := range names {
			_ = os.Remove(f.Path(name))
		}
	}
	remove(HeartbeatFile, SummaryFile, TrainerLogFile, PipelineFile, CrashFile, lockFile)
	if ledger, err := os.Stat(f.Path(LedgerFile)); err == nil && ledger.Size() == 0 {
		remove(LedgerFile)
	}
	_ = os.Truncate(f.Path(EventsFile), 0)
	remove(ConfigFile, ControlsFile, requestsDir, EventsFile)
}
