package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"rsc-tui/cmd/internal/checkup"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/oracle"
	"rsc-tui/internal/sys/version"
)

// heading prints an empty line and a title. The report is built in memory, where printing cannot fail.
func (e *environment) heading(format string, args ...any) {
	_, _ = e.printf(""), e.printf(format, args...)
}

// printCheckup prints the summary, and then the figures behind it.
func printCheckup(env *environment, found *checkup.Findings) {
	printCheckupSummary(env, found)
	if errors.Is(found.Stopped, context.Canceled) {
		_ = env.printf("NOT FINISHED: it was interrupted")
	} else if found.Stopped != nil {
		_ = env.printf("NOT PASSED: %v", found.Stopped)
	}
	if found.SelfTest != nil {
		env.heading("== Self-test: every operation against its formula; the error may be %.0e", suite.Tolerance)
		_ = env.printTable(selfTestRows(found.SelfTest))
	}
	if len(found.Oracle) > 0 {
		env.heading("== Oracle: each epoch's loss against PyTorch Geometric 2.7's; the difference may be %.0e", oracle.Tolerance)
		rows := [][]string{{"RUN", "DIFFERENCE", "RESULT"}}
		for _, run := range found.Oracle {
			result := "pass"
			if run.Fault != "" {
				result = "FAIL: " + run.Fault
			}
			rows = append(rows, []string{run.Name, fmt.Sprintf("%.1e", run.Difference), result})
		}
		_ = env.printTable(rows)
	}
	for _, t := range found.Timings {
		env.heading("== rsc-tui %s", strings.Join(t.Command, " "))
		printTiming(env, t)
	}
}

func printTiming(env *environment, t checkup.Timing) {
	if t.OursErr != nil {
		_ = env.printf("Not timed: %v", t.OursErr)
	} else {
		_ = printBench(env, "block model", t.Settings, t.Ours)
	}
	if t.PeerErr != nil {
		_ = env.printf("PyTorch Geometric was not timed: %v", t.PeerErr)
	}
	if t.Peer == nil {
		return
	}
	_ = env.printf("%s: %.2f ms a step, in its fastest form, %s", t.Peer.Version, t.Peer.StepMs, t.Peer.Form)
	for _, form := range slices.Sorted(maps.Keys(t.Peer.Failed)) {
		_ = env.printf("Its form %s was not timed: %s", form, t.Peer.Failed[form])
	}
}

func printCheckupSummary(env *environment, found *checkup.Findings) {
	rows := [][]string{{"Checkup", fmt.Sprintf("rsc-tui %s on %s/%s, %s, in %s", version.String(), runtime.GOOS, runtime.GOARCH,
		found.Began.UTC().Format(time.DateOnly), plain.Clock(found.Took.Seconds()))}}
	add := func(label, format string, args ...any) {
		rows = append(rows, []string{label, fmt.Sprintf(format, args...)})
	}
	if test := found.SelfTest; test != nil {
		on := test.Device
		add("Device", "%s, %s, %s, %s kernels", test.Flag, on.Name, plain.Bytes(on.Memory), on.Kernels)
		if on.Kind == device.KindCPU {
			add("NOT A GPU", "This ran on a CPU, with %d threads, since %s.", on.Threads, cmp.Or(on.Note, "--device asked for it"))
		} else {
			add("Libraries", "%s", on.Library)
		}
		if test.StandIn() {
			add("NOT A GPU", "This ran on the tests' stand-in driver, so its times say nothing of any GPU.")
		}
		add("Self-test", "%d of %d operations pass", len(test.Outcomes)-test.Failures(), len(test.Outcomes))
	}
	if len(found.Oracle) > 0 {
		passed := slices.DeleteFunc(slices.Clone(found.Oracle), func(run checkup.OracleRun) bool { return run.Fault != "" })
		add("Oracle", "%d of %d runs have PyTorch Geometric's losses", len(passed), len(found.Oracle))
	}
	if found.LacksNCCL {
		add("Several GPUs", "not tested: NCCL was not found; give --python an interpreter that has PyTorch")
	}
	for _, t := range found.Timings {
		add("Step of "+t.Settings.Kind, "%s", stepTimes(t))
	}
	if found.Job != nil {
		add("Default job", "%s", jobTimes(found.Job))
	}
	if found.NoPeer != nil {
		add("PyG", "not timed: %v", found.NoPeer)
	}
	_ = env.printTable(rows) // a later line of output meets the same error
}

// stepTimes puts a model's steps side by side.
func stepTimes(t checkup.Timing) string {
	times := []string{"not timed"}
	if t.Ours != nil && t.Ours.Exact != nil {
		times = []string{fmt.Sprintf("exact %.1f ms", t.Ours.Exact.Step)}
		for _, s := range t.Ours.Sampled {
			times = append(times, fmt.Sprintf("%s %.1f", s.Sampler, s.Ms.Step))
		}
	}
	if t.Peer != nil {
		times = append(times, fmt.Sprintf("PyG %.1f", t.Peer.StepMs))
	} else if t.PeerErr != nil {
		times = append(times, "PyG not timed")
	}
	return strings.Join(times, ", ")
}

// jobTimes gives each side's seconds to the peer's score or, without a peer, those of our whole run.
func jobTimes(job *checkup.Job) string {
	if len(job.Ours) == 0 {
		return "not timed"
	}
	last := job.Ours[len(job.Ours)-1]
	whole := fmt.Sprintf("%d epochs in %.2f s", last.Epoch, last.Seconds)
	if job.PeerErr != nil {
		return fmt.Sprintf("%s; PyG not timed: %v", whole, job.PeerErr)
	}
	if job.Peer == nil {
		return whole
	}
	target := job.Peer.Targets[0]
	seconds := func(curve checkup.Curve) string {
		if math.IsInf(curve.SecondsTo(target), 1) {
			return "never"
		}
		return fmt.Sprintf("after %.2f s", curve.SecondsTo(target))
	}
	text := fmt.Sprintf("%s; at %.1f%% %s", whole, 100*target, seconds(job.Ours))
	for _, optimiser := range slices.Sorted(maps.Keys(job.Peer.Curves)) {
		text += fmt.Sprintf(", PyG with %s %s", optimiser, seconds(job.Peer.Curves[optimiser][0]))
	}
	return text
}
