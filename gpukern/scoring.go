package gpukern

import (
	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/rawbytes"
	"rsc-tui/internal/graph"
)

// targets is device.Labels on the GPU.
type targets struct {
	answers, roles allocation // answers is Class, Labels or Values
	classWeights   allocation // may be empty
	nodes, classes int
	trainingWeight float64
	loss           device.Loss
}

// outcomes is the counters of one role, in the order of kernels/scoring.cuh.
type outcomes struct{ trueNegative, falsePositive, falseNegative, truePositive int64 }

func (d *gpu) NewTargets(labels device.Labels) device.Targets {
	t := &targets{
		nodes: len(labels.Roles), classes: labels.Classes, loss: labels.Loss,
		classWeights: d.copyOf(rawbytes.Of(labels.ClassWeights)), trainingWeight: labels.TrainingWeight(),
	}
	answers := rawbytes.Of(labels.Class)
	switch t.loss {
	case device.BinaryCrossEntropy:
		answers = labels.Labels
	case device.SquaredError:
		answers = rawbytes.Of(labels.Values)
	}
	t.answers, t.roles = d.copyOf(answers), d.copyOf(rawbytes.Of(labels.Roles))
	return device.Targets{Handle: d.add(&buffer{targets: t})}
}

// beginScoring returns the targets and a grid that strides over their nodes.
func (d *gpu) beginScoring(logits device.Matrix, handle device.Targets) (*targets, cuda.Grid) {
	t := d.buffer(handle.Handle).targets
	mustFit("Loss or Hits", logits.Rows == t.nodes && logits.Cols == t.classes)
	return t, striding(warpEach(t.nodes))
}

func (d *gpu) Loss(logits device.Matrix, handle device.Targets) {
	t, grid := d.beginScoring(logits, handle)
	sums, scale := d.scratch(8*grid.X), f32(float32(1/t.trainingWeight))
	answers, roles, nodes, classes := ptr(t.answers.at), ptr(t.roles.at), i32(t.nodes), i32(t.classes)
	switch t.loss {
	case device.CrossEntropy:
		d.launch("loss_classes", grid, ptr(sums), d.matrix(logits), answers, ptr(t.classWeights.at), roles,
			scale, nodes, classes)
	case device.BinaryCrossEntropy:
		d.launch("loss_labels", grid, ptr(sums), d.matrix(logits), answers, roles, scale, nodes, classes)
	case device.SquaredError:
		d.launch("loss_values", grid, ptr(sums), d.matrix(logits), answers, roles, scale, nodes, classes)
	}
	d.keepLoss(sums, grid.X, t.trainingWeight)
}

// keepLoss adds up the blocks' sums for ReadLoss, which divides them by weight.
func (d *gpu) keepLoss(sums cuda.Pointer, blocks int, weight float64) {
	d.launch("add_blocks", oneBlock, ptr(d.reserve(&d.lossSum, 8)), ptr(sums), i32(blocks))
	d.lossWeight = weight
}

func (d *gpu) ReadLoss() float64 {
	if d.lossWeight == 0 {
		return 0
	}
	var sum [1]float64
	d.download(rawbytes.Of(sum[:]), d.lossSum.at)
	return sum[0] / d.lossWeight
}

func (d *gpu) Hits(logits device.Matrix, handle device.Targets) (hits device.RoleHits) {
	t, grid := d.beginScoring(logits, handle)
	var byRole [graph.Test + 1]outcomes
	onHost := rawbytes.Of(byRole[:])
	kernel, counts := "hits_classes", d.scratch(len(onHost))
	if t.loss == device.BinaryCrossEntropy {
		kernel = "hits_labels"
	}
	d.zero(counts, len(onHost))
	d.launch(kernel, grid, ptr(counts), d.matrix(logits), ptr(t.answers.at), ptr(t.roles.at), i32(t.nodes), i32(t.classes))
	d.download(onHost, counts)
	for role, o := range byRole {
		right := o.truePositive + o.trueNegative
		hits[role] = device.Hits{
			Cases: right + o.falsePositive + o.falseNegative, Right: right,
			TruePositive: o.truePositive, FalsePositive: o.falsePositive, FalseNegative: o.falseNegative,
		}
		if t.loss == device.CrossEntropy {
			hits[role].FalseNegative = o.falsePositive
		}
	}
	return hits
}
