package team

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"runtime"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/backend"
)

// placement is where the ranks run, and what this one shares with others.
type placement struct {
	hosts   []string // by rank
	onHost  int      // the ranks on this one's host
	local   int      // its place among them
	onCores int      // those of them that are bound to the same cores
}

var allowedCores = regexp.MustCompile(`Cpus_allowed_list:.*`)

func place(w ranks.World) (p placement) {
	status, _ := os.ReadFile("/proc/self/status")
	host, cores := runlog.Hostname(), allowedCores.Find(status)
	hosts, allCores := ranks.Collect(w, []byte(host)), ranks.Collect(w, cores)
	for rank := range w.Size() {
		p.hosts = append(p.hosts, string(hosts[rank]))
		if rank != w.Rank() && p.hosts[rank] != host {
			continue
		}
		if rank == w.Rank() {
			p.local = p.onHost
		}
		if p.onHost++; rank == w.Rank() || string(allCores[rank]) == string(cores) {
			p.onCores++
		}
	}
	return p
}

// share returns this rank's own hardware: its share of the cores, and one of the GPUs.
func (p placement) share(hardware config.Run) (config.Run, error) {
	cores := runtime.GOMAXPROCS(0)
	hardware.Threads = cmp.Or(hardware.Threads, min(cpukern.DefaultThreads(), max(cores/p.onCores, 1)))
	if hardware.Threads >= cores { // the exchange has a thread of its own, which must not wait for Go's scheduler
		runtime.GOMAXPROCS(cores + 1)
	}
	if hardware.Device == device.KindCPU {
		return hardware, nil
	}
	gpus, err := backend.GPUs(hardware)
	if err != nil && hardware.Device == config.Auto {
		return hardware, nil // it takes the CPU, and says why
	} else if err != nil {
		return hardware, err
	}
	// A launcher may show each rank only its own GPU. Two ranks on one are refused when they are linked.
	hardware.Device = fmt.Sprintf("%s:%d", device.KindCUDA, gpus[p.local%len(gpus)])
	return hardware, nil
}
