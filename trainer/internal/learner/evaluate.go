package learner

import (
	"math"
	"runtime"
	"time"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/model"
)

// Evaluation is a network's scores, which may still be on their way.
type Evaluation struct {
	Ms     float64 // for which it held up training
	done   chan struct{}
	result task.Result
}

// Ready reports whether Result would return at once. A nil Evaluation is ready, and has no scores.
func (e *Evaluation) Ready() bool {
	if e == nil {
		return true
	}
	select {
	case <-e.done:
		return true
	default:
		return false
	}
}

// Result waits for the scores.
func (e *Evaluation) Result() task.Result {
	if e == nil {
		return task.Result{Scores: metric.Undefined(), ValLoss: math.NaN()}
	}
	<-e.done
	return e.result
}

// Evaluate scores the run's network on the whole graph.
func (l *Learner) Evaluate() *Evaluation { return l.evaluate(l.network) }

// EvaluateTwin scores the twin.
func (l *Learner) EvaluateTwin() *Evaluation { return l.evaluate(l.twin) }

func (l *Learner) evaluate(n *model.Network) *Evaluation {
	e, start := &Evaluation{done: make(chan struct{})}, time.Now()
	scoring := l.whole.Objective.Score(n.Evaluate(l.whole, l.evaluating), l.metric)
	finish := func(threads int) {
		e.result = scoring.Finish(threads)
		close(e.done)
	}
	if l.cpuThreads > 0 || !scoring.Slow {
		finish(l.cpuThreads)
	} else { // the host sorts while the GPU goes on, and leaves a core to feed it
		go finish(runtime.GOMAXPROCS(0) - 1)
	}
	e.Ms = MillisecondsSince(start)
	return e
}

// cpuThreads is the threads of a CPU device, and 0 for a GPU.
func cpuThreads(d device.Device) int {
	if info := d.Info(); info.Kind == device.KindCPU {
		return info.Threads
	}
	return 0
}

// EvaluateWeights scores other weights of the same model, and returns them with their fresh statistics.
func (l *Learner) EvaluateWeights(weights *tensorfile.File) (task.Result, *tensorfile.File, error) {
	n := model.New(l.device, l.plan.Spec, l.seed)
	defer n.Free()
	if err := n.SetWeights(weights); err != nil {
		return task.Result{}, nil, err
	}
	result := l.evaluate(n).Result()
	return result, n.Weights(), nil
}
