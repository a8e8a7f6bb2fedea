package estimate

import (
	"fmt"
	"math"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
)

// gpuReserve is for what a GPU's estimate cannot count: the rounding up of allocations, and the kernels and
// workspace that cuBLAS takes when it first meets a shape.
const gpuReserve = 256_000_000

// CheckFits refuses a run on a loaded graph that the device has no room for, unless the settings ignore memory.
func CheckFits(d device.Device, settings config.Config, g *graph.Graph) error {
	s := sizesOf(settings, g)
	needed, available, limitedBy := s.room(d, 1)
	if err := d.Err(); err != nil || needed <= available || settings.IgnoreMemory {
		return err
	}
	remedy := s.enough(d, available, 1) + "lower --hidden or --layers, or train on subgraphs with --model saint"
	if settings.ModelKind().Subgraphs {
		remedy = "lower --hidden, --layers or --roots"
	}
	if d.Info().Kind == device.KindCUDA {
		remedy += "; or use --device cpu"
	}
	return fmt.Errorf("this run needs about %s of memory and %s is available, limited by %s: %s (--ignore-memory tries anyway)",
		plain.Bytes(needed), plain.Bytes(available), limitedBy, remedy)
}

// Needed is the free memory that a run needs on a device of this kind.
func Needed(d device.Device, settings config.Config, g *graph.Graph) int64 {
	return sizesOf(settings, g).neededOn(d)
}

func (s *sizes) neededOn(d device.Device) int64 {
	switch {
	case d.Info().Kind == device.KindCPU:
		return s.cpuMemory()
	case s.ranks > 1:
		return s.gpuMemory() + gpuReserve + ncclReserve
	}
	return s.gpuMemory() + gpuReserve
}

// room returns what the run needs of a device, and what that has. So many ranks share a host's memory.
func (s *sizes) room(d device.Device, sharers int) (needed, available int64, limitedBy string) {
	available, limitedBy = d.Available()
	if d.Info().Kind == device.KindCPU {
		available = min(available/int64(sharers), math.MaxInt64/2) + Loaded(s.g) // which is needed, and held already
	}
	return s.neededOn(d), available, limitedBy
}
