package runlog

import "rsc-tui/internal/metric"

// Best is the epoch whose result counts: the one with the best validation score and, of those, the lowest
// validation loss.
// Its Offer is the one place that decides this, for the trainer and for every reader of a log.
type Best struct {
	Epoch   int    `json:"epoch"` // 0 without validation scores
	Val     Number `json:"val"`
	Test    Number `json:"test"`
	ValLoss Number `json:"val_loss,omitzero"`
}

// Standing is the epoch as a candidate for the best.
func (e *Epoch) Standing() Best {
	if e.superseded {
		return Best{}
	}
	return Best{e.Epoch, e.Val, e.Test, e.ValLoss}
}

// Standing is the twin's epoch as a candidate for the best.
func (t *Twin) Standing() Best { return Best{t.Epoch, t.Val, t.Test, t.ValLoss} }

// OutscoredBy reports whether a later epoch has a validation score, and a better one.
func (b Best) OutscoredBy(later Best, by metric.Metric) bool {
	return later.Val.Known && (!b.Val.Known || by.Gain(later.Val.Value-b.Val.Value) > 0)
}

// BeatenBy is OutscoredBy, with a tie going to the lower validation loss.
func (b Best) BeatenBy(later Best, by metric.Metric) bool {
	return b.OutscoredBy(later, by) || later.Val.Known && later.Val == b.Val && later.ValLoss.Float() < b.ValLoss.Float()
}

// rescore applies a Resume's Rescored to the epochs up to it.
func rescore(epochs []Epoch, at Resume) {
	for i := 0; i < len(epochs) && at.Rescored != nil && epochs[i].Epoch <= at.Epoch; i++ {
		e, best := &epochs[i], at.Rescored
		if e.superseded = e.Epoch != best.Epoch; !e.superseded {
			e.Val, e.Test, e.ValLoss = best.Val, best.Test, best.ValLoss
		}
	}
}

// Offer takes a later epoch if it is better, and reports whether it did.
func (b *Best) Offer(later Best, by metric.Metric) bool {
	better := b.BeatenBy(later, by)
	if better {
		*b = later
	}
	return better
}
