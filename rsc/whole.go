package rsc

import (
	"math"
	"slices"

	"rsc-tui/internal/device"
)

// whole samples all of a layer's backward work. At every step, row i of G is kept with weight 1/pᵢ and chance
//
//	pᵢ = min(1, λ·sᵢ/√cᵢ),    sᵢ = rᵢ·‖G[i,:]‖ / (‖r‖·‖G‖_F),
//
// where cᵢ is the row's cost and rᵢ the sum of P's row. One λ serves all layers, and spends the budget: Σ pᵢcᵢ = C·Σ cᵢ.
// The device rates and draws the rows. The host sees only histograms of the rates sᵢ/√cᵢ, to solve λ.
type whole struct{}

// Stage is a layer as `whole` sees it. Its row i costs cᵢ = nnzᵢ·PerEntry + PerRow; with no cost, it stays exact.
type Stage struct {
	PerEntry, PerRow float64
	RowSums          bool // r is P's row sums, and not all ones
}

type stage struct {
	Stage
	sample device.Sample
	kept   device.Kept
	bins   []bin
	binned bool // bins are those of the latest rates
}

// bin sums rows of nearly equal rate.
type bin struct {
	Cost  float64 `json:"cost"`  // Σ cᵢ
	Rate  float64 `json:"rate"`  // their mean rate, weighted by cost
	Score float64 `json:"score"` // Σ sᵢ, nearly
}

// budgetSlack is how far a step's cost may be from the budget, as a share of it, before λ is solved again.
// A layer's rates depend on the draws above it, so a new λ moves the very rates that it was solved on.
const budgetSlack = 0.05

func (s *stage) cost(rows, entries float64) float64 { return entries*s.PerEntry + rows*s.PerRow }

func (whole) fullCost(e *Engine) (cost float64) {
	nodes, entries := e.size()
	for s := range e.stages {
		cost += e.stages[s].cost(float64(nodes), float64(entries))
	}
	return cost
}

func (whole) planFirst(e *Engine) { e.step.rateRows = true }

func (whole) planSampled(e *Engine) {
	e.step = plan{sampled: true, rateRows: true}
	e.scheduleAllocation(e.settings.Refresh)
	e.step.refresh, e.step.solveLambda = e.step.allocate, e.step.allocate || e.schedule.Missed
	e.schedule.Since++
}

// KeepRows draws the rows of a stage's G [N, out] that its backward pass works on.
// It keeps All unless `whole` samples the stage.
func (e *Engine) KeepRows(s int, g device.Matrix) device.Kept {
	if !e.step.rateRows || e.stages[s].PerRow == 0 {
		return device.Kept{}
	}
	if e.step.solveLambda { // from the step before's rates, which the first Rate below replaces
		e.watch.Enter(device.Allocating)
		e.binRates()
		e.schedule.Lambda = e.solveRowLambda(e.settings.Budget)
		e.step.allocated, e.step.solveLambda = e.step.allocate, false
	}
	e.watch.Enter(device.Sampling)
	at := &e.stages[s]
	if at.sample.Handle == 0 {
		at.sample = e.device.NewSample(e.profileOf(at))
	}
	e.device.Rate(at.sample, g)
	at.kept, at.binned = device.Kept{}, false
	if e.step.sampled {
		at.kept = e.device.Draw(at.sample, e.schedule.Lambda, e.key.At(s))
	}
	return at.kept
}

func (e *Engine) profileOf(at *stage) device.RowProfile {
	importance := slices.Repeat([]float32{1}, e.rows.nodes())
	if at.RowSums {
		if e.sums == nil {
			e.sums = e.rowSums()
		}
		copy(importance, e.sums)
	}
	scale := float32(1 / e.product.Part.normOverRanks(norm(importance)))
	for i := range importance {
		importance[i] *= scale
	}
	return device.RowProfile{
		Importance: importance, Operator: e.product.P, Degrees: e.product.Part.degrees(),
		EntryCost: float32(at.PerEntry), RowCost: float32(at.PerRow),
	}
}

// binRates brings every stage's bins up to date with its latest rates. It waits for the device once.
func (e *Engine) binRates() {
	e.rated = e.rated[:0]
	for s := range e.stages {
		if e.stages[s].hasNewRates() {
			e.rated = append(e.rated, e.stages[s].sample)
		}
	}
	if len(e.rated) == 0 {
		return
	}
	e.histograms = slices.Grow(e.histograms[:0], len(e.rated))[:len(e.rated)]
	e.device.CountRates(e.histograms, e.rated)
	next := e.histograms
	for s := range e.stages {
		if at := &e.stages[s]; at.hasNewRates() {
			e.product.Part.sumHistogram(&next[0])
			at.bin(&next[0])
			next = next[1:]
		}
	}
}

func (s *stage) hasNewRates() bool { return !s.binned && s.sample.Handle != 0 }

func (s *stage) bin(rates *device.Histogram) {
	s.bins, s.binned = slices.Grow(s.bins[:0], device.Buckets/4), true
	for b := range rates {
		rows, entries := float64(rates[b].Rows), float64(rates[b].Entries)
		if rows == 0 {
			continue
		}
		byRow, byEntry := rates.RateSums(b)
		cost := s.cost(rows, entries)
		s.bins = append(s.bins, bin{Cost: cost, Rate: s.cost(byRow, byEntry) / cost, Score: byRow * math.Sqrt(cost/rows)})
	}
}

// solveRowLambda returns the λ at which Σ cost·min(1, λ·rate) over the bins is the budget's share of the full cost.
func (e *Engine) solveRowLambda(budget float64) float64 {
	lambda := solveConcave(budget*whole{}.fullCost(e), func(lambda float64) (sure, slope float64) {
		for s := range e.stages {
			stageSure, stageSlope := expectedCost(e.stages[s].bins, lambda)
			sure += stageSure
			slope += stageSlope
		}
		return sure, slope
	})
	return min(lambda, device.KeepAll)
}

func (w whole) report(e *Engine, r *Report) {
	fullCost := w.fullCost(e)
	for s := range e.stages {
		at, kept := &e.stages[s], e.keptAll()
		if e.step.sampled && at.PerRow > 0 {
			rows, entries := e.device.CountKept(at.kept)
			kept.K, kept.Entries = rows, int(entries)
			e.product.Part.sumKept(&kept)
		}
		cost := at.cost(float64(kept.K), float64(kept.Entries))
		if cost > 0 {
			kept.Work = cost / fullCost
		}
		r.Sites = append(r.Sites, kept)
		r.Spent += cost
	}
	r.Spent /= fullCost
	if off := r.Spent/e.settings.Budget - 1; e.step.sampled {
		e.schedule.Missed = off > budgetSlack || (off < -budgetSlack && e.schedule.Lambda < device.KeepAll)
	}
	if e.schedule.Scored {
		r.NextRefresh = 1 + stepsUntil(e.schedule.Since, e.settings.Refresh)
	}
}

func (w whole) outlook(e *Engine) func(budget float64) Outlook {
	e.binRates()
	return func(budget float64) Outlook {
		lambda := e.solveRowLambda(budget)
		var kept, total, cost float64
		for s := range e.stages {
			for _, b := range e.stages[s].bins {
				chance := min(1, lambda*b.Rate)
				kept += chance * b.Score
				total += b.Score
				cost += chance * b.Cost
			}
		}
		return Outlook{ScoreKept: kept / total, Spent: cost / w.fullCost(e)}
	}
}
