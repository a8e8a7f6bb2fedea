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
	if len(others) == 0 {
		return m, nil
	}
	m.members = predict.Ensemble{m.trained}
	for _, folder := range others {
		other, err := OpenModel(folder)
		if err != nil {
			return nil, err
		}
		if other.history.Start.Graph.Fingerprint != m.history.Start.Graph.Fingerprint {
			return nil, fmt.Errorf("%s and %s were trained on different data, so they cannot be averaged: "+
				"predict with one of them", first.Dir, folder.Dir)
		}
		m.members = append(m.members, other.trained)
	}
	m.trained = m.members.Leader()
	return m, nil
}

// average runs each member of an ensemble.
func (m *Model) average(g *graph.Graph, hardware config.Run) (Output, error) {
	g.Compact()
	var outputs []Output
	for _, member := range m.members {
		output, err := applyOn(hardware, member, new(*g), false) // which takes the features from its copy
		if err != nil {
			return Output{}, err
		}
		outputs = append(outputs, output)
	}
	return m.members.Combine(outputs), nil
}
