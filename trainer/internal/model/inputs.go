package model

import (
	"slices"
	"strings"

	"rsc-tui/internal/device"
)

// ReorderInputs suits the weights to features in another order: feature j is the one that was from[j].
func (n *Network) ReorderInputs(from []int) {
	n.version++
	first := n.layers[0]
	for _, p := range n.parameters {
		ofFirst := strings.HasPrefix(p.name, first.Name+".") || p.layer > 0 && p.layer == first.Layer
		if !ofFirst || len(p.shape) != 2 || p.shape[1] != len(from) {
			continue
		}
		values := device.ValuesOf(n.device, p.value)
		for row := range slices.Chunk(values, len(from)) {
			was := slices.Clone(row)
			for j := range row {
				row[j] = was[from[j]]
			}
		}
		n.device.Upload(p.value, values)
	}
}
