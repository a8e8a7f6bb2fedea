package gpukern

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks"
)

// link implements ranks.Link with NCCL, whose stream runs beside the one that computes.
type link struct {
	gpu   *gpu
	world ranks.World
	nccl  cuda.NCCL

	sends, receives []cuda.Floats
}

// Link joins a GPU from Open to those of the other ranks, in this process or others. All ranks call it together.
// agree returns on every rank the error of any.
func Link(d device.Device, w ranks.World, agree func(error) error) (ranks.Link, error) {
	l := &link{gpu: d.(*gpu), world: w}
	if err := l.checkOwnCard(); err != nil {
		return nil, err
	}
	id, err := l.load()
	if err := agree(err); err != nil {
		return nil, err
	}
	if first := ranks.Collect(w, []cuda.NCCLID{id})[0]; len(first) == 1 {
		l.queue(func() error { return l.nccl.Join(first[0], w.Size(), w.Rank()) })
	}
	if err := w.Err(); err != nil {
		l.Close()
		return nil, err
	}
	l.gpu.info.Library = "NCCL " + l.nccl.Version() + ", " + l.gpu.info.Library
	return l, nil
}

func (l *link) checkOwnCard() error {
	host, _ := os.Hostname()
	cards := ranks.Collect(l.world, fmt.Appendf(nil, "the GPU at %s on %s", l.gpu.card.Bus, host))
	for rank, card := range cards {
		first := slices.IndexFunc(cards, func(other []byte) bool { return string(other) == string(card) })
		if first < rank && l.world.Err() == nil {
			return fmt.Errorf("ranks %d and %d would share %s: start one rank for each GPU, with --device cuda, "+
				"or use --device cpu", first, rank, card)
		}
	}
	return l.world.Err()
}

func (l *link) load() (id cuda.NCCLID, err error) {
	if l.nccl, err = cuda.OpenNCCL(); err != nil {
		cause := fmt.Sprintf("several GPUs need NCCL 2.14 or later, and it does not load (%v)", err)
		if errors.Is(err, cuda.ErrNotInstalled) {
			cause = "several GPUs need NCCL, and libnccl.so.2 was not found"
		}
		return id, &device.Fault{
			Cause:  cause,
			Remedy: "activate an environment that has PyTorch or nccl, or add its folder to LD_LIBRARY_PATH; or use one GPU",
		}
	}
	if l.world.Rank() == 0 {
		if id, err = l.nccl.NewID(); err != nil {
			return id, ncclFault(err)
		}
	}
	return id, nil
}

func ncclFault(err error) error {
	return &device.Fault{Cause: fmt.Sprintf("NCCL failed (%v)", err), Remedy: "run with NCCL_DEBUG=WARN to see why"}
}

// await polls in the GPU's context, after a call. At a failure it ends NCCL's work, which would hold the GPU for ever.
func (l *link) await(call func() error, ready func() (bool, error)) {
	if l.world.Err() == nil {
		timeout := l.world.Timeout()
		err := l.gpu.inContext(func() error {
			err := call()
			if err == nil && !ranks.Poll(timeout, func() (done bool) {
				done, err = ready()
				return done || err != nil || l.world.Err() != nil
			}) {
				l.world.Fail(ranks.TimedOut(ranks.AnyRank, timeout))
			}
			return err
		})
		if err != nil {
			l.world.Fail(ncclFault(err))
		}
	}
	if l.world.Err() != nil {
		l.Close()
	}
}

// queue makes a call on every rank at once. Allocating or freeing memory can wait for all the GPUs of a process,
// so no rank may do that while one has launched NCCL's kernel and another has yet to.
func (l *link) queue(call func() error) {
	ranks.Barrier(l.world)
	l.await(call, l.nccl.Queued)
	ranks.Barrier(l.world)
}

func (l *link) Settle() { l.gpu.do(l.gpu.driver.Wait) }

func (l *link) Start(received, sent device.Matrix, receives, sends []ranks.Route) {
	l.sends, l.receives = l.divide(l.sends[:0], sent, sends), l.divide(l.receives[:0], received, receives)
	l.queue(func() error { return l.nccl.Exchange(l.sends, l.receives) })
}

func (l *link) divide(buffers []cuda.Floats, m device.Matrix, routes []ranks.Route) []cuda.Floats {
	at := l.gpu.address(m)
	for _, route := range routes {
		if count := route.Rows * m.Cols; count > 0 {
			buffers = append(buffers, cuda.Floats{At: at, Count: count, Rank: route.Rank})
			at += cuda.Pointer(4 * count)
		}
	}
	return buffers
}

func (l *link) Wait() { l.await(func() error { return nil }, l.nccl.Done) }

// Sum makes one group of the matrices, which NCCL launches as one.
func (l *link) Sum(matrices []device.Matrix) {
	l.sends = l.sends[:0]
	for _, m := range matrices {
		l.sends = append(l.sends, cuda.Floats{At: l.gpu.address(m), Count: elements(m)})
	}
	l.queue(func() error { return l.nccl.Sum(l.sends) })
	l.Wait()
}

func (l *link) Close() {
	_ = l.gpu.inContext(func() error {
		l.nccl.Close()
		return nil
	})
}

// HasNCCL reports whether the library that several GPUs need is installed.
func HasNCCL() bool {
	_, err := cuda.OpenNCCL()
	return !errors.Is(err, cuda.ErrNotInstalled)
}
