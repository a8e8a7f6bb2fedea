package learner

import (
	"runtime"
	"time"

	"rsc-tui/internal/device"
	"rsc-tui/internal/metric"
	"rsc-tui/trainer/internal/model"
)

// Evaluation is a network's scores, which may still be on their way.
type Evaluation struct {
	Ms     float64 // for which it held up training
	done   chan struct{}
	scores metric.Scores
}

// Ready reports whether Scores would return at once. A nil Evaluation is ready, and has no scores.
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

// Scores waits for the scores.
func (e *Evaluation) Scores() metric.Scores {
	if e == nil {
		return metric.Undefined()
	}
	<-e.done
	return e.scores
}

// Evaluate scores the run's network on the whole graph.
func (l *Learner) Evaluate() *Evaluation { return l.evaluate(l.network) }

// EvaluateTwin scores the twin.
func (l *Learner) EvaluateTwin() *Evaluation { return l.evaluate(l.twin) }

func (l *Learner) evaluate(n *model.Network) *Evaluation {
	e, start := &Evaluation{done: make(chan struct{})}, time.Now()
	score := l.whole.Objective.Score(n.Evaluate(l.whole, l.evaluating), l.metric)
	finish := func(threads int) {
		e.scores = score(threads)
		close(e.done)
	}
	if l.cpuThreads > 0 || l.metric.FromHits != nil {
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
