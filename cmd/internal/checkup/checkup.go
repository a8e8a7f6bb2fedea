// Package checkup finds out whether a device computes rightly and how fast, and writes that down as one report.
// The oracle's runs and the benchmarks are child processes, so that a fault or a hang in one costs only that one.
package checkup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/trainer"
)

// Options says what to examine.
type Options struct {
	Hardware config.Run
	Limit    time.Duration // for the whole checkup
	Nodes    int           // of the benchmarks' graph; 0 suits the device
	Python   string        // the interpreter that may have PyTorch Geometric
	Progress func(graph.Progress)
}

// Findings is all that a checkup has found. What it did not reach is empty.
type Findings struct {
	Began   time.Time
	Took    time.Duration
	Stopped error // why it did not reach the end

	SelfTest  *trainer.SelfTestReport
	Oracle    []OracleRun
	LacksNCCL bool // so its several GPUs did not share a graph
	Timings   []Timing
	Job       *Job
	NoPeer    error // why PyTorch Geometric was not timed
}

// checkup is the work in progress.
type checkup struct {
	Options
	Findings
	program string // this binary
	scratch string
}

var errOutOfTime = errors.New("it ran out of time")

// Run goes as far as it can. A device that fails the self-test or the oracle is not timed.
func Run(ctx context.Context, options Options) *Findings {
	c := &checkup{Options: options, Findings: Findings{Began: time.Now()}}
	ctx, cancel := context.WithTimeoutCause(ctx, options.Limit, errOutOfTime)
	defer cancel()
	c.Stopped = c.examine(ctx)
	c.Took = time.Since(c.Began)
	return &c.Findings
}

func (c *checkup) examine(ctx context.Context) (err error) {
	if c.program, err = os.Executable(); err != nil {
		return err
	}
	if folder := filepath.Dir(c.Python); filepath.IsAbs(folder) { // cuBLAS and NCCL are looked for among python3's packages
		if err := os.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
			return err
		}
	}
	if c.scratch, err = os.MkdirTemp("", "rsc-tui-checkup"); err != nil {
		return fmt.Errorf("%w: set TMPDIR to a writable folder", err)
	}
	defer func() { _ = os.RemoveAll(c.scratch) }()
	for _, stage := range []func(context.Context) error{c.selfTest, c.runOracle, c.timeModels} {
		if err := stage(ctx); err != nil {
			return err
		}
	}
	return nil
}

// selfTest also settles which device the later stages take. It does not wait for a driver that hangs.
func (c *checkup) selfTest(ctx context.Context) error {
	c.Progress(graph.Progress{Stage: "testing the kernels"})
	var report *trainer.SelfTestReport
	done := make(chan error, 1)
	go func() {
		var err error
		report, err = trainer.SelfTest(ctx, c.Hardware)
		done <- err
	}()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return fmt.Errorf("the self-test did not end: %w", context.Cause(ctx))
	}
	if err != nil {
		return err
	}
	c.SelfTest = report
	if failed := report.Failures(); failed > 0 {
		return fmt.Errorf("the self-test fails at %d operations: train with another --device or --kernels", failed)
	}
	return nil
}

// deviceFlags make a child take the device that passed the self-test.
func (c *checkup) deviceFlags() []string {
	flags := []string{"--device", c.SelfTest.Flag, "--kernels", c.Hardware.Kernels, "--spmm", c.Hardware.SpMM}
	if c.Hardware.Threads > 0 {
		flags = append(flags, "--threads", fmt.Sprint(c.Hardware.Threads))
	}
	if c.Hardware.IgnoreMemory {
		flags = append(flags, "--ignore-memory")
	}
	return flags
}

// output runs a program and returns what it printed, or else the last line of its errors.
// When ctx ends, so do the program and its own children.
func output(ctx context.Context, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr, command.WaitDelay = &stderr, 2*time.Second
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	printed, err := command.Output()
	said := strings.TrimSpace(stderr.String())
	switch {
	case err == nil:
		return printed, nil
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case said != "" && command.ProcessState.ExitCode() == 1:
		return nil, errors.New(strings.TrimPrefix(said[strings.LastIndexByte(said, '\n')+1:], "rsc-tui: "))
	case said != "":
		first, _, _ := strings.Cut(said, "\n") // a crash names its cause first
		return nil, fmt.Errorf("%w: %s", err, first)
	}
	return nil, err
}
