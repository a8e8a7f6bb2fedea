package output

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
)

var errNotAStart = errors.New("the old file is not a start of the new one")

// extend adds to the old file what it lacks. It fails if that file is not a start of the new content.
func (f File) extend(ctx context.Context) error {
	old, err := os.OpenFile(f.Path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { _ = old.Close() }()
	if err := f.Stream(ctx, &extender{old: old}); err != nil {
		return err
	}
	if left, _ := old.Read(make([]byte, 1)); left > 0 {
		return errNotAStart
	}
	return old.Close()
}

// extender compares what it is given with a file, and from that file's end on writes to it.
type extender struct {
	old     *os.File
	scratch []byte
}

func (e *extender) Write(content []byte) (int, error) {
	e.scratch = slices.Grow(e.scratch[:0], len(content))[:len(content)]
	had, _ := io.ReadFull(e.old, e.scratch) // short at the file's end
	if !bytes.Equal(e.scratch[:had], content[:had]) {
		return 0, errNotAStart
	}
	added, err := e.old.Write(content[had:])
	return had + added, err
}
