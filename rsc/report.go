package rsc

import "math"

// Report says what a step did.
type Report struct {
	Sampled, Allocated, Refreshed bool
	// Spent is the cost kept over the full cost, and NaN when there is nothing to sample.
	Spent float64
	// NextRefresh counts the steps until the next refresh if the settings stay; 0 when none is due.
	NextRefresh int
	// Sites has an entry for each site or, under `whole`, for each stage.
	Sites []SiteReport
}

// SiteReport says what one site kept: everything, in an exact step.
type SiteReport struct {
	K, Entries int
	Work       float64 // under `whole`, its part of Spent
	Stability  float64 // NaN except at a refresh that follows another
	Starved    bool    // a refresh had nodes to choose from, and the share paid for none
}

// End finishes a step, and describes it in r, whose Sites it reuses.
func (e *Engine) End(r *Report) {
	*r = Report{Sampled: e.step.sampled, Allocated: e.step.allocated, Refreshed: e.step.refresh, Sites: r.Sites[:0]}
	e.sampler.report(e, r)
}

func (e *Engine) keptAll() SiteReport {
	nodes, entries := e.size()
	return SiteReport{K: nodes, Entries: entries, Stability: math.NaN()}
}

func stepsUntil(since, every int) int { return (every - since%every) % every }

// Outlook is what a budget would buy.
type Outlook struct {
	ScoreKept float64 // the share of Σ s over all sites; for a sampler that draws, its expectation
	Spent     float64
}

// WhatIf allocates each budget on the present scores, and leaves the engine as it was. Call it after a refresh.
func (e *Engine) WhatIf(budgets []float64) []Outlook {
	outlookOf := e.sampler.outlook(e)
	outlooks := make([]Outlook, len(budgets))
	for b, budget := range budgets {
		outlooks[b] = Outlook{ScoreKept: 1, Spent: 1}
		if budget >= 1 {
			continue
		}
		if outlook := outlookOf(budget); !math.IsNaN(outlook.ScoreKept) { // NaN: no node has a score
			outlooks[b] = outlook
		}
	}
	return outlooks
}
