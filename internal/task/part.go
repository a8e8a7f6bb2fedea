package task

import (
	"slices"

	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks"
)

// Part is one rank's rows of a graph whose targets every rank has. An objective on a part takes outputs with only
// those rows, and all ranks make its calls together. The methods of a nil Part work on a whole graph.
type Part struct {
	Nodes []int32 // of each row
	World ranks.World
}

// scores reports whether this is the rank that outputs are gathered on.
func (p *Part) scores() bool { return p == nil || p.World.Rank() == 0 }

// newTargets gives the device this rank's labels, whose loss is its share of the whole graph's.
func (p *Part) newTargets(d device.Device, labels device.Labels) device.Targets {
	if p != nil {
		labels.Weight = labels.TrainingWeight()
		labels.Roles, labels.Class = pick(labels.Roles, 1, p.Nodes), pick(labels.Class, 1, p.Nodes)
		labels.Labels = pick(labels.Labels, labels.Classes, p.Nodes)
		labels.Values = pick(labels.Values, labels.Classes, p.Nodes)
	}
	return d.NewTargets(labels)
}

// rowsOf lists, in order, the rows that hold any of some ascending nodes.
func (p *Part) rowsOf(nodes []int32) (rows []int32) {
	if p == nil {
		return nodes
	}
	for row, node := range p.Nodes {
		if _, listed := slices.BinarySearch(nodes, node); listed {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

func (p *Part) sumLoss(own float64) float64 {
	if p == nil {
		return own
	}
	sum := []float64{own}
	p.World.Sum(sum)
	return sum[0]
}

func (p *Part) sumHits(own device.RoleHits) (sum device.RoleHits) {
	if p == nil {
		return own
	}
	for _, hits := range slices.Concat(ranks.Gather(p.World, []device.RoleHits{own})...) {
		for role := range sum {
			sum[role].Add(hits[role])
		}
	}
	return sum
}

// gather returns on rank 0 the outputs of some ascending nodes, given each rank's in the order of rowsOf.
func (p *Part) gather(own []float32, width int, nodes, rows []int32) []float32 {
	if p == nil {
		return own
	}
	places := make([]int32, len(rows))
	for i, row := range rows {
		place, _ := slices.BinarySearch(nodes, p.Nodes[row])
		places[i] = int32(place)
	}
	return p.gatherAt(own, width, places, len(nodes))
}

// gatherAll is gather for every one of so many nodes.
func (p *Part) gatherAll(own []float32, width, nodes int) []float32 {
	if p == nil {
		return own
	}
	return p.gatherAt(own, width, p.Nodes, nodes)
}

func (p *Part) gatherAt(own []float32, width int, places []int32, rows int) []float32 {
	allPlaces, values := ranks.Gather(p.World, places), ranks.Gather(p.World, own)
	if !p.scores() {
		return nil
	}
	all := make([]float32, rows*width)
	for rank := 0; rank < len(values) && p.World.Err() == nil; rank++ {
		for i, place := range allPlaces[rank] {
			copy(all[int(place)*width:], values[rank][i*width:][:width])
		}
	}
	return all
}
