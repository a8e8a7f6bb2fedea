package trainer

import (
	"math"
	"math/rand/v2"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/learner"
)

// timedRun plays a run whose forward pass takes 40 ms, and its backward pass 60 ms or, sampled, 20 ms.
// The first epoch and the last fifth are exact. load stretches each pass of an epoch.
func timedRun(epochs int, load func(epoch int) float64) (clock timing, last runlog.Epoch) {
	for epoch := 1; epoch <= epochs; epoch++ {
		pass := func(backward float64) runlog.Times {
			ms := runlog.Times{Forward: 40 * load(epoch), Backward: backward * load(epoch)}
			ms.Step = ms.Forward + ms.Backward
			return ms
		}
		last = runlog.Epoch{Epoch: epoch, Mode: runlog.ModeExact, Budget: 0.1, Steps: 1, Ms: pass(60)}
		var result learner.Result
		if epoch > 1 && epoch <= epochs*4/5 {
			last.Mode, last.Ms = runlog.ModeSampled, pass(20)
			if epoch%25 == 0 {
				result.Check = &runlog.Check{Ms: pass(60)}
				result.WallMs = result.Check.Ms.Step
			}
		}
		result.WallMs += last.Ms.Step
		clock.account(&last, &result, nil, config.ApproximateBackward)
	}
	return clock, last
}

func TestLoadDoesNotMoveTheSpeedup(t *testing.T) {
	const truth = 200 * 100 / (159*60 + 41*100.0)
	random := rand.New(rand.NewPCG(1, 2))
	for name, load := range map[string]func(int) float64{
		"an idle machine":        func(int) float64 { return 1 },
		"busy in the last part":  func(epoch int) float64 { return float64(1 + 2*(epoch/150)) },
		"a stall in some passes": func(int) float64 { return 1 + 8*float64(random.IntN(3)/2) },
	} {
		_, last := timedRun(200, load)
		low, high := last.SpeedupInterval[0].Float(), last.SpeedupInterval[1].Float()
		if !(math.Abs(last.Speedup.Float()-truth) < 1e-9 && low < truth && truth < high) {
			t.Errorf("%s: the speed-up is %v in [%v, %v], not %v", name, last.Speedup, low, high, truth)
		}
	}

	// 13.64 s of steps, six checks of 0.1 s, 1 s of evaluation and 2 s of the twin.
	clock, last := timedRun(200, func(int) float64 { return 1 })
	clock.TwinMs = 2000
	if got := clock.clockSpeedup(last.Speedup, 17.24).Float(); !(math.Abs(got-21/15.24) < 1e-9) {
		t.Errorf("the speed-up by the clock is %v, not %v", got, 21/15.24)
	}
}

func TestASpeedupThatCannotBeToldIsNotGiven(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	_, short := timedRun(5, func(int) float64 { return 1 })
	_, erratic := timedRun(30, func(int) float64 { return math.Exp(3 * random.Float64()) })
	if short.Speedup.Known || erratic.Speedup.Known {
		t.Errorf("two exact steps give %v, and erratic ones %v", short.Speedup, erratic.Speedup)
	}
}
