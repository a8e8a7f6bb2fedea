package spill

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// reserve takes the disk's room now, since a mapped page that finds none is a crash. Not every file system can.
func reserve(file *os.File, bytes int64) error {
	if err := unix.Fallocate(int(file.Fd()), 0, 0, bytes); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return file.Truncate(bytes)
}
