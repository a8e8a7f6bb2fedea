//go:build linux && (amd64 || arm64) && !gorgonia

package cuda

import (
	"cmp"
	"runtime"
	"unsafe"

	"rsc-tui/internal/sys/native"

	"golang.org/x/sys/unix"
)

// Binding names the way to the driver.
const Binding = "purego"

// libcuda implements Driver on the library that it finds at run time.
type libcuda struct {
	init, version, count, get, name, totalMem, attribute native.Function
	retain, release, setCurrent                          native.Function
	load, unload, getFunction, launch, synchronize       native.Function
	memInfo, alloc, free, memset, toDevice, toHost       native.Function
	createStream, destroyStream                          native.Function
	createEvent, destroyEvent, record, elapsed           native.Function

	device                  int32
	context, module, stream uintptr
	kernels                 map[string]uintptr
	events                  []uintptr

	// cuLaunchKernel takes a pointer to each argument.
	slots    [MaxArgs]uint64
	pointers [MaxArgs]*uint64
}

// Open loads and initialises the driver.
func Open() (Driver, error) {
	l := &libcuda{kernels: map[string]uintptr{}}
	// The names without _v2 exist too, and take 32-bit sizes.
	err := bind("libcuda.so.1", map[string]*native.Function{
		"cuInit":                       &l.init,
		"cuDriverGetVersion":           &l.version,
		"cuDeviceGetCount":             &l.count,
		"cuDeviceGet":                  &l.get,
		"cuDeviceGetName":              &l.name,
		"cuDeviceTotalMem_v2":          &l.totalMem,
		"cuDeviceGetAttribute":         &l.attribute,
		"cuDevicePrimaryCtxRetain":     &l.retain,
		"cuDevicePrimaryCtxRelease_v2": &l.release,
		"cuCtxSetCurrent":              &l.setCurrent,
		"cuStreamCreate":               &l.createStream,
		"cuStreamDestroy_v2":           &l.destroyStream,
		"cuStreamSynchronize":          &l.synchronize,
		"cuModuleLoadDataEx":           &l.load,
		"cuModuleUnload":               &l.unload,
		"cuModuleGetFunction":          &l.getFunction,
		"cuLaunchKernel":               &l.launch,
		"cuMemGetInfo_v2":              &l.memInfo,
		"cuMemAlloc_v2":                &l.alloc,
		"cuMemFree_v2":                 &l.free,
		"cuMemsetD8Async":              &l.memset,
		"cuMemcpyHtoDAsync_v2":         &l.toDevice,
		"cuMemcpyDtoHAsync_v2":         &l.toHost,
		"cuEventCreate":                &l.createEvent,
		"cuEventDestroy_v2":            &l.destroyEvent,
		"cuEventRecord":                &l.record,
		"cuEventElapsedTime":           &l.elapsed,
	})
	if err != nil {
		return nil, err
	}
	for i := range l.slots {
		l.pointers[i] = &l.slots[i]
	}
	if err := result(l.init.Call(0)); err != nil {
		return nil, err
	}
	return l, nil
}

func result(status int32) error {
	if status == 0 {
		return nil
	}
	return Result(status)
}

func (l *libcuda) Version() (int, error) {
	var version int32
	err := result(l.version.Call(uintptr(unsafe.Pointer(&version))))
	return int(version), err
}

func (l *libcuda) Count() (int, error) {
	var count int32
	err := result(l.count.Call(uintptr(unsafe.Pointer(&count))))
	return int(count), err
}

func (l *libcuda) Identify(ordinal int) (name string, memory int64, err error) {
	var device int32
	if err := result(l.get.Call(uintptr(unsafe.Pointer(&device)), uintptr(ordinal))); err != nil {
		return "", 0, err
	}
	var text [256]byte
	err = result(cmp.Or(
		l.name.Call(uintptr(unsafe.Pointer(&text)), uintptr(len(text)), uintptr(device)),
		l.totalMem.Call(uintptr(unsafe.Pointer(&memory)), uintptr(device))))
	return unix.ByteSliceToString(text[:]), memory, err
}

func (l *libcuda) Attribute(ordinal int, attribute Attribute) (int, error) {
	var device, value int32
	if err := result(l.get.Call(uintptr(unsafe.Pointer(&device)), uintptr(ordinal))); err != nil {
		return 0, err
	}
	err := result(l.attribute.Call(uintptr(unsafe.Pointer(&value)), uintptr(attribute), uintptr(device)))
	return int(value), err
}

func (l *libcuda) Retain(ordinal int) error {
	if err := result(l.get.Call(uintptr(unsafe.Pointer(&l.device)), uintptr(ordinal))); err != nil {
		return err
	}
	return result(l.retain.Call(uintptr(unsafe.Pointer(&l.context)), uintptr(l.device)))
}

func (l *libcuda) MakeCurrent() error { return result(l.setCurrent.Call(l.context)) }

func (l *libcuda) Load(ptx string) (log string, err error) {
	if err := result(l.createStream.Call(uintptr(unsafe.Pointer(&l.stream)), streamNonBlocking)); err != nil {
		return "", err
	}
	const errorLogBuffer, errorLogBufferSize = 5, 6 // CUjit_option
	text, buffer := append([]byte(ptx), 0), make([]byte, 2048)
	var pinner runtime.Pinner // for the buffer, which C reaches through the values
	pinner.Pin(&buffer[0])
	defer pinner.Unpin()
	options := [...]int32{errorLogBuffer, errorLogBufferSize}
	values := [...]uintptr{uintptr(unsafe.Pointer(&buffer[0])), uintptr(len(buffer))}
	err = result(l.load.Call(uintptr(unsafe.Pointer(&l.module)), uintptr(unsafe.Pointer(&text[0])),
		uintptr(len(options)), uintptr(unsafe.Pointer(&options)), uintptr(unsafe.Pointer(&values))))
	return unix.ByteSliceToString(buffer), err
}

func (l *libcuda) Stream() Stream { return Stream(l.stream) }

func (l *libcuda) kernel(name string) (uintptr, error) {
	if known, ok := l.kernels[name]; ok {
		return known, nil
	}
	found, text := new(uintptr), append([]byte(name), 0)
	if err := result(l.getFunction.Call(uintptr(unsafe.Pointer(found)), l.module, uintptr(unsafe.Pointer(&text[0])))); err != nil {
		return 0, err
	}
	l.kernels[name] = *found
	return *found, nil
}

func (l *libcuda) Launch(name string, grid Grid, threads int, args []uint64) error {
	kernel, err := l.kernel(name)
	if err != nil {
		return err
	}
	var pinner runtime.Pinner // for the slots, which C reaches through the pointers
	pinner.Pin(l)
	defer pinner.Unpin()
	copy(l.slots[:], args)
	const sharedBytes, extra = 0, 0
	return result(l.launch.Call(kernel, uintptr(grid.X), uintptr(grid.Y), 1, uintptr(threads), 1, 1,
		sharedBytes, l.stream, uintptr(unsafe.Pointer(&l.pointers)), extra))
}

func (l *libcuda) Wait() error { return result(l.synchronize.Call(l.stream)) }

func (l *libcuda) FreeMemory() (int64, error) {
	var free, total int64
	err := result(l.memInfo.Call(uintptr(unsafe.Pointer(&free)), uintptr(unsafe.Pointer(&total))))
	return free, err
}

func (l *libcuda) Alloc(bytes int64) (Pointer, error) {
	var p Pointer
	err := result(l.alloc.Call(uintptr(unsafe.Pointer(&p)), uintptr(bytes)))
	return p, err
}

func (l *libcuda) Free(p Pointer) error { return result(l.free.Call(uintptr(p))) }

func (l *libcuda) Zero(p Pointer, bytes int64) error {
	return result(l.memset.Call(uintptr(p), 0, uintptr(bytes), l.stream))
}

// Upload may let go of its bytes at once, since the driver has copied pageable memory by the time it returns.
func (l *libcuda) Upload(to Pointer, from []byte) error {
	return result(l.toDevice.Call(uintptr(to), uintptr(unsafe.Pointer(&from[0])), uintptr(len(from)), l.stream))
}

func (l *libcuda) Download(to []byte, from Pointer) error {
	if err := result(l.toHost.Call(uintptr(unsafe.Pointer(&to[0])), uintptr(from), uintptr(len(to)), l.stream)); err != nil {
		return err
	}
	defer runtime.KeepAlive(to)
	return l.Wait()
}

func (l *libcuda) Record(event int) error {
	if event == len(l.events) {
		var created uintptr
		if err := result(l.createEvent.Call(uintptr(unsafe.Pointer(&created)), 0)); err != nil {
			return err
		}
		l.events = append(l.events, created)
	}
	return result(l.record.Call(l.events[event], l.stream))
}

func (l *libcuda) Elapsed(from, to int) (float64, error) {
	var ms float32
	err := result(l.elapsed.Call(uintptr(unsafe.Pointer(&ms)), l.events[from], l.events[to]))
	return float64(ms), err
}

func (l *libcuda) Release() error {
	var status int32
	for _, event := range l.events {
		status = cmp.Or(status, l.destroyEvent.Call(event))
	}
	if l.stream != 0 {
		status = cmp.Or(status, l.destroyStream.Call(l.stream))
	}
	if l.module != 0 {
		status = cmp.Or(status, l.unload.Call(l.module))
	}
	return result(cmp.Or(status, l.release.Call(uintptr(l.device))))
}
