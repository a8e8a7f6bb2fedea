package predict

// ShareDecisions makes m's thresholds the mean of its own and the others', to suit the mean of their logits.
func (m *Model) ShareDecisions(others []*Model) {
	for n, other := range others {
		if m.Thresholds == nil && other.Thresholds != nil {
			m.Thresholds = make([]float32, len(other.Thresholds))
		}
		moveToMean(m.Thresholds, other.Thresholds, n+2)
	}
}

// Average returns the mean of some models' outputs, in the place of the first.
func (m *Model) Average(outputs []Output) Output {
	for n, other := range outputs[1:] {
		moveToMean(outputs[0].Values, other.Values, n+2)
	}
	return outputs[0]
}

// moveToMean takes the count-th list of values into a running mean. Values that the list lacks are 0.
func moveToMean(mean, values []float32, count int) {
	for i := range mean {
		var value float32
		if i < len(values) {
			value = values[i]
		}
		mean[i] += (value - mean[i]) / float32(count)
	}
}
