package runlog

import "rsc-tui/internal/metric"

// Best is the epoch whose result counts: the first with the best validation score.
// Its Offer is the one place that decides this, for the trainer and for every reader of a log.
type Best struct {
	Epoch int    `json:"epoch"` // 0 without validation scores
	Val   Number `json:"val"`
	Test  Number `json:"test"`
}

// Standing is the epoch as a candidate for the best.
func (e *Epoch) Standing() Best { return Best{Epoch: e.Epoch, Val: e.Val, Test: e.Test} }

// Standing is the twin's epoch as a candidate for the best.
func (t *Twin) Standing() Best { return Best{Epoch: t.Epoch, Val: t.Val, Test: t.Test} }

// BeatenBy reports whether a later epoch has a validation score, and a better one.
func (b Best) BeatenBy(later Best, by metric.Metric) bool {
	return later.Val.Known && (!b.Val.Known || by.Gain(later.Val.Value-b.Val.Value) > 0)
}

// Offer takes a later epoch if it is better, and reports whether it did.
func (b *Best) Offer(later Best, by metric.Metric) bool {
	better := b.BeatenBy(later, by)
	if better {
		*b = later
	}
	return better
}
