package cuda

// NCCL is one rank of a communicator, with a stream of its own. No call waits for another rank.
// Those from Join on need the GPU's context to be current, and a call and its Queued need one OS thread.
type NCCL interface {
	// Version is as in "2.27.3".
	Version() string
	// NewID returns a name for a communicator, which one rank gives to all.
	NewID() (NCCLID, error)
	Join(id NCCLID, ranks, rank int) error

	// Exchange sends and receives buffers, and Sum replaces each by its sum over the ranks.
	Exchange(sends, receives []Floats) error
	Sum(buffers []Floats) error
	// Queued reports whether the latest call has put all its work on the stream. No other may come before that.
	Queued() (bool, error)
	// Done reports whether that work has been done.
	Done() (bool, error)
	// Close ends whatever is still under way, and needs no other rank.
	Close()
}

// NCCLID is an ncclUniqueId.
type NCCLID struct{ Words [16]uint64 }

// Floats is a buffer on the GPU and, in an exchange, the rank at the other end.
type Floats struct {
	At          Pointer
	Count, Rank int
}
