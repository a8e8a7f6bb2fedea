package metric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// The wanted values are scikit-learn's, for each target over its known rows. The second target is trained on as its log.
func TestRegressionScoresAreScikitLearns(t *testing.T) {
	scales := []graph.Scale{{Mean: 2, Deviation: 3}, {Log: true, Mean: 1, Deviation: 0.5}}
	scaled := func(values ...float64) (out []float32) {
		for at, value := range values {
			out = append(out, float32(scales[at%2].Apply(value)))
		}
		return out
	}
	labels := device.Labels{
		Loss: device.SquaredError, Classes: 2, Scales: scales, Roles: slices.Repeat([]graph.Role{graph.Test}, 5),
		Values: scaled(1, 10, 2, math.NaN(), 4, 30, 3, 100, 0, 20),
	}
	outputs := scaled(1.5, 12, 1, 7, 3, 45, 3.5, 60, 1, 20)
	for name, want := range map[string]float64{"r2": 0.7430624179, "mae": 7.525, "rmse": 11.1100324034} {
		scores := Named(name).FromOutputs(outputs, labels, 1)
		if !(math.Abs(scores[graph.Test]-want) < 1e-5) || !math.IsNaN(scores[graph.Val]) {
			t.Errorf("%s is %v, want %v for the test set alone", name, scores, want)
		}
	}
}

// OGB takes a hit to be above the K-th best negative, and a rank to be the mean of the best and the worst among ties.
func TestLinkScoresAreOGBs(t *testing.T) {
	const edges, nonEdges = 40, 60
	random, logits := rand.New(rand.NewPCG(1, 1)), make([]float32, edges+nonEdges)
	for i := range logits {
		logits[i] = float32(random.IntN(25))
	}
	labels := device.Labels{
		Loss: device.BinaryCrossEntropy, Classes: 1, Roles: slices.Repeat([]graph.Role{graph.Val}, len(logits)),
		Labels: append(slices.Repeat([]uint8{1}, edges), make([]uint8, nonEdges)...),
	}
	negatives := slices.Sorted(slices.Values(logits[edges:]))
	want := map[string]float64{"hits@61": 1}
	for _, logit := range logits[:edges] {
		want["hits@1"] += float64(count(logit > negatives[nonEdges-1])) / edges
		want["hits@20"] += float64(count(logit > negatives[nonEdges-20])) / edges
		var optimistic, pessimistic int
		for _, negative := range negatives {
			optimistic, pessimistic = optimistic+count(negative > logit), pessimistic+count(negative >= logit)
		}
		want["mrr"] += 1 / (0.5*float64(optimistic+pessimistic) + 1) / edges
	}
	for name, score := range want {
		if got := Named(name).FromOutputs(logits, labels, 1)[graph.Val]; !(math.Abs(got-score) < 1e-12) {
			t.Errorf("%s is %v, want %v", name, got, score)
		}
	}
	for _, name := range []string{"hits@0", "hits@", "hits@+5", "20"} {
		if Exists(name) {
			t.Errorf("%q is taken for a metric", name)
		}
	}
}

func TestAnErrorIsShownInItsOwnUnitsAndComparedInPercent(t *testing.T) {
	for score, want := range map[float64]string{0.00123456: "0.001235", 12.5: "12.5", 12345.6: "12,346"} {
		if got := MAE.Text(score); got != want {
			t.Errorf("%v is shown as %q", score, got)
		}
	}
	if lead := MAE.Lead(198, 200); lead != 1 || math.Signbit(MAE.Lead(3, 3)) || R2.Lead(70, 72) != -2 {
		t.Errorf("198 leads 200 by %v", lead)
	}
}
