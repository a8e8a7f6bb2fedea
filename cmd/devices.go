package cmd

import (
	"cmp"
	"context"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/format/plain"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "devices",
		section: sectionAbout,
		summary: "List the GPUs and the CPU, or test one's kernels",
		detail:  "--check tests the device that a run with the same flags would take. It exits with 1 if any operation fails.",
		examples: []string{
			"rsc-tui devices",
			"rsc-tui devices --check",
			"rsc-tui devices --check --device cuda:1",
		},
		settings: hardwareKeys,
		new:      func() command { return &devicesCommand{} },
	})
}

type devicesCommand struct {
	Check bool `help:"Compare every kernel with the CPU's plain ones, and with its formula in float64."`
	typedSettings
}

func (c *devicesCommand) run(ctx context.Context, env *environment) error {
	settings, err := c.hardware()
	switch {
	case err != nil:
		return err
	case c.Check:
		return checkDevice(ctx, env, settings)
	case len(c.typed) > 0:
		return usagef("the flags of a device choose what to test: add --check, or leave them out for the list")
	}
	return listDevices(env)
}

func listDevices(env *environment) error {
	found, noGPU := trainer.Devices()
	rows := [][]string{{"DEVICE", "NAME", "MEMORY"}}
	for _, d := range found {
		if d.Kind == device.KindCPU {
			d.Name += fmt.Sprintf(" (%s kernels, threads: %d)", d.Kernels, d.Threads)
		}
		row := []string{d.Flag, d.Name, plain.Bytes(d.Memory)}
		if d.Busy {
			row = append(row, "busy")
		}
		rows = append(rows, row)
	}
	err := env.printTable(rows)
	if noGPU != nil {
		env.notef("no GPU: %v", noGPU)
	}
	return err
}

func checkDevice(ctx context.Context, env *environment, settings config.Run) error {
	progress := env.progress()
	progress.show("testing the kernels...")
	report, err := trainer.SelfTest(ctx, settings)
	progress.clear()
	if err != nil {
		return err
	}
	if report.Device.Note != "" {
		env.notef("testing the CPU, since %s", report.Device.Note)
	}
	if report.Device.Library != "" {
		env.notef("testing %s, %s", report.Flag, report.Device.Library)
	}
	err = env.printTable(selfTestRows(report))
	if failed := report.Failures(); failed > 0 {
		return fmt.Errorf("the %s fails %d of %d operations, whose error may be %.0e at most: train with another --device or --kernels, and please report this output",
			report.Device.Name, failed, len(report.Outcomes), suite.Tolerance)
	}
	return cmp.Or(err, env.printf(""), env.printf("The %s passes: no error is above %.0e.", report.Device.Name, suite.Tolerance))
}

func selfTestRows(report *trainer.SelfTestReport) [][]string {
	rows := [][]string{{"OPERATION", "KERNELS", "CASES", "ERROR", "RESULT"}}
	for _, o := range report.Outcomes {
		result := "pass"
		if !o.Passed() {
			result = "FAIL at " + o.WorstCase
		}
		rows = append(rows, []string{o.Operation, o.Kernels, fmt.Sprint(o.Cases), fmt.Sprintf("%.1e", o.Error), result})
	}
	return rows
}
