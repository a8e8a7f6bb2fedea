package cmd

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"rsc-tui/cmd/internal/checkup"
	"rsc-tui/internal/format/plain"
)

func init() {
	register(commandSpec{
		name:    "checkup",
		section: sectionAbout,
		summary: "Test and time a new GPU, and write one report",
		detail: "It runs the self-test, compares losses with PyTorch Geometric's, and times training steps, with PyTorch " +
			"Geometric's beside them if it is installed. It needs no network. It exits with 1 if anything fails.",
		examples: []string{
			"rsc-tui checkup",
			"rsc-tui checkup --device cuda:1 --python ~/envs/pyg/bin/python --to h100.txt",
		},
		settings: hardwareKeys,
		new:      func() command { return &checkupCommand{} },
	})
}

type checkupCommand struct {
	To        string        `placeholder:"FILE" help:"The report. Default: checkup-<time>.txt."`
	Python    string        `default:"python3" placeholder:"PATH" help:"The interpreter that has PyTorch Geometric."`
	Nodes     int           `placeholder:"N" help:"Nodes of the benchmarks' graph. Default: 233000 on a GPU, 20000 on a CPU."`
	TimeLimit time.Duration `default:"7m30s" placeholder:"TIME" help:"When to give up what is left, and write the report."`
	typedSettings
}

func (c *checkupCommand) run(ctx context.Context, env *environment) error {
	hardware, err := c.hardware()
	switch {
	case err != nil:
		return err
	case c.Nodes != 0 && c.Nodes < 100:
		return usagef("nodes cannot be %d: use 100 or more", c.Nodes)
	case c.TimeLimit <= 0:
		return usagef("time-limit cannot be %v: use a duration such as 5m", c.TimeLimit)
	}
	// The file is made first, so that no work is lost to a path that cannot be written.
	path := cmp.Or(c.To, time.Now().Format("checkup-20060102-150405.txt"))
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("cannot create %s (%w): give --to a new name in a writable folder", path, errors.Unwrap(err))
	}
	progress := env.progress()
	found := checkup.Run(ctx, checkup.Options{Hardware: hardware, Limit: c.TimeLimit, Nodes: c.Nodes, Python: c.Python, Progress: progress.report})
	progress.clear()

	var report bytes.Buffer
	printCheckup(&environment{stdout: &report, stderr: &report}, found)
	_, err = file.WriteString(plain.WithoutFolders(report.String(), c.Python))
	if err = errors.Join(err, file.Close()); err != nil {
		_, _ = env.stdout.Write(report.Bytes())
		return fmt.Errorf("cannot write %s (%w): copy the report from above", path, err)
	}
	printCheckupSummary(env, found)
	err = env.printf("The whole report is in %s.", path)
	return cmp.Or(found.Stopped, err)
}
