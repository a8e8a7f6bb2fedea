package cmd

import (
	"context"
	"path/filepath"

	"rsc-tui/internal/runlog"
)

func init() {
	register(commandSpec{
		name:    "attach",
		section: sectionSteer,
		summary: "Open the console on live or ended runs",
		detail: "It shows the first run, with the others overlaid. With none, or with a sweep's\n" +
			"folder, it offers a list, and with a search's its leaderboard.\nAny number of consoles can watch a run.",
		examples: []string{
			"rsc-tui attach",
			"rsc-tui attach runs/first",
			"rsc-tui attach runs/first runs/second --theme light",
			"rsc-tui attach runs/my-sweep",
		},
		new: func() command { return &attachCommand{} },
	})
}

type attachCommand struct {
	Runs []string `arg:"" optional:"" name:"run" sep:"none" help:"Run folders, or their names under runs/. Or one sweep's folder."`
	lookFlags
}

func (c *attachCommand) run(ctx context.Context, env *environment) error {
	options, err := c.console(env)
	if err != nil {
		return err
	}
	folders, err := openRuns(c.Runs)
	if err != nil && len(c.Runs) == 1 {
		if root, found := findSearch(c.Runs[0]); found {
			options.Root, err = root, nil
		} else if root, found := folderOfRuns(c.Runs[0]); found {
			options.Root, err = root, nil
		}
	}
	if err != nil {
		return err
	}
	if !env.interactive {
		return usagef("the console needs a terminal (over SSH, use ssh -t): " +
			"without one, see `rsc-tui runs` and `rsc-tui export`")
	}
	return runConsole(ctx, env, folders, options)
}

// folderOfRuns finds a folder, such as a sweep's, that is no run itself but has runs under it.
func folderOfRuns(argument string) (string, bool) {
	for _, dir := range []string{argument, filepath.Join(runsRoot, argument)} {
		if runs := runlog.List(dir); argument != "" && len(runs) > 0 && runs[0].Dir != filepath.Clean(dir) {
			return dir, true
		}
	}
	return "", false
}
