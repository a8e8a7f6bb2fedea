package predict

import (
	"math"

	"rsc-tui/internal/task"
)

// Ensemble is models of one graph, whose logits are averaged.
type Ensemble []*Model

// Leader returns the first model, with the thresholds or the link score that suit the ensemble's outputs.
func (e Ensemble) Leader() *Model {
	leader, share := *e[0], 1/float32(len(e))
	if leader.Thresholds = nil; leader.Link != nil {
		leader.Link = &task.LinkScore{}
	}
	for _, m := range e {
		leader.Thresholds = addScaled(leader.Thresholds, m.Thresholds, share)
		if m.Link != nil {
			leader.Link.Scale += share * m.Link.Scale
			leader.Link.Offset += share * m.Link.Offset
		}
	}
	return &leader
}

// Combine takes each member's outputs, and returns the ensemble's.
func (e Ensemble) Combine(outputs []Output) Output {
	if e[0].Link != nil {
		return e.sideBySide(outputs)
	}
	mean := Output{Width: outputs[0].Width}
	for _, output := range outputs {
		mean.Values = addScaled(mean.Values, output.Values, 1/float32(len(e)))
	}
	return mean
}

// sideBySide joins embeddings, which cannot be averaged, since each model has axes of its own. Member i's get the
// length √sᵢ, for its link scale sᵢ. A pair's cosine is then Σ sᵢ·cosineᵢ / Σ sᵢ, which gives the mean of the logits.
func (e Ensemble) sideBySide(outputs []Output) Output {
	var joined Output
	for _, output := range outputs {
		joined.Width += output.Width
	}
	joined.Values = make([]float32, len(outputs[0].Values)/outputs[0].Width*joined.Width)
	first := 0
	for i, m := range e {
		unit, length := m.ForUsers(outputs[i]), float32(math.Sqrt(float64(m.Link.Scale)))
		for at, value := range unit.Values {
			joined.Values[at/unit.Width*joined.Width+first+at%unit.Width] = length * value
		}
		first += unit.Width
	}
	return joined
}

// addScaled returns sum + share·values. A list that is nil stands for zeros.
func addScaled(sum, values []float32, share float32) []float32 {
	if sum == nil && values != nil {
		sum = make([]float32, len(values))
	}
	for i, value := range values {
		sum[i] += share * value
	}
	return sum
}
