//go:build linux && (amd64 || arm64)

package cuda

import (
	"unsafe"

	"rsc-tui/internal/sys/native"
)

// nvml is the management library, which comes with the driver. It sees other processes without making a context,
// which would take hundreds of megabytes from them.
type nvml struct{ init, shutdown, find, memory, processes native.Function }

// Loads says how each card is used. It gives zeros for what it cannot learn.
func Loads(cards []Card) []Load {
	loads := make([]Load, len(cards))
	var n nvml
	err := bind("libnvidia-ml.so.1", map[string]*native.Function{
		"nvmlInit_v2":                             &n.init,
		"nvmlShutdown":                            &n.shutdown,
		"nvmlDeviceGetHandleByPciBusId_v2":        &n.find,
		"nvmlDeviceGetMemoryInfo":                 &n.memory,
		"nvmlDeviceGetComputeRunningProcesses_v3": &n.processes,
	})
	if err != nil || n.init.Call() != 0 {
		return loads
	}
	defer n.shutdown.Call()
	for i, card := range cards {
		loads[i] = n.load(card.Bus)
	}
	return loads
}

func (n nvml) load(bus string) (load Load) {
	var handle uintptr
	address := append([]byte(bus), 0)
	if n.find.Call(uintptr(unsafe.Pointer(&address[0])), uintptr(unsafe.Pointer(&handle))) != 0 {
		return load
	}
	var memory struct{ total, free, used int64 }
	if n.memory.Call(handle, uintptr(unsafe.Pointer(&memory))) == 0 {
		load.Used = memory.used
	}
	// Asked to list the processes in no space, it objects only if there are some.
	const insufficientSize = 7
	var room uint32
	load.Computing = n.processes.Call(handle, uintptr(unsafe.Pointer(&room)), 0) == insufficientSize
	return load
}
