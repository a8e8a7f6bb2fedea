// Package spill holds arrays on a disk. The system keeps as much of one in memory as there is room for.
package spill

import (
	"cmp"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Store makes arrays in files that have no name, so nothing is left behind.
type Store struct {
	Dir    string
	mapped [][]byte
}

// Floats returns zeros, which are valid until Close.
func (s *Store) Floats(count int) ([]float32, error) {
	if count == 0 {
		return nil, nil
	}
	file, err := os.CreateTemp(s.Dir, ".spill")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if err := cmp.Or(os.Remove(file.Name()), reserve(file, 4*int64(count))); err != nil {
		return nil, err
	}
	content, err := unix.Mmap(int(file.Fd()), 0, 4*count, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	s.mapped = append(s.mapped, content)
	return unsafe.Slice((*float32)(unsafe.Pointer(&content[0])), count), nil
}

// Close releases the arrays.
func (s *Store) Close() {
	for _, content := range s.mapped {
		_ = unix.Munmap(content) // fails only for a range that was never mapped
	}
	s.mapped = nil
}
