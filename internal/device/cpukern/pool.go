package cpukern

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// job is work in numbered tasks that may run in any order.
type job interface{ run(task int) }

// threadJob is a job whose tasks are told which thread they run on, for scratch memory that stays in its cache.
type threadJob interface{ runOn(thread, task int) }

// anyThread makes a job a threadJob.
type anyThread struct{ job }

func (a *anyThread) runOn(_, task int) { a.run(task) }

// spin is how long a thread waits busily before it sleeps. The gaps between
// a step's jobs are shorter, and waking a sleeper takes about as long.
const spin = 50 * time.Microsecond

// scratchFloats hold one chunk of a slab.
const scratchFloats = chunkRows * lanes

// pool runs a job on the caller and on threads−1 workers. Each has an equal share of the tasks, and takes from the
// others' once its own are done. Jobs number their tasks by rows, so a thread meets the same rows from job to job,
// and finds them in its own cache. That matters most where cores share no cache.
type pool struct {
	threads    int
	wake, done chan struct{}
	// scratch lends scratchFloats to each running task.
	scratch chan []float32

	// Taking a task makes job safe to read: it changes only when all are finished.
	job        threadJob
	plain      anyThread
	shares     []share      // by thread
	started    atomic.Int64 // counts the jobs
	unfinished atomic.Int64
	fault      atomic.Pointer[fault]
}

// share is the tasks [first, end) that nobody has taken, as first + end·2³².
type share struct {
	tasks atomic.Uint64
	_     cpu.CacheLinePad
}

// take returns the first task for the share's owner, and the last for any other thread.
func (s *share) take(own bool) (task int, ok bool) {
	for {
		tasks := s.tasks.Load()
		first, end := int(uint32(tasks)), int(tasks>>32)
		switch {
		case first == end:
			return 0, false
		case own && s.tasks.CompareAndSwap(tasks, tasks+1):
			return first, true
		case !own && s.tasks.CompareAndSwap(tasks, tasks-1<<32):
			return end - 1, true
		}
	}
}

// fault carries a task's panic to the caller, which may recover from it.
type fault struct{ cause any }

func newPool(threads int) *pool {
	p := &pool{threads: threads, wake: make(chan struct{}, threads-1), done: make(chan struct{}, 1)}
	p.scratch = make(chan []float32, threads)
	for range threads {
		p.scratch <- aligned(unsafe.Pointer(&make([]float32, scratchFloats+lanes)[0]), 4*lanes, scratchFloats)
	}
	p.shares = make([]share, threads)
	for thread := 1; thread < threads; thread++ {
		go p.serve(thread)
	}
	return p
}

func (p *pool) borrow() []float32          { return <-p.scratch }
func (p *pool) giveBack(scratch []float32) { p.scratch <- scratch }

func (p *pool) close() { close(p.wake) }

// run returns when every task has run.
func (p *pool) run(j job, tasks int) {
	p.plain.job = j
	p.runOnThreads(&p.plain, tasks)
}

func (p *pool) runOnThreads(j threadJob, tasks int) {
	if tasks <= 1 || p.threads == 1 {
		for task := range tasks {
			j.runOn(0, task)
		}
		return
	}
	p.job = j
	p.unfinished.Store(int64(tasks))
	for thread := range p.shares {
		first, end := pieces(thread*tasks, p.threads), pieces((thread+1)*tasks, p.threads)
		p.shares[thread].tasks.Store(uint64(first) + uint64(end)<<32)
	}
	p.started.Add(1)
	for range min(tasks, p.threads) - 1 {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
	p.drain(0)
	spinUntil(func() bool { return p.unfinished.Load() == 0 })
	<-p.done
	if f := p.fault.Swap(nil); f != nil {
		panic(f.cause)
	}
}

func (p *pool) serve(thread int) {
	for range p.wake {
		for more := true; more; {
			started := p.started.Load()
			p.drain(thread)
			more = spinUntil(func() bool { return p.started.Load() != started })
		}
	}
}

func (p *pool) drain(thread int) {
	for apart := 0; apart < p.threads && p.unfinished.Load() > 0; apart++ {
		from, finished := &p.shares[(thread+apart)%p.threads], int64(0)
		for task, ok := from.take(apart == 0); ok; task, ok = from.take(apart == 0) {
			p.runTask(thread, task)
			finished++
		}
		if finished > 0 && p.unfinished.Add(-finished) == 0 {
			p.done <- struct{}{}
		}
	}
}

func (p *pool) runTask(thread, task int) {
	defer func() {
		if cause := recover(); cause != nil {
			p.fault.Store(&fault{cause})
		}
	}()
	p.job.runOn(thread, task)
}

func spinUntil(ready func() bool) bool {
	for start := time.Now(); time.Since(start) < spin; {
		if ready() {
			return true
		}
	}
	return false
}

// pieces is ⌈n / size⌉.
func pieces(n, size int) int { return (n + size - 1) / size }

// piece returns the bounds of the i-th piece of n.
func piece(i, n, size int) (first, end int) { return i * size, min((i+1)*size, n) }
