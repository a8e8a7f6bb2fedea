package trainer

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

const (
	keptTimings = 12
	// A step that takes this much longer than the quickest of its kind was disturbed.
	disturbed     = 1.25
	fewestTimings = 3
	// leastReach allows for what repeating cannot show, such as the state in which a check leaves the caches.
	leastReach = 0.03
	// roughReach is taken for a kind of step with too few timings, such as the first. Such steps weigh little.
	roughReach = 0.5
)

// speedometer finds a run's speed-up from timings that load on the machine does not move.
//
// Load does two things. It stalls some steps, so only the quickest of each kind count. And it slows all of a step
// alike, so each part is timed in units of its own step's forward pass, which sampling leaves as it is.
// With n steps of a kind, x the exact cost of the sampled work, and b and r the kind's sampled work and its rest,
//
//	speed-up = Σ n·(r + x) / Σ n·(r + b)
type speedometer struct {
	Exact quickest      `json:"exact"` // passes: of exact steps, checks and the twin
	Kinds []stepsOfKind `json:"kinds"`
}

// stepKind tells apart the steps that do different work. It is zero but for First when they are exact.
type stepKind struct {
	First                           bool // an exact step that also takes scores
	Sampled, Allocated, Refreshed   bool
	Sampler, Allocator, Approximate string
	Level                           int // of the budget, in eighths of an octave
}

type stepsOfKind struct {
	Kind    stepKind `json:"kind"`
	Steps   int      `json:"steps"`
	Timings quickest `json:"timings"`
}

func kindOf(e *runlog.Epoch, approximate string) stepKind {
	if e.Mode == runlog.ModeExact {
		return stepKind{First: e.Ms.RSC > 0.05*e.Ms.Step}
	}
	return stepKind{
		Sampled: true, Allocated: e.Allocated, Refreshed: e.Refreshed,
		Sampler: e.Sampler, Allocator: e.Allocator, Approximate: approximate,
		Level: int(math.Round(8 * math.Log2(e.Budget))),
	}
}

func (s *speedometer) add(kind stepKind, steps int, ms runlog.Times) {
	at := slices.IndexFunc(s.Kinds, func(k stepsOfKind) bool { return k.Kind == kind })
	if at < 0 {
		at, s.Kinds = len(s.Kinds), append(s.Kinds, stepsOfKind{Kind: kind})
	}
	s.Kinds[at].Steps += steps
	s.Kinds[at].Timings.add(ms)
}

// speedup is that of the chosen kinds of step together. It is missing when it cannot be told.
func (s *speedometer) speedup(chosen func(stepKind) bool) (runlog.Number, runlog.Interval) {
	var exact, own, exactReach, ownReach float64
	sampled := false
	for _, k := range s.Kinds {
		if !chosen(k.Kind) || len(k.Timings) == 0 {
			continue
		}
		n, split := float64(k.Steps), splitter(k.Kind.Approximate)
		x, xReach, told := s.Exact.mean(func(ms runlog.Times) float64 { return split(ms).work - split(ms).rsc })
		r, _, _ := k.Timings.mean(func(ms runlog.Times) float64 { return split(ms).rest })
		b, bReach, _ := k.Timings.mean(func(ms runlog.Times) float64 { return split(ms).work })
		if !k.Kind.Sampled {
			scoring, reach, _ := k.Timings.mean(func(ms runlog.Times) float64 { return split(ms).rsc })
			b, bReach, xReach = x+scoring, reach, 0
		} else if sampled = true; !told {
			return runlog.Number{}, runlog.Interval{}
		}
		exact, own = exact+n*(r+x), own+n*(r+b)
		exactReach, ownReach = exactReach+n*xReach, ownReach+n*bReach
	}
	if !sampled {
		one := runlog.Num(own / own) // missing before the first step
		return one, runlog.Interval{one, one}
	}
	speedup, reach := exact/own, math.Hypot(exactReach/exact, ownReach/own)
	interval := runlog.Interval{runlog.Num(speedup / (1 + reach)), runlog.Num(speedup * (1 + reach))}
	if !interval.Tells() {
		return runlog.Number{}, runlog.Interval{}
	}
	return runlog.Num(speedup), interval
}

// stepParts are in units of the forward work that is never sampled. work includes rsc, the sampler's own.
type stepParts struct{ work, rsc, rest float64 }

func splitter(approximate string) func(runlog.Times) stepParts {
	return func(ms runlog.Times) stepParts {
		unit, work := ms.Forward, ms.Backward
		if approximate == config.ApproximateForward || approximate == config.ApproximateBoth {
			unit, work = unit-ms.ForwardSpMM, work+ms.ForwardSpMM
		}
		return stepParts{work / unit, ms.RSC / unit, (ms.Step - work) / unit}
	}
}

// quickest holds the few quickest of many timings, in order.
type quickest []runlog.Times

func passes(ms runlog.Times) float64 { return ms.Forward + ms.Backward - ms.RSC }

func (q *quickest) add(ms runlog.Times) {
	at, _ := slices.BinarySearchFunc(*q, ms, func(a, b runlog.Times) int { return cmp.Compare(passes(a), passes(b)) })
	if at < keptTimings {
		*q = slices.Insert((*q)[:min(len(*q), keptTimings-1)], at, ms)
	}
}

// mean averages a quantity over the undisturbed timings. reach is half the width of Student's 95% interval,
// if there are enough of them to tell.
func (q quickest) mean(of func(runlog.Times) float64) (mean, reach float64, told bool) {
	values := make([]float64, 0, keptTimings)
	for _, ms := range q {
		if passes(ms) <= disturbed*passes(q[0]) {
			values = append(values, of(ms))
		}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	if len(values) < fewestTimings {
		return mean, roughReach * mean, false
	}
	return mean, max(studentReach()[len(values)]*sd, leastReach*mean), true
}

// studentReach is t(0.975, n − 1) / √n for each n.
var studentReach = sync.OnceValue(func() (reach [keptTimings + 1]float64) {
	for n := fewestTimings; n <= keptTimings; n++ {
		reach[n] = distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) / math.Sqrt(float64(n))
	}
	return reach
})
