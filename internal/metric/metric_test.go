package metric

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

func TestRankingIsAStableSortAndAUCCountsPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var r Ranking
	for _, n := range []int{300, 2, 50} {
		scores, positive, order := make([]float32, n), make([]bool, n), make([]int, n)
		for i := range n {
			scores[i], positive[i], order[i] = float32(math.Round(8*random.NormFloat64())/7), i%2 == 0, i // with ties, and −0
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
		r.Sort(scores)
		for rank, want := range order {
			if r.At(rank) != want {
				t.Fatalf("rank %d of %d is %d, want %d", rank, n, r.At(rank), want)
			}
		}
		wins := 0.0
		for i := 0; i < n; i += 2 {
			for j := 1; j < n; j += 2 {
				wins += float64(cmp.Compare(scores[i], scores[j])+1) / 2
			}
		}
		if got, want := r.AUC(positive), wins/float64(n*n/4); math.Abs(got-want) > 1e-12 {
			t.Errorf("AUC %v, want %v", got, want)
		}
	}
}

func TestROCAUCSkipsATaskWithOneClass(t *testing.T) {
	const unknown = graph.UnknownLabel
	roles := slices.Repeat([]graph.Role{graph.Val}, 5)
	both := device.Labels{Classes: 2, Loss: device.BinaryCrossEntropy, Roles: roles, Labels: []uint8{0, 0, 1, 0, 0, 0, 1, 0, unknown, unknown}}
	scores := rocAUC([]float32{.1, 1, .4, 2, .4, 3, .8, 4, 9, 9}, both, 3)
	if scores[graph.Val] != 0.875 || !math.IsNaN(scores[graph.Test]) {
		t.Errorf("got %v", scores)
	}
	only := device.Labels{Classes: 1, Loss: device.BinaryCrossEntropy, Roles: roles, Labels: make([]uint8, 5)}
	if got := rocAUC([]float32{1, 2, 3, 4, 5}, only, 1)[graph.Val]; !math.IsNaN(got) {
		t.Errorf("got %v, want undefined", got)
	}
}

func TestTwoClassesAreRankedByTheMargin(t *testing.T) {
	labels := device.Labels{Classes: 2, Roles: []graph.Role{graph.Test, graph.Test}, Class: []int32{0, 1}}
	if got := rocAUC([]float32{9, 5, 0, 1}, labels, 2)[graph.Test]; got != 1 {
		t.Errorf("got %v", got)
	}
}

func TestScoresFromHits(t *testing.T) {
	hits := device.RoleHits{graph.Train: {Cases: 10, Right: 6, TruePositive: 2, FalsePositive: 1, FalseNegative: 3}, graph.Val: {Cases: 4, Right: 4}}
	accuracy, f1 := Accuracy.FromHits(hits), microF1(hits)
	if accuracy[graph.Train] != 0.6 || f1[graph.Train] != 0.5 || f1[graph.Val] != 0 || !math.IsNaN(accuracy[graph.Test]) || !math.IsNaN(f1[graph.Test]) {
		t.Errorf("accuracy %v, F1 %v", accuracy, f1)
	}
}

// The expected values are scikit-learn's f1_score(average="macro") and average_precision_score.
func TestMacroF1AndAveragePrecisionAreScikitLearns(t *testing.T) {
	logits := []float32{2, 1, -1, -3, 0, 3, -2, -3, 1, 1, 0, -3, -1, 0, 4, -3, 1, -2, 0.5, -3, 0, 2, 2, -3}
	roles := slices.Repeat([]graph.Role{graph.Val}, 6)
	classes := device.Labels{Classes: 4, Class: []int32{0, 1, 1, 2, 2, 1}, Roles: roles}
	labels := device.Labels{Classes: 4, Loss: device.BinaryCrossEntropy, Roles: roles, Labels: []uint8{1, 0, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 0, 1, 0}}
	binary := device.Labels{Classes: 2, Class: []int32{0, 1, 1, 0, 1, 0}, Roles: roles}
	for name, c := range map[string]struct {
		scores Scores
		want   float64
	}{
		"f1 of classes":        {macroF1(logits, classes, 1), 0.6555555556},
		"f1 of labels":         {macroF1(logits, labels, 1), 0.4761904762},
		"precision of labels":  {averagePrecision(logits, labels, 2), 0.5847222222},
		"precision of a class": {averagePrecision(logits[:12], binary, 1), 0.8666666667},
	} {
		if !(math.Abs(c.scores[graph.Val]-c.want) < 1e-9) || !math.IsNaN(c.scores[graph.Test]) {
			t.Errorf("%s: %v, want %v", name, c.scores, c.want)
		}
	}
}
