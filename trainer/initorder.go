package trainer

import (
	"fmt"
	"path/filepath"
	"slices"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/model"
)

// featureName is a feature's column, with its category or its place in that column.
type featureName struct{ column, part string }

// featureNames is nil unless every feature has a name.
func featureNames(p *graph.Pipeline) (names []featureName) {
	if p == nil {
		return nil
	}
	for _, column := range p.Columns {
		if column.Name == "" && column.Categories == nil {
			return nil
		}
		for j := range column.Width {
			name := featureName{column.Name, fmt.Sprint(j)}
			if column.Categories != nil {
				name.part = column.Categories[j]
			}
			names = append(names, name)
		}
	}
	return names
}

// matchInitColumns gives each feature the starting weights of the feature of its name, if --init is a run's.
// With no name in common the weights are another data set's, and stay in order.
func (r *run) matchInitColumns(network *model.Network) error {
	source := runlog.Folder{Dir: filepath.Dir(r.settings.Init)}
	if filepath.Base(r.settings.Init) != runlog.BestFile {
		return nil
	}
	theirs, err := readPipeline(source)
	if err != nil {
		return err
	}
	ours, err := readPipeline(r.folder.Folder)
	was, now := featureNames(theirs), featureNames(ours)
	if err != nil || len(was) != len(now) || slices.Equal(was, now) {
		return err
	}
	placeOf := make(map[featureName]int, len(was))
	for j, name := range was {
		placeOf[name] = j
	}
	var from []int
	var stranger featureName
	for _, name := range now {
		if place, known := placeOf[name]; known {
			from = append(from, place)
		} else {
			stranger = name
		}
	}
	if len(from) == len(now) {
		network.ReorderInputs(from)
	} else if len(from) > 0 {
		return fmt.Errorf("--init %s was trained on other features, without those of column %.40q: "+
			"give the same columns and categories, in any order", r.settings.Init, stranger.column)
	}
	return nil
}
