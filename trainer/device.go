package trainer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/backend"
)

func (r *run) openDevice(options Options) (err error) {
	moved := config.Config{Run: r.hardware()}
	if err := cmp.Or(moved.Override(options.Hardware), moved.Run.Validate()); err != nil {
		return err
	}
	hardware := moved.Run
	r.settings.IgnoreMemory = hardware.IgnoreMemory
	if hardware.Device == config.Auto && options.Hardware["device"] == "" && r.resuming() {
		hardware.Device = backend.AnyGPU
	}
	r.log.SetLoading(graph.Progress{Stage: "opening the device"})
	if r.team, err = teamFor(&hardware, options.Ranks); err != nil {
		return err
	} else if r.team == nil {
		r.asked = hardware
		r.device, err = backend.Open(hardware)
		return err
	}
	r.partition = hardware.Partition
	if r.resuming() && r.history.Device().Ranks != r.team.Size() && options.Hardware["partition"] == "" &&
		hardware.PartitionFile() != "" {
		r.partition = config.Auto // the file was for another number of ranks
	}
	if r.device, err = r.team.Open(hardware); err != nil {
		r.team.Close()
	}
	return err
}

// hardware keeps a resumed run on its kind of device and its kernels, where its numbers repeat.
func (r *run) hardware() config.Run {
	chosen, before := r.settings.Run, r.history.Device()
	if r.resuming() && !strings.HasPrefix(chosen.Device, before.Kind) {
		chosen.Device = config.Auto // among the GPUs
		if before.Kind == device.KindCPU {
			chosen.Device = device.KindCPU
		}
	}
	if before.Kind == device.KindCPU {
		chosen.Kernels = config.Auto
		if slices.Contains(cpukern.Kernels(), before.Kernels) {
			chosen.Kernels = before.Kernels
		}
	}
	if before.Kernels == config.KernelsBuiltin {
		chosen.Kernels = before.Kernels
	}
	return chosen
}

// movedWarning is empty if a run that moves between the two devices repeats its numbers to the bit.
// cuBLAS promises that only for one version on one model of GPU, and each driver compiles the kernels anew.
func movedWarning(before, now runlog.Device) string {
	var from, to string
	switch {
	case before.Kind != now.Kind || before.Kernels != now.Kernels:
		from, to = fmt.Sprintf("%s (%s)", before.Kind, before.Kernels), fmt.Sprintf("%s (%s)", now.Kind, now.Kernels)
	case before.Ranks != now.Ranks:
		from, to = ranksText(before), ranksText(now)
	case now.Kind == device.KindCPU:
		return ""
	case before.Name != now.Name:
		from, to = "the "+before.Name, "the "+now.Name
	case before.Library != "" && versions(before) != versions(now):
		from, to = "the "+versions(before), "the "+versions(now)
	default:
		return ""
	}
	return fmt.Sprintf("the run moves from %s to %s, so it agrees with an unbroken run only to rounding", from, to)
}

func ranksText(d runlog.Device) string {
	if d.Ranks == 0 {
		return "one device"
	}
	return fmt.Sprint(d.Ranks, " ranks")
}

// versions leaves out the remark on where cuBLAS was found, or why it was not.
func versions(d runlog.Device) string {
	text, _, _ := strings.Cut(d.Library, " (")
	return text
}

// withResumeHint adds to the failure of a GPU or a rank how the run can go on.
func (r *run) withResumeHint(failure error) error {
	from := "starts again from epoch 1"
	if r.savedEpoch > 0 {
		from = fmt.Sprintf("goes on from the checkpoint of epoch %d", r.savedEpoch)
	}
	where := "on the GPU or with --device cpu"
	if r.team != nil {
		where = "on any number of ranks"
	}
	return fmt.Errorf("%w; `rsc-tui resume %s` %s, %s", failure, plain.ShellWord(r.folder.Dir), from, where)
}
