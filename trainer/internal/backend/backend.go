// Package backend opens the device that the settings ask for.
package backend

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"

	"rsc-tui/gpukern"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
)

// AnyGPU is a value of Device that chooses as auto does, but fails rather than take the CPU. It is for a resumed run.
const AnyGPU = "any GPU"

// Open returns the device for the settings' Device, Kernels and Threads. A GPU has passed the quick self-test.
// One that fails it is an error even under auto: its user came for a GPU, and should hear of it.
func Open(settings config.Run) (device.Device, error) {
	d, flag, err := open(settings)
	if err != nil || d.Info().Kind == device.KindCPU {
		return d, err
	}
	return readied(d, flag, settings)
}

// WithRoom returns d or, if that is a GPU of our own choice with less memory free, one that has so many bytes.
// It closes d in that case. A device is chosen before its run's graph is known.
func WithRoom(d device.Device, settings config.Run, bytes int64) device.Device {
	available, _ := d.Available()
	chosen := settings.Device == config.Auto || settings.Device == AnyGPU
	if d.Info().Kind != device.KindCUDA || !chosen || available >= bytes {
		return d
	}
	larger, ordinal, err := gpukern.OpenWithRoom(bytes, settings.Kernels)
	if err == nil {
		larger, err = readied(larger, gpuFlag(ordinal), settings)
	}
	if err != nil {
		return d // whose refusal gives the remedies
	}
	d.Close()
	return larger
}

// passed has the GPUs that this process has tested. The test takes longer than a search's trial on a small graph.
var passed sync.Map

type testedGPU struct {
	flag string
	device.Info
}

// readied tests and sets up a GPU. It closes one that fails.
func readied(d device.Device, flag string, settings config.Run) (device.Device, error) {
	gpu := testedGPU{flag, d.Info()}
	if _, known := passed.Load(gpu); !known {
		if err := checkQuickly(d); err != nil {
			d.Close()
			return nil, err
		}
		passed.Store(gpu, true)
	}
	setSpMM(d, settings.SpMM)
	return d, nil
}

// setSpMM chooses the tiles of the sparse product, on a device that has a choice.
func setSpMM(d device.Device, variant string) {
	if tiled, ok := d.(interface{ SetSpMM(variant string) }); ok {
		tiled.SetSpMM(variant)
	}
}

// isStandIn reports whether the driver is the tests' stand-in, which computes on the CPU.
func isStandIn(info device.Info) bool { return strings.HasSuffix(info.Name, "(not a GPU)") }

// open also returns the value of --device that takes the same device.
func open(settings config.Run) (d device.Device, flag string, err error) {
	settings.Device, settings.Kernels = cmp.Or(settings.Device, config.Auto), cmp.Or(settings.Kernels, config.Auto)
	if settings.Device == device.KindCPU {
		d, err = openCPU(settings)
		return d, device.KindCPU, err
	}
	d, ordinal, err := openGPU(settings)
	switch {
	case err == nil:
		return d, gpuFlag(ordinal), nil
	case settings.Device != config.Auto:
		return nil, "", fmt.Errorf("%w; or use --device cpu", err)
	}
	cpu, cpuErr := openCPU(settings)
	if cpuErr != nil {
		return nil, "", cpuErr
	}
	return fallback{cpu, cause(err)}, device.KindCPU, nil
}

func openGPU(settings config.Run) (d device.Device, ordinal int, err error) {
	if settings.Device == config.Auto || settings.Device == AnyGPU {
		return gpukern.Open(gpukern.AnyFree, settings.Kernels)
	}
	listed := settings.GPUs()
	if len(listed) > 1 || settings.Device == config.AllGPUs {
		return nil, 0, errors.New("only training shares a graph among GPUs: name one, such as --device cuda:0")
	}
	return gpukern.Open(cmp.Or(listed...), settings.Kernels)
}

func gpuFlag(ordinal int) string { return fmt.Sprintf("%s:%d", device.KindCUDA, ordinal) }

func openCPU(settings config.Run) (device.Device, error) {
	if settings.Kernels == config.KernelsBuiltin {
		settings.Kernels = config.Auto
	}
	cpu, err := cpukern.New(settings.Kernels, settings.Threads)
	if err != nil {
		return nil, err
	}
	return cpu, nil
}

// cause leaves out the remedy, which a user who wants no GPU does not need, and `devices` gives to the others.
func cause(err error) string {
	if fault, ok := errors.AsType[*device.Fault](err); ok {
		return fault.Cause
	}
	return err.Error()
}

// fallback is the CPU, and why auto took it.
type fallback struct {
	device.Device
	note string
}

func (f fallback) Info() device.Info {
	info := f.Device.Info()
	info.Note = f.note
	return info
}
