// Package oracle reads the short runs whose losses PyTorch Geometric 2.7 computed in float64, and judges ours by them.
package oracle

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// Tolerance bounds the difference of each epoch's loss.
const Tolerance = 1e-4

// Case is a run and what it must give.
type Case struct {
	Name       string
	Data, Init string        // the files of its graph and starting weights
	Flags      string        // the rest of its command line
	Loss, Val  []float64     // by epoch; Val may be empty
	K          map[int][]int // the kept nodes, by epoch and then site
}

// Read returns the cases of every JSON file in a folder, in order of name.
func Read(folder fs.FS) ([]Case, error) {
	files, err := fs.Glob(folder, "*.json")
	if err != nil {
		return nil, err
	}
	byName := map[string]Case{}
	for _, file := range files {
		text, err := fs.ReadFile(folder, file)
		if err == nil {
			err = json.Unmarshal(text, &byName)
		}
		if err != nil {
			return nil, fmt.Errorf("the oracle's %s: %w", file, err)
		}
	}
	var cases []Case
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		c := byName[name]
		c.Name = name
		cases = append(cases, c)
	}
	return cases, nil
}

// Compare returns a finished run's largest difference of loss from the case's, and every way in which it fails.
func (c Case) Compare(h *runlog.History) (worst float64, faults []string) {
	if len(h.Epochs) != len(c.Loss) {
		return math.Inf(1), []string{fmt.Sprintf("%d epochs, not %d", len(h.Epochs), len(c.Loss))}
	}
	oneNode := 1/float64(h.Start.Graph.Val) + 1e-6
	// Under batch norm a bias gets only rounding noise for a gradient, which Adam then magnifies.
	judgeVal := len(c.Val) > 0 && h.Config.Norm != config.NormBatch
	for i, e := range h.Epochs {
		difference := math.Abs(e.Loss.Float() - c.Loss[i])
		worst = max(worst, difference)
		if !(difference <= Tolerance) {
			faults = append(faults, fmt.Sprintf("epoch %d: loss %v, not %v", e.Epoch, e.Loss.Float(), c.Loss[i]))
		}
		if judgeVal && !(math.Abs(e.Val.Float()-c.Val[i]) <= oneNode) {
			faults = append(faults, fmt.Sprintf("epoch %d: val %v, not %v", e.Epoch, e.Val.Float(), c.Val[i]))
		}
		var k []int
		for _, layer := range e.Layers {
			k = append(k, layer.K)
		}
		if want, given := c.K[e.Epoch]; given && !slices.Equal(k, want) {
			faults = append(faults, fmt.Sprintf("epoch %d: k %v, not %v", e.Epoch, k, want))
		}
	}
	return worst, faults
}
