package cmd

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/ui"
)

// console returns the console's options, checked.
func (f lookFlags) console(env *environment) (ui.Options, error) {
	options := ui.Options{Theme: f.Theme, ASCII: f.ASCII, Root: runsRoot, Stdout: env.stdout}
	return options, usage(ui.Check(options))
}

// runConsole opens the console, with the commands that it may run. Afterwards it warns of the runs left training.
func runConsole(ctx context.Context, env *environment, folders []runlog.Folder, options ui.Options) error {
	actions := &consoleActions{launch: env.launch}
	if options.Exited != nil {
		actions.remember(folders[0])
	}
	options.Actions = actions
	err := ui.Run(ctx, folders, options)
	for _, folder := range actions.launched {
		if !folder.Status().HasEnded() {
			warnOfJobEnd(env, folder)
		}
	}
	if dir := cmp.Or(actions.search, options.Root); search.Is(dir) {
		err = cmp.Or(printSearchAsItStands(env, dir, false), err)
	}
	return err
}

// launchedRuns is the runs whose trainers a console has started.
type launchedRuns struct {
	mutex    sync.Mutex
	launched []runlog.Folder
}

func (l *launchedRuns) remember(folder runlog.Folder) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !slices.Contains(l.launched, folder) {
		l.launched = append(l.launched, folder)
	}
}
