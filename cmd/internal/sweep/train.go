package sweep

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"
)

// The failures that are a GPU's own, so that the run may succeed on another.
var (
	ErrCardFailed   = errors.New("the GPU failed")
	ErrCardTooSmall = errors.New("there was no room")
)

// Worker trains one run at a time: the machine, or one of its GPUs.
type Worker struct {
	Model string // of its GPU, as a run's log names it
	Train func(context.Context, Run) error
}

// Train trains the unfinished runs. A worker takes an exact run and its variants together, so that their times compare.
// A run's failure goes to failed and the sweep goes on; only ctx ends it early. After an ErrCardFailed
// the worker retires, and the others take what it had left. After an ErrCardTooSmall they take that too, and the run
// fails only once every worker has refused it. A run that another process has is waited for.
func (p *Plan) Train(ctx context.Context, workers []Worker, failed func(Run, error)) error {
	q := &queue{active: map[int]string{}, failed: failed}
	q.changed.L = &q.mutex
	for _, runs := range p.batches() {
		q.batches = append(q.batches, batch{runs: runs})
	}
	for id, worker := range workers {
		q.active[id] = worker.Model
	}
	var working sync.WaitGroup
	for id, worker := range workers {
		working.Go(func() {
			for taken, found := q.take(id); found; taken, found = q.take(id) {
				left, why := worker.trainBatch(ctx, taken.runs, failed)
				q.giveBack(id, taken, left, why)
			}
		})
	}
	working.Wait()
	return ctx.Err()
}

// trainBatch returns the runs that it leaves for another card, and why.
func (w Worker) trainBatch(ctx context.Context, runs []Run, failed func(Run, error)) (left []Run, why error) {
	const pollEvery = 200 * time.Millisecond
	for i, run := range runs {
		for ctx.Err() == nil && run.Folder.SureStatus().Live() {
			time.Sleep(pollEvery)
		}
		if ctx.Err() != nil || run.Finished() {
			continue
		}
		switch err := w.Train(ctx, run); {
		case err == nil || ctx.Err() != nil:
		case errors.Is(err, ErrCardFailed) || errors.Is(err, ErrCardTooSmall):
			return runs[i:], err
		default:
			failed(run, err)
		}
	}
	return nil, nil
}

// batch is runs that one worker trains in turn.
type batch struct {
	runs      []Run
	refusedBy []int // the workers that had no room for the first
	refusal   error
}

// queue hands out batches. A worker with none to take waits while others work, since they may give theirs back.
type queue struct {
	mutex   sync.Mutex
	changed sync.Cond
	batches []batch
	busy    int
	active  map[int]string // the model of each worker that has not retired
	failed  func(Run, error)
}

// take reports false when no work is left for a worker.
func (q *queue) take(worker int) (taken batch, found bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for _, active := q.active[worker]; active && (len(q.batches) > 0 || q.busy > 0); q.changed.Wait() {
		if at := slices.IndexFunc(q.batches, func(b batch) bool { return q.suits(b, worker) }); at >= 0 {
			taken = q.batches[at]
			q.batches = slices.Delete(q.batches, at, at+1)
			q.busy++
			return taken, true
		}
	}
	return taken, false
}

// suits keeps a batch that began on some model of GPU for that model, if there is one and it has not refused.
func (q *queue) suits(b batch, worker int) bool {
	models := slices.Compact(slices.Sorted(maps.Values(q.active)))
	if len(models) == 1 || len(b.refusedBy) > 0 {
		return !slices.Contains(b.refusedBy, worker)
	}
	began := modelOf(b.runs)
	return began == q.active[worker] || !slices.Contains(models, began)
}

// giveBack ends a worker's batch.
func (q *queue) giveBack(worker int, taken batch, left []Run, why error) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	defer q.changed.Broadcast()
	q.busy--
	if len(left) < len(taken.runs) {
		taken = batch{runs: left}
	}
	if errors.Is(why, ErrCardFailed) {
		q.failed(left[0], why)
		delete(q.active, worker)
	} else if why != nil {
		taken.refusedBy, taken.refusal = append(taken.refusedBy, worker), why
	}
	q.batches = slices.Insert(q.batches, 0, taken)
	for i, b := range q.batches {
		if b.refusal != nil && q.allRefused(b) {
			q.failed(b.runs[0], b.refusal)
			q.batches[i] = batch{runs: b.runs[1:]}
		}
	}
	q.batches = slices.DeleteFunc(q.batches, func(b batch) bool { return len(b.runs) == 0 })
}

func (q *queue) allRefused(b batch) bool {
	for worker := range q.active {
		if !slices.Contains(b.refusedBy, worker) {
			return false
		}
	}
	return true
}

// modelOf names the device that trained a batch's first run, or is empty if that has not begun.
func modelOf(runs []Run) string {
	h, err := runs[0].Folder.Outline()
	if err != nil {
		return ""
	}
	return h.Device().Name
}
