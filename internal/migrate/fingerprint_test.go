package migrate

import (
	"testing"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/synth"
)

func withWords(vocabulary int) *graph.Graph {
	g := synth.Generate(synth.Default(200, 4, 1, 3))
	synth.GiveWords(g, vocabulary, 6/float64(vocabulary))
	return g
}

func TestBagsOfWordsHaveOneFingerprintOfEachFormHoweverTheyAreHeld(t *testing.T) {
	held, expanded := withWords(300), withWords(300)
	expanded.Expand()
	old, now := expanded.DenseFingerprint(), expanded.Fingerprint()
	if old == now || OtherGraphs(old, now) {
		t.Errorf("the forms are %s and %s", old, now)
	}
	for stored, want := range map[string]string{old: old, now: now, "": now} {
		if got := Fingerprint(held, stored); got != want {
			t.Errorf("beside %q it is %s, want %s", stored, got, want)
		}
	}
}

func TestTheFingerprintSeesEachChangeToAWord(t *testing.T) {
	before := withWords(300).Fingerprint()
	for name, change := range map[string]func(*graph.Graph){
		"value":  func(g *graph.Graph) { g.SparseFeatures.Values[7] *= 2 },
		"column": func(g *graph.Graph) { g.SparseFeatures.Col[7] ^= 1 },
		"node":   func(g *graph.Graph) { g.SparseFeatures.Ptr[1]++ },
	} {
		g := withWords(300)
		if change(g); !OtherGraphs(before, g.Fingerprint()) {
			t.Errorf("another %s has the same fingerprint", name)
		}
	}
}
