package runlog

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/atomicfile"
)

// Writer is a trainer's sole hold on a run folder. It keeps the heartbeat going.
type Writer struct {
	Held
	events     *os.File
	stop, done chan struct{}

	// InPlace ends, with an ErrGone as its cause, within a second of the folder being deleted or moved.
	InPlace    context.Context
	loseFolder context.CancelCauseFunc

	mutex    sync.Mutex // guards what follows, and the heartbeat's file
	beat     Heartbeat
	steering History // only the log's start, warnings and changes of setting
}

// Acquire takes the folder for this process, unless a live trainer has it.
// It ends a line that an earlier trainer left torn.
func (f Folder) Acquire() (*Writer, error) {
	w := &Writer{Held: Held{Folder: f}, stop: make(chan struct{}), done: make(chan struct{}), beat: ownHeartbeat()}
	w.beat.Loading = &graph.Progress{Stage: "starting"}
	w.InPlace, w.loseFolder = context.WithCancelCause(context.Background())
	if err := w.open(); err != nil {
		w.closeFiles()
		return nil, err
	}
	go w.keepBeating()
	return w, nil
}

func (w *Writer) open() (err error) {
	status := w.SureStatus()
	if err := w.Vacant(status); err != nil {
		return err
	}
	if w.root, err = os.OpenRoot(w.Dir); err != nil {
		return WriteFailure(err)
	}
	if w.lock, err = os.OpenFile(w.Path(lockFile), os.O_RDWR|os.O_CREATE, 0o644); err != nil {
		return WriteFailure(err)
	}
	// A file system without locks leaves the job to the heartbeat.
	if errors.Is(lockExclusively(w.lock), syscall.EWOULDBLOCK) {
		return fmt.Errorf("%s is already live: watch it with `rsc-tui attach`, or stop it first", w.Dir)
	}
	if w.events, err = os.OpenFile(w.Path(EventsFile), os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o644); err != nil {
		return WriteFailure(err)
	}
	if status.State == Lost {
		leftovers, _ := fs.Glob(w.root.FS(), atomicfile.TempPattern)
		for _, name := range leftovers {
			_ = w.root.Remove(name)
		}
	}
	if err := errors.Join(os.MkdirAll(w.Path(requestsDir), 0o700), w.endTornLine()); err != nil {
		return WriteFailure(err)
	}
	return WriteFailure(w.writeBeat())
}

// lockExclusively outwaits the instant for which Status holds the lock to test it.
// It returns EWOULDBLOCK if another process keeps the lock.
func lockExclusively(file *os.File) (err error) {
	for range 20 {
		if err = syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); !errors.Is(err, syscall.EWOULDBLOCK) {
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return err
}

func (w *Writer) endTornLine() error {
	info, err := w.events.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	var last [1]byte
	if _, err := w.events.ReadAt(last[:], info.Size()-1); err != nil || last[0] == '\n' {
		return err
	}
	_, err = w.events.WriteString("\n")
	return err
}

// WriteFailure adds the remedy to an error from writing into a run folder.
func WriteFailure(err error) error {
	if err == nil || errors.Is(err, ErrGone) {
		return err
	}
	return fmt.Errorf("%w: free some space or make the folder writable, then continue with `rsc-tui resume`", err)
}

func encode(event Event) ([]byte, error) {
	body, err := json.Marshal(event)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "%s%s\",%s\n", typePrefix, event.eventType(), body[1:]), nil
}

// ReadHistory reads what earlier trainers logged. Steering goes on from there.
func (w *Writer) ReadHistory() (*History, error) {
	h, err := w.History()
	if err != nil {
		return nil, err
	}
	w.steering = History{Start: h.Start, Warnings: slices.Clone(h.Warnings), Controls: h.Changes(), Autos: slices.Clone(h.Autos)}
	return h, nil
}

// Steering returns the changes of setting that stand in the log.
func (w *Writer) Steering() Steering {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return Steering{Controls: w.steering.Changes(), Autos: slices.Clone(w.steering.Autos)}
}

// Log appends an event.
func (w *Writer) Log(event Event) error {
	line, err := encode(event)
	if err != nil {
		return err
	}
	if _, err = w.events.Write(line); err != nil {
		return WriteFailure(err)
	}
	switch event.(type) {
	case Control, *Control, Auto, *Auto, Resume, Start, Warning:
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.steering.AddLine(line)
	}
	return nil
}

// Begin logs a Start or a Resume, and withdraws the summary of an earlier trainer.
func (w *Writer) Begin(event Event) error {
	if err := w.checkNotDeleted(); err != nil {
		return err
	}
	if err := w.root.Remove(SummaryFile); err != nil && !os.IsNotExist(err) {
		return WriteFailure(err)
	}
	if err := w.reserve(nil); err != nil {
		return WriteFailure(err)
	}
	w.update(func(beat *Heartbeat) bool {
		beat.Loading = nil
		return true
	})
	return w.Log(event)
}

// Sync waits until the log is on disk. A checkpoint must never be ahead of the log.
func (w *Writer) Sync() error { return WriteFailure(w.events.Sync()) }

// End writes the summary and the last event. A run whose summary cannot be written has failed.
func (w *Writer) End(summary Summary) error {
	text, err := json.MarshalIndent(summary, "", "  ")
	if err != nil {
		return err
	}
	summaryErr := w.WriteFile(SummaryFile, atomicfile.Bytes(append(text, '\n')))
	if summaryErr != nil {
		summary.State, summary.Error = Failed, cmp.Or(summary.Error, summaryErr.Error())
		w.reserveSummary(summary)
	}
	logErr := WriteFailure(w.endTornLine())
	if logErr == nil {
		logErr = w.Log(End{Summary: summary, Time: time.Now()})
	}
	return cmp.Or(summaryErr, logErr)
}

// Release lets go of the folder.
func (w *Writer) Release() {
	close(w.stop)
	<-w.done
	w.update(func(beat *Heartbeat) bool {
		beat.Ended, beat.Loading = true, nil
		return true
	})
	w.closeFiles()
}

func (w *Writer) closeFiles() {
	_ = w.events.Close() // closing a nil file is harmless
	_ = w.lock.Close()
	if w.root != nil {
		_ = w.root.Close()
	}
}
