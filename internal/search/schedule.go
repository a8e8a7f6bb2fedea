package search

import (
	"slices"
	"time"
)

const (
	// sureTrials is how many trials train to their end whatever the time: the defaults and the MLP.
	sureTrials = 2
	// mostFailures ends a search in which nothing else has happened.
	mostFailures = 12
	// generation trials share a seed, so that they compare closely. With one seed for all, a long search tunes itself
	// to that seed's luck: on Citeseer, its leader then scored 5 points less with any other.
	generation = 128
	// trialSeedStep lies between the seeds of two generations, and is above the count of any finalist's fresh ones.
	trialSeedStep = 1000
)

// timeLeft is what the trials may still take, so that the finals end within the time.
func (b *Board) timeLeft() time.Duration {
	return time.Duration(b.Time) - timeOf(b.Trials) - b.timeToRepeat(b.finalists())
}

func isSure(t Trial) bool {
	for number := 1; number <= sureTrials; number++ {
		if t.Name == trialName(number) {
			return true
		}
	}
	return false
}

// nextTrial returns the trial that would begin now, unless the limits or the space are used up.
func (b *Board) nextTrial(taken []string) (t Trial, found bool) {
	number := 1
	for slices.Contains(taken, trialName(number)) || b.has(trialName(number)) {
		number++
	}
	t.Name = trialName(number)
	failures := b.where(func(t Trial) bool { return t.Outcome == Failed })
	switch {
	case b.MostTrials > 0 && number > b.MostTrials:
	case b.Time > 0 && !isSure(t) && b.timeLeft() <= 0:
	case len(failures) >= mostFailures && len(b.contenders()) == 0:
	default:
		t.Settings, found = b.propose(number)
		t.Settings.Seed += trialSeedStep * int64((number-1)/generation)
	}
	return t, found
}

func (b *Board) has(name string) bool {
	return slices.ContainsFunc(b.Trials, func(t Trial) bool { return t.Name == name })
}

// due lists the runs that a worker could train now, in order of preference, made or not. Those named in taken are
// in other hands. Repeats are due only once every trial is over. With nothing due, the search has finished.
func (b *Board) due(taken []string) (due []Trial) {
	due = b.where(func(t Trial) bool { return t.Outcome == "" })
	if next, found := b.nextTrial(taken); found {
		due = append(due, next)
	}
	if len(due) > 0 {
		return due
	}
	if _, waiting := b.nextTrial(nil); waiting {
		return nil
	}
	for _, t := range b.finalists() {
		due = append(due, slices.DeleteFunc(b.repeatsOf(t), func(t Trial) bool { return t.Outcome != "" })...)
	}
	return due
}

// Finished reports whether nothing is left to train.
func (b *Board) Finished() bool { return len(b.due(nil)) == 0 }

// InFinals reports whether the trials are over.
func (b *Board) InFinals() bool {
	due := b.due(nil)
	return len(due) == 0 || due[0].isRepeat()
}

// EndTrials lets no more trials begin, so that the finals follow those that are training.
func (b *Board) EndTrials() error {
	plan := *b.Plan
	plan.MostTrials = max(len(b.Trials), 1)
	return plan.Save()
}
