package ranks

import (
	"bytes"
	"errors"
	"io"
	"sync"
	"time"
)

// beatEvery is how often a leader with no order shows that it is alive. No time-out may be near it.
const beatEvery = 250 * time.Millisecond

// dismissal is the last order. An empty one is a beat.
var dismissal = []byte{0}

// Leader is rank 0, which gives orders that the others Await.
// It may take any time between two orders, to load a graph or because the run is paused.
type Leader struct {
	world  World
	others []int

	busy      sync.Mutex
	dismissed chan struct{}
}

// Lead takes charge of rank 0's world, which from then on is used only within Do.
func Lead(w World) *Leader {
	l := &Leader{world: w, dismissed: make(chan struct{})}
	for rank := 1; rank < w.Size(); rank++ {
		l.others = append(l.others, rank)
	}
	go l.beat()
	return l
}

func (l *Leader) beat() {
	for {
		select {
		case <-l.dismissed:
			return
		case <-time.After(beatEvery):
			l.Do(nil, func() {})
		}
	}
}

// Do gives an order, and does rank 0's share of it. After Dismiss it does nothing.
func (l *Leader) Do(order []byte, share func()) {
	l.busy.Lock()
	defer l.busy.Unlock()
	select {
	case <-l.dismissed:
		return
	default:
	}
	finished := false
	defer func() {
		if !finished { // a panic, which leaves the others in mid-order
			l.world.Fail(errors.New("rank 0 met a fault of its own"))
		}
	}()
	send(l.world, order, l.others...)
	share()
	finished = true
}

// Dismiss ends the others' wait for orders.
func (l *Leader) Dismiss() { l.Do(dismissal, func() { close(l.dismissed) }) }

// Await returns the leader's next order, or nil when there will be none.
func Await(w World) []byte {
	for w.Err() == nil {
		if order := receive(w, 0, nil); bytes.Equal(order, dismissal) {
			break
		} else if len(order) > 0 {
			return order
		}
	}
	return nil
}

// streamPiece bounds the memory that a stream takes at either end.
const streamPiece = 4 << 20

// SendStream sends all that content holds to a rank, which reads it from ReceiveStream.
func SendStream(w World, to int, content io.Reader) error {
	piece := make([]byte, streamPiece)
	for w.Err() == nil {
		size, err := io.ReadFull(content, piece)
		send(w, piece[:size], to)
		if size == 0 {
			if errors.Is(err, io.EOF) {
				break
			}
			return err
		}
	}
	return w.Err()
}

// ReceiveStream gives read what rank 0 sends with SendStream, and drops whatever read leaves.
func ReceiveStream(w World, read func(io.Reader) error) error {
	s := &stream{world: w}
	err := read(s)
	_, _ = io.Copy(io.Discard, s) // it ends with io.EOF, whatever has happened
	return err
}

type stream struct {
	world        World
	room, unread []byte
	ended        bool
}

func (s *stream) Read(into []byte) (int, error) {
	if len(s.unread) == 0 && !s.ended {
		s.room = receive(s.world, 0, s.room)
		s.unread, s.ended = s.room, len(s.room) == 0
	}
	if s.ended {
		return 0, io.EOF
	}
	count := copy(into, s.unread)
	s.unread = s.unread[count:]
	return count, nil
}
