package native

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// action is the kernel's struct sigaction, and maskBytes the size of its last field.
type action struct{ handler, flags, restorer, mask uint64 }

const (
	maskBytes       = 8
	standardSignals = 32 // the later ones belong to the C library's threads
)

// KeepSignals runs calls to a library that replaces signal handlers, and puts Go's back.
// Under another's handler a panic is a crash, and SIGTERM leaves no checkpoint.
func KeepSignals(calls func()) {
	var actions [standardSignals]action
	for signal := 1; signal < len(actions); signal++ {
		_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), 0,
			uintptr(unsafe.Pointer(&actions[signal])), maskBytes, 0, 0)
	}
	calls()
	for signal := 1; signal < len(actions); signal++ { // it fails only for SIGKILL and SIGSTOP
		_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal),
			uintptr(unsafe.Pointer(&actions[signal])), 0, maskBytes, 0, 0)
	}
}
