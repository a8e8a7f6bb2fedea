package cpukern

import (
	"fmt"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"

	"rsc-tui/internal/device"
	"rsc-tui/internal/sys/machine"
)

const hugePage = 2 << 20

// region is floats that start on a cache line. A large one is mapped outside Go's heap,
// where it gets huge pages and does not raise the collector's target.
type region struct {
	data   []float32
	mapped []byte
}

// buffer is what a handle names: one of these.
type buffer struct {
	floats   region
	operator *operator
	targets  *targets
	sample   *sample
	links    *links
	bytes    int64 // held by operator, targets, sample or links
}

// store owns the device's memory.
type store struct {
	buffers []*buffer // by handle − 1; nil once freed
	regions map[*region]struct{}
	used    int64
	err     error
}

func (s *store) add(b *buffer) device.Handle {
	s.used += b.bytes
	free := slices.Index(s.buffers, nil)
	if free < 0 {
		free, s.buffers = len(s.buffers), append(s.buffers, nil)
	}
	s.buffers[free] = b
	return device.Handle(free + 1)
}

// grow makes r hold at least count floats, and reports whether it does. Growing zeroes the contents.
func (s *store) grow(r *region, count int) bool {
	if s.err != nil || count <= len(r.data) {
		return s.err == nil
	}
	s.release(r)
	if bytes := count * 4; bytes < hugePage/4 {
		r.data = aligned(unsafe.Pointer(&make([]float32, count+lanes)[0]), 4*lanes, count)
	} else {
		mapped, err := unix.Mmap(-1, 0, bytes+2*hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
		if err != nil {
			s.err = fmt.Errorf("cannot allocate another %d MB of memory (%w): lower --hidden or --layers, or use --model saint", bytes>>20, err)
			return false
		}
		adviseHugePages(mapped)
		r.mapped, r.data = mapped, aligned(unsafe.Pointer(&mapped[0]), hugePage, count)
	}
	if s.regions == nil {
		s.regions = map[*region]struct{}{}
	}
	s.regions[r] = struct{}{}
	s.used += int64(count) * 4
	return true
}

func aligned(start unsafe.Pointer, to uintptr, count int) []float32 {
	return unsafe.Slice((*float32)(unsafe.Add(start, -uintptr(start)&(to-1))), count)
}

func (s *store) release(r *region) {
	if r.mapped != nil {
		_ = unix.Munmap(r.mapped) // fails only for a range that was never mapped
	}
	s.used -= int64(len(r.data)) * 4
	delete(s.regions, r)
	*r = region{}
}

func (s *store) releaseAll() {
	for r := range s.regions {
		s.release(r)
	}
	s.buffers = nil
}

// Free implements device.Device.
func (s *store) Free(handle device.Handle) {
	if handle == 0 {
		return
	}
	b := s.buffers[handle-1]
	if b.links != nil {
		b.links.free(s)
	}
	s.release(&b.floats)
	s.used -= b.bytes
	s.buffers[handle-1] = nil
}

// Used implements device.Device.
func (s *store) Used() int64 { return s.used }

// Available implements device.Device.
func (s *store) Available() (int64, string) { return machine.AvailableMemory() }

// Err implements device.Device.
func (s *store) Err() error { return s.err }

// resized returns a slice of n elements, reusing s if it is large enough.
// A new one has room to spare, since samples vary in size.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}

// extended is resized, for a slice that keeps its elements.
func extended[T any](s []T, n int) []T {
	if n > cap(s) {
		return append(resized(s, n)[:0], s...)[:n]
	}
	return s[:n]
}
