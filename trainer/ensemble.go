package trainer

import (
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/predict"
)

// OpenEnsemble reads the best weights of runs on one graph, as a Model whose Logits are the mean of theirs.
// All else is as in the first run.
func OpenEnsemble(first runlog.Folder, others ...runlog.Folder) (*Model, error) {
	m, err := OpenModel(first)
	if err != nil {
		return nil, err
	}
	for _, folder := range others {
		other, err := OpenModel(folder)
		if err != nil {
			return nil, err
		}
		if other.history.Start.Graph.Fingerprint != m.history.Start.Graph.Fingerprint {
			return nil, fmt.Errorf("%s and %s were trained on different data, so they cannot be averaged: "+
				"predict with one of them", first.Dir, folder.Dir)
		}
		m.others = append(m.others, other.trained)
	}
	m.trained.ShareDecisions(m.others)
	return m, nil
}

// average returns the mean of the members' logits.
func (m *Model) average(g *graph.Graph, hardware config.Run) (Output, error) {
	g.Compact()
	var outputs []Output
	for _, member := range append([]*predict.Model{m.trained}, m.others...) {
		output, err := applyOn(hardware, member, new(*g), false) // which takes the features from its copy
		if err != nil {
			return Output{}, err
		}
		outputs = append(outputs, output)
	}
	return m.trained.Average(outputs), nil
}
