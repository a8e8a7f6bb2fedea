package search

import (
	"slices"

	"rsc-tui/internal/metric"
)

const (
	// firstRung is the first epoch at which a trial is judged. Each later rung is twice as far.
	firstRung = 20
	// fewestPeers is how many other trials it takes to judge one.
	fewestPeers = 3
)

// curve has the best validation score so far at each scored epoch, signed so that more is better.
type curve []curvePoint

type curvePoint struct {
	epoch int
	score float64
}

func (c *curve) add(epoch int, val float64, by metric.Metric) {
	score := by.Gain(val)
	if last := len(*c) - 1; last >= 0 {
		score = max(score, (*c)[last].score)
	}
	*c = append(*c, curvePoint{epoch, score})
}

// at returns the score after an epoch, or the first score if there was none by then.
func (c curve) at(epoch int) float64 {
	later, _ := slices.BinarySearchFunc(c, epoch+1, func(p curvePoint, epoch int) int { return p.epoch - epoch })
	return c[max(later-1, 0)].score
}

// hopeless reports whether a trial should end at its latest epoch. It is judged when it has just passed a rung, and
// ends if two things hold. It is below the median of its peers at that epoch. And it would not catch the best of
// them even if it gained again what it gained since half that epoch, which spares one that starts slowly.
func (c curve) hopeless(peers []Trial) bool {
	last := len(c) - 1
	if last < 1 || rungsPassed(c[last].epoch) == rungsPassed(c[last-1].epoch) {
		return false
	}
	now := c[last]
	var then, finally []float64
	for _, peer := range peers {
		if peer.Outcome == Finished || peer.Epochs >= now.epoch {
			then, finally = append(then, peer.curve.at(now.epoch)), append(finally, peer.curve.at(peer.Epochs))
		}
	}
	if len(then) < fewestPeers {
		return false
	}
	slices.Sort(then)
	hope := now.score + (now.score - c.at(now.epoch/2))
	return now.score < then[len(then)/2] && hope < slices.Max(finally)
}

func rungsPassed(epoch int) (rungs int) {
	for rung := firstRung; rung <= epoch; rung *= 2 {
		rungs++
	}
	return rungs
}
