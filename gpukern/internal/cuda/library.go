//go:build linux && (amd64 || arm64)

package cuda

import (
	"fmt"
	"runtime"
	"strings"
	"unsafe"

	"rsc-tui/internal/sys/native"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"
)

// bind opens a shared library and looks up its functions. It stays open, since CUDA's libraries own threads.
func bind(library string, functions map[string]*native.Function) error {
	runtime.LockOSThread() // dlerror answers only on the thread that called dlopen
	defer runtime.UnlockOSThread()
	handle, err := purego.Dlopen(library, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		if strings.HasPrefix(err.Error(), library+": cannot open shared object file") {
			return ErrNotInstalled
		}
		return err
	}
	for name, f := range functions {
		address, err := purego.Dlsym(handle, name)
		if err != nil {
			return fmt.Errorf("%s lacks %s", library, name)
		}
		*f = native.Function(address)
	}
	return nil
}

// resultName asks the driver for a result's name in cuda.h, and is empty if it cannot say.
func resultName(r Result) string {
	var getName native.Function
	var name *byte
	if bind("libcuda.so.1", map[string]*native.Function{"cuGetErrorName": &getName}) != nil {
		return ""
	}
	if getName.Call(uintptr(r), uintptr(unsafe.Pointer(&name))) != 0 {
		return ""
	}
	return unix.BytePtrToString(name)
}
