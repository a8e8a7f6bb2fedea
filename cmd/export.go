package cmd

import (
	"cmp"
	"context"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/export"
	"rsc-tui/internal/runlog"
)

func init() {
	register(commandSpec{
		name:    "export",
		section: sectionResults,
		summary: "Write runs' logs as a table, a figure or a page",
		detail:  "It works on a live run too, and prints the files that it wrote.\nFormats: " + strings.Join(export.Formats, ", ") + ".",
		examples: []string{
			"rsc-tui export runs/first --to curve.csv",
			"rsc-tui export runs/first --format json --to -",
			"rsc-tui export runs/first runs/second --to report.html",
			"rsc-tui export runs/first --format svg --to figures/",
			"rsc-tui export runs/first runs/second --to table.tex",
			"rsc-tui export runs --format tensorboard --to tb",
		},
		new: func() command { return &exportCommand{} },
	})
}

type exportCommand struct {
	Runs   []string `arg:"" name:"run" sep:"none" help:"Run folders, their names under runs/, or a folder of runs such as a sweep's."`
	Format string   `placeholder:"FORMAT" help:"What to write. Default: what the ending of --to says, else csv."`
	To     string   `placeholder:"PATH" help:"Where to write it; - is stdout. Default: inside the first folder named."`
}

func (c *exportCommand) run(ctx context.Context, env *environment) error {
	format, err := export.ChooseFormat(c.Format, c.To)
	if err != nil {
		return usage(err)
	}
	if c.To == export.Stdout && export.Binary(format) && isTerminal(env.stdout) {
		return usagef("%s is not text, and would garble the terminal: redirect it, or give --to a path", format)
	}
	job := export.Job{Format: format, To: c.To, Stdout: env.stdout}
	for _, argument := range c.Runs {
		found, home, err := runsIn(argument)
		if err != nil {
			return err
		}
		job.Folders = append(job.Folders, found...)
		job.Home = cmp.Or(job.Home, home)
		if format != export.FormatHTML {
			continue
		}
		if plan, err := sweep.Open(home.Dir); err != nil {
			return err
		} else if plan != nil {
			job.Comparisons = append(job.Comparisons, plan.Report().Comparison())
		}
	}
	debug.SetGCPercent(export.GCPercent)
	written, err := job.Run(ctx)
	for _, path := range written {
		if err := env.printf("%s", path); err != nil {
			return err
		}
	}
	return err
}

// runsIn takes a run, or a folder that holds runs. home is the folder that the argument names.
func runsIn(argument string) (folders []runlog.Folder, home runlog.Folder, err error) {
	if home, err = openRun(argument); err == nil || argument == "" {
		return []runlog.Folder{home}, home, err
	}
	for _, dir := range []string{argument, filepath.Join(runsRoot, argument)} {
		if folders = runlog.List(dir); len(folders) > 0 {
			slices.SortFunc(folders, func(a, b runlog.Folder) int { return cmp.Compare(a.Dir, b.Dir) })
			return folders, runlog.Folder{Dir: dir}, nil
		}
	}
	return nil, home, err
}
