// Package native calls C libraries that are found at run time, so that the binary needs neither them nor cgo.
package native

import (
	"runtime"
	"unsafe"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

// Library is an open shared library. It stays open, since it may own threads.
type Library uintptr

// Open loads a library, whose symbols are then visible to the plug-ins that it loads in turn.
func Open(name string) (Library, error) {
	runtime.LockOSThread() // dlerror answers only on the thread that called dlopen
	defer runtime.UnlockOSThread()
	handle, err := purego.Dlopen(name, purego.RTLD_NOW|purego.RTLD_GLOBAL)
	return Library(handle), err
}

// Symbol returns the address of a function or a variable, or 0 if the library has none of that name.
func (l Library) Symbol(name string) uintptr {
	address, _ := purego.Dlsym(uintptr(l), name)
	return address
}

// Function is a C function that takes only integers and pointers, and returns an int.
type Function uintptr

// Call keeps alive, and in place, any pointer that is converted to uintptr in its argument list.
//
//go:uintptrescapes
func (f Function) Call(args ...uintptr) int32 {
	status, _, _ := purego.SyscallN(uintptr(f), args...)
	return int32(status)
}

// Text is Call for a function that returns a string which it goes on owning.
func (f Function) Text(args ...uintptr) string {
	text, _, _ := purego.SyscallN(uintptr(f), args...)
	return unix.BytePtrToString(*(**byte)(unsafe.Pointer(&text)))
}
