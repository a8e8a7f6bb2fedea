package trainer

import (
	"encoding/json"
	"os"
	"testing"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestADoubtIsSettledAsTheRunBegan(t *testing.T) {
	const dir = "../data/testdata/cases/mtx-one-based-labels/"
	doubtful := config.Data{Edges: dir + "g.mtx", Labels: dir + "some.csv"}
	for _, first := range []string{"0", "1"} {
		settled, folder := doubtful, runlog.Folder{Dir: t.TempDir()}
		settled.FirstID = first
		want, err := data.Read(t.Context(), settled, data.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, fingerprint := range []string{"", "another graph's"} {
			if _, err := readAsBegun(t.Context(), folder, doubtful, fingerprint, data.Options{}); err == nil {
				t.Errorf("the doubt is settled for the fingerprint %q", fingerprint)
			}
		}
		// A run without a schema tries each flag. One with a schema is not misled even by the wrong flag.
		for _, settings := range []config.Data{doubtful, {Edges: doubtful.Edges, Labels: doubtful.Labels, FirstID: "0"}} {
			g, err := readAsBegun(t.Context(), folder, settings, want.Fingerprint(), data.Options{})
			if err != nil || g.Fingerprint() != want.Fingerprint() {
				t.Errorf("--first-id %s is not found again: %v", first, err)
			}
			text, _ := json.Marshal(want.Pipeline)
			if err := os.WriteFile(folder.Path(runlog.PipelineFile), text, 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}
