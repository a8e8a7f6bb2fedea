package task

import (
	"math"
	"slices"
	"testing"

	"rsc-tui/internal/graph"
)

func TestTheBestF1LiesMidwayBetweenTwoLogits(t *testing.T) {
	nan := float32(math.NaN())
	for name, c := range map[string]struct {
		logits    []float32
		positive  []bool
		threshold float32
		f1        float64
	}{
		"all below zero":       {[]float32{-1, -2, -4, -8}, []bool{true, true, false, false}, -3, 1},
		"past one mistake":     {[]float32{5, 4, 3, 1, 0}, []bool{true, false, true, false, false}, 2, 0.8},
		"a tie is not cut":     {[]float32{2, 2, 2, 0}, []bool{true, false, false, false}, 1, 0.5},
		"no positive":          {[]float32{3, 1}, []bool{false, false}, 0, 0},
		"no negative":          {[]float32{3, 1}, []bool{true, true}, 0, 0},
		"a logit is no number": {[]float32{3, nan}, []bool{true, false}, 0, 0},
	} {
		if threshold, f1 := (&cases{c.logits, c.positive}).bestF1(); threshold != c.threshold || f1 != c.f1 {
			t.Errorf("%s: threshold %v, F1 %v", name, threshold, f1)
		}
	}
}

func TestOnlyALabelWithManyValidationPositivesHasItsOwnThreshold(t *testing.T) {
	// Label 0 is common and splits at 3. Label 1 is common and splits at −3. Labels 2 and 3 have five positives.
	var logits []float32
	var labels []uint8
	var roles []graph.Role
	for node := range 400 {
		role := graph.Val
		if node >= 200 {
			role = graph.Test
		}
		roles = append(roles, role)
		for label, positives := range []int{120, 60, 5, 5} {
			logit, has := []float32{2, -4, -7, -9}[label], uint8(0)
			if node%200 < positives {
				logit, has = logit+2, 1
			}
			if role == graph.Test { // these would pull every threshold away
				logit = -20 - logit
			}
			logits, labels = append(logits, logit), append(labels, has)
		}
	}
	// Together they are best cut between −2 and −4, where only label 0's 80 negatives are wrongly predicted.
	for _, ownF1 := range []bool{false, true} {
		if got := labelThresholds(logits, labels, roles, 4, ownF1); !slices.Equal(got, []float32{3, -3, -3, -3}) {
			t.Errorf("own F1 %v: %v", ownF1, got)
		}
	}
}
