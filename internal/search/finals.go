package search

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"rsc-tui/internal/runlog"
)

const (
	// The more trials there are, the likelier that the best was only lucky. So every so many add a finalist.
	trialsPerFinalist, mostFinalists = 12, 4
	// finalsShare is the part of --time within which the finals must stay to take on another finalist.
	finalsShare = 0.25
)

// Finalist is a trial with its repeats.
type Finalist struct {
	Trial
	Repeats []Trial // those that have finished
	// MeanVal is the mean validation score of the repeats. It is missing without any.
	MeanVal runlog.Number
}

func (t Trial) isOf(original Trial) bool {
	return t.Name == original.Name || strings.HasPrefix(t.Name, original.Name+seedInfix)
}

// candidates lists the contenders in the order in which they enter the finals. Trials that had the same best epoch
// count once. The leaders are often near copies, and may share their luck. So the best starter is second at the
// latest, and the rival's best is third.
func (b *Board) candidates() []Trial {
	leaders := slices.CompactFunc(b.contenders(), func(x, y Trial) bool {
		return x.Val == y.Val && x.valLoss == y.valLoss && x.valLoss.Known
	})
	promote := func(place int, wanted func(Trial) bool) {
		if at := slices.IndexFunc(leaders, wanted); at > place {
			t := leaders[at]
			leaders = slices.Insert(slices.Delete(leaders, at, at+1), place, t)
		}
	}
	promote(1, func(t Trial) bool { return t.number() <= len(recipes) })
	if rivals := rivalsAmong(leaders); len(rivals) > 0 {
		promote(2, rivals[0].isOf)
	}
	return leaders
}

// finalists lists the trials to repeat if the search ended now: the leaders, and the best of the other family.
// It passes over a leader that is too slow for the finals' share of the time.
func (b *Board) finalists() []Trial {
	candidates, room := b.candidates(), min(1+len(b.Trials)/trialsPerFinalist, mostFinalists)
	var leaders, chosen []Trial
	for _, t := range candidates[:min(len(candidates), 2*room)] {
		field := b.withBothFamilies(append(slices.Clone(leaders), t))
		isSlow := b.Time > 0 && float64(b.timeToRepeat(field)) > finalsShare*float64(b.Time)
		if leaders == nil || len(leaders) < room && !isSlow {
			leaders, chosen = append(leaders, t), field
		}
	}
	return chosen
}

// withBothFamilies adds the best graph model, or the best MLP, to trials that have none.
func (b *Board) withBothFamilies(field []Trial) []Trial {
	for _, mlp := range []bool{false, true} {
		if !slices.ContainsFunc(field, func(t Trial) bool { return isMLP(t.Settings) == mlp }) {
			family := b.family(mlp)
			field = append(field, family[:min(len(family), 1)]...)
		}
	}
	return field
}

// timeToRepeat estimates the finals' time, with as many runs at once as the trials had.
func (b *Board) timeToRepeat(finalists []Trial) time.Duration {
	var serial time.Duration
	for _, t := range b.Trials {
		serial += covered(t.spans)
	}
	atOnce := math.Round(float64(serial) / float64(max(timeOf(b.Trials), 1)))
	busy := make([]float64, max(int(atOnce), 1))
	for _, t := range finalists {
		for range b.Seeds {
			busy[slices.Index(busy, slices.Min(busy))] += t.Seconds
		}
	}
	return seconds(slices.Max(busy))
}

// repeatsOf gives the runs that repeat a trial, with its steering, whether or not they exist.
func (b *Board) repeatsOf(original Trial) (repeats []Trial) {
	for i := range b.Seeds {
		t := Trial{Settings: original.Settings, Changes: original.Changes}
		t.Settings.Seed = b.Base.Seed + int64(i+1)
		t.Name = fmt.Sprint(original.Name, seedInfix, t.Settings.Seed)
		if at := slices.IndexFunc(b.Repeats, func(made Trial) bool { return made.Name == t.Name }); at >= 0 {
			t = b.Repeats[at]
		}
		repeats = append(repeats, t)
	}
	return repeats
}

// Finalists lists them by their mean validation score over the fresh seeds so far, best first.
func (b *Board) Finalists() (finalists []Finalist) {
	for _, t := range b.finalists() {
		f := Finalist{Trial: t}
		var scores []float64
		for _, repeat := range b.repeatsOf(t) {
			if repeat.counts() {
				f.Repeats, scores = append(f.Repeats, repeat), append(scores, repeat.Val.Value)
			}
		}
		f.MeanVal = runlog.Num(stat.Mean(scores, nil))
		finalists = append(finalists, f)
	}
	slices.SortStableFunc(finalists, func(x, y Finalist) int {
		return cmp.Compare(b.Metric.Gain(y.MeanVal.Float()), b.Metric.Gain(x.MeanVal.Float()))
	})
	return finalists
}

// Winner is the best finalist that may win. It is nil until some trial has ended with a score.
func (b *Board) Winner() *Finalist {
	return b.bestFinalist(func(t Trial) bool { return slices.Contains(b.models(), t.Settings.Kind) })
}

func (b *Board) bestFinalist(among func(Trial) bool) *Finalist {
	for _, f := range b.Finalists() {
		if among(f.Trial) {
			return &f
		}
	}
	return nil
}
