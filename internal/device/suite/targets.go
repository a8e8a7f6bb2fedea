package suite

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

func targetCases() []Case {
	var cases []Case
	for i, shape := range [][2]int{{2, 2}, {70, 41}, {1100, 16}, {8300, 3}} {
		nodes, classes := shape[0], shape[1]
		cases = append(cases,
			Case{fmt.Sprintf("cross-entropy and accuracy %d×%d", nodes, classes), i == 1, func(t *trial) { t.checkClasses(nodes, classes, false) }},
			Case{fmt.Sprintf("weighted cross-entropy %d×%d", nodes, classes), i == 1, func(t *trial) { t.checkClasses(nodes, classes, true) }},
			Case{fmt.Sprintf("binary cross-entropy and F1 %d×%d", nodes, classes), i == 1, func(t *trial) { t.checkLabels(nodes, classes) }},
			Case{fmt.Sprintf("squared error %d×%d", nodes, classes), i == 1, func(t *trial) { t.checkValues(nodes, classes) }})
	}
	return cases
}

// logits are whole numbers, so that they tie, and one is large enough to overflow an exponential.
func (t *trial) logits(nodes, classes int) tensor {
	made := 0
	return t.filled(nodes, classes, func() float64 {
		if made++; made == 4*classes+2 {
			return 200
		}
		return math.Round(3 * t.random.NormFloat64())
	})
}

// cycledRoles starts with a training node.
func cycledRoles(nodes int) []graph.Role {
	roles := make([]graph.Role, nodes)
	for i := range roles {
		roles[i] = []graph.Role{graph.Train, graph.Val, graph.Unused, graph.Test}[i%4]
	}
	return roles
}

// expectScores checks the hits, and the sum of the losses and their gradients, both over terms.
func (t *trial) expectScores(z tensor, labels device.Labels, hits device.RoleHits, losses, gradient []float64, terms float64) {
	targets := t.NewTargets(labels)
	t.made = append(t.made, targets.Handle)
	t.require(labels.Loss == device.SquaredError || t.Hits(z.Matrix, targets) == hits)
	t.Loss(z.Matrix, targets)
	t.expectValues([]float32{float32(t.ReadLoss())}, func(int) float64 { return floats.Sum(losses) / terms })
	t.expect(z.Matrix, func(i, j int) float64 { return gradient[i*z.Cols+j] / terms })
}

func (t *trial) checkClasses(nodes, classes int, weighted bool) {
	z := t.logits(nodes, classes)
	labels := device.Labels{Classes: classes, Class: slices.Repeat([]int32{graph.NoClass}, nodes), Roles: cycledRoles(nodes)}
	var hits device.RoleHits
	var losses []float64
	gradient, terms := make([]float64, nodes*classes), 0.0
	weights := slices.Repeat([]float32{1}, classes)
	if weighted {
		for class := range weights {
			weights[class] = 0.1 + 3*t.random.Float32()
		}
		labels.ClassWeights = weights
	}
	for i, role := range labels.Roles {
		if role == graph.Unused {
			continue
		}
		row, class := z.dense().RawRowView(i), t.random.IntN(classes)
		if i%3 == 2 {
			class = floats.MaxIdx(row)
		}
		labels.Class[i] = int32(class)
		if floats.MaxIdx(row) == class {
			hits[role].Add(device.Hits{Cases: 1, Right: 1, TruePositive: 1})
		} else {
			hits[role].Add(device.Hits{Cases: 1, FalsePositive: 1, FalseNegative: 1})
		}
		if role == graph.Train {
			total, weight := floats.LogSumExp(row), float64(weights[class])
			losses = append(losses, weight*(total-row[class]))
			terms += weight
			for j, logit := range row {
				gradient[i*classes+j] = weight * math.Exp(logit-total)
			}
			gradient[i*classes+class] -= weight
		}
	}
	t.expectScores(z, labels, hits, losses, gradient, terms)
}

func (t *trial) checkLabels(nodes, classes int) {
	z := t.logits(nodes, classes)
	labels := device.Labels{Loss: device.BinaryCrossEntropy, Classes: classes, Labels: make([]uint8, nodes*classes), Roles: cycledRoles(nodes)}
	var hits device.RoleHits
	var losses []float64
	gradient := make([]float64, nodes*classes)
	for k, logit := range z.values {
		role, label := labels.Roles[k/classes], t.random.IntN(2)
		labels.Labels[k] = uint8(label)
		if k%5 == 3 {
			labels.Labels[k] = graph.UnknownLabel
		}
		if k%5 == 3 || role == graph.Unused {
			continue
		}
		outcomes := [2][2]device.Hits{ // [label][predicted]
			{{Cases: 1, Right: 1}, {Cases: 1, FalsePositive: 1}},
			{{Cases: 1, FalseNegative: 1}, {Cases: 1, Right: 1, TruePositive: 1}},
		}
		hits[role].Add(outcomes[label][int(min(max(logit, 0), 1))])
		if role == graph.Train {
			losses = append(losses, math.Log1p(math.Exp(logit))-float64(label)*logit)
			gradient[k] = 1/(1+math.Exp(-logit)) - float64(label)
		}
	}
	t.expectScores(z, labels, hits, losses, gradient, float64(len(losses)))
}

func (t *trial) checkValues(nodes, width int) {
	z := t.normal(nodes, width)
	labels := device.Labels{Loss: device.SquaredError, Classes: width, Roles: cycledRoles(nodes)}
	var losses []float64
	gradient := make([]float64, nodes*width)
	for k, output := range z.values {
		value := float32(t.random.NormFloat64())
		if k%5 == 3 {
			value = float32(math.NaN())
		} else if miss := output - float64(value); labels.Roles[k/width] == graph.Train {
			losses, gradient[k] = append(losses, miss*miss), 2*miss
		}
		labels.Values = append(labels.Values, value)
	}
	t.expectScores(z, labels, device.RoleHits{}, losses, gradient, float64(len(losses)))
}
