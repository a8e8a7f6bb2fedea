package task

import (
	"math"
	"slices"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
)

// A label is predicted where its logit is above its threshold. For two classes the logit is the positive class's
// margin over the other. A threshold of 0 is a probability of 0.5.

// fewestPositives among the validation nodes give a label a threshold of its own. With fewer it would fit their noise.
const fewestPositives = 50

// cases is the validation nodes' logits for one label, or for several together, and whether each has the label.
type cases struct {
	logits   []float32
	positive []bool
}

func (c *cases) add(logit float32, positive bool) {
	c.logits, c.positive = append(c.logits, logit), append(c.positive, positive)
}

func (c *cases) positives() (count int) {
	for _, positive := range c.positive {
		if positive {
			count++
		}
	}
	return count
}

// bestCut returns the threshold of greatest worth, given the cases above it and the right ones among those.
// It lies midway between two logits, so that rounding on another device moves no case across it.
func (c *cases) bestCut(worth func(right, predicted float64) float64) (threshold float32, best float64) {
	var ranking metric.Ranking
	ranking.Sort(c.logits)
	right := 0.0
	threshold, best = slices.Max(c.logits)+1, worth(0, 0)
	for rank := range c.logits {
		at := ranking.At(rank)
		if c.positive[at] {
			right++
		}
		next := c.logits[at] - 2
		if rank+1 < len(c.logits) {
			next = c.logits[ranking.At(rank+1)]
		}
		if value := worth(right, float64(rank+1)); next < c.logits[at] && value > best {
			threshold, best = c.logits[at]/2+next/2, value
		}
	}
	return threshold, best
}

// bestF1 returns the threshold with the highest F1 = 2·right / (positives + predicted), and that F1.
// Without both kinds of case there is nothing to choose by, and it is 0.
func (c *cases) bestF1() (threshold float32, f1 float64) {
	positives := c.positives()
	if positives == 0 || positives == len(c.logits) || slices.ContainsFunc(c.logits, isNotFinite) {
		return 0, 0
	}
	return c.bestCut(func(right, predicted float64) float64 { return 2 * right / (float64(positives) + predicted) })
}

func isNotFinite(x float32) bool { return math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) }

// labelThresholds maximises F1 on the validation nodes: each label's own if ownF1, and otherwise the micro-F1.
// logits and labels are [N, count].
func labelThresholds(logits []float32, labels []uint8, roles []graph.Role, count int, ownF1 bool) []float32 {
	var all cases
	byLabel := make([]cases, count)
	for node, role := range roles {
		for j := 0; j < count && role == graph.Val; j++ {
			if label := labels[node*count+j]; label != graph.UnknownLabel {
				all.add(logits[node*count+j], label == 1)
				byLabel[j].add(logits[node*count+j], label == 1)
			}
		}
	}
	shared, microF1 := all.bestF1()
	thresholds := slices.Repeat([]float32{shared}, count)
	for j := range byLabel {
		switch own := &byLabel[j]; {
		case microF1 == 0 || own.positives() < fewestPositives:
		case ownF1:
			thresholds[j], _ = own.bestF1()
		default: // a prediction raises the micro-F1 if its chance of being right is over half of that
			thresholds[j], _ = own.bestCut(func(right, predicted float64) float64 { return 2*right - microF1*predicted })
		}
	}
	return thresholds
}

func logitOf(probability float64) float32 { return float32(math.Log(probability / (1 - probability))) }

// shift takes each column's threshold from logits [N, len(thresholds)], and returns the thresholds.
func shift(logits, thresholds []float32) []float32 {
	for row := range slices.Chunk(logits, len(thresholds)) {
		for j := range row {
			row[j] -= thresholds[j]
		}
	}
	return thresholds
}

// above is how far one of a node's logits is above its threshold.
func above(logits, thresholds []float32, j int) float32 {
	if j < len(thresholds) {
		return logits[j] - thresholds[j]
	}
	return logits[j]
}
