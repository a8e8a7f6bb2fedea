package backend

import (
	"fmt"

	"rsc-tui/gpukern"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks"
)

// GPUs lists the GPUs that the settings give by number, or else all that are visible. There is at least one.
func GPUs(settings config.Run) ([]int, error) {
	ordinals := settings.GPUs()
	if ordinals != nil {
		return ordinals, nil
	}
	cards, err := gpukern.List()
	if err != nil {
		return nil, fmt.Errorf("%w; or use --device cpu", err)
	}
	for ordinal := range cards {
		ordinals = append(ordinals, ordinal)
	}
	return ordinals, nil
}

// Link joins a device from Open to those of the other ranks, which are of its kind. All ranks call it together.
// agree returns on every rank the error of any.
func Link(d device.Device, w ranks.World, agree func(error) error) (ranks.Link, error) {
	if cpu, ok := d.(fallback); ok {
		d = cpu.Device
	}
	if cpu, ok := d.(ranks.HostDevice); ok {
		return ranks.HostLink(w, cpu), nil
	}
	return gpukern.Link(d, w, agree)
}
