package backend

import (
	"strings"
	"sync"

	"rsc-tui/gpukern"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
)

// Found is a device, and the value of --device that takes it.
type Found struct {
	Flag string
	device.Info
	Busy bool // a GPU that some process is using
}

// List returns the visible GPUs and then the CPU. If there is no GPU, noGPU says why.
func List() (found []Found, noGPU error) {
	gpus, noGPU := gpukern.List()
	for ordinal, card := range gpus {
		found = append(found, Found{Flag: gpuFlag(ordinal), Info: card.Info, Busy: card.Busy})
	}
	if cpu, err := openCPU(config.Run{Kernels: config.Auto}); err == nil {
		defer cpu.Close()
		found = append(found, Found{Flag: device.KindCPU, Info: cpu.Info()})
	}
	return found, noGPU
}

// KindFor is the kind of device that a run with these settings would take. It opens none.
func KindFor(settings config.Run) string {
	if strings.HasPrefix(settings.Device, device.KindCUDA) || (settings.Device == config.Auto && hasGPU()) {
		return device.KindCUDA
	}
	return device.KindCPU
}

var hasGPU = sync.OnceValue(func() bool {
	_, noGPU := gpukern.List()
	return noGPU == nil
})
