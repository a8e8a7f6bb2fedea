package backend

import (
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
