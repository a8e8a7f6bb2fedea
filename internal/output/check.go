package output

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/runlog"
)

// Check refuses files that would take the place of something that must stay. It needs no Fill.
func (s Saver) Check(files ...File) error {
	for _, f := range files {
		if why := s.objection(f); why != "" {
			return fmt.Errorf("%s choose another %s", why, s.Flag)
		}
	}
	return nil
}

func (s Saver) objection(f File) string {
	target := Resolve(f.Path)
	for at := target; at != filepath.Dir(at); at = filepath.Dir(at) {
		// Some file systems ignore case.
		if slices.Contains(runlog.OwnFiles, strings.ToLower(filepath.Base(at))) && isRun(filepath.Dir(at)) {
			return at + " is one of a run's own files:"
		}
		if at != target && s.isInput(at) && !isFolder(at) {
			return at + " is a file that the run reads:"
		}
	}
	info, err := os.Stat(target)
	switch {
	case err != nil:
		return ""
	case info.IsDir():
		return f.Path + " is a folder: move it, or"
	case s.isInput(target):
		return f.Path + " is a file that the run reads:"
	case !info.Mode().IsRegular() || isOurs(target, f.Named):
		return ""
	case s.amongInputs(target):
		return f.Path + " is in the folder of the run's data, and rsc-tui did not write it:"
	case !f.Named:
		return f.Path + " was not written by rsc-tui, or has been edited since: move it, or"
	}
	return ""
}

// isInput reports whether a setting names the file or folder, by whatever path.
func (s Saver) isInput(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	seen := map[string]bool{}
	for _, settings := range s.Inputs {
		for _, input := range settings.Inputs() {
			if seen[input] {
				continue
			}
			seen[input] = true
			if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
				return true
			}
		}
	}
	return false
}

// amongInputs reports whether a setting names a folder above the file, or one that has a link to it.
func (s Saver) amongInputs(target string) bool {
	for at := target; at != filepath.Dir(at); at = filepath.Dir(at) {
		if s.isInput(filepath.Dir(at)) {
			return true
		}
	}
	for _, settings := range s.Inputs {
		for _, input := range settings.Inputs() {
			entries, _ := os.ReadDir(input) // a file has none
			if slices.ContainsFunc(entries, func(e os.DirEntry) bool {
				return e.Type() == os.ModeSymlink && Resolve(filepath.Join(input, e.Name())) == target
			}) {
				return true
			}
		}
	}
	return false
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isRun(dir string) bool {
	return exists(filepath.Join(dir, runlog.ConfigFile)) && exists(filepath.Join(dir, runlog.EventsFile))
}

// Resolve makes path absolute and follows its links, as far as it exists.
func Resolve(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	if resolved, err := filepath.EvalSymlinks(absolute); err == nil {
		return resolved
	}
	if parent := filepath.Dir(absolute); parent != absolute {
		return filepath.Join(Resolve(parent), filepath.Base(absolute))
	}
	return absolute
}
