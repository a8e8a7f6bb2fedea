package trainer

import (
	"testing"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

func TestANewDoubtIsSettledAsTheRunBegan(t *testing.T) {
	const dir = "../data/testdata/cases/mtx-one-based-labels/"
	load := func(settings config.Data) (*graph.Graph, error) {
		return data.Read(t.Context(), settings, data.Options{})
	}
	doubtful := config.Data{Edges: dir + "g.mtx", Labels: dir + "some.csv"}
	for _, first := range []string{"0", "1"} {
		settled := doubtful
		settled.FirstID = first
		want, err := load(settled)
		if err != nil {
			t.Fatal(err)
		}
		if g, err := loadAsBegun(doubtful, want.Fingerprint(), load); err != nil || g.Fingerprint() != want.Fingerprint() {
			t.Errorf("--first-id %s is not found again: %v", first, err)
		}
	}
	for _, fingerprint := range []string{"", "another graph's"} {
		if _, err := loadAsBegun(doubtful, fingerprint, load); err == nil {
			t.Errorf("the doubt is settled for the fingerprint %q", fingerprint)
		}
	}
}
