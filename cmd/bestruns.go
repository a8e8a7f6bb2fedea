package cmd

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
)

// ensembleSize is how many runs --ensemble averages.
const ensembleSize = 5

// bestRuns takes a run, a search or a sweep. It returns the run to predict with or, for an ensemble, the best few.
// home is the folder that the argument names.
func bestRuns(env *environment, argument string, ensemble bool) (runs []runlog.Folder, home runlog.Folder, err error) {
	if home, err = openRun(argument); err == nil && ensemble {
		return nil, home, usagef("%s is one run, and --ensemble needs several: name a search or a sweep", home.Dir)
	} else if err == nil || argument == "" {
		return []runlog.Folder{home}, home, err
	}
	for _, dir := range []string{argument, filepath.Join(runsRoot, argument)} {
		ranked, found, err := rankedRuns(dir)
		switch {
		case err != nil:
			return nil, home, err
		case !found:
			continue
		case len(ranked) == 0:
			return nil, home, fmt.Errorf("no run of %s has a validation score yet: let it train for longer", dir)
		case !ensemble:
			env.notef("The best run is %s.", ranked[0].Dir)
			return ranked[:1], runlog.Folder{Dir: dir}, nil
		}
		runs, names := membersOf(ranked)
		env.notef("Averaging %s.", strings.Join(names, ", "))
		return runs, runlog.Folder{Dir: dir}, nil
	}
	return nil, home, err
}

// rankedRuns lists the runs of a search or a sweep, best first. It reports false for any other folder.
func rankedRuns(dir string) (ranked []runlog.Folder, found bool, err error) {
	if search.Is(dir) {
		board, err := search.Follow(dir).Read()
		if err != nil {
			return nil, true, err
		}
		return board.BestRuns(), true, nil
	}
	plan, err := sweep.Open(dir)
	if plan == nil {
		return nil, false, err
	}
	ranked, err = plan.Report().BestRuns()
	return ranked, true, err
}

// membersOf takes the best few of the runs that saw the graph as the first did.
func membersOf(ranked []runlog.Folder) (members []runlog.Folder, names []string) {
	best, _ := ranked[0].Config()
	members = slices.DeleteFunc(ranked, func(run runlog.Folder) bool {
		settings, err := run.Config()
		return err != nil || settings.Data != best.Data
	})
	members = members[:min(len(members), ensembleSize)]
	for _, run := range members {
		names = append(names, run.Dir)
	}
	return members, names
}
