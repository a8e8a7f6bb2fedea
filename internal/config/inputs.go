package config

import (
	"path/filepath"
	"slices"
)

// Inputs lists the files and folders that a run reads. Their paths are absolute once the data has been resolved,
// which tells them from the name of a public or generated graph.
func (c Config) Inputs() []string {
	named := Paths(JoinPaths(c.Source, c.Edges, c.Features, c.Labels, c.Splits, c.Init))
	return slices.DeleteFunc(named, func(path string) bool { return !filepath.IsAbs(path) })
}
