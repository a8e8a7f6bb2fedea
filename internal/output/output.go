// Package output writes results, such as predictions, exports and a sweep's tables, without losing a file.
//
// Two rules hold. An input is never written over, even if the user names it, and nor is a run's own file. Any other
// file is replaced only if the user named that very file, or if it is still as rsc-tui wrote it. To know that, a
// folder has a ledger of what was written there under a name that rsc-tui chose.
package output

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"rsc-tui/internal/config"
	"rsc-tui/internal/sys/atomicfile"
)

// File is one result. It is made as it is written, so that a long table is never held whole.
type File struct {
	Path string
	Fill func(io.Writer) error
	// Named says that the user gave this very path, and so lets a file there be replaced.
	Named bool
	// Grows says that a reader may be following the file, so an older start of it is added to in place.
	Grows bool
}

// Saver writes the files of one command.
type Saver struct {
	Flag   string          // the one that chooses the place, for messages
	Inputs []config.Config // the files that these settings read are safe
}

// Save checks every file before it writes any, and returns those that it wrote.
// A failure, or the end of ctx, leaves what was there.
func (s Saver) Save(ctx context.Context, files ...File) (written []string, err error) {
	if err := s.Check(files...); err != nil {
		return nil, err
	}
	for _, f := range files {
		if err := s.write(ctx, f); err != nil {
			return written, fmt.Errorf("cannot save the result: %w: free some space, or choose another %s", err, s.Flag)
		}
		written = append(written, f.Path)
	}
	return written, nil
}

func (s Saver) write(ctx context.Context, f File) error {
	// A pipe or a device is written into, since a rename would remove it.
	if info, err := os.Stat(f.Path); err == nil && !info.Mode().IsRegular() {
		pipe, err := os.OpenFile(f.Path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		err = f.Stream(ctx, pipe)
		return errors.Join(err, pipe.Close())
	}
	if f.Grows && f.extend(ctx) == nil {
		return nil
	}
	target := Resolve(f.Path)
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return err
	}
	return atomicfile.Write(target, func(w io.Writer) error {
		sum := newChecksum()
		if err := f.Stream(ctx, io.MultiWriter(w, sum)); err != nil {
			return err
		}
		if f.Named && !s.amongInputs(target) && !hasLedger(target) {
			return nil
		}
		return record(target, sum) // before the rename, so that a kill leaves a file that the ledger knows
	})
}

// Stream writes the file's content to any writer, and gives up when ctx ends.
func (f File) Stream(ctx context.Context, to io.Writer) error {
	buffered := bufio.NewWriterSize(interruptible{ctx, to}, 64<<10)
	if err := f.Fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

type interruptible struct {
	ctx context.Context
	io.Writer
}

func (w interruptible) Write(content []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(content)
}
