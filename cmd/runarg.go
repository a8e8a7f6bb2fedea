package cmd

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
)

// runsRoot is where runs go when --out names no other place.
const runsRoot = "runs"

// openRun takes a RUN argument: a run folder's path, or its name under runs/.
func openRun(argument string) (runlog.Folder, error) {
	if argument == "" {
		return runlog.Folder{}, usagef("the run's name is empty: `rsc-tui runs` lists the runs")
	}
	folder, err := runlog.Open(argument)
	if _, missing := os.Stat(folder.Path(runlog.ConfigFile)); missing == nil {
		return folder, err
	}
	named := runlog.Folder{Dir: filepath.Join(runsRoot, argument)}
	if _, missing := os.Stat(named.Path(runlog.ConfigFile)); missing == nil {
		return runlog.Open(named.Dir)
	}
	return folder, err
}

// findSearch takes an argument that may be a search's folder, or its name under runs/.
func findSearch(argument string) (dir string, found bool) {
	if _, err := runlog.Open(argument); err == nil || argument == "" {
		return "", false
	}
	for _, dir := range []string{argument, filepath.Join(runsRoot, argument)} {
		if search.Is(dir) {
			return dir, true
		}
	}
	return "", false
}

// openRuns is openRun for each argument.
func openRuns(arguments []string) (folders []runlog.Folder, err error) {
	folders = make([]runlog.Folder, len(arguments))
	for i, argument := range arguments {
		if folders[i], err = openRun(argument); err != nil {
			return nil, err
		}
	}
	return folders, nil
}

// fileOfRun lets a flag that wants one of a run's files be given the run instead.
func fileOfRun(argument, name string) string {
	if info, err := os.Stat(argument); err == nil && !info.IsDir() {
		return argument
	}
	if folder, err := openRun(argument); err == nil {
		return folder.Path(name)
	}
	return argument
}

// hint spells a command on a run so that it can be pasted into a shell.
func hint(command string, folder runlog.Folder) string {
	dir := folder.Dir
	if strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	return fmt.Sprintf("`rsc-tui %s %s`", command, plain.ShellWord(dir))
}
