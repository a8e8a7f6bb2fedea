package partition

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/synth"
)

// crossing is the share of the entries whose two ends have different owners.
func crossing(g *graph.Graph, a *Assignment) (share float64) {
	owners := make([]int, g.Nodes())
	for place, node := range a.Order {
		owners[node], _ = slices.BinarySearch(a.Bounds, place+1)
	}
	for i, owner := range owners {
		for _, j := range g.Adjacency.Row(i) {
			if owners[j] != owner {
				share += 1 / float64(g.Adjacency.Entries())
			}
		}
	}
	return share
}

func TestEachMethodKeepsCommunitiesTogetherAndSharesTheWork(t *testing.T) {
	for _, method := range []string{config.PartitionCommunities, config.PartitionMETIS} {
		t.Run(method, func(t *testing.T) {
			prefix := os.Getenv("RSC_TUI_TEST_MPICH")
			if t.Setenv("CONDA_PREFIX", prefix); prefix == "" && method == config.PartitionMETIS {
				t.Skip("this needs METIS, in the folder that $RSC_TUI_TEST_MPICH names: see CONTRIBUTING.md")
			}
			params := synth.Default(4000, 12, 1, 40)
			params.Inside, params.DegreeSigma = 0.95, 0.3
			for _, directed := range []bool{false, true} {
				g := synth.Generate(params)
				g.Directed = directed
				a, err := Assign(t.Context(), g, 4, method)
				if err != nil {
					t.Fatal(err)
				}
				if share := crossing(g, a); share > 0.25 { // at random it is 0.75
					t.Errorf("%.2f of the entries cross", share)
				}
				for rank := range 4 {
					if size := a.Bounds[rank+1] - a.Bounds[rank]; size < 900 || size > 1100 {
						t.Errorf("the bounds are %v", a.Bounds)
					}
				}
			}
		})
	}
}

func TestEveryRankGetsANodeOrTheRunIsRefused(t *testing.T) {
	g := synth.Generate(synth.Default(9, 2, 1, 2))
	if a, err := Assign(t.Context(), g, 9, config.PartitionCommunities); err != nil || len(slices.Compact(a.Bounds)) != 10 {
		t.Errorf("nine ranks got %v, %v", a, err)
	}
	if _, err := Assign(t.Context(), g, 10, config.Auto); err == nil || !strings.Contains(err.Error(), "too few for 10") {
		t.Errorf("ten ranks got %v", err)
	}
}

func TestAPartitionFileIsReadAsSavedOrItsFaultIsNamed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ranks.txt")
	for text, fault := range map[string]string{
		"1\n0\n1\n":                         "",
		"\ufeff1\r\n 0 \r\n1.0e+00\r\n\r\n": "",
		"rank\n1\n0\n1\n":                   `line 1: "rank" is not one of this run's 2 ranks`,
		"1\n0\n2\n":                         "line 3",
		"1\n0\nNaN\n":                       "line 3",
		"1\n0\n":                            "has 2 lines and the graph 3 nodes",
		"0\n0\n0\n":                         "gives rank 1 no node",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		owners, err := readOwners(path, 3, 2)
		if fault == "" && !slices.Equal(owners, []int32{1, 0, 1}) || fault != "" && (err == nil || !strings.Contains(err.Error(), fault)) {
			t.Errorf("%q gave %v, %v", text, owners, err)
		}
	}
}
