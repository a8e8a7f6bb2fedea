package ranks

import (
	"fmt"
	"slices"
	"time"
)

// InProcess returns the worlds of ranks that are goroutines of this process.
func InProcess(size int) []World {
	shared := &exchange{failed: make(chan struct{})}
	for range size * size {
		shared.mail = append(shared.mail, make(chan [][]byte, 1))
	}
	worlds := make([]World, size)
	for rank := range worlds {
		worlds[rank] = &goroutineWorld{exchange: shared, rank: rank, size: size, timeout: DefaultTimeout}
	}
	return worlds
}

// exchange is what those ranks share.
type exchange struct {
	mail    []chan [][]byte // by sender × size + receiver: copies of the messages of one Start
	failure Failure
	failed  chan struct{}
}

type goroutineWorld struct {
	*exchange
	rank, size int
	timeout    time.Duration
	receives   []Message
}

func (w *goroutineWorld) Rank() int                        { return w.rank }
func (w *goroutineWorld) Size() int                        { return w.size }
func (w *goroutineWorld) SetTimeout(timeout time.Duration) { w.timeout = timeout }
func (w *goroutineWorld) Timeout() time.Duration           { return w.timeout }
func (w *goroutineWorld) Err() error                       { return w.failure.Err() }
func (w *goroutineWorld) Sum(values []float64)             { sumInOrder(w, values) }
func (w *goroutineWorld) SumFloats(values []float32)       { sumInOrder(w, values) }

func (w *goroutineWorld) Fail(cause error) {
	if w.failure.Set(OnRank(w.rank, cause)) {
		close(w.failed)
	}
}

func sumInOrder[T float32 | float64](w World, values []T) {
	lists := Collect(w, slices.Clone(values))
	clear(values)
	for rank, list := range lists {
		if len(list) != len(values) {
			w.Fail(outOfStep(rank))
			return
		}
		for i, value := range list {
			values[i] += value
		}
	}
}

func outOfStep(rank int) error {
	return fmt.Errorf("rank %d sent other than what was expected of it: please report this", rank)
}

// byRank groups the messages' memory by the rank at the other end.
func (w *goroutineWorld) byRank(messages []Message) [][][]byte {
	grouped := make([][][]byte, w.size)
	for _, m := range messages {
		grouped[m.Rank] = append(grouped[m.Rank], m.Data)
	}
	return grouped
}

func (w *goroutineWorld) Start(sends, receives []Message) {
	w.receives = receives
	for rank, pieces := range w.byRank(sends) {
		if pieces == nil || w.Err() != nil {
			continue
		}
		for i := range pieces {
			pieces[i] = slices.Clone(pieces[i])
		}
		select {
		case w.mail[w.rank*w.size+rank] <- pieces:
		case <-w.failed:
		case <-time.After(w.timeout):
			w.Fail(TimedOut(rank, w.timeout))
		}
	}
}

func (w *goroutineWorld) Wait() {
	for rank, rooms := range w.byRank(w.receives) {
		if rooms == nil || w.Err() != nil {
			continue
		}
		select {
		case pieces := <-w.mail[rank*w.size+w.rank]:
			fill := func(room, piece []byte) bool { return copy(room, piece) == max(len(room), len(piece)) }
			if !slices.EqualFunc(rooms, pieces, fill) {
				w.Fail(outOfStep(rank))
			}
		case <-w.failed:
		case <-time.After(w.timeout):
			w.Fail(TimedOut(rank, w.timeout))
		}
	}
	w.receives = nil
}
