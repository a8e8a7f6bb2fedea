// Package ranks is how the devices that train one graph together talk to each other.
//
// Each rank owns some of the graph's rows. Before a sparse product it receives its halo: the rows of other ranks
// that its own rows read. Weights are the same on every rank, so their gradients are summed over all.
//
// A World carries what is on the host: package mpi has one between processes, and InProcess one between goroutines.
// A Link carries a device's matrices. A Group is both, as a model uses them. Rank 0 is the Leader, and tells the
// others what to do next.
package ranks

import (
	"slices"
	"sync/atomic"
	"time"

	"rsc-tui/internal/format/rawbytes"
)

// World joins the ranks of one run. Every rank makes matching calls in the same order, from one goroutine at a time.
// After a failure on any rank, calls return at once with nothing done, and Err has the cause.
type World interface {
	Rank() int
	Size() int
	// Sum and SumFloats replace each value by its sum over the ranks.
	Sum(values []float64)
	SumFloats(values []float32)
	// Start begins to send and receive messages, whose memory belongs to it until Wait returns.
	// The messages between two ranks match in number, order and size. None is empty.
	Start(sends, receives []Message)
	Wait()

	// SetTimeout says how long a call may wait before the world fails.
	SetTimeout(timeout time.Duration)
	Timeout() time.Duration
	// Fail ends the run on every rank. Only the first cause counts.
	Fail(cause error)
	Err() error
}

// Message is bytes for a rank, or room for bytes from it.
type Message struct {
	Rank int
	Data []byte
}

// Swap sends lists[r] to each rank r, and returns the list that each has sent here. T holds no pointers.
// All are empty after a failure.
func Swap[T any](w World, lists [][]T) [][]T {
	sizes, theirSizes, theirs := make([]int64, w.Size()), make([]int64, w.Size()), make([][]T, w.Size())
	var sends, receives []Message
	for rank, list := range lists {
		if sizes[rank] = int64(len(list)); rank != w.Rank() {
			sends = appendMessage(sends, rank, sizes[rank:rank+1])
			receives = appendMessage(receives, rank, theirSizes[rank:rank+1])
		}
	}
	if !transfer(w, sends, receives) {
		return theirs
	}
	sends, receives = nil, nil
	for rank, list := range lists {
		if theirs[rank] = list; rank != w.Rank() {
			theirs[rank] = make([]T, theirSizes[rank])
			sends, receives = appendMessage(sends, rank, list), appendMessage(receives, rank, theirs[rank])
		}
	}
	if !transfer(w, sends, receives) {
		return make([][]T, w.Size())
	}
	return theirs
}

// Collect returns every rank's list, on every rank.
func Collect[T any](w World, list []T) [][]T { return Swap(w, slices.Repeat([][]T{list}, w.Size())) }

// Gather returns every rank's list on rank 0, and nothing of use on the others.
func Gather[T any](w World, list []T) [][]T {
	lists := make([][]T, w.Size())
	lists[0] = list
	return Swap(w, lists)
}

// Barrier returns when every rank has called it.
func Barrier(w World) { w.Sum([]float64{0}) }

// send gives data of any length to some ranks, each of which calls receive.
func send(w World, data []byte, to ...int) {
	for _, content := range [][]byte{rawbytes.Of([]int64{int64(len(data))}), data} {
		var sends []Message
		for _, rank := range to {
			sends = appendMessage(sends, rank, content)
		}
		transfer(w, sends, nil)
	}
}

// receive returns nil after a failure. It uses room if that is large enough.
func receive(w World, from int, room []byte) []byte {
	size := make([]int64, 1)
	if !transfer(w, nil, appendMessage(nil, from, size)) {
		return nil
	}
	data := slices.Grow(room[:0], int(size[0]))[:size[0]]
	if !transfer(w, nil, appendMessage(nil, from, data)) {
		return nil
	}
	return data
}

func appendMessage[T any](messages []Message, rank int, values []T) []Message {
	if len(values) == 0 {
		return messages
	}
	return append(messages, Message{rank, rawbytes.Of(values)})
}

func transfer(w World, sends, receives []Message) (done bool) {
	w.Start(sends, receives)
	w.Wait()
	return w.Err() == nil
}

// Failure keeps the first cause that it is given. Any goroutine may use it.
type Failure struct{ cause atomic.Pointer[error] }

// Set reports whether cause was the first.
func (f *Failure) Set(cause error) (first bool) { return f.cause.CompareAndSwap(nil, &cause) }

// Err returns that cause, or nil.
func (f *Failure) Err() error {
	if cause := f.cause.Load(); cause != nil {
		return *cause
	}
	return nil
}
