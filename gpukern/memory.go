package gpukern

import (
	"errors"
	"slices"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/sys/machine"
)

// allocation is a piece of the GPU's memory. An empty one is null.
type allocation struct {
	at    cuda.Pointer
	bytes int
}

// buffer is what a handle names: one of these.
type buffer struct {
	floats   allocation
	operator *operator
	targets  *targets
	sample   *sample
	links    *links
}

// store keeps track of the device's memory.
type store struct {
	buffers   []*buffer // by handle − 1; nil once freed
	patterns  map[*sparse.CSR]*pattern
	allocated map[cuda.Pointer]struct{}
	used      int64
	temporary allocation
	tables    []table // the latest last
}

func newStore() store {
	return store{patterns: map[*sparse.CSR]*pattern{}, allocated: map[cuda.Pointer]struct{}{}}
}

func (s *store) add(b *buffer) device.Handle {
	free := slices.Index(s.buffers, nil)
	if free < 0 {
		free, s.buffers = len(s.buffers), append(s.buffers, nil)
	}
	s.buffers[free] = b
	return device.Handle(free + 1)
}

func (s *store) buffer(handle device.Handle) *buffer { return s.buffers[handle-1] }

// allocate returns memory that holds anything, or none if the device has failed.
func (d *gpu) allocate(bytes int) (a allocation) {
	if bytes == 0 {
		return a
	}
	d.do(func() error {
		at, err := d.driver.Alloc(int64(bytes))
		if errors.Is(err, cuda.OutOfMemory) {
			return outOfMemory(int64(bytes), d.used)
		}
		if err == nil {
			a, d.allocated[at] = allocation{at, bytes}, struct{}{}
			d.used += int64(bytes)
		}
		return err
	})
	return a
}

// release waits first, since queued kernels may still use the memory.
func (d *gpu) release(allocations ...allocation) {
	d.do(func() error {
		err := d.driver.Wait()
		for _, a := range allocations {
			if a.at != 0 && err == nil {
				err = d.driver.Free(a.at)
				delete(d.allocated, a.at)
				d.used -= int64(a.bytes)
			}
		}
		return err
	})
}

// reserve makes a hold at least so many bytes. Growing loses the contents.
func (d *gpu) reserve(a *allocation, bytes int) cuda.Pointer {
	if bytes > a.bytes {
		d.release(*a)
		*a = d.allocate(bytes)
	}
	return a.at
}

// scratch returns memory that lasts until the next call. All operations share it, since they run in order.
func (d *gpu) scratch(bytes int) cuda.Pointer { return d.reserve(&d.temporary, bytes) }

// alignment is that of a line of the cache.
const alignment = 128

// scratchParts is scratch in up to eight aligned parts of the given bytes.
func (d *gpu) scratchParts(sizes ...int) (parts [8]cuda.Pointer) {
	end := 0
	for i, bytes := range sizes {
		start := alignment * pieces(end, alignment)
		if bytes > 0 {
			parts[i], end = cuda.Pointer(start), start+bytes
		}
	}
	base := d.scratch(end)
	for i := range sizes {
		parts[i] += base
	}
	return parts
}

func (d *gpu) zero(at cuda.Pointer, bytes int) {
	if bytes > 0 {
		d.do(func() error { return d.driver.Zero(at, int64(bytes)) })
	}
}

func (d *gpu) upload(to cuda.Pointer, from []byte) {
	if len(from) > 0 {
		d.do(func() error { return d.driver.Upload(to, from) })
	}
}

func (d *gpu) download(to []byte, from cuda.Pointer) {
	if len(to) > 0 {
		d.do(func() error { return d.driver.Download(to, from) })
	}
}

// copyOf returns new memory that holds the data.
func (d *gpu) copyOf(data []byte) allocation {
	a := d.allocate(len(data))
	d.upload(a.at, data)
	return a
}

func elements(m device.Matrix) int { return m.Rows * m.Cols }

// address returns where a matrix begins, and null for one left out.
func (d *gpu) address(m device.Matrix) cuda.Pointer {
	if !m.Exists() || d.err != nil {
		return 0
	}
	floats := d.buffer(m.Handle).floats
	mustFit("Shaped", 4*elements(m) <= floats.bytes)
	return floats.at
}

func (d *gpu) NewMatrix(rows, cols int) device.Matrix {
	floats := d.allocate(4 * rows * cols)
	d.zero(floats.at, floats.bytes)
	return device.Matrix{Handle: d.add(&buffer{floats: floats}), Rows: rows, Cols: cols}
}

func (d *gpu) Upload(dst device.Matrix, values []float32) {
	d.upload(d.address(dst), rawbytes.Of(values[:elements(dst)]))
}

// span is as in kernels/rowwise.cuh.
type span struct {
	from        cuda.Pointer
	place, size int64
}

// Download joins several matrices on the GPU first, since each copy to the host takes as long as several launches.
func (d *gpu) Download(into []float32, sources ...device.Matrix) {
	if len(sources) == 1 {
		d.download(rawbytes.Of(into[:elements(sources[0])]), d.address(sources[0]))
		return
	}
	var spans []span
	total, largest := 0, 0
	for _, src := range sources {
		spans = append(spans, span{d.address(src), int64(total), int64(elements(src))})
		total, largest = total+elements(src), max(largest, elements(src))
	}
	joined := d.scratch(4 * total)
	d.launch("join", overTensors(len(spans), largest), ptr(joined), ptr(d.table(rawbytes.Of(spans))))
	d.download(rawbytes.Of(into[:total]), joined)
}

func (d *gpu) Free(handle device.Handle) {
	if handle == 0 {
		return
	}
	switch b := d.buffer(handle); {
	case b.operator != nil:
		d.freeOperator(b.operator)
	case b.targets != nil:
		d.release(b.targets.answers, b.targets.roles, b.targets.classWeights)
	case b.links != nil:
		d.freeLinks(b.links)
	case b.sample != nil:
		d.freeSample(b.sample)
	default:
		d.release(b.floats)
	}
	d.buffers[handle-1] = nil
}

func (d *gpu) Used() int64 { return d.used }

func (d *gpu) Available() (bytes int64, limitedBy string) {
	d.do(func() (err error) {
		bytes, err = d.driver.FreeMemory()
		return err
	})
	// With unified memory the driver counts the host's file cache as used, though an allocation would evict it.
	if d.card.Unified {
		if onHost, limit := machine.AvailableMemory(); onHost > bytes {
			return onHost, limit
		}
	}
	return bytes, "what is free on the " + d.info.Name
}
