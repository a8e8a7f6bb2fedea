//go:build linux && (amd64 || arm64)

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"

	"rsc-tui/internal/sys/native"
)

// As in nccl.h and cuda.h.
const (
	ncclInProgress = 7
	ncclFloat      = 7
	ncclSum        = 0
	ncclMagic      = 0xcafebeef
	// ncclOldest is the first version whose calls need not block, without which a hung rank cannot be left.
	ncclOldest = 21400

	streamNonBlocking = 1
	streamNotReady    = 600
)

// ncclConfig is ncclConfig_t as that version has it. Later ones take it by its size.
type ncclConfig struct {
	size                uint64
	magic, version      uint32
	blocking, undefined int32
}

// libnccl implements NCCL.
type libnccl struct {
	version, uniqueID, join, asyncError, abort native.Function
	groupStart, groupEnd, send, receive, sum   native.Function
	errorText, lastError                       native.Function
	createStream, queryStream, destroyStream   native.Function

	communicator, stream uintptr
}

// OpenNCCL loads the first copy of NCCL that is found.
func OpenNCCL() (NCCL, error) {
	l, err := &libnccl{}, ErrNotInstalled
	for _, library := range findLibraries("libnccl.so.2") {
		if !errors.Is(err, ErrNotInstalled) {
			break
		}
		err = bind(library, map[string]*native.Function{
			"ncclGetVersion": &l.version, "ncclGetUniqueId": &l.uniqueID, "ncclCommInitRankConfig": &l.join,
			"ncclCommGetAsyncError": &l.asyncError, "ncclCommAbort": &l.abort,
			"ncclGroupStart": &l.groupStart, "ncclGroupEnd": &l.groupEnd,
			"ncclSend": &l.send, "ncclRecv": &l.receive, "ncclAllReduce": &l.sum,
			"ncclGetErrorString": &l.errorText, "ncclGetLastError": &l.lastError,
		})
	}
	if err != nil {
		return nil, err
	}
	return l, bind("libcuda.so.1", map[string]*native.Function{
		"cuStreamCreate": &l.createStream, "cuStreamQuery": &l.queryStream, "cuStreamDestroy_v2": &l.destroyStream,
	})
}

func (l *libnccl) check(status int32) error {
	if status == 0 || status == ncclInProgress {
		return nil
	}
	text := l.errorText.Text(uintptr(status))
	if detail := strings.TrimSpace(l.lastError.Text(0)); detail != "" {
		text += ": " + detail
	}
	return errors.New(text)
}

func (l *libnccl) Version() string {
	var version int32
	l.version.Call(uintptr(unsafe.Pointer(&version)))
	return fmt.Sprintf("%d.%d.%d", version/10000, version/100%100, version%100)
}

func (l *libnccl) NewID() (id NCCLID, err error) {
	err = l.check(l.uniqueID.Call(uintptr(unsafe.Pointer(&id))))
	return id, err
}

func (l *libnccl) Join(id NCCLID, ranks, rank int) error {
	if status := l.createStream.Call(uintptr(unsafe.Pointer(&l.stream)), streamNonBlocking); status != 0 {
		return Result(status)
	}
	var join func(communicator *uintptr, ranks int32, id NCCLID, rank int32, config *ncclConfig) int32
	purego.RegisterFunc(&join, uintptr(l.join)) // which can pass a struct by value
	config := &ncclConfig{magic: ncclMagic, version: ncclOldest, blocking: 0, undefined: math.MinInt32}
	config.size = uint64(unsafe.Sizeof(*config))
	return l.check(join(&l.communicator, int32(ranks), id, int32(rank), config))
}

func (l *libnccl) Exchange(sends, receives []Floats) error {
	status := l.groupStart.Call()
	for i, call := range []native.Function{l.send, l.receive} {
		for _, f := range [][]Floats{sends, receives}[i] {
			status = failure(status, call.Call(uintptr(f.At), uintptr(f.Count), ncclFloat, uintptr(f.Rank), l.communicator, l.stream))
		}
	}
	return l.check(failure(status, l.groupEnd.Call()))
}

func (l *libnccl) Sum(buffers []Floats) error {
	status := l.groupStart.Call()
	for _, f := range buffers {
		status = failure(status,
			l.sum.Call(uintptr(f.At), uintptr(f.At), uintptr(f.Count), ncclFloat, ncclSum, l.communicator, l.stream))
	}
	return l.check(failure(status, l.groupEnd.Call()))
}

// failure returns the first of two results that is one.
func failure(first, second int32) int32 {
	if first == ncclInProgress {
		return second
	}
	return cmp.Or(first, second)
}

func (l *libnccl) Queued() (bool, error) {
	var state int32
	status := l.asyncError.Call(l.communicator, uintptr(unsafe.Pointer(&state)))
	return state == 0, l.check(cmp.Or(status, state))
}

func (l *libnccl) Done() (bool, error) {
	if _, err := l.Queued(); err != nil {
		return false, err
	}
	if status := l.queryStream.Call(l.stream); status != 0 && status != streamNotReady {
		return false, Result(status)
	} else if status != 0 {
		return false, nil
	}
	return true, nil
}

func (l *libnccl) Close() {
	if l.communicator != 0 {
		l.abort.Call(l.communicator)
	}
	if l.stream != 0 {
		l.destroyStream.Call(l.stream)
	}
	l.communicator, l.stream = 0, 0
}
