package gpukern

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
)

// A GeForce card runs float64 at a 64th of the speed. Sums of whole chunks or rows may use it, in other kernels.
func TestNoHotKernelUsesFloat64(t *testing.T) {
	hot := regexp.MustCompile(`^(spmm.*|pack_bf16|gemm.*|attention_.*|activate|gradient_sums|norm_moments|norm_backward|gather_rows|adam)\(`)
	found := 0
	for _, kernel := range strings.Split(ptx, ".entry ") {
		if name := hot.FindString(kernel); name != "" {
			if found++; strings.Contains(kernel, ".f64") {
				t.Errorf("%s) computes in float64", name)
			}
		}
	}
	if found < 20 {
		t.Errorf("only %d kernels were looked at", found)
	}
}

// busyShare is the share of a warp's turns, at the default width, in which a lane has an entry.
func busyShare(a *sparse.CSR) float64 {
	starts, _, _ := divide(a)
	turns := int64(0)
	groups := warpThreads / wideTileLanes(4*config.Default().Hidden)
	for warp := range slices.Chunk(orderSegments(a, nil), groups) {
		longest := int64(0)
		for _, s := range warp {
			longest = max(longest, starts[s+1]-starts[s])
		}
		turns += longest * int64(groups)
	}
	return float64(a.Entries()) / float64(turns)
}

func TestLanesAreBusyOnAGeneratedGraph(t *testing.T) {
	if share := busyShare(synth.Generate(synth.Default(20_000, 100, 1, 41)).Adjacency); share < 0.9 {
		t.Errorf("lanes are busy %.0f%% of the time", 100*share)
	}
}

func TestLanesAreBusyOnTolokers(t *testing.T) {
	root := os.Getenv("RSC_TUI_TEST_DATA")
	if root == "" {
		t.Skip("RSC_TUI_TEST_DATA does not name the folder of published graphs")
	}
	t.Setenv("RSC_TUI_CACHE", t.TempDir())
	settings := config.Default()
	if err := settings.Set("data", filepath.Join(root, "tolokers", "tolokers.npz")); err != nil {
		t.Fatal(err)
	}
	g, err := data.Load(t.Context(), settings.Data, nil)
	if err != nil {
		t.Fatal(err)
	}
	if share := busyShare(g.Adjacency); share < 0.9 {
		t.Errorf("lanes are busy %.0f%% of the time", 100*share)
	}
}
