package mpi

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"rsc-tui/internal/ranks"
	"rsc-tui/internal/sys/native"
)

const (
	dataTag = iota
	// noticeTag marks the text by which a rank that has failed tells rank 0 why.
	noticeTag
)

const (
	mostBytes   = 1 << 30 // in one call, whose count has 32 bits
	noticeBytes = 2048
	// noticeEvery is how often rank 0 looks for a notice while it waits.
	noticeEvery = 20 * time.Millisecond
	// grace is how long another rank that has failed gives rank 0 to record that and end the job.
	grace = 10 * time.Second
)

// World implements ranks.World. One thread makes every call to MPI, and moves the data while the caller computes.
type World struct {
	library    *library
	rank, size int
	timeout    time.Duration
	failure    ranks.Failure

	jobs    chan func()
	done    chan struct{}
	started bool // a job is under way

	// MPI writes to these after the calls that name them, and Go does not move what is on its heap.
	requests []request
	status   [8]uint64
	notice   [noticeBytes]byte
}

// request is a call that has not completed.
type request struct {
	handle uintptr
	rank   int
}

// Join loads MPI, and joins the launcher's other processes. Leave must follow.
func Join(launch Launch) (*World, error) {
	if runtime.GOOS != "linux" {
		return nil, fmt.Errorf("several ranks need Linux: start one process, without the launcher; %s", aloneHint)
	}
	w := &World{timeout: ranks.DefaultTimeout, jobs: make(chan func()), done: make(chan struct{}, 1)}
	go func() {
		runtime.LockOSThread() // for good, since the library may keep data with the thread
		for job := range w.jobs {
			job()
			w.done <- struct{}{}
		}
	}()
	var err error
	w.do(func() { native.KeepSignals(func() { err = w.initialise(launch) }) })
	if err != nil {
		return nil, err
	}
	return w, nil
}

func (w *World) initialise(launch Launch) (err error) {
	if w.library, err = launch.open(); err != nil {
		return err
	}
	l := w.library
	if launch.openMPI && l.abi == mpichABI { // it would end the process in MPI_Init
		return mismatch(fmt.Sprintf("the launcher is Open MPI's and %s has %s", l.path, l.name))
	}
	var provided, rank, size int32
	if status := l.init.Call(0, 0, uintptr(l.threadsFunneled), uintptr(unsafe.Pointer(&provided))); status != 0 {
		return fmt.Errorf("%s cannot start (error %d): try the launcher on a program of its own", l.path, status)
	}
	err = l.check(cmp.Or(l.setHandler.Call(l.world, l.errorsReturn),
		l.rank.Call(l.world, uintptr(unsafe.Pointer(&rank))), l.size.Call(l.world, uintptr(unsafe.Pointer(&size)))))
	if w.rank, w.size = int(rank), int(size); err != nil || w.size == launch.Ranks {
		return err
	}
	l.finalize.Call()
	return mismatch(fmt.Sprintf("the launcher started %d ranks and %s (%s) sees %d", launch.Ranks, l.path, l.name, w.size))
}

// begin gives the thread a job, which Wait waits for.
func (w *World) begin(job func()) {
	w.Wait()
	w.started = true
	w.jobs <- job
}

// Wait implements ranks.World.
func (w *World) Wait() {
	if w.started {
		<-w.done
		w.started = false
	}
}

func (w *World) do(job func()) {
	w.begin(job)
	w.Wait()
}

// Rank implements ranks.World.
func (w *World) Rank() int { return w.rank }

// Size implements ranks.World.
func (w *World) Size() int { return w.size }

// SetTimeout implements ranks.World.
func (w *World) SetTimeout(timeout time.Duration) { w.timeout = timeout }

// Timeout implements ranks.World.
func (w *World) Timeout() time.Duration { return w.timeout }

// Fail implements ranks.World. The other ranks hear of it at Leave.
func (w *World) Fail(cause error) { w.failure.Set(ranks.OnRank(w.rank, cause)) }

// Err implements ranks.World.
func (w *World) Err() error { return w.failure.Err() }

// succeeded fails the world unless a call's status is good, and reports whether the world stands.
func (w *World) succeeded(status int32) bool {
	if err := w.library.check(status); err != nil {
		w.Fail(err)
	}
	return w.Err() == nil
}

// newRequest returns the address that a call writes its handle to.
func (w *World) newRequest(rank int) *uintptr {
	w.requests = append(w.requests, request{rank: rank})
	return &w.requests[len(w.requests)-1].handle
}

// Sum implements ranks.World.
func (w *World) Sum(values []float64) { sum(w, values, w.library.doubles) }

// SumFloats implements ranks.World.
func (w *World) SumFloats(values []float32) { sum(w, values, w.library.floats) }

func sum[T float32 | float64](w *World, values []T, kind uintptr) {
	w.do(func() {
		for piece := range slices.Chunk(values, mostBytes/8) {
			l := w.library
			if w.Err() == nil && w.succeeded(l.allReduce.Call(l.inPlace, uintptr(unsafe.Pointer(&piece[0])),
				uintptr(len(piece)), kind, l.sum, l.world, uintptr(unsafe.Pointer(w.newRequest(ranks.AnyRank))))) {
				w.complete()
			}
		}
	})
}

// Start implements ranks.World.
func (w *World) Start(sends, receives []ranks.Message) {
	w.begin(func() {
		w.post(w.library.receive, receives, dataTag)
		w.post(w.library.send, sends, dataTag)
		w.complete()
		runtime.KeepAlive(sends)
		runtime.KeepAlive(receives)
	})
}

// post calls MPI_Isend or MPI_Irecv, whose arguments are alike.
func (w *World) post(call native.Function, messages []ranks.Message, tag uintptr) {
	for _, m := range messages {
		for piece := range slices.Chunk(m.Data, mostBytes) {
			if w.Err() == nil {
				w.succeeded(call.Call(uintptr(unsafe.Pointer(&piece[0])), uintptr(len(piece)), w.library.bytes,
					uintptr(m.Rank), tag, w.library.world, uintptr(unsafe.Pointer(w.newRequest(m.Rank)))))
			}
		}
	}
}

// test moves all requests on, and reports whether one has completed.
func (w *World) test(handle *uintptr) (completed bool, status int32) {
	var flag int32
	status = w.library.test.Call(uintptr(unsafe.Pointer(handle)), uintptr(unsafe.Pointer(&flag)),
		uintptr(unsafe.Pointer(&w.status)))
	return flag != 0, status
}

// complete waits for the requests. Each has the whole time-out.
func (w *World) complete() {
	looked := time.Now()
	for i := 0; i < len(w.requests) && w.Err() == nil; i++ {
		inTime := ranks.Poll(w.timeout, func() bool {
			if w.rank == 0 && time.Since(looked) > noticeEvery {
				w.readNotice()
				looked = time.Now()
			}
			completed, status := w.test(&w.requests[i].handle)
			return !w.succeeded(status) || completed
		})
		if !inTime {
			w.Fail(ranks.TimedOut(w.requests[i].rank, w.timeout))
		}
	}
	w.requests = w.requests[:0]
}

// passNotice sends or receives the notice, and gives up after a while.
func (w *World) passNotice(call native.Function, rank int) {
	l, handle := w.library, new(uintptr)
	if call.Call(uintptr(unsafe.Pointer(&w.notice)), noticeBytes, l.bytes, uintptr(rank), noticeTag, l.world,
		uintptr(unsafe.Pointer(handle))) == 0 {
		ranks.Poll(time.Second, func() bool {
			completed, status := w.test(handle)
			return completed || status != 0
		})
	}
}

// readNotice fails the world if another rank has said that it has failed.
func (w *World) readNotice() {
	l, waiting := w.library, int32(0)
	l.probe.Call(uintptr(l.anySource), noticeTag, l.world, uintptr(unsafe.Pointer(&waiting)),
		uintptr(unsafe.Pointer(&w.status)))
	if waiting != 0 {
		w.passNotice(l.receive, l.anySource)
		w.Fail(errors.New(cmp.Or(unix.ByteSliceToString(w.notice[:]), "another rank has failed")))
	}
}

// Report gives rank 0 this rank's failure. Rank 0 then records it and ends the job, so Report returns only if it cannot.
func (w *World) Report() {
	w.do(func() {
		copy(w.notice[:noticeBytes-1], w.Err().Error())
		w.passNotice(w.library.send, 0)
	})
	time.Sleep(min(grace, w.timeout))
}

// Leave ends this process with rank 0's status, since MPICH's launcher may report any one rank's.
// After a failure it ends every rank, with status 1.
func (w *World) Leave(status int) {
	agreed := []float64{0}
	if w.rank == 0 {
		agreed[0] = float64(status)
	}
	w.Sum(agreed) // which also finds a hung rank, for which MPI_Finalize would wait without end
	w.do(func() {
		if w.Err() != nil {
			w.library.abort.Call(w.library.world, 1)
		}
		native.KeepSignals(func() { w.library.finalize.Call() })
		// MPICH takes leave of its launcher in an exit handler, which Go's own exit would skip.
		// The launcher would then kill the ranks that are still there, and fail the job.
		w.library.exit.Call(uintptr(agreed[0]))
	})
}
