package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

// Inputs lists the files and folders that a run reads, with the files in each folder of parts. Their paths are
// absolute once the data has been resolved, which tells them from the name of a public or generated graph.
func (c Config) Inputs() []string {
	named := []string{c.Source, c.Init}
	for _, path := range Paths(JoinPaths(c.Edges, c.Features, c.Labels, c.Splits)) {
		parts, _ := Parts(path)
		named = append(append(named, path), parts...)
	}
	return slices.DeleteFunc(slices.Compact(named), func(path string) bool { return !filepath.IsAbs(path) })
}

// MostParts bounds the files in a folder of parts, each of which stays open while the graph is read.
const MostParts = 4096

// noPart matches hidden files, marks such as _SUCCESS, and what describes the data.
var noPart = regexp.MustCompile(`(?i)^([._]|readme|licen[cs]e)`)

// Parts lists the files below a folder, as Spark and Dask write a table, or else just the file.
// It leaves out empty files, and stops once there are more than MostParts.
func Parts(path string) (parts []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	err = fs.WalkDir(os.DirFS(path), ".", func(name string, entry fs.DirEntry, err error) error {
		switch part := filepath.Join(path, name); {
		case err != nil || name == ".":
			return err
		case len(parts) > MostParts:
			return fs.SkipAll
		case noPart.MatchString(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case !noPart.MatchString(entry.Name()) && !entry.IsDir():
			if info, err := os.Stat(part); err != nil || info.Size() > 0 {
				parts = append(parts, part)
			}
		}
		return nil
	})
	return parts, err
}
