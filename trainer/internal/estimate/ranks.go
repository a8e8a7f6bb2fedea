package estimate

import (
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
)

// ncclReserve is for NCCL's own buffers and kernels.
const ncclReserve = 500_000_000

// mostRanks is where the search for enough of them ends.
const mostRanks = 4096

// sizesOfPart is the sizes of the whole graph, as far as one of its parts can tell.
func sizesOfPart(settings config.Config, part *partition.Part) *sizes {
	plan := learner.PartPlan(&settings, part)
	return newSizes(settings, part.Own, plan, plan, counts{
		nodes: int64(part.Outline.Nodes()), entries: int64(part.Entries), storedFeatures: int64(max(part.StoredFeatures, 0)),
	}, trainShare(part.Outline))
}

// WorkOfPart is WorkOn for the graph that part is cut from.
func WorkOfPart(kind string, settings config.Config, part *partition.Part) Work {
	return sizesOfPart(settings, part).work(kind)
}

// shared returns the sizes of an average part among so many.
func (s *sizes) shared(ranks int) *sizes {
	part, n := *s, int64(ranks)
	part.nodes, part.entries, part.storedFeatures = (s.nodes+n-1)/n, s.entries/n, s.storedFeatures/n
	part.batchNodes, part.ranks = part.nodes, ranks
	return &part
}

// asLoaded scales some bytes of the graph at hand to the nodes that these sizes have.
func (s *sizes) asLoaded(bytes int64) int64 {
	return int64(float64(bytes) * (float64(s.nodes) / float64(s.g.Nodes())))
}

// attended is the most rows that attention has: a part's own, and those that its entries can reach.
func (s *sizes) attended(rows int64) int64 {
	if s.ranks < 2 {
		return rows
	}
	return min(s.wholeNodes, rows+s.entries)
}

// haloBytes is what a part holds to exchange rows.
func (s *sizes) haloBytes(width func(int) int64) int64 {
	if s.ranks < 2 {
		return 0
	}
	rows := 2 * s.nodes
	for i := range s.stepping.Stages {
		if stage := &s.stepping.Stages[i]; stage.Order != model.NoProduct && !stage.HasFixedOperator() {
			rows = 2 * (s.nodes + s.attended(s.nodes))
		}
	}
	return 4 * rows * width(s.stepping.HaloWidth())
}

// CheckPartFits is CheckFits for one rank's part. sharers is the number of ranks that have the same host's memory.
func CheckPartFits(d device.Device, settings config.Config, part *partition.Part, sharers int) error {
	whole, ranks := sizesOfPart(settings, part), len(part.Bounds)-1
	own := whole.shared(ranks)
	own.nodes, own.batchNodes = int64(part.Own.Nodes()), int64(part.Own.Nodes())
	needed, available, limitedBy := own.room(d, sharers)
	if err := d.Err(); err != nil || needed <= available || settings.IgnoreMemory {
		return err
	}
	return fmt.Errorf("each of these %d ranks needs about %s of memory and has %s, limited by %s: "+
		"%slower --hidden or --layers (--ignore-memory tries anyway)",
		ranks, plain.Bytes(needed), plain.Bytes(available), limitedBy, whole.enough(d, available, ranks))
}

// enough says how many devices with so much memory would hold the run, as the first of some remedies.
// It is empty if no number would.
func (s *sizes) enough(d device.Device, available int64, present int) string {
	for ranks := present + 1; ranks <= mostRanks && !s.batching(); ranks++ {
		switch {
		case s.shared(ranks).neededOn(d) > available:
		case d.Info().Kind == device.KindCUDA:
			return fmt.Sprintf("%d such GPUs would do, with --device cuda:all or under mpirun or srun; or ", ranks)
		default:
			return fmt.Sprintf("%d ranks with that much each would do, under mpirun or srun; or ", ranks)
		}
	}
	return ""
}
