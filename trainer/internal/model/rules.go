package model

import "rsc-tui/internal/config"

// The defaults that follow the data's shape. A stored run must go on with the same network and optimiser,
// so a change here needs a migration.
const (
	manyWords = 500 // sparse features
	manyNodes = 500 // training nodes
)

// ReadsWords reports whether the features are a bag of words.
func (p *Plan) ReadsWords() bool { return p.SparseFeatures && p.Features >= manyWords }

// chooseNorm leaves batch norm out for a bag of words with few labels, where it cost about 2 points of validation score.
func (p *Plan) chooseNorm() string {
	switch {
	case p.Norm != config.Auto:
		return p.Norm
	case p.ReadsWords() && p.TrainingNodes > 0 && p.TrainingNodes < manyNodes: // link prediction trains on no node
		return config.None
	}
	return config.NormBatch
}

// LeavesWordsToAdam reports whether Muon leaves to Adam a first layer that reads a bag of words. Muon's work there
// grows with the vocabulary, and raised validation scores only with few training nodes, or none as in link prediction.
func (p *Plan) LeavesWordsToAdam() bool { return p.ReadsWords() && p.TrainingNodes >= manyNodes }
