package sweep

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"rsc-tui/internal/runlog"
)

// sample is a quantity's values over the seeds that have it.
type sample []float64

func (s *sample) add(n runlog.Number) {
	if n.Known {
		*s = append(*s, n.Value)
	}
}

// mean is missing with no value.
func (s sample) mean() runlog.Number { return runlog.Num(stat.Mean(s, nil)) }

// geometricMean suits ratios: noise in either time does not push it up.
func (s sample) geometricMean() runlog.Number { return runlog.Num(stat.GeometricMean(s, nil)) }

// sd is the standard deviation with n − 1. It is missing with fewer than two values.
func (s sample) sd() runlog.Number {
	if len(s) < 2 {
		return runlog.Number{}
	}
	return runlog.Num(stat.StdDev(s, nil))
}

// reach is half the width of Student's 95% interval for the mean of n values: t(0.975, n − 1) · sd / √n.
func reach(sd float64, n int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) * sd / math.Sqrt(float64(n))
}

// interval is the 95% confidence interval of the mean. It is missing with fewer than two values.
func (s sample) interval() (low, high runlog.Number) {
	if len(s) < 2 {
		return low, high
	}
	mean, half := s.mean().Float(), reach(s.sd().Float(), len(s))
	return runlog.Num(mean - half), runlog.Num(mean + half)
}

// speedups are those of a variant's runs, with the ends of their intervals where they have them.
type speedups struct{ values, lows, highs sample }

func (s *speedups) add(of runlog.Summary) {
	s.values.add(of.Speedup)
	s.lows.add(of.SpeedupInterval[0])
	s.highs.add(of.SpeedupInterval[1])
}

// pooled is the geometric mean. Its interval covers the runs' own, and Student's over the seeds.
// Both are missing if that is too wide to tell anything.
func (s speedups) pooled() (runlog.Number, runlog.Interval) {
	var lows, highs sample
	lows.add(s.lows.geometricMean())
	highs.add(s.highs.geometricMean())
	if len(s.values) >= fewestToTell {
		low, high := s.values.interval()
		lows.add(low)
		highs.add(high)
	} else if len(lows) > 0 {
		lows, highs = append(lows, s.values...), append(highs, s.values...)
	}
	if len(lows) > 0 {
		if interval := (runlog.Interval{runlog.Num(slices.Min(lows)), runlog.Num(slices.Max(highs))}); interval.Tells() {
			return s.values.geometricMean(), interval
		}
	}
	return runlog.Number{}, runlog.Interval{}
}

// gaps holds a variant's scores less those of its exact runs, pair by pair, for each split.
type gaps map[int]sample

func (g gaps) add(split int, own, exact runlog.Number) {
	if own.Known && exact.Known {
		g[split] = append(g[split], own.Value-exact.Value)
	}
}

func (g gaps) pairs() (count int) {
	for _, ofSplit := range g {
		count += len(ofSplit)
	}
	return count
}

// independent returns the values that an interval may count. The seeds of one split
// are scored on the same nodes, so with several splits each gives one value, its mean.
func (g gaps) independent() (values sample) {
	for _, split := range slices.Sorted(maps.Keys(g)) {
		if len(g) == 1 {
			return g[split]
		}
		values.add(g[split].mean())
	}
	return values
}
