//go:build linux && (amd64 || arm64) && gorgonia

package cuda

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"unsafe"

	"gorgonia.org/cu"
)

// Binding names the way to the driver.
const Binding = "gorgonia.org/cu"

// gorgonia implements Driver with cu's plain functions. Its Ctx type lets a good call erase the error of a bad one.
type gorgonia struct {
	device  cu.Device
	context cu.CUContext
	module  cu.Module
	kernels map[string]cu.Function
	events  []cu.Event
	stage   []byte
}

// Open returns the driver, which cu initialised before main began, or else ended the process.
func Open() (Driver, error) {
	return &gorgonia{kernels: map[string]cu.Function{}, stage: make([]byte, 1<<18)}, nil
}

// result recovers the CUresult from an error of cu, whose type is an unexported integer.
func result(err error) error {
	if code := reflect.ValueOf(err); code.CanInt() {
		return Result(code.Int())
	}
	return err
}

func (g *gorgonia) Version() (int, error) {
	if version := cu.Version(); version >= 0 {
		return version, nil
	}
	return 0, errors.New("the driver does not tell its version")
}

func (g *gorgonia) Count() (int, error) {
	count, err := cu.NumDevices()
	return count, result(err)
}

func (g *gorgonia) Identify(ordinal int) (string, int64, error) {
	device, err := cu.GetDevice(ordinal)
	if err != nil {
		return "", 0, result(err)
	}
	name, nameErr := device.Name()
	memory, err := device.TotalMem()
	return name, memory, result(cmp.Or(nameErr, err))
}

func (g *gorgonia) Attribute(ordinal int, attribute Attribute) (int, error) {
	device, err := cu.GetDevice(ordinal)
	if err != nil {
		return 0, result(err)
	}
	value, err := device.Attribute(cu.DeviceAttribute(attribute))
	return value, result(err)
}

func (g *gorgonia) Retain(ordinal int) (err error) {
	if g.device, err = cu.GetDevice(ordinal); err == nil {
		g.context, err = g.device.RetainPrimaryCtx()
	}
	return result(err)
}

func (g *gorgonia) MakeCurrent() error { return result(cu.SetCurrentContext(g.context)) }

// Load keeps no log.
func (g *gorgonia) Load(ptx string) (log string, err error) {
	g.module, err = cu.LoadData(ptx)
	return "", result(err)
}

func (g *gorgonia) Launch(name string, grid Grid, threads int, args []uint64) (err error) {
	kernel, known := g.kernels[name]
	if !known {
		if kernel, err = g.module.Function(name); err != nil {
			return result(err)
		}
		g.kernels[name] = kernel
	}
	var pointers [MaxArgs]unsafe.Pointer // cu reads 8 bytes behind each
	for i := range args {
		pointers[i] = unsafe.Pointer(&args[i])
	}
	return result(kernel.Launch(grid.X, grid.Y, 1, threads, 1, 1, 0, cu.NoStream, pointers[:len(args)]))
}

func (g *gorgonia) Stream() Stream { return 0 }

func (g *gorgonia) Wait() error { return result(cu.Synchronize()) }

func (g *gorgonia) FreeMemory() (int64, error) {
	free, _, err := cu.MemInfo()
	return free, result(err)
}

func (g *gorgonia) Alloc(bytes int64) (Pointer, error) {
	p, err := cu.MemAlloc(bytes)
	return Pointer(p), result(err)
}

func (g *gorgonia) Free(p Pointer) error { return result(cu.MemFree(cu.DevicePtr(p))) }

func (g *gorgonia) Zero(p Pointer, bytes int64) error {
	return result(cu.MemsetD8(cu.DevicePtr(p), 0, bytes))
}

// Upload and Download go through the stage, since cgo refuses memory that lies in one object with Go pointers.
func (g *gorgonia) Upload(to Pointer, from []byte) error {
	for piece := range slices.Chunk(from, len(g.stage)) {
		copy(g.stage, piece)
		if err := cu.MemcpyHtoD(cu.DevicePtr(to), unsafe.Pointer(&g.stage[0]), int64(len(piece))); err != nil {
			return result(err)
		}
		to += Pointer(len(piece))
	}
	return nil
}

func (g *gorgonia) Download(to []byte, from Pointer) error {
	for piece := range slices.Chunk(to, len(g.stage)) {
		if err := cu.MemcpyDtoH(unsafe.Pointer(&g.stage[0]), cu.DevicePtr(from), int64(len(piece))); err != nil {
			return result(err)
		}
		copy(piece, g.stage)
		from += Pointer(len(piece))
	}
	return nil
}

func (g *gorgonia) Record(event int) error {
	if event == len(g.events) {
		created, err := cu.MakeEvent(cu.DefaultEvent)
		if err != nil {
			return result(err)
		}
		g.events = append(g.events, created)
	}
	return result(g.events[event].Record(cu.NoStream))
}

func (g *gorgonia) Elapsed(from, to int) (float64, error) {
	ms, err := g.events[from].Elapsed(g.events[to])
	return ms, result(err)
}

func (g *gorgonia) Release() (err error) {
	for i := range g.events {
		err = cmp.Or(err, cu.DestroyEvent(&g.events[i]))
	}
	if g.module != (cu.Module{}) {
		err = cmp.Or(err, g.module.Unload())
	}
	return result(cmp.Or(err, g.device.ReleasePrimaryCtx()))
}
